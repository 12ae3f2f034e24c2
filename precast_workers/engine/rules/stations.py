"""A station works on one component at a time, in the order of the plan."""

from precast_workers.engine.rules.calendar import CompiledCalendar, work
from precast_workers.engine.runtime.compiled import Pointer, inlined
from precast_workers.engine.timetable.rows import end_column, row_width

ONLY_DELAYS = True
LOOKBACK = 1


@inlined
def earliest_start(stages: int, row: Pointer, stage: int) -> int:
    return row[end_column(stage) - row_width(stages)]


@inlined
def earliest_finish(working_time: CompiledCalendar, last_row: Pointer, stage: int, seconds: int) -> int:
    return work(working_time, last_row[end_column(stage)], seconds)[1]
