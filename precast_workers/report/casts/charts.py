"""The front, and each day's use against its limit, as places in an SVG."""

from collections.abc import Iterator, Sequence
from math import ceil, floor
from typing import NamedTuple

from precast_workers.model.casts.figures import DayUse, daily_use, working_days
from precast_workers.model.casts.plant import CastPlant
from precast_workers.model.casts.result import CastResult
from precast_workers.model.casts.schedule import Schedule
from precast_workers.report.scales import round_step
from precast_workers.report.text import plain


class Axis:
    """From one round value to another, drawn from `begin` to `end`."""

    def __init__(self, values: Sequence[float], begin: float, end: float, least_step: float) -> None:
        low, high, self.begin, self.end = min(values), max(values), begin, end
        self._step = step = max(round_step((high - low or high / 10 or 1) / 5), least_step)
        first = floor(low / step)
        self._steps = range(first, max(ceil(high / step), first + 1) + 1)

    def at(self, value: float) -> float:
        share = (value / self._step - self._steps[0]) / (len(self._steps) - 1)
        return round(self.begin + share * (self.end - self.begin), 1)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        return [(self.at(step * self._step), plain(step * self._step)) for step in self._steps]


def front_axes(result: CastResult) -> tuple[Axis, Axis]:
    """Late days across and cost up. They take in the baseline."""
    plans = [*result.plans, *filter(None, [result.baseline])]
    return (
        Axis([plan.late_days for plan in plans], 70, 500, 1),
        Axis([plan.cost for plan in plans], 205, 26, 0.01),
    )


class UseChart(NamedTuple):
    plant: CastPlant
    resource: str
    days: Sequence[DayUse]
    up: Axis
    left: float = 50
    right: float = 1030

    @property
    def pitch(self) -> float:
        return min((self.right - self.left) / len(self.days), 60)

    def x(self, index: float) -> float:
        return round(self.left + index * self.pitch, 2)

    @property
    def named_days(self) -> Iterator[tuple[float, DayUse]]:
        """Each day where there is room, or else the first of each week, or of some."""
        free = 0.0
        for index, own in enumerate(self.days):
            begins_week = not index or own.day.isocalendar()[:2] != self.days[index - 1].day.isocalendar()[:2]
            if (begins_week or self.pitch >= 60) and free <= self.x(index) <= self.right - 50:
                free = self.x(index) + 60 + 30 * (own.day.year != self.days[0].day.year)
                yield self.x(index), own


def use_charts(schedule: Schedule) -> Iterator[UseChart]:
    for plant in schedule.instance.plants:
        days = working_days(schedule, plant)
        for resource in plant.daily_limits if days else ():
            use = list(daily_use(schedule, plant, resource, days))
            yield UseChart(plant, resource, use, Axis([0, *(own.limit for own in use)], 135, 14, 0.001))
