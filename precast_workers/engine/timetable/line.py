"""Places components on a plant's line, one behind the other. Every search goes through `place`."""

from typing import NamedTuple

import numpy as np

from precast_workers.engine.rules import calendar, registry
from precast_workers.engine.rules.calendar import CompiledCalendar, pour, work
from precast_workers.engine.runtime.compiled import (
    Ints,
    Permutation,
    Pointer,
    as_int64,
    called,
    inlined,
    kernel,
    likely,
    of_plant,
    pointer,
)
from precast_workers.engine.timetable.rows import cost_column, end_column, row_width, start_column
from precast_workers.engine.timetable.shop import (
    CONTINUOUS,
    DUE,
    EARLY_RATE,
    INTERRUPTIBLE,
    LATE_RATE,
    NONSTOP_LINE,
    SITE,
    TIMES,
    USUAL_LINE,
    Shop,
)


class TimetableRows(NamedTuple):
    """A timetable being written, per plant."""

    #: A row per position. Rows of zeros stand before the first, so that no rule has to ask whether there is
    #: a component ahead.
    rows: Ints
    states: registry.RuleStates


def blank_rows(shop: Shop) -> TimetableRows:
    plants, count = shop.allowed.shape
    rows = np.zeros((plants, shop.lookback + count, row_width(shop.stages)), np.int64)
    return TimetableRows(rows, registry.blank_states(shop.rules))


class Line(NamedTuple):
    """One plant's share of a shop and a timetable, as addresses."""

    stages: int
    curing: int
    layout: int
    lateness_cap: int
    kinds: Pointer
    components: Pointer
    transport: Pointer
    working_time: CompiledCalendar
    pour_windows: CompiledCalendar
    rules: registry.PlantRules
    rows: Pointer


@inlined
def line_of(shop: Shop, table: TimetableRows, plant: int) -> Line:
    working_time, pour_windows = calendar.of_one_plant(shop.calendars, plant)
    return Line(
        shop.stages,
        shop.curing,
        pointer(shop.layout, plant)[0],
        shop.lateness_cap,
        pointer(shop.kinds, 0),
        pointer(shop.components, 0),
        of_plant(shop.transport, plant),
        working_time,
        pour_windows,
        registry.of_one_plant(shop.rules, table.states, plant),
        pointer(of_plant(table.rows, plant), shop.lookback * row_width(shop.stages)),
    )


@inlined
def row_at(line: Line, position: int) -> Pointer:
    return pointer(line.rows, position * row_width(line.stages))


@inlined
def columns_of(line: Line, component: int) -> Pointer:
    return pointer(line.components, component * (TIMES + line.stages))


@inlined
def end_before(line: Line, position: int) -> int:
    """When the components ahead of `position` are finished."""
    return row_at(line, position - 1)[end_column(line.stages - 1)]


@inlined
def _allowed(line: Line, row: Pointer, stage: int, ready: int, seconds: int) -> int:
    return max(ready, registry.earliest_start(line.rules, line.stages, line.curing, row, stage, seconds))


@inlined
def _write(line: Line, row: Pointer, stage: int, start: int, end: int) -> int:
    row[end_column(stage)], row[start_column(line.stages, stage)] = end, start
    return end


@inlined
def _interruptible(line: Line, row: Pointer, stage: int, ready: int, seconds: int) -> int:
    start = end = _allowed(line, row, stage, ready, seconds)
    if likely(seconds > 0):
        start, end = work(line.working_time, start, seconds)
    return _write(line, row, stage, start, end)


@inlined
def _continuous(line: Line, row: Pointer, stage: int, ready: int, seconds: int) -> int:
    start = _allowed(line, row, stage, ready, seconds)
    if likely(seconds > 0):
        start = pour(line.pour_windows, start, seconds)
    return _write(line, row, stage, start, start + seconds)


@inlined
def _curing(line: Line, row: Pointer, stage: int, ready: int, seconds: int) -> int:
    return _write(line, row, stage, ready, pour(line.working_time, ready + seconds, 0))


@inlined
def _pass_usual_line(any_line: Line, row: Pointer, ready: int, times: Pointer) -> int:
    """The six default stages, spelt out: with the layout known, the compiler drops half the instructions."""
    line = Line(6, 3, *any_line[2:])
    ready = _interruptible(line, row, 0, ready, times[0])
    ready = _interruptible(line, row, 1, ready, times[1])
    ready = _continuous(line, row, 2, ready, times[2])
    ready = _curing(line, row, 3, ready, times[3])
    ready = _interruptible(line, row, 4, ready, times[4])
    return _interruptible(line, row, 5, ready, times[5])


@inlined
def _pass_nonstop_line(any_line: Line, row: Pointer, ready: int, times: Pointer) -> int:
    line = Line(any_line.stages, 0, *any_line[2:])  # Tells the compiler that no stage precedes a curing.
    for stage in range(line.stages):
        start = _allowed(line, row, stage, ready, times[stage])
        ready = _write(line, row, stage, start, start + times[stage])
    return ready


@inlined
def _pass_any_line(line: Line, row: Pointer, ready: int, times: Pointer) -> int:
    for stage in range(line.stages):
        if line.kinds[stage] == INTERRUPTIBLE:
            ready = _interruptible(line, row, stage, ready, times[stage])
        elif line.kinds[stage] == CONTINUOUS:
            ready = _continuous(line, row, stage, ready, times[stage])
        else:
            ready = _curing(line, row, stage, ready, times[stage])
    return ready


@inlined
def delivery_cost(line: Line, columns: Pointer, end: int) -> int:
    """Penalty and transport of a component that is finished at `end` (eq. 2)."""
    trip = pointer(line.transport, 2 * columns[SITE])
    lateness = min(end + trip[0] - columns[DUE], line.lateness_cap)
    return max(lateness * columns[LATE_RATE], -lateness * columns[EARLY_RATE]) + trip[1]


@inlined
def place(line: Line, position: int, component: int) -> int:
    """Schedules a component behind those at earlier positions, and returns its cost."""
    columns, row = columns_of(line, component), row_at(line, position)
    ready = registry.earliest_entry(line.rules, component)
    if line.layout == USUAL_LINE:
        ready = _pass_usual_line(line, row, ready, pointer(columns, TIMES))
    elif line.layout == NONSTOP_LINE:
        ready = _pass_nonstop_line(line, row, ready, pointer(columns, TIMES))
    else:
        ready = _pass_any_line(line, row, ready, pointer(columns, TIMES))
    registry.record(line.rules, row, component)
    cost = delivery_cost(line, columns, ready)
    row[cost_column(line.stages)] = cost
    return cost


@inlined
def unplace(line: Line, component: int) -> None:
    """Takes back the last component placed."""
    registry.undo(line.rules, component)


@called
def place_all(line: Line, position: int, components: Pointer, count: int) -> int:
    """Places `count` components from `position` on, and returns their cost."""
    cost = 0
    for index in range(count):
        cost += place(line, position + index, components[index])
    return cost


@kernel
def score(shop: Shop, table: TimetableRows, permutation: Permutation) -> tuple[int, int]:
    """Makespan and cost of a whole plan."""
    makespan = cost = at = 0
    numbers = pointer(permutation, 0)
    for plant in range(len(shop.frozen)):
        line = line_of(shop, table, plant)
        registry.reset(shop.rules, line.rules)
        position = 0
        while numbers[at + position]:
            cost += place(line, position, as_int64(numbers[at + position]) - 1)
            position += 1
        makespan = max(makespan, end_before(line, position))
        at += position + 1
    return makespan, cost
