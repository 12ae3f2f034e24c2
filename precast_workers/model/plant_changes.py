"""A plant's changes of every day, as both kinds of plan are given them."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from typing import Any, NamedTuple, TypeVar

from precast_workers.model.calendars.calendar import Calendar, Shifts, shift_spans
from precast_workers.model.fields import Record
from precast_workers.model.messages.errors import InputError, did_you_mean
from precast_workers.model.messages.message import problem
from precast_workers.model.units import HOUR

_Plant = TypeVar("_Plant", bound=Record)


class Absence(NamedTuple):
    """A station, a carrier or a mould that cannot be used for a while."""

    #: The option as the user gave it.
    place: str
    plant: str | None
    what: str
    #: None means that it is back now.
    until: float | date | None
    #: Of a range of days, which only a cast plan takes.
    first: date | None = None


class ExtraShift(NamedTuple):
    place: str
    plant: str | None
    day: date
    #: None means the plant's usual shifts.
    shifts: Shifts | None

    def added_to(self, calendar: Calendar) -> Calendar:
        spans = {*calendar.shifts_on(self.day.toordinal()), *shift_spans(self.shifts or calendar.shifts)}
        shifts = [(_clock(start), _clock(end)) for start, end in sorted(spans)]
        return calendar.replaced(dates=(calendar.dates or {}) | {str(self.day): shifts})


class DatedLimit(NamedTuple):
    place: str
    plant: str | None
    resource: str
    amount: float
    #: Both are included.
    first: date
    last: date


def edited(
    plants: Mapping[str, _Plant], edits: Iterable[tuple[Any, Callable[[_Plant, Any], dict[str, Any]]]]
) -> list[_Plant]:
    """Each change comes with a function that gives the plant's new keys, or raises ValueError."""
    plants, problems = dict(plants), []
    for change, edit in edits:
        try:
            if change.plant is None and len(plants) > 1:
                raise ValueError(
                    f"there are {len(plants)} plants, so begin with one, as in {min(plants)}:..."
                )
            name = change.plant or min(plants)
            plants[name] = plants[name].replaced(**edit(plants[name], change))
        except ValueError as error:
            problems.append(problem(change.place, error))
    if problems:
        raise InputError(*problems)
    return list(plants.values())


def moulds_owned(moulds: Mapping[str, int] | None, mould: str) -> int:
    """Raises ValueError unless the plant counts that type."""
    if moulds is None:
        raise ValueError("the plant does not say how many moulds it has")
    if mould not in moulds:
        raise ValueError(f"the plant has no mould {mould!r}{did_you_mean(mould, moulds)}")
    return moulds[mould]


def _clock(seconds: int) -> str:
    return f"{seconds // HOUR % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
