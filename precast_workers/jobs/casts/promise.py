"""The job that finds when an enquiry could be delivered."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from precast_workers.engine.fronts.front import Point, merge, pack, unpack
from precast_workers.engine.slices import SliceOutput
from precast_workers.jobs.casts.job import agreed
from precast_workers.jobs.casts.replan import CastReplanJob, by
from precast_workers.jobs.job import Outline, RunFacts
from precast_workers.jobs.slices import Findings, Slice
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.schedule import Schedule
from precast_workers.model.casts.studies.answers import CastOffer, CastPromise

if TYPE_CHECKING:
    from precast_workers.engine.casts.enquiry import Enquiry


@dataclass(frozen=True, kw_only=True)
class CastPromiseJob(CastReplanJob):
    """Its baseline lacks the enquiry. The front has the offers by delivery, and the side front safe ones."""

    kind = "cast-promise"

    @cached_property
    def _without(self) -> CastInstance:
        enquiry = set(self.rescheduling.asked_about)
        others = tuple(piece for piece in self.instance.components if piece.id not in enquiry)
        return self.once("without", lambda: self.instance.with_pieces(others))

    def carried_on(self, unpinned: CastInstance | None = None) -> Self:
        running = CastReplanJob(instance=self._without, rescheduling=self.rescheduling, search=self.search)
        job = replace(self, baseline=running.carried_on().baseline)
        job.first_plan(0)
        return job

    @cached_property
    def outline(self) -> Outline:
        return super().outline.model_copy(update={"study": "promise"})

    @classmethod
    def best_figures(cls, outline: Outline, bests: Sequence[tuple[int, int]]) -> dict[str, float]:
        return {}

    def has_plan(self, progress: Any) -> bool:
        return bool(progress.slices_done)

    @cached_property
    def _running(self) -> Schedule:
        return Schedule(self._without, self.baseline.casts if self.baseline else ())

    def _enquiry(self) -> "Enquiry":
        from precast_workers.engine.casts.enquiry import Enquiry

        dated = (own for own in self._running.deliveries if own.load.due)
        arrivals = {own.load.pieces[0].id: (own.arrives - self.instance.first_day).days for own in dated}
        return Enquiry(self.first_plan(0)[0], set(self.rescheduling.asked_about), arrivals)

    def advance(self, work: Slice, state: bytes, done: int) -> SliceOutput:
        from precast_workers.engine.casts.messages import joined, split
        from precast_workers.engine.casts.numbering import decode
        from precast_workers.engine.casts.offers import Offers
        from precast_workers.engine.runtime.random_stream import random_stream

        enquiry, (run, number) = self.once("enquiry", self._enquiry), divmod(work.id.island, self.islands)
        known = {point for own in split(state + (work.migrants or b"")) for point in unpack(own)}
        plans = [decode(own.plan) for own in sorted(known)] or [self.first_plan(0)[1]]
        allowed = self.share_of_budget(self.within_a_slice(1), work, done)
        rng = random_stream((self.seed_of(run), number, work.id.epoch))
        search = Offers(enquiry, [*map(enquiry.offer, plans)], self._days, allowed, rng, work.id.epoch + 1)
        search.search()

        safe = merge(by(*own[:2]) for own in search.found if own.is_safe)[:1]
        offers = merge(by(*own[:2]) for own in search.found if not safe or own.delivery <= safe[0].first)
        news = [[own for own in front if own not in known] for front in (offers, safe)]
        state, message = joined(pack(offers + safe)), joined(pack(news[0] + news[1]))
        spent = allowed.booked(search.evaluations)
        return SliceOutput(state, news[0], spent, message=message, side_front=news[1])

    @cached_property
    def _days(self) -> list[int]:
        """Those on which a load of the enquiry could arrive."""
        instance, sites = (
            self.instance,
            {self.instance.by_id[id_].site for id_ in self.rescheduling.asked_about},
        )
        trips = [(plant, timedelta(plant.travel_days(site))) for plant in instance.plants for site in sites]
        dates = ((day, instance.first_day + timedelta(day)) for day in range(self.first_plan(0)[0].days))
        return [
            d for d, on in dates if on > instance.today and any(p.works_on(on - trip) for p, trip in trips)
        ]

    def answer(self, found: Findings, facts: RunFacts) -> CastPromise:
        points, safest = merge(found.fronts[0]), merge(found.side_fronts[0])[:1]
        points = [own for own in points if not safest or own.first <= safest[0].first]
        made = {point: self._offer(point) for point in dict.fromkeys([*points, *safest])}
        offers: list[CastOffer] = []
        for offer in sorted(made.values(), key=lambda own: (own.delivery, *_extras(own))):
            offers += [offer] * (not offers or _extras(offer) < _extras(offers[-1]))
        safe = min(
            (own for own in made.values() if not own.later_loads), key=lambda own: own.delivery, default=None
        )
        return CastPromise(
            at=self.rescheduling.at,
            enquiry=self.rescheduling.asked_about,
            running_late_days=self._running.late_days,
            running_cost=self._running.cost,
            max_moves=self.rescheduling.max_moves,
            offers=[own for own in offers if not safe or own.delivery <= safe.delivery],
            safe=safe,
            rescheduling=self.rescheduling,
            **self.answer_fields(found, facts),
        )

    def _offer(self, point: Point) -> CastOffer:
        casts, enquiry = self.casts_in(point.plan), set(self.rescheduling.asked_about)
        day, due = self.instance.first_day + timedelta(point.first), date.min
        while due < day:  # With a date, it may have to wait for earlier loads of its erection.
            due = day
            pieces = (
                p.model_copy(update={"due": due}) if p.id in enquiry else p for p in self.instance.components
            )
            schedule = Schedule(self.instance.with_pieces(tuple(pieces)), casts)
            day = max(own.arrives for own in schedule.deliveries if own.load.pieces[0].id in enquiry)
        before = {own.load.pieces[0].id: own.arrives for own in self._running.deliveries if own.load.due}
        later = {
            own.load.name: days
            for own in schedule.deliveries
            if (days := (own.arrives - before.get(own.load.pieces[0].id, date.max)).days) > 0
        }
        return CastOffer(
            delivery=due,
            extra_late_days=round(schedule.late_days - self._running.late_days, 6),
            extra_cost=round(schedule.cost - self._running.cost, 4),
            later_loads=dict(sorted(later.items(), key=lambda own: -own[1])),
            moved=self.homes.moved(casts),
            plan=agreed(schedule).plan,
        )


def _extras(offer: CastOffer) -> tuple[float, float]:
    return offer.extra_late_days, offer.extra_cost
