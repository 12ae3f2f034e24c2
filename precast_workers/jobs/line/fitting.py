"""Reorders casts by what due dates cannot tell the search: all that cures over a weekend ends alike."""

from collections.abc import Iterator, Sequence
from itertools import groupby, permutations

from precast_workers.model.line.day_fit import fits_of
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.result import Plan
from precast_workers.model.line.timetable import Timetable

#: Of casts on the plain timetable, which places some thousands a second.
_PLACEMENTS = 12_000


def better_fitting(instance: Instance, plans: Sequence[Plan]) -> list[Plan]:
    """A plan in which fewer casts miss their days than in any of these, if one is found."""
    best = min(plans, key=lambda plan: (plan.missed_days, plan.cost))
    if instance.history or not any(best.missed_days):  # What has begun keeps its place.
        return []
    tries = _PLACEMENTS // len(instance.components)
    orders = {plant: _descended(instance, plant, ids, tries) for plant, ids in best.sequences.items()}
    found = Plan.of(Timetable.of(instance, orders))
    return [found] if found.missed_days < best.missed_days else []


def _descended(instance: Instance, plant: str, order: list[str], tries: int) -> list[str]:
    def misses(ids: list[str]) -> tuple[tuple[int, ...], set[str]]:
        fits = fits_of(Timetable.of(instance, {plant: ids}, plants=[plant]))
        poured, stripped = [own.poured_late for own in fits], [own.stripped_late for own in fits]
        counts = sum(map(bool, poured)), sum(map(bool, stripped))
        return (*counts, sum(poured), sum(stripped)), {own.component.id for own in fits if own.misses}

    least, late = misses(order)
    while late and tries > 0:
        for other in _neighbours(instance, order, late):
            if (tries := tries - 1) < 0:
                break
            if (own := misses(other))[0] < least:
                order, (least, late) = other, own
                break
        else:
            break
    return order


def _neighbours(instance: Instance, order: list[str], late: set[str]) -> Iterator[list[str]]:
    """One cast takes another place among those of its day, on a day that has a late one."""
    days = {id_: own.day for id_, own in (instance.cast_days or {}).items()}
    for _, run in groupby(enumerate(order), key=lambda own: days.get(own[1])):
        places, ids = zip(*run, strict=True)
        # The first and the last casts of a day matter most, so the longest steps come first.
        steps = sorted(permutations(places, 2), key=lambda step: -abs(step[0] - step[1]))
        for source, target in steps if late.intersection(ids) else ():
            other = list(order)
            other.insert(target, other.pop(source))
            yield other
