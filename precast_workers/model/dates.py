"""Moments given as dates, turned into hours from hour 0."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from precast_workers.model.calendar import Calendar

_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")


def as_date(value: object) -> datetime | date | None:
    """The date or date and time that `value` is or spells in ISO form; None for anything else."""
    if isinstance(value, str) and _ISO_DAY.match(text := value.strip()):
        try:
            value = date.fromisoformat(text) if _ISO_DAY.fullmatch(text) else datetime.fromisoformat(text)
        except ValueError as error:
            raise ValueError(f"{text!r} is not a date ({error})") from None
    if isinstance(value, datetime) and value.tzinfo is not None:
        raise ValueError(f"{value.isoformat()} has a time zone; give the plant's local time without one")
    return value if isinstance(value, date) else None


def hours_until(moment: date, start: datetime, calendars: Iterable[Calendar], *, end_of_day: bool) -> float:
    """Hours from `start` to `moment`. A date alone means the start or the end of that day's work."""
    if not isinstance(moment, datetime):
        spans = [calendar.day_span for calendar in calendars]
        clock = max(end for _, end in spans) if end_of_day else min(begin for begin, _ in spans)
        return (datetime.combine(moment, time()) - start + timedelta(seconds=clock)) / timedelta(hours=1)
    return (moment - start) / timedelta(hours=1)
