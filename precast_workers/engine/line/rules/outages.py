"""A station does no work for a while. Work pauses, and a pour lies outside.

An operation is laid out on the plant's calendar first, and mended only if it runs into an outage.
Only the general kernel has this rule.
"""

from typing import NamedTuple

from precast_workers.engine.line.rules.calendar import CompiledCalendar, open_seconds, pour, work
from precast_workers.engine.line.rules.scope import Scope
from precast_workers.engine.runtime.compiled import Ints, Pointer, as_ints, inlined, of_plant, pointer
from precast_workers.model.calendars.timeline import Span

_FROM, _TO = range(2)
#: The columns of a list of outages: where it begins and ends in `spans`, and when its last outage does.
_FIRST, _STOP, _LAST_END, _COLUMNS = range(4)
_NEVER = 2**61


class Arrays(NamedTuple):
    #: Per plant and stage, where its lists begin in `lists`. A stage's stations share equal lists.
    stages: Ints
    #: A row of the columns above for each. A stage's list 0 is empty.
    lists: Ints
    #: Each list ends with an outage that never comes.
    spans: Ints


class View(NamedTuple):
    stages: Pointer
    lists: Pointer
    spans: Pointer


def build(scope: Scope) -> tuple[Arrays, list[list[list[int]]]]:
    """The arrays, and per plant, stage and station the number of its list."""
    starts: list[int] = []
    lists: list[tuple[int, int, int]] = []
    spans: list[Span] = []
    numbers: list[list[list[int]]] = []
    for plant, line in zip(scope.plants, scope.lines, strict=True):
        over = min([line.now, *line.changeovers_from.values()]) if plant.changeover else scope.now
        numbers.append([])
        for stage, count in zip(scope.instance.stages, plant.station_counts(scope.instance), strict=True):
            by_station = [
                tuple(span for span in plant.outages_of(stage.name, number + 1) if span[_TO] > over)
                for number in range(count)
            ]
            distinct = list(dict.fromkeys([(), *by_station]))
            starts.append(len(lists))
            for own in distinct:
                lists.append((len(spans), len(spans) + len(own), own[-1][_TO] if own else 0))
                spans += [*own, (_NEVER, _NEVER)]
            numbers[-1].append([distinct.index(own) for own in by_station])
    return Arrays(as_ints(starts).reshape(len(scope.plants), -1), as_ints(lists), as_ints(spans)), numbers


@inlined
def of_one_plant(arrays: Arrays, plant: int) -> View:
    return View(of_plant(arrays.stages, plant), pointer(arrays.lists, 0), pointer(arrays.spans, 0))


@inlined
def _list(outages: View, stage: int, number: int) -> Pointer:
    return pointer(outages.lists, _COLUMNS * (outages.stages[stage] + number))


@inlined
def last_end(outages: View, stage: int, number: int) -> int:
    return _list(outages, stage, number)[_LAST_END]


@inlined
def first_ahead(outages: View, stage: int, number: int, moment: int) -> Pointer:
    """A list's first outage that ends after `moment`."""
    own = _list(outages, stage, number)
    low, high = own[_FIRST], own[_STOP]
    while low < high:
        middle = (low + high) >> 1
        if outages.spans[2 * middle + _TO] <= moment:
            low = middle + 1
        else:
            high = middle
    return pointer(outages.spans, 2 * low)


@inlined
def is_clear(outages: View, stage: int, number: int, since: int, until: int) -> bool:
    return bool(first_ahead(outages, stage, number, since)[_FROM] >= until)


@inlined
def work_around(calendar: CompiledCalendar, outage: Pointer, ready: int, seconds: int) -> tuple[int, int]:
    """Start and end of an interruptible operation. `outage` is the first that ends after `ready`."""
    began = _NEVER
    while True:
        start, end = work(calendar, ready, seconds)
        while outage[_TO] <= start:
            outage = pointer(outage, 2)
        if end <= outage[_FROM]:
            return min(began, start), end
        if start < outage[_FROM]:
            began = min(began, start)
            seconds -= open_seconds(calendar, start, outage[_FROM])
        ready = outage[_TO]


@inlined
def pour_around(calendar: CompiledCalendar, outage: Pointer, ready: int, seconds: int) -> int:
    """Start of a continuous operation. `outage` is the first that ends after `ready`."""
    while True:
        start = pour(calendar, ready, seconds)
        while outage[_TO] <= start:
            outage = pointer(outage, 2)
        if start + seconds <= outage[_FROM]:
            return start
        ready = outage[_TO]
