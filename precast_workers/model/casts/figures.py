"""The figures by which a planner judges a cast plan."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from statistics import fmean
from typing import NamedTuple

from precast_workers.model.casts.plan import CastPlan
from precast_workers.model.casts.plant import CastPlant
from precast_workers.model.casts.schedule import Pour, Schedule


def casts_on_carriers(plan: CastPlan) -> int:
    return sum(cast.carrier is not None for cast in plan.casts)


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
    late_loads: int
    late_days: float
    #: By kind of carrier. None has the pieces in their own moulds.
    casts: Counter[str | None]
    #: The mean over the casts on carriers.
    fullness: float | None
    #: The mean over the pieces, from stripping until their load leaves.
    yard_days: float
    cost: float

    @classmethod
    def of(cls, schedule: Schedule) -> "Figures":
        return cls(
            sum(delivery.days_late > 0 for delivery in schedule.deliveries),
            schedule.late_days,
            Counter(pour.cast.carrier for pour in schedule.pours),
            mean_fullness(schedule.pours),
            fmean(days for _, days in schedule.yard_days()),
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
    """From the start to the plan's last cast."""
    first, last = schedule.instance.first_day, max(pour.cast.date for pour in schedule.pours)
    return list(filter(plant.works_on, (first + timedelta(days) for days in range((last - first).days + 1))))


def daily_use(schedule: Schedule, plant: CastPlant, resource: str, days: Sequence[date]) -> Iterator[DayUse]:
    for day in days:
        used = schedule.used.get((plant.name, day), {}).get(resource, 0)
        yield DayUse(day, round(used, 6), plant.daily_limits[resource].on(day))
