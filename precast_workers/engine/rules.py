"""The scheduling rules, compiled. Every search places components through `place`."""

from typing import NamedTuple

import numpy as np

from precast_workers.engine.compiled import (
    Floats,
    Ints,
    Order,
    Pointer,
    called,
    inlined,
    kernel,
    likely,
    pointer,
    whole,
)
from precast_workers.engine.shifts import Hours, pour, work
from precast_workers.engine.shop import (
    CONTINUOUS,
    DUE,
    EARLY_RATE,
    INTERRUPTIBLE,
    LATE_RATE,
    MOULD,
    NONSTOP_LINE,
    RELEASE,
    SITE,
    TIMES,
    USUAL_LINE,
    Shop,
)


class Sheet(NamedTuple):
    """A timetable being written, per plant."""

    #: A row per position: each stage's end, each stage's start, the cost. Rows of zeros stand before the
    #: first, so that no rule has to ask whether there is a component ahead.
    rows: Ints
    #: Per mould type a queue of the moments at which moulds come free. It begins with a 0 for each mould.
    mould_free: Ints
    #: Per mould type, the head of its queue.
    next_mould: Ints


def blank_sheet(shop: Shop) -> Sheet:
    plants, count = shop.allowed.shape
    return Sheet(
        rows=np.zeros((plants, shop.lookback + count, 2 * shop.stages + 1), np.int64),
        mould_free=np.zeros((plants, 2 * count), np.int64),
        next_mould=np.tile(shop.mould_queue, (plants, 1)),
    )


class Line(NamedTuple):
    """One plant's share of a shop and a sheet, as addresses."""

    stages: int
    width: int
    curing: int
    demoulding: int
    curing_place: int
    layout: int
    lateness_cap: int
    kinds: Pointer
    components: Pointer
    blocker: Pointer
    moulds: Pointer
    transport: Pointer
    working_time: Hours
    pour_windows: Hours
    rows: Pointer
    mould_free: Pointer
    next_mould: Pointer


@inlined
def of_plant(array: Ints | Floats, plant: int) -> Pointer:
    return pointer(array, plant * (array.strides[0] >> 3))


@inlined
def _hours(shop: Shop, number: int) -> Hours:
    cells, spans = shop.cells, shop.spans
    tabulated = cells.shape[1] << shop.cell_bits
    return Hours(
        of_plant(cells, number),
        shop.cell_bits,
        tabulated,
        of_plant(spans, number),
        spans.shape[1],
        shop.repeats,
    )


@inlined
def line_of(shop: Shop, sheet: Sheet, plant: int) -> Line:
    width = 2 * shop.stages + 1
    calendar = pointer(shop.calendar, plant)[0]
    return Line(
        shop.stages,
        width,
        shop.curing,
        shop.demoulding,
        pointer(shop.curing_place, plant)[0],
        pointer(shop.layout, plant)[0],
        shop.lateness_cap,
        pointer(shop.kinds, 0),
        pointer(shop.components, 0),
        of_plant(shop.blocker, plant),
        of_plant(shop.moulds, plant),
        of_plant(shop.transport, plant),
        _hours(shop, calendar),
        _hours(shop, calendar + 1),
        pointer(of_plant(sheet.rows, plant), shop.lookback * width),
        of_plant(sheet.mould_free, plant),
        of_plant(sheet.next_mould, plant),
    )


@inlined
def row_at(line: Line, position: int) -> Pointer:
    return pointer(line.rows, position * line.width)


@inlined
def facts_of(line: Line, component: int) -> Pointer:
    return pointer(line.components, component * (TIMES + line.stages))


@inlined
def end_before(line: Line, position: int) -> int:
    """When the components ahead of `position` are finished."""
    return row_at(line, position - 1)[line.stages - 1]


@inlined
def _station_free(line: Line, row: Pointer, stage: int) -> int:
    """When the component ahead has ended here, and found room in the buffer behind (eq. 10)."""
    return max(row[stage - line.width], row[line.blocker[stage]])


@inlined
def _record(line: Line, row: Pointer, stage: int, start: int, end: int) -> int:
    row[stage], row[line.stages + stage] = end, start
    return end


@inlined
def _interruptible(line: Line, row: Pointer, stage: int, ready: int, seconds: int) -> int:
    start = end = max(ready, _station_free(line, row, stage))
    if likely(seconds > 0):
        start, end = work(line.working_time, start, seconds)
    return _record(line, row, stage, start, end)


@inlined
def _continuous(line: Line, row: Pointer, stage: int, ready: int, seconds: int) -> int:
    start = max(ready, _station_free(line, row, stage))
    if stage + 1 == line.curing:
        start = max(start, row[line.curing_place] - seconds)
    if likely(seconds > 0):
        start = pour(line.pour_windows, start, seconds)
    return _record(line, row, stage, start, start + seconds)


@inlined
def _curing(line: Line, row: Pointer, stage: int, ready: int, seconds: int) -> int:
    return _record(line, row, stage, ready, pour(line.working_time, ready + seconds, 0))


@inlined
def _pass_usual_line(any_line: Line, row: Pointer, ready: int, times: Pointer) -> int:
    """The six default stages, spelt out: with the layout known, the compiler drops half the instructions."""
    line = Line(6, 13, 3, *any_line[3:])
    ready = _interruptible(line, row, 0, ready, times[0])
    ready = _interruptible(line, row, 1, ready, times[1])
    ready = _continuous(line, row, 2, ready, times[2])
    ready = _curing(line, row, 3, ready, times[3])
    ready = _interruptible(line, row, 4, ready, times[4])
    return _interruptible(line, row, 5, ready, times[5])


@inlined
def _pass_nonstop_line(line: Line, row: Pointer, ready: int, times: Pointer) -> int:
    for stage in range(line.stages):
        start = max(ready, _station_free(line, row, stage))
        ready = _record(line, row, stage, start, start + times[stage])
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
def delivery_cost(line: Line, facts: Pointer, end: int) -> int:
    """Penalty and transport of a component that is finished at `end` (eq. 2)."""
    trip = pointer(line.transport, 2 * facts[SITE])
    lateness = min(end + trip[0] - facts[DUE], line.lateness_cap)
    return max(lateness * facts[LATE_RATE], -lateness * facts[EARLY_RATE]) + trip[1]


@inlined
def take_mould(line: Line, mould: int, until: int) -> None:
    """Moves a mould from the head of its type's queue to the tail (eq. 9)."""
    line.mould_free[line.next_mould[mould] + line.moulds[mould]] = until
    line.next_mould[mould] += 1


@inlined
def place(line: Line, position: int, component: int) -> int:
    """Schedules a component behind those at earlier positions, and returns its cost."""
    facts, row = facts_of(line, component), row_at(line, position)
    ready = max(facts[RELEASE], line.mould_free[line.next_mould[facts[MOULD]]])
    if line.layout == USUAL_LINE:
        ready = _pass_usual_line(line, row, ready, pointer(facts, TIMES))
    elif line.layout == NONSTOP_LINE:
        ready = _pass_nonstop_line(line, row, ready, pointer(facts, TIMES))
    else:
        ready = _pass_any_line(line, row, ready, pointer(facts, TIMES))
    take_mould(line, facts[MOULD], row[line.demoulding])
    cost = delivery_cost(line, facts, ready)
    row[line.width - 1] = cost
    return cost


@inlined
def unplace(line: Line, component: int) -> None:
    """Takes back the last component placed."""
    line.next_mould[facts_of(line, component)[MOULD]] -= 1


@called
def place_all(line: Line, position: int, components: Pointer, count: int) -> int:
    """Places `count` components from `position` on, and returns their cost."""
    cost = 0
    for index in range(count):
        cost += place(line, position + index, components[index])
    return cost


@inlined
def clear(shop: Shop, line: Line) -> None:
    for mould in range(len(shop.mould_queue)):
        line.next_mould[mould] = shop.mould_queue[mould]


@kernel
def score(shop: Shop, sheet: Sheet, order: Order) -> tuple[int, int]:
    """Makespan and cost of a whole plan."""
    makespan = cost = at = 0
    numbers = pointer(order, 0)
    for plant in range(len(shop.frozen)):
        line = line_of(shop, sheet, plant)
        clear(shop, line)
        position = 0
        while numbers[at + position]:
            cost += place(line, position, whole(numbers[at + position]) - 1)
            position += 1
        makespan = max(makespan, end_before(line, position))
        at += position + 1
    return makespan, cost
