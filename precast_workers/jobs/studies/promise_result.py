"""Builds a promise's result. Every figure in it comes from the plain timetable."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from precast_workers.engine.fronts.front import Point, merge
from precast_workers.jobs.job import Job
from precast_workers.jobs.plans import require_equal, timetable_of
from precast_workers.model.changes import moved_components, newly_late
from precast_workers.model.studies.answers import Offer, Promise
from precast_workers.model.units import HOUR, to_hours, to_money

#: Timing an offer takes a while, so a large order book gets fewer: this is offers x components.
_TIMED_COMPONENTS, _LEAST_OFFERS = 5_000, 20


def promise_result(job: Job, front: Sequence[Point], safe: Sequence[Point], **facts: Any) -> Promise:
    instance, before = job.instance, job.rescheduling
    assert before is not None  # A promise starts from a running plan.
    enquiry = set(before.added)
    # The baseline has the enquiry last, where it holds nobody up.
    others = {
        p.component.id: p
        for p in before.baseline.timetable(instance).passages
        if p.component.id not in enquiry
    }
    running_cost = sum((passage.cost for passage in others.values()), Fraction())

    def offer(point: Point) -> Offer:
        timetable = timetable_of(instance, job.parts, point.permutation, before)
        delivery = max(p.delivery for p in timetable.passages if p.component.id in enquiry)
        pairs = {
            p.component.id: (others[p.component.id], p)
            for p in timetable.passages
            if p.component.id in others
        }
        extra = {
            id_: new.cost - old.cost for id_, (old, new) in pairs.items() if new.cost_units != old.cost_units
        }
        extra_cost, moved = (
            sum(extra.values(), Fraction()),
            moved_components(before.movable, timetable.sequences),
        )
        true = delivery, (running_cost + extra_cost) * HOUR * instance.cost_scale, len(moved)
        require_equal("delivery, cost and moves", point[:3], true)
        return Offer(
            delivery=to_hours(delivery),
            date=instance.start and instance.date_at(delivery).isoformat(timespec="seconds"),
            extra_cost=to_money(extra_cost),
            newly_late=newly_late(pairs),
            extra_costs={id_: to_money(extra[id_]) for id_ in sorted(extra, key=lambda id_: -extra[id_])},
            moved=moved,
            sequences=timetable.sequences,
            held_until=timetable.held_until or None,
        )

    # Of two plans with the same figures, one that makes nobody late is offered.
    safe_points = {point[:2]: point for point in merge(safe)}
    points, offers = merge(front, safe), list[Offer]()
    if not job.algorithm.proves:
        points = _thinned(points, max(_TIMED_COMPONENTS // len(instance.components), _LEAST_OFFERS))
    for own in (offer(safe_points.get(point[:2], point)) for point in points):
        if not offers or own.extra_cost < offers[-1].extra_cost:  # Rounding can make two equal.
            offers.append(own)
    earliest_safe = offer(min(safe)) if safe else None
    require_equal("newly late components", [], earliest_safe.newly_late if earliest_safe else [])
    return Promise(
        at=before.at,
        enquiry=before.added,
        running_cost=to_money(running_cost),
        max_moves=before.max_moves,
        offers=offers,
        safe=earliest_safe,
        **facts,
    )


def _thinned(front: list[Point], most: int) -> list[Point]:
    """Drops the offers that save least for the shortest while, and keeps both ends."""

    def worth(index: int) -> int:
        before, own, after = front[index - 1 : index + 2]
        return (before.cost - own.cost) * (after.makespan - own.makespan)

    while len(front) > most:
        del front[min(range(1, len(front) - 1), key=worth)]
    return front
