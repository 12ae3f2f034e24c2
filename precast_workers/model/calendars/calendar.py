"""When a plant works, as users write it."""

import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, time
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from precast_workers.model import limits
from precast_workers.model.calendars.timeline import Span, Timeline
from precast_workers.model.fields import Numeric, Record
from precast_workers.model.messages.errors import Flaw, Inconsistent
from precast_workers.model.units import DAY, HOUR, WEEK, to_seconds

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)

_FULL_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_CLOCK = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?")
_DAYS = re.compile(r"\d{4}-\d\d-\d\d(/\d{4}-\d\d-\d\d)?")


def _clock_seconds(clock: str) -> int:
    match = _CLOCK.fullmatch(clock)
    if match:
        hours, minutes, seconds = (int(part or 0) for part in match.groups())
        if (total := hours * HOUR + minutes * 60 + seconds) <= DAY:
            return total
    raise ValueError(f"{clock!r} is not a time of day from 00:00 to 24:00")


def _clock(value: object) -> str:
    text = value.isoformat("seconds") if isinstance(value, time) else str(value).strip()
    minutes, seconds = divmod(_clock_seconds(text), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def _weekday(value: object) -> object:
    word = str(value).strip().lower()
    return word[:3] if word in _FULL_WEEKDAYS or word in WEEKDAYS else value


def _not_a_number(value: object) -> object:
    # Pydantic would read a number as a Unix time.
    if isinstance(value, int | float) or (isinstance(value, str) and value.strip().isdigit()):
        raise ValueError(f"must be a date such as 2027-03-01, not {value!r}")
    return value


def day_range(key: str) -> range:
    """The ordinals of "2027-03-06" or "2027-07-26/2027-08-13"."""
    if not _DAYS.fullmatch(key):
        raise ValueError("must be a date such as 2027-03-06, or a range such as 2027-07-26/2027-08-13")
    try:
        first, last = date.fromisoformat(key[:10]), date.fromisoformat(key[-10:])
    except ValueError as error:
        raise ValueError(f"is not a date ({error})") from None
    if last < first:
        raise ValueError("ends before it begins")
    if (last - first).days * 24 > limits.HOURS:
        raise ValueError("is longer than a century")
    return range(first.toordinal(), last.toordinal() + 1)


def _days(value: object) -> str:
    key = "/".join(part.strip() for part in str(value).split("/"))
    day_range(key)
    return key


def _start_within_the_day(shifts: tuple[tuple[str, str], ...]) -> tuple[tuple[str, str], ...]:
    if any(start == "24:00" for start, _ in shifts):
        raise ValueError("a shift cannot start at 24:00; write 00:00")
    return shifts


def with_pm(shifts: object) -> list[tuple[str, str]] | None:
    """What shifts such as 7:00-3:30 stand for. None for others, and for all that this product has written."""
    if not isinstance(shifts, list | tuple) or len(shifts) > limits.SHIFTS:
        return None
    if not all(isinstance(shift, list | tuple) and len(shift) == 2 for shift in shifts):
        return None
    typed = [str(clock).strip() for shift in shifts for clock in shift]
    if not all(map(_CLOCK.fullmatch, typed)) or all(clock.index(":") == 2 for clock in typed):
        return None
    meant = in_24_hours(typed)
    return list(zip(meant[::2], meant[1::2], strict=True)) if meant else None


Clock = Annotated[str, BeforeValidator(_clock)]
Dated = BeforeValidator(_not_a_number)
Shifts = Annotated[
    tuple[tuple[Clock, Clock], ...],
    Field(max_length=limits.SHIFTS),
    AfterValidator(_start_within_the_day),
    BeforeValidator(lambda shifts: with_pm(shifts) or shifts),
]
AnyWeekday = Annotated[Weekday, BeforeValidator(_weekday)]
DayRange = Annotated[str, BeforeValidator(_days)]
_Dates = Annotated[
    dict[DayRange, Shifts],
    Field(max_length=limits.DATES, json_schema_extra={"propertyNames": {"pattern": f"^{_DAYS.pattern}$"}}),
]


def shift_spans(shifts: Shifts) -> list[Span]:
    """A day's shifts as listed, in seconds from its midnight."""
    spans: list[Span] = []
    for opens, closes in shifts:
        start, end = _clock_seconds(opens), _clock_seconds(closes)
        end += DAY * (end <= start)
        # The second half of a night with a break: 22:00-02:00, 02:30-06:00.
        if spans and start < spans[-1][0] and end + DAY <= spans[-1][0] + DAY // 2:
            start, end = start + DAY, end + DAY
        spans.append((start, end))
    return spans


def _extent(spans: list[Span]) -> Span:
    return min(spans)[0], max(end for _, end in spans)


class Calendar(Record):
    shifts: Shifts = (("08:00", "16:00"),)
    overtime_hours: Annotated[float, Field(ge=0, le=168), Numeric] = 4
    workdays: tuple[AnyWeekday, ...] = WEEKDAYS
    holidays: tuple[Annotated[date, Dated], ...] = ()
    weekdays: dict[AnyWeekday, Shifts] | None = Field(None, description="Shifts by weekday; [] closes it.")
    dates: _Dates | None = Field(None, description="Shifts by date or inclusive range; [] closes it.")

    @field_validator("weekdays", "dates", mode="wrap")
    @classmethod
    def _each_day_once(cls, given: Any, validate: Callable[[Any], Any]) -> Any:
        if (read := validate(given)) and len(read) < len(given):
            raise ValueError("names one day twice")
        return read

    @field_validator("dates")
    @classmethod
    def _few_enough_days(cls, dates: dict[str, Shifts] | None) -> dict[str, Shifts] | None:
        # Each day is laid out, so thousands of long ranges would take minutes.
        if (days := sum(len(day_range(key)) for key in dates or ())) > limits.DATED_DAYS:
            raise ValueError(f"its entries cover {days:,} days together; the limit is {limits.DATED_DAYS:,}")
        return dates

    @model_validator(mode="after")
    def _opens_every_week(self) -> Self:
        if not any(self._week):
            empty = [key for key in ("shifts", "workdays") if not getattr(self, key)]
            never = "never works on an ordinary week" if self.dates else "never works"
            cause = "is empty" if empty else "closes every workday"
            raise Inconsistent(
                [Flaw((key,), f"{cause}, so the calendar {never}") for key in empty or ["weekdays"]]
            )
        return self

    @cached_property
    def _week(self) -> list[list[Span]]:
        """The shifts from Monday to Sunday."""
        own = self.weekdays or {}
        return [shift_spans(own.get(day, self.shifts if day in self.workdays else ())) for day in WEEKDAYS]

    @property
    def has_split_night(self) -> bool:
        """Whether one of `shifts` begins on the next day, after a break in the night."""
        return any(start >= DAY for start, _ in shift_spans(self.shifts))

    @cached_property
    def special_days(self) -> dict[int, list[Span]]:
        """The shifts of the holidays and of `dates`, by ordinal. Of two ranges, the later one holds."""
        days: dict[int, list[Span]] = {day.toordinal(): [] for day in self.holidays}
        for key, shifts in sorted((self.dates or {}).items(), key=lambda item: -len(item[0])):
            days |= dict.fromkeys(day_range(key), shift_spans(shifts))
        return days

    def shifts_on(self, ordinal: int) -> list[Span]:
        """In seconds from that day's midnight."""
        return self.special_days.get(ordinal, self._week[(ordinal - 1) % 7])

    def day_span(self, day: date) -> Span:
        """From a day's first start to its last end. A closed day counts as if it were open."""
        usual = self._week[day.weekday()] or (shift_spans(self.shifts) if self._uses_shifts else [])
        return _extent(self.shifts_on(day.toordinal()) or usual or next(filter(None, self._week)))

    @property
    def _uses_shifts(self) -> bool:
        return any(day not in (self.weekdays or {}) for day in self.workdays)

    def working_time(self, origin: datetime, closed: Iterable[Span] = ()) -> Timeline:
        return Timeline(origin, self.shifts_on, closed)

    def pour_windows(self, origin: datetime, closed: Iterable[Span] = ()) -> Timeline:
        overtime = to_seconds(self.overtime_hours)
        return self.each_open_day(origin, lambda first, last: (first, last + overtime), closed)

    def each_open_day(
        self, origin: datetime, span: Callable[[int, int], Span], closed: Iterable[Span] = ()
    ) -> Timeline:
        """One span for each day with shifts, made from its first start and its last end."""
        return Timeline(
            origin, lambda day: [span(*_extent(shifts))] if (shifts := self.shifts_on(day)) else [], closed
        )

    @property
    def weekly_days(self) -> int:
        """Days with shifts in an ordinary week."""
        return len(self.working_weekdays)

    @property
    def working_weekdays(self) -> list[int]:
        """Those of an ordinary week, from 0 for Monday."""
        return [index for index, shifts in enumerate(self._week) if shifts]

    @cached_property
    def weekly_seconds(self) -> int:
        """Working time in an ordinary week."""
        return self._ordinary().working_time(DEFAULT_ORIGIN).seconds_between(0, WEEK)

    @cached_property
    def longest_pour(self) -> float:
        """The longest pour window of an ordinary week in seconds; infinite if the windows never close."""
        spans = self._ordinary().pour_windows(DEFAULT_ORIGIN).between(0, 3 * WEEK)
        longest = max(end - start for start, end in spans)
        return float("inf") if longest > WEEK else longest

    def _ordinary(self) -> "Calendar":
        return Calendar(**self.model_dump(exclude={"holidays", "dates"}))


#: Hour 0 of an instance without a `start`: a Monday, 08:00.
DEFAULT_ORIGIN = datetime(2001, 1, 1, 8)


def in_24_hours(clocks: Sequence[str]) -> list[str] | None:
    """A day's starts and ends in turn, such as 8, 12, 1:00 and 5:00, with the afternoon's hours raised.

    None if they stand as they are: they never go back, or one is past 12 or has a zero in front.
    """
    parts = [clock.partition(":") for clock in clocks]
    hours = [hour for hour, _, _ in parts]
    if not all(
        hour.isascii() and hour.isdecimal() and len(hour) < 3 and 0 < int(hour) < 13 for hour in hours
    ):
        return None
    times = [(int(hour), rest or "00") for hour, _, rest in parts]
    turn = next((index for index, (a, b) in enumerate(pairwise(times), 1) if b < a), None)
    if turn is None or any(hour.startswith("0") for hour in hours[turn:]):
        return None
    for index in range(turn, len(times)):
        while times[index] < times[index - 1]:
            times[index] = times[index][0] + 12, times[index][1]
    # Shifts that are merely listed out of order would run on into the next day.
    if times[-1] > (times[0][0] + 24, times[0][1]) or any(
        end[0] - start[0] > 12 for start, end in zip(times[::2], times[1::2], strict=False)
    ):
        return None
    return [f"{hour % 24:02}:{rest}" for hour, rest in times]
