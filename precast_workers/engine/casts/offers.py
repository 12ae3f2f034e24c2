"""One slice of a promise: the days at which it aims, and the offers that it keeps."""

from collections.abc import Sequence
from dataclasses import replace

from precast_workers.engine.casts.enquiry import Enquiry, Offer
from precast_workers.engine.runtime.random_stream import RandomStream, generator
from precast_workers.engine.slices import SliceBudget

#: The most evaluations of an attempt, for each lot.
_PER_LOT = 2_000
#: The share of a slice that makes a safe offer cheaper, and that for an attempt at another offer.
_POLISHING, _STEP = 0.15, 0.5


class Offers:
    def __init__(
        self,
        enquiry: Enquiry,
        known: Sequence[Offer],
        days: Sequence[int],
        budget: SliceBudget,
        rng: RandomStream,
    ) -> None:
        """`days` are those on which a load of the enquiry could arrive."""
        self._enquiry, self._days, self._budget, self._rng = enquiry, days, budget, rng
        self.found, self.evaluations = list(known), 0

    def _best_by(self, day: int) -> Offer:
        """The least late of those that deliver by then, or else of the earliest."""
        return min(self.found, key=lambda own: (max(own.delivery, day), own.point))

    @property
    def _safest(self) -> Offer:
        return min(self.found, key=lambda own: (not own.is_safe, own.delivery, own.point))

    def _left(self, share: float = 1, *, keep: float = 0) -> SliceBudget:
        """For one attempt: at most that share of the slice, and not its last part to `keep`."""
        until = min(self._budget.used(self.evaluations) + share, 1 - keep)
        part, most = self._budget.part(self.evaluations, until), _PER_LOT * len(self._enquiry.problem.lots)
        return replace(part, evaluations=min(part.evaluations, most))

    def _count(self, offer: Offer, evaluations: int) -> Offer:
        self.evaluations += max(evaluations, 1)
        return offer

    def seek_safe(self) -> None:
        """Halves the days in quick attempts, and then tries the day before the best with patience."""
        enquiry, failed = self._enquiry, -1
        while (left := self._left(keep=_POLISHING)).used(0) < 1:
            best = self._safest
            end = best.delivery if best.is_safe else enquiry.problem.days
            if not (days := [day for day in self._days if enquiry.soonest <= day < end]):
                break
            untried = [day for day in days if day > failed]
            day = untried[len(untried) // 2] if untried else days[-1]
            offer = self._count(*enquiry.squeezed(best.point, day, left, self._rng, is_patient=not untried))
            if offer.is_safe and offer.delivery <= day:
                self.found.append(offer)
                # Room for one day sooner often suits many.
                failed = failed if untried else -1
            elif untried:
                failed = day
            else:
                break
        self._polish(self._safest, self._safest.delivery, _POLISHING, is_safe=True)

    def _polish(self, start: Offer, day: int, share: float, *, is_safe: bool) -> None:
        attempt = self._enquiry.polished(start.point, day, self._left(share), self._rng, is_safe=is_safe)
        self.found.append(self._count(*attempt))

    def seek_steps(self, *, is_first: bool = False) -> None:
        """Aims at the earliest day first, and then at any up to the safe one, but mostly at early ones."""
        enquiry, chance = self._enquiry, generator(self._rng)
        while self._left().used(0) < 1:
            earliest, safe = self._best_by(0).delivery, self._safest.delivery
            days = [own for own in self._days if enquiry.soonest <= own < earliest][-1:]
            days += [own for own in self._days if earliest <= own <= safe] or [earliest]
            day = enquiry.soonest if is_first else days[int(chance.random_sample() ** 2 * len(days))]
            self._polish(self._best_by(day), day, _STEP / 8, is_safe=False)
            calm, is_first = self._best_by(day), False
            if calm.delivery <= day and calm.point.first == enquiry.problem.sunk:
                continue
            share = _STEP if self._budget.used(self.evaluations) < _STEP / 2 else 1
            offer = self._count(*enquiry.forced(calm.point, day, self._left(share), self._rng))
            # It moves much, so a lower cost alone is no reason to keep it.
            if (max(offer.delivery, day), offer.point.first) < (max(calm.delivery, day), calm.point.first):
                self.found.append(offer)
