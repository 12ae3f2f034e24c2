"""One slice of a promise: the days at which it aims, and the offers that it keeps."""

from collections import Counter
from collections.abc import Sequence

from precast_workers.engine.casts.enquiry import Enquiry, Offer
from precast_workers.engine.runtime.random_stream import RandomStream, generator
from precast_workers.engine.slices import SliceBudget

#: An attempt's most evaluations for each lot, times the effort: at a cheaper, an earlier and a safe offer.
_POLISHING, _FORCING, _SQUEEZING = 60, 240, 700
#: The end of a slice is for making the safe offer cheaper.
_LAST_SHARE = 0.1


class Offers:
    def __init__(
        self,
        enquiry: Enquiry,
        known: Sequence[Offer],
        days: Sequence[int],
        budget: SliceBudget,
        rng: RandomStream,
        effort: int,
    ) -> None:
        """`days` are those on which a load of the enquiry could arrive."""
        self._enquiry, self._days, self._budget, self._rng = enquiry, days, budget, rng
        self.found, self.evaluations = list(known), 0
        self._size, self._failed = effort * len(enquiry.problem.lots), -1
        self._aimed_at = Counter[int]()

    def _best_by(self, day: int) -> Offer:
        """The least late of those that deliver by then, or else of the earliest."""
        return min(self.found, key=lambda own: (max(own.delivery, day), own.point))

    @property
    def _safest(self) -> Offer:
        return min(self.found, key=lambda own: (not own.is_safe, own.delivery, own.point))

    def _left(self, per_lot: int | None = None, keep: float = _LAST_SHARE) -> SliceBudget:
        """For one attempt: so many evaluations for each lot, and not the slice's last share to `keep`."""
        part = self._budget.part(self.evaluations, 1 - keep)
        return part.up_to(per_lot * self._size) if per_lot else part

    def _count(self, offer: Offer, evaluations: int) -> Offer:
        self.evaluations += max(evaluations, 1)
        return offer

    def search(self) -> None:
        """What the safe offer does not need goes to the others."""
        if len(self.found) == 1:
            self._seek_step(max(self._enquiry.alone, self._enquiry.soonest))
        while self._left().used(0) < 1 and self._seek_safe():
            pass
        while self._left().used(0) < 1:
            self._seek_step(self._next_day())
        self._polish(self._safest, self._safest.delivery, self._left(keep=0), is_safe=True)

    def _seek_safe(self) -> bool:
        """Halves the days quickly, and then tries the day before the best with patience, until that fails."""
        enquiry, best = self._enquiry, self._safest
        end = best.delivery if best.is_safe else enquiry.problem.days
        if not (days := [day for day in self._days if enquiry.soonest <= day < end]):
            return False
        untried = [day for day in days if day > self._failed]
        day = untried[len(untried) // 2] if untried else days[-1]
        # An earlier offer has done much of the work already, but it has moved much.
        start = best if untried else self._best_by(day)
        attempt = enquiry.squeezed(
            start.point, day, self._left(_SQUEEZING), self._rng, is_patient=not untried
        )
        if (offer := self._count(*attempt)).is_safe and offer.delivery < end:
            self.found.append(offer)
        if offer.is_safe and offer.delivery <= day:
            # Room for one day sooner often suits many.
            self._failed = self._failed if untried else -1
            return True
        self._failed = day
        return bool(untried)

    def _next_day(self) -> int:
        """Of those that were aimed at least often, any; but mostly an early one."""
        earliest, safe = self._best_by(0).delivery, self._safest.delivery
        days = [own for own in self._days if self._enquiry.soonest <= own < earliest][-1:]
        days += [own for own in self._days if earliest <= own <= safe] or [earliest]
        least = min(self._aimed_at[own] for own in days)
        days = [own for own in days if self._aimed_at[own] == least]
        return days[int(generator(self._rng).random_sample() ** 2 * len(days))]

    def _seek_step(self, day: int) -> None:
        self._aimed_at[day] += 1
        self._polish(self._best_by(day), day, self._left(_POLISHING), is_safe=False)
        calm = self._best_by(day)
        if calm.delivery > day or calm.point.first > self._enquiry.problem.sunk:
            offer = self._count(*self._enquiry.forced(calm.point, day, self._left(_FORCING), self._rng))
            # It moves much, so a lower cost alone is no reason to keep it.
            if (max(offer.delivery, day), offer.point.first) < (max(calm.delivery, day), calm.point.first):
                self.found.append(offer)

    def _polish(self, start: Offer, day: int, budget: SliceBudget, *, is_safe: bool) -> None:
        attempt = self._enquiry.polished(start.point, day, budget, self._rng, is_safe=is_safe)
        self.found.append(self._count(*attempt))
