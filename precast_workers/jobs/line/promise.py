"""The job that finds the offers for an enquiry. Every figure of its answer comes from the plain timetable."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import perm
from typing import Any, Self

from precast_workers.engine.fronts.front import Point, merge
from precast_workers.engine.line.catalogue import ALGORITHMS
from precast_workers.engine.line.part import Part
from precast_workers.jobs.job import RunFacts
from precast_workers.jobs.line import budget
from precast_workers.jobs.line.job import LineJob
from precast_workers.jobs.line.plans import require_equal, timetable_of
from precast_workers.jobs.slices import Findings
from precast_workers.model import limits
from precast_workers.model.line.replan.moves import moved_components, newly_late
from precast_workers.model.line.result import Rescheduling
from precast_workers.model.line.studies.answers import Offer, Promise
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Option
from precast_workers.model.search import Search
from precast_workers.model.units import to_hours, to_money

#: The work of the default budget, roughly in seconds of one core, for up to 200 components.
_SECONDS = 7
#: Every plan is tried if there are at most so many.
_FEW_PLANS = 10**8
#: Timing an offer takes a while, so a large order book gets fewer: this is offers x components.
_TIMED_COMPONENTS, _LEAST_OFFERS = 5_000, 20


@dataclass(frozen=True, kw_only=True)
class PromiseJob(LineJob):
    """Its `rescheduling` has the enquiry. The plans of its side front make nobody late."""

    kind = "promise"
    study_kind = "promise"
    format = 2

    def settled(self) -> Self:
        return replace(self, search=_settle(self))

    @property
    def searched_from(self) -> Rescheduling | None:
        """The search takes all newcomers for the enquiry. The others stay free to go anywhere."""
        before = self.rescheduling
        assert before is not None  # A promise starts from a running plan.
        others = set(before.newcomers)
        placed = {name: [i for i in ids if i not in others] for name, ids in before.running.sequences.items()}
        running = before.running.model_copy(update={"sequences": placed})
        only = {"added": before.asked_about, "recast": None, "waiting": None, "running": running}
        return before.model_copy(update=only)

    def to_data(self) -> tuple[dict[str, Any], dict[str, Any]]:
        own, book = super().to_data()
        return own | {"study": {"kind": self.kind}}, book

    def answer(self, found: Findings, facts: RunFacts) -> Promise:
        proven = self.is_proven(found, range(self.island_count))
        fields = self.answer_fields(found, facts)
        return _promise(self, found.fronts[0], found.side_fronts[0], proven_optimal=proven, **fields)


def _settle(job: LineJob) -> Search:
    """Where there are few plans and no algorithm is named, all of them are tried, whatever the budget."""
    instance, (part,), search, slots, before = (
        job.instance,
        job.parts,
        job.search,
        job.slots,
        job.rescheduling,
    )
    budget.refuse_uncertainty(search, "promise")
    if search.algorithm not in ("hybrid", "exact"):
        raise InputError.saying(
            Option("algorithm"), f" {search.algorithm}: a promise is searched by hybrid or exact"
        )
    if budget.may_be_exact(search) and part.free <= limits.EXACT_COMPONENTS and _plans(part) <= _FEW_PLANS:
        exact = {"algorithm": "exact", "evaluations": None, "generations": None, "seeds": 1}
        # The limit of `exact` counts plants more dearly than plans are counted here.
        islands = search.islands or ALGORITHMS["exact"].islands(search, [part], slots)
        ALGORITHMS[search.algorithm].check(search, [part])
        return search.model_copy(update=exact | {"islands": islands})
    if search.algorithm == "hybrid" and not search.has_budget:
        usual = budget.settle(instance, [part], search, slots, before).evaluations or 0
        quick = budget.evaluations_in(_SECONDS * max(part.free / 200, 1), instance, part)
        search = search.model_copy(update={"evaluations": min(usual, quick)})
    return budget.settle(instance, [part], search, slots, before)


def _plans(part: Part) -> int:
    """At most: the orders of the free components, with the cuts between the plants."""
    return perm(part.free + len(part.plants) - 1, part.free)


def _promise(job: LineJob, front: Sequence[Point], safe: Sequence[Point], **facts: Any) -> Promise:
    instance, before = job.instance, job.rescheduling
    assert before is not None  # A promise starts from a running plan.
    enquiry, promised = set(before.asked_about), set(instance.promised)
    # The baseline has the enquiry last, where it holds nobody up.
    others = {
        p.component.id: p
        for p in before.baseline.timetable(instance).passages
        if p.component.id not in enquiry
    }
    running_cost = sum((passage.cost for passage in others.values()), Fraction())

    def offer(point: Point) -> Offer:
        timetable = timetable_of(instance, job.parts, point.plan, before)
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
        true = delivery, job.prices.total(timetable, but=enquiry), len(moved)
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
        # Two can be equal in money. An offer that breaks an earlier promise could not be taken.
        if promised.isdisjoint(own.newly_late) and (not offers or own.extra_cost < offers[-1].extra_cost):
            offers.append(own)
    earliest_safe = offer(min(safe)) if safe else None
    require_equal("newly late components", [], earliest_safe.newly_late if earliest_safe else [])
    return Promise(
        at=before.at,
        enquiry=before.asked_about,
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
        return (before.second - own.second) * (after.first - own.first)

    while len(front) > most:
        del front[min(range(1, len(front) - 1), key=worth)]
    return front
