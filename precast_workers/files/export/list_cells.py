"""Moments, and a planner's own columns, as the exported lists show them."""

from collections.abc import Sequence
from datetime import date, time
from functools import lru_cache

from precast_workers.files.export.sheet_writer import OutputValue
from precast_workers.files.headers.label_columns import headings_for
from precast_workers.model.line.instance import Instance
from precast_workers.model.orders.component import PROJECT, Component
from precast_workers.model.units import DAY


class TimeFormatter:
    """Seconds from hour 0 as real dates; as days of the plan where the instance has no start."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._since_midnight = (instance.origin - instance.origin.combine(instance.origin, time())).seconds
        self._first_day = instance.origin.toordinal()

    def day_number(self, seconds: int) -> int:
        return (seconds + self._since_midnight) // DAY

    def midnight(self, day_number: int) -> int:
        return day_number * DAY - self._since_midnight

    def day(self, seconds: int) -> OutputValue:
        if self._instance.start is None:
            return f"day {self.day_number(seconds) + 1}"
        return date.fromordinal(self._first_day + self.day_number(seconds))

    def time_of_day(self, seconds: int, day_number: int) -> str:
        return _clock(seconds - self.midnight(day_number))

    def moment(self, seconds: int) -> OutputValue:
        return self.in_words(seconds) if self._instance.start is None else self._instance.date_at(seconds)

    def in_words(self, seconds: int) -> str:
        return f"{self.day(seconds)} {self.time_of_day(seconds, self.day_number(seconds))}"

    def day_in_words(self, seconds: int) -> str:
        day = self.day(seconds)
        return f"{day:%A} {day.day} {day:%B %Y}" if isinstance(day, date) else str(day)

    def in_short(self, seconds: int, *, year: bool = False) -> str:
        """For paper, as "Tue 2 Mar 14:30". The year is named where it is not the start's."""
        day, clock = self.day(seconds), self.time_of_day(seconds, self.day_number(seconds))[:5]
        if not isinstance(day, date):
            return f"{day} {clock}"
        return f"{_short_day(day, year or day.year != self._instance.origin.year)} {clock}"


@lru_cache(maxsize=4096)
def _clock(seconds: int) -> str:
    minutes, rest = divmod(seconds, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


@lru_cache(maxsize=4096)
def _short_day(day: date, with_year: bool) -> str:
    return f"{day:%a} {day.day} {day:%b}{f' {day.year}' * with_year}"


_ON_PAPER = 3


def main_labels(instance: Instance) -> list[str]:
    """As many as a page has room for: project, storey and drawing, or else the order book's first."""
    names = instance.label_names()
    known = [name for meaning in (PROJECT, "storey", "drawing") for name in headings_for(meaning, names)[:1]]
    return list(dict.fromkeys([*known, *names]))[:_ON_PAPER]


def label_cells(component: Component | None, names: Sequence[str]) -> list[str | None]:
    if not names:
        return []
    labels = (component and component.labels) or {}
    return [labels.get(name) for name in names]


def with_label_headings(headings: Sequence[str], names: Sequence[str]) -> list[str]:
    """A label never takes the heading of one of the list's own columns, by which scripts find it."""
    own = {heading.casefold() for heading in headings}
    return [*headings, *(f"{name} (order book)" if name.casefold() in own else name for name in names)]
