"""First plans, for a search to start from."""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush

import numpy as np

from precast_workers.engine.line.catalogue import short_anneal
from precast_workers.engine.line.problem import Problem, as_permutation, as_sequences
from precast_workers.engine.line.rows import component_of, end_column, start_column
from precast_workers.engine.line.rules import serial
from precast_workers.engine.line.timetable.line import (
    Line,
    TimetableRows,
    blank_rows,
    columns_of,
    end_at,
    line_of,
    row_at,
)
from precast_workers.engine.line.timetable.placing import place_all, unplace
from precast_workers.engine.line.timetable.shop import DUE, EARLY_RATE, LATE_RATE, TIMES, Shop
from precast_workers.engine.runtime.compiled import (
    Floats,
    Ints,
    Permutation,
    as_int64,
    inlined,
    kernel,
    pointer,
)

#: Among so many components, a dispatch rule chooses the next.
_REACH = 32
#: The hours of waiting that it accepts for a component that is due an hour sooner; the most useful first.
_PATIENCES = (0.02, 0.005, 0.1)
#: Annealing gets about so much more through a line than a dispatch rule.
_GAIN = 0.03
#: A mould comes round in so many times as long as it is occupied.
_TURN = 1.1
#: With so many short anneals, a serial line does as well from the due-date order.
_ENOUGH = 3


def by_due_date(problem: Problem) -> Ints:
    """The components by due date; those whose date does not matter last, and short ones first."""
    return np.lexsort((problem.shop.components[:, TIMES:].sum(axis=1), _dates(problem)))


def _dates(problem: Problem) -> Ints:
    """When each is due, but no sooner than it could end."""
    columns, releases = problem.shop.components, problem.shop.rules.releases
    undated = (columns[:, LATE_RATE] == 0) & (columns[:, EARLY_RATE] == 0)
    soonest = np.where(releases, releases + columns[:, TIMES:].sum(axis=1), 0)
    dates = np.maximum(np.where(undated, 0, columns[:, DUE]), soonest)
    return dates + undated * (dates[~undated].max(initial=-1) + 1)


def append_all(problem: Problem, waiting: Ints, sequences: Sequence[Ints] = ()) -> Permutation:
    """Completes a partial plan with the components in `waiting`, each at the plant where it ends soonest."""
    components = np.array([*(component for own in sequences for component in own), *waiting], np.int64)
    plants = np.full(len(components), -1, np.int64)
    plants[: len(components) - len(waiting)] = [plant for plant, own in enumerate(sequences) for _ in own]
    return _placed(problem, components, plants, np.zeros(problem.count), np.zeros_like(components), 1)[0]


def gains_by_dispatch(problem: Problem, neighbours: int) -> bool:
    """A rule settles which components are very late, and annealing seldom undoes that.

    On a serial line, a search of enough `neighbours` chooses them better by itself.
    """
    if problem.shop.hold_step or not isinstance(problem.shop.rules, serial.Arrays):
        return True
    return neighbours < _ENOUGH * short_anneal(problem.count)


def dispatched(problem: Problem) -> Iterator[Permutation]:
    """Plans by due date in which a component passes those that would wait, as for a mould that is busy."""
    dates = _dates(problem)

    def plan_by(dates: Ints, patience: float, *, paced: bool = False) -> tuple[Permutation, Ints]:
        order, anywhere = np.argsort(dates, kind="stable"), np.full(problem.count, -1, np.int64)
        return _placed(problem, order, anywhere, np.multiply(patience, dates), dates * paced, _REACH)

    for patience in _PATIENCES:
        plan, rows = plan_by(dates, patience)
        yield plan
        yield plan_by(_dearest_first(problem, dates, rows), patience / 2)[0]
        if problem.shop.rules.moulds.scarce:
            yield plan_by(_in_time_for_moulds(problem, dates, rows), patience)[0]
        if patience == _PATIENCES[0]:
            # With time to spare the others end far too early, and annealing is slow to lose time.
            yield plan_by(dates, patience, paced=True)[0]


def _dearest_first(problem: Problem, dates: Ints, rows: Ints) -> Ints:
    """New dates for a line that is behind: each end goes to the dearest component that is due by then."""
    rates, old, now = problem.shop.components[:, LATE_RATE].tolist(), dates.tolist(), problem.shop.now
    waiting, new = np.argsort(dates, kind="stable").tolist()[::-1], np.zeros_like(dates)
    due: list[tuple[int, int, int]] = []
    for end in np.sort(rows[:, end_column(problem.shop.stages - 1)]).tolist():
        while waiting and (not due or old[waiting[-1]] <= end - _GAIN * (end - now)):
            component = waiting.pop()
            heappush(due, (-rates[component], old[component], component))
        new[heappop(due)[-1]] = end
    return new


def _in_time_for_moulds(problem: Problem, dates: Ints, rows: Ints) -> Ints:
    """New dates, which work back from the old so that no more of a type fall together than it has moulds."""
    moulds, new = problem.shop.rules.moulds, dates.copy()
    occupied = rows[:, end_column(moulds.last_stage)] - rows[:, start_column(problem.shop.stages, 0)]
    order = np.lexsort((dates, moulds.types))
    by_type = np.split(order, np.cumsum(np.bincount(moulds.types))[:-1])
    for own, count in zip(by_type, moulds.counts.sum(axis=0).tolist(), strict=True):
        if len(own) > count:
            step = int(_TURN * int(occupied[own].sum()) / len(own) / count)
            turns = np.arange(len(own)) * step
            latest = np.minimum.accumulate((dates[own] - turns)[::-1])[::-1] + turns
            new[own] = np.minimum(dates[own], latest + (count - 1) * step)
    return new


def _placed(
    problem: Problem, components: Ints, plants: Ints, handicaps: Floats, in_time: Ints, reach: int
) -> tuple[Permutation, Ints]:
    """The plan, and each component's row of its timetable."""
    shop, table, lengths = problem.shop, blank_rows(problem.shop), np.zeros(problem.plants, np.int64)
    _dispatch(shop, table, components, plants, lengths, handicaps, in_time, reach)
    sequences = [components[plants == plant] for plant in range(problem.plants)]
    rows = np.zeros((problem.count, shop.width), np.int64)
    for own, sequence in zip(table.rows, sequences, strict=True):
        rows[component_of(sequence)] = own[shop.lookback :][: len(sequence)]
    return as_permutation(sequences), rows


def rush_by_due_date(problem: Problem, baseline: Permutation) -> Permutation:
    """The baseline, with as many components ahead of each rush order as are due before it."""
    due, sequences = problem.shop.components[:, DUE], []
    for sequence in as_sequences(baseline):
        is_rush = np.isin(sequence, problem.rush)
        old, rush = sequence[~is_rush], sequence[is_rush]
        rush = rush[np.argsort(due[rush], kind="stable")]
        places = np.searchsorted(np.sort(due[component_of(old)]), due[rush])
        sequences.append(np.insert(old, places, rush))
    return as_permutation(sequences)


@inlined
def _waiting(line: Line, position: int, component: int) -> float:
    """The mean of a component's starts before curing, each less the work that lies before it."""
    row, times, total, worked = row_at(line, position), pointer(columns_of(line, component), TIMES), 0, 0
    for stage in range(line.curing):
        total += row[start_column(line.stages, stage)] - worked
        worked += times[stage]
    return total / line.curing


@kernel
def _dispatch(
    shop: Shop,
    table: TimetableRows,
    components: Ints,
    plants: Ints,
    lengths: Ints,
    handicaps: Floats,
    in_time: Ints,
    reach: int,
) -> None:
    """Places the components, each time the best of the next `reach`. Fills in each plant that is -1.

    None passes a component that would end by its moment in `in_time`.
    """
    for index in range(len(components)):
        chosen, plant, least = index, plants[index], np.inf
        for at in range(index, min(index + reach, len(components)) if plant < 0 else 0):
            entry, soonest, own, value = pointer(components, at), 2**62, 0, np.inf
            component = component_of(entry[0])
            for other in range(len(lengths)):
                if shop.allowed[other, component]:
                    line = line_of(shop, table, other)
                    place_all(line, lengths[other], entry, as_int64(1))
                    unplace(line, lengths[other], component)
                    if end_at(line, lengths[other]) < soonest:
                        soonest, own = end_at(line, lengths[other]), other
                        value = _waiting(line, lengths[other], component) + handicaps[component]
            if value < least:
                chosen, plant, least = at, own, value
            if at == index and soonest <= in_time[component]:
                break
        for at in range(chosen, index, -1):
            components[at], components[at - 1] = components[at - 1], components[at]
        place_all(line_of(shop, table, plant), lengths[plant], pointer(components, index), as_int64(1))
        plants[index] = plant
        lengths[plant] += 1
