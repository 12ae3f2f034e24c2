"""Moments given as dates, turned into hours from hour 0."""

import re
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from precast_workers.model import limits
from precast_workers.model.calendars.calendar import Calendar
from precast_workers.model.fields import Numeric
from precast_workers.model.units import DAY, to_seconds

#: A moment of a day's work.
DayPart = Literal["start", "end", "after overtime"]
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_NUMBER = re.compile(r"[+-]?[\d_]*\.?[\d_]*(?:[eE][+-]?\d+)?")
#: For the schema.
_IsoMoment = Annotated[
    str, Field(pattern=r"^\d{4}-\d\d-\d\d", description="A local date, with or without a time.")
]
_HoursFromStart = Annotated[float, Field(description="Hours from hour 0.")]


def as_date(value: object) -> datetime | date | None:
    """The date or date and time that `value` is or spells in ISO form; None for anything else."""
    if isinstance(value, str) and _ISO_DAY.match(text := value.strip()):
        try:
            value = date.fromisoformat(text) if _ISO_DAY.fullmatch(text) else datetime.fromisoformat(text)
        except ValueError:
            raise ValueError(f"{text!r} is not a date such as 2027-03-02 or 2027-03-02T15:00") from None
    if isinstance(value, datetime) and value.tzinfo is not None:
        raise ValueError(f"{value.isoformat()} has a time zone; give the plant's local time without one")
    return value if isinstance(value, date) else None


def hours_until(moment: date, start: datetime, calendars: Iterable[Calendar], alone: DayPart) -> float:
    """Hours from `start` to `moment`. `alone` says what a date without a time means."""
    if isinstance(moment, datetime):
        return (moment - start) / timedelta(hours=1)
    clock = (min if alone == "start" else max)(_clock(calendar, moment, alone) for calendar in calendars)
    return (datetime.combine(moment, time()) - start + timedelta(seconds=clock)) / timedelta(hours=1)


def hours_from_start(
    moment: float | date, start: datetime | None, calendars: Iterable[Calendar], alone: DayPart
) -> float:
    """Like `hours_until`, for what may be hours already. Raises ValueError with a cause fit for the user."""
    if isinstance(moment, date):
        if start is None:
            raise ValueError("a date needs the instance to have a 'start'; give hours instead")
        moment = hours_until(moment, start, calendars, alone)
    if not abs(moment) <= limits.HOURS:
        raise ValueError(f"must lie between hour 0 and hour {limits.HOURS:,}")
    return moment


def _clock(calendar: Calendar, day: date, part: DayPart) -> int:
    first, last = calendar.day_span(day)
    if part == "after overtime":
        return max(last, min(last + to_seconds(calendar.overtime_hours), first + DAY))
    return first if part == "start" else last


def dates_to_hours(
    row: Mapping[str, Any], keys: Mapping[str, DayPart], start: datetime, calendars: Sequence[Calendar]
) -> dict[str, Any]:
    """Those of a row's `keys` that hold dates, in hours."""
    hours = {}
    for key, alone in keys.items():
        # A malformed date stays as it is, for the field to report in its place.
        with suppress(ValueError):
            if (moment := as_date(row.get(key))) is not None:
                hours[key] = hours_until(moment, start, calendars, alone)
    return hours


def _undated(value: object) -> object:
    # The instance has already turned into hours every date that it could.
    if as_date(value) is not None:
        raise ValueError("is a date, which needs the instance to have a valid 'start'")
    if isinstance(value, time) or (isinstance(value, str) and not _NUMBER.fullmatch(value.strip())):
        shown = reprlib.repr(str(value))
        raise ValueError(f"must be hours, or a date such as 2027-03-02 or 2027-03-02T15:00, not {shown}")
    return value


#: Marks a field that a file may give as a date.
OrDate = BeforeValidator(_undated, json_schema_input_type=_HoursFromStart | _IsoMoment)
#: Hours from hour 0, before it or after.
Moment = Annotated[float, Field(ge=-limits.HOURS, le=limits.HOURS), Numeric, OrDate]
