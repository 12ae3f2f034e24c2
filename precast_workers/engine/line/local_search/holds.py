"""The neighbours of a just-in-time search that differ in how long components are held back."""

from precast_workers.engine.line.local_search.solution import Edit, Solution, kept_row
from precast_workers.engine.line.rows import component_of, end_column, hold_of, start_column, with_hold
from precast_workers.engine.line.timetable.shop import DUE, SITE, Shop
from precast_workers.engine.runtime.compiled import Pointer, as_int64, called, inlined, of_plant, pointer
from precast_workers.engine.runtime.random_stream import RandomStream, below, uniform
from precast_workers.model import limits
from precast_workers.model.units import DAY, HOUR

_LONGEST = limits.HOURS * HOUR
_LONGEST_RUN = 64


@inlined
def _any_length(rng: RandomStream, step: int, longest: int) -> int:
    """A whole number of steps, as likely to have one number of digits as another."""
    most = max(longest // step, 1)
    while most > 1 and below(rng, 3):
        most = (most + 1) >> 1
    return step * (1 + below(rng, min(most, 1 << 30)))


@inlined
def change_hold(shop: Shop, solution: Solution, plant: int, position: int, rng: RandomStream) -> Edit:
    """Lets a component, or its run, enter the line sooner or later. The edit is empty if it cannot gain."""
    entry, row = of_plant(solution.sequences, plant)[position], kept_row(shop, solution, plant, position)
    columns = shop.components[component_of(entry)]
    start, end = row[start_column(shop.stages, 0)], row[end_column(shop.stages - 1)]
    early = columns[DUE] - shop.transport[plant, columns[SITE], 0] - end
    kind = uniform(rng)
    if hold_of(entry) and kind < 0.2:
        hold = 0
    elif kind < 0.35:
        hold = start + early // shop.hold_step * shop.hold_step
    else:
        by = DAY if kind < 0.45 else _any_length(rng, shop.hold_step, end - start)
        hold = start - by if hold_of(entry) and below(rng, 2) else start + by
    new = pointer(solution.stretches, 0)
    new[0] = with_hold(entry, min(max(hold, 0), _LONGEST))
    useless = new[0] == entry or (not hold_of(entry) and hold <= start)
    size, sooner = 1, hold_of(entry) - hold
    if hold > 0 and sooner > 0 and below(rng, 2):
        # The holds behind it would else keep the rest of its run where it is.
        size = _any_length(rng, as_int64(1), min(solution.lengths[plant] - position, _LONGEST_RUN))
        for index in range(1, size):
            behind = of_plant(solution.sequences, plant)[position + index]
            new[index] = with_hold(behind, max(hold_of(behind) - sooner, 0))
    return Edit(-1 if useless else plant, position, position + size, new, size)


@inlined
def lift_hold(solution: Solution, plant: int, position: int) -> Edit:
    entry, new = of_plant(solution.sequences, plant)[position], pointer(solution.stretches, 0)
    new[0] = component_of(entry)
    return Edit(plant if hold_of(entry) else -1, position, position + 1, new, 1)


@called
def hand_over(old: Pointer, new: Pointer, count: int, head: int, tail: int, rng: RandomStream) -> None:
    """Shares out the holds after `head` and `tail` components have traded places, in one of three ways.

    All holds stay at their positions; or those do to which a traded component has come; or the traded
    components are not held, and so use the idle time before the next hold.
    """
    way = below(rng, 3)
    for index in range(count):
        traded = index < tail or index >= count - head
        if way == 2:
            hold = 0 if traded else max(hold_of(new[index]), hold_of(old[0]) * (index == 0))
            new[index] = with_hold(new[index], hold)
        elif way == 0 or traded or index == 0:
            new[index] = with_hold(new[index], hold_of(old[index]))
