"""Takes a component through any line. Its times and the stations' new states are written to its row.

At each stage it takes the station that ends it first. Of those it takes the one with least changeover, then
the one that was left last, and then the one used last.
"""

from precast_workers.engine.line.rows import latest_end_column
from precast_workers.engine.line.rules import changeover, general, outages
from precast_workers.engine.line.rules.calendar import pour, work
from precast_workers.engine.line.rules.stations import (
    family_of,
    free_at,
    free_by,
    outages_of,
    sort_in,
    station,
)
from precast_workers.engine.line.timetable.line import Line, cure, write_times
from precast_workers.engine.line.timetable.shop import CURING, INTERRUPTIBLE, NONSTOP_LINE
from precast_workers.engine.runtime.compiled import Pointer, either, inlined, likely, opaque, pointer

_NEVER = 2**62


@inlined
def _operate(line: Line, stage: int, component: int, ready: int, seconds: int) -> tuple[int, int]:
    """Start and end at a station without outages."""
    while True:
        if line.layout == NONSTOP_LINE or not likely(seconds > 0):
            start, end = ready, ready + seconds
        elif line.kinds[stage] == INTERRUPTIBLE:
            start, end = work(line.working_time, ready, seconds)
        else:
            start = pour(line.pour_windows, ready, seconds)
            end = start + seconds
        ready = general.past_gaps(line.rules, stage, component, start)
        if likely(ready == start):
            return start, end


@inlined
def _changed_over(line: Line, own: int, need: changeover.Need) -> int:
    """When a station without outages is ready for a component."""
    seconds, begins = changeover.seconds_after(need, family_of(own)), max(free_at(own), need.since)
    if line.layout == NONSTOP_LINE:
        return begins + seconds
    return either(seconds > 0, work(line.working_time, begins, seconds)[1], begins)


@inlined
def _choose_by_time(
    line: Line, stage: int, component: int, ready: int, seconds: int, stations: Pointer, count: int
) -> tuple[int, int, int]:
    """Start, end and station. Every station that is free by the first possible start ends as soon."""
    start, end = _operate(line, stage, component, max(ready, free_at(stations[0])), seconds)
    return start, end, free_by(stations, count, start)


@inlined
def _choose_by_changeover(
    line: Line,
    stage: int,
    component: int,
    ready: int,
    seconds: int,
    stations: Pointer,
    count: int,
    need: changeover.Need,
    scratch: Pointer,
) -> tuple[int, int, int]:
    soonest, index = _NEVER, 0
    while index < count:
        scratch[index] = _changed_over(line, stations[index], need)
        soonest, index = min(soonest, scratch[index]), opaque(index + 1)
    start, end = _operate(line, stage, component, max(ready, soonest), seconds)
    chosen, least, index = 0, _NEVER, 0
    while index < count and count > 1:
        setup = changeover.seconds_after(need, family_of(stations[index]))
        better = (scratch[index] <= start) & (setup <= least)
        chosen, least, index = either(better, index, chosen), either(better, setup, least), opaque(index + 1)
    return start, end, chosen


@inlined
def _operate_around(
    line: Line, stage: int, component: int, ready: int, seconds: int, number: int
) -> tuple[int, int]:
    """Start and end at a station with the outages of list `number`."""
    while True:
        outage = outages.first_ahead(line.rules.outages, stage, number, ready)
        if seconds == 0:
            start = end = ready
        elif line.kinds[stage] == INTERRUPTIBLE:
            start, end = outages.work_around(line.working_time, outage, ready, seconds)
        else:
            start = outages.pour_around(line.pour_windows, outage, ready, seconds)
            end = start + seconds
        ready = general.past_gaps(line.rules, stage, component, start)
        if ready == start:
            return start, end


@inlined
def _choose_around_outages(
    line: Line,
    stage: int,
    component: int,
    ready: int,
    seconds: int,
    stations: Pointer,
    count: int,
    need: changeover.Need,
) -> tuple[int, int, int]:
    """Stations with outages differ in more than when they are free, so each has to be tried."""
    soonest, least, chosen, best_start = _NEVER, 0, 0, 0
    for index in range(count):
        number, empty = outages_of(stations[index]), free_at(stations[index])
        setup = changeover.seconds_after(need, family_of(stations[index])) if need.family else 0
        prepared = max(empty, need.since)
        if setup:
            outage = outages.first_ahead(line.rules.outages, stage, number, prepared)
            prepared = outages.work_around(line.working_time, outage, prepared, setup)[1]
        start, end = _operate_around(line, stage, component, max(ready, prepared), seconds, number)
        if end < soonest or (end == soonest and setup <= least):
            soonest, least, chosen, best_start = end, setup, index, start
    return best_start, soonest, chosen


@inlined
def _pass_stage(line: Line, row: Pointer, stage: int, component: int, ready: int, seconds: int) -> int:
    rules = line.rules
    column = rules.station_columns[stage]
    old, new, count = (
        pointer(row, column - rules.width),
        pointer(row, column),
        rules.station_columns[stage + 1] - column,
    )
    ready = max(ready, general.earliest_start(rules, line.curing, stage, seconds))
    need = changeover.need_of(rules.changeover, stage, component)
    if need.family:
        start, end, chosen = _choose_by_changeover(
            line, stage, component, ready, seconds, old, count, need, new
        )
    else:
        start, end, chosen = _choose_by_time(line, stage, component, ready, seconds, old, count)
    number = outages_of(old[chosen])
    if not likely(number == 0):
        # Outages only delay, so the choice stands unless it meets one. A changeover may lie long before.
        since = free_at(old[chosen]) if need.family else start
        if not likely(outages.is_clear(rules.outages, stage, number, since, end)):
            start, end, chosen = _choose_around_outages(
                line, stage, component, ready, seconds, old, count, need
            )
            number = outages_of(old[chosen])
        number *= end < outages.last_end(rules.outages, stage, number)
    sort_in(old, new, count, chosen, station(end, number, need.family))
    return write_times(line, row, stage, start, end)


@inlined
def pass_line(
    rules: general.View, line: Line, row: Pointer, component: int, ready: int, times: Pointer
) -> int:
    """Returns when the component is finished."""
    for stage in range(line.stages):
        if line.kinds[stage] == CURING:
            ready = cure(line, row, stage, ready, times[stage])
        else:
            ready = _pass_stage(line, row, stage, component, ready, times[stage])
    general.keep_on_stations(rules, line.stages, row)
    row[latest_end_column(line.stages)] = max(row[latest_end_column(line.stages) - rules.width], ready)
    return ready
