"""The figures by which a planner judges a cast plan."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from statistics import fmean
from typing import NamedTuple

from precast_workers.model.casts.plan import CastPlan
from precast_workers.model.casts.plant import CastPlant
from precast_workers.model.casts.schedule import Delivery, Pour, Schedule


def casts_on_carriers(plan: CastPlan, since: date = date.min) -> int:
    return sum(cast.carrier is not None and cast.date >= since for cast in plan.casts)


def shipments(schedule: Schedule) -> list[Delivery]:
    """The deliveries for which a truck comes. A failed piece is a load only in name."""
    failed = schedule.instance.history.failed if schedule.instance.history else {}
    return [own for own in schedule.deliveries if any(piece.id not in failed for piece in own.load.pieces)]


def fullness(pour: Pour) -> float | None:
    """The share of the carrier's area, length or places that is taken, whichever is most. Gaps are empty."""
    if (carrier := pour.carrier) is None:
        return None
    covered = sum((p.length or 0) * ((p.width or 0) if carrier.width else 1) for p in pour.pieces)
    by_size = covered / (carrier.length * (carrier.width or 1)) if carrier.length else 0
    return min(max(by_size, len(pour.pieces) / carrier.piece_limit if carrier.piece_limit else 0), 1)


def mean_fullness(pours: Sequence[Pour]) -> float | None:
    shares = [share for pour in pours if (share := fullness(pour)) is not None]
    return fmean(shares) if shares else None


class Figures(NamedTuple):
    """Lateness and cost include history. The rest is of the casts to come, as the lower bound is."""

    late_loads: int
    #: Those of them that have left.
    late_and_left: int
    late_days: float
    #: By kind of carrier. None has the pieces in their own moulds.
    casts: Counter[str | None]
    #: The mean over the casts on carriers.
    fullness: float | None
    #: The mean over the pieces, from stripping until their load leaves.
    yard_days: float | None
    cost: float

    @classmethod
    def of(cls, schedule: Schedule) -> "Figures":
        today, late = schedule.instance.today, [own for own in schedule.deliveries if own.days_late]
        in_yard = [days for p, days in schedule.yard_days() if schedule.pour_of[p.id].cast.date >= today]
        return cls(
            len(late),
            sum(own.leaves < today for own in late),
            schedule.late_days,
            Counter(pour.cast.carrier for pour in schedule.coming),
            mean_fullness(schedule.coming),
            fmean(in_yard) if in_yard else None,
            schedule.cost,
        )

    @property
    def on_carriers(self) -> int:
        return self.casts.total() - self.casts[None]


class DayUse(NamedTuple):
    day: date
    used: float
    limit: float


def working_days(schedule: Schedule, plant: CastPlant) -> list[date]:
    """From today to the plan's last cast."""
    first, last = schedule.instance.today, max((pour.cast.date for pour in schedule.coming), default=date.min)
    return list(filter(plant.works_on, (first + timedelta(days) for days in range((last - first).days + 1))))


def daily_use(schedule: Schedule, plant: CastPlant, resource: str, days: Sequence[date]) -> Iterator[DayUse]:
    for day in days:
        used = schedule.used.get((plant.name, day), {}).get(resource, 0)
        yield DayUse(day, round(used, 6), plant.daily_limits[resource].on(day))
