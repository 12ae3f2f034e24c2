"""When a plant works: the calendar as users write it, and as spans of seconds from hour 0."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from datetime import date, datetime, time
from functools import cached_property
from typing import Annotated, Literal, get_args

from pydantic import BeforeValidator, Field, field_validator

from precast_workers.model import limits
from precast_workers.model.fields import Hours, Record
from precast_workers.model.units import DAY, HOUR, WEEK, to_seconds

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
Span = tuple[int, int]

_FULL_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_CLOCK = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?")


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


Clock = Annotated[str, BeforeValidator(_clock)]
Dated = BeforeValidator(_not_a_number)


class Calendar(Record):
    shifts: tuple[tuple[Clock, Clock], ...] = Field((("08:00", "16:00"),), max_length=limits.SHIFTS)
    overtime_hours: Annotated[Hours, Field(le=168)] = 4
    workdays: tuple[Annotated[Weekday, BeforeValidator(_weekday)], ...] = WEEKDAYS
    holidays: tuple[Annotated[date, Dated], ...] = ()

    @field_validator("shifts", "workdays")
    @classmethod
    def _works_sometime(cls, value: tuple[object, ...]) -> tuple[object, ...]:
        if not value:
            raise ValueError("is empty, so the calendar never works")
        return value

    @field_validator("shifts")
    @classmethod
    def _start_within_the_day(cls, shifts: tuple[tuple[str, str], ...]) -> tuple[tuple[str, str], ...]:
        if any(start == "24:00" for start, _ in shifts):
            raise ValueError("a shift cannot start at 24:00; write 00:00")
        return shifts

    @cached_property
    def day_shifts(self) -> list[Span]:
        """The shifts of a workday, in seconds from its midnight."""
        clocks = [(_clock_seconds(start), _clock_seconds(end)) for start, end in self.shifts]
        return sorted((start, end if end > start else end + DAY) for start, end in clocks)

    @cached_property
    def day_span(self) -> Span:
        """From the first shift's start to the last shift's end, in seconds from midnight."""
        return self.day_shifts[0][0], max(end for _, end in self.day_shifts)

    def working_time(self, origin: datetime) -> "Timeline":
        return Timeline(self, origin, self.day_shifts)

    def pour_windows(self, origin: datetime) -> "Timeline":
        first, last = self.day_span
        return Timeline(self, origin, [(first, last + to_seconds(self.overtime_hours))])

    @cached_property
    def weekly_seconds(self) -> int:
        """Working time in a week without holidays."""
        return self._ordinary().working_time(DEFAULT_ORIGIN).seconds_between(0, WEEK)

    @cached_property
    def longest_pour(self) -> float:
        """The longest pour window in seconds; infinite if the windows never close."""
        spans = self._ordinary().pour_windows(DEFAULT_ORIGIN).between(0, 3 * WEEK)
        longest = max(end - start for start, end in spans)
        return float("inf") if longest > WEEK else longest

    def _ordinary(self) -> "Calendar":
        return Calendar(shifts=self.shifts, overtime_hours=self.overtime_hours, workdays=self.workdays)


#: Hour 0 of an instance without a `start`: a Monday, 08:00.
DEFAULT_ORIGIN = datetime(2001, 1, 1, 8)


class Timeline:
    """An endless row of open spans, in seconds from hour 0, laid out day by day on demand."""

    def __init__(self, calendar: Calendar, origin: datetime, day_spans: list[Span]) -> None:
        self._day_spans = day_spans
        self._workdays = {WEEKDAYS.index(day) for day in calendar.workdays}
        self._holidays = {day.toordinal() for day in calendar.holidays}
        self._starts: list[int] = []
        self._ends: list[int] = []
        #: For each span, the length of all spans before it.
        self._earlier: list[int] = []
        # Night shifts and overtime of the days before hour 0 can reach past it.
        days_back = max(end for _, end in day_spans) // DAY + 1
        self._day = origin.toordinal() - days_back
        self._midnight = -(origin.hour * HOUR + origin.minute * 60 + origin.second) - days_back * DAY

    def _lay_out_past(self, moment: int) -> None:
        while self._midnight <= moment or not self._ends or self._ends[-1] <= moment:
            if (self._day - 1) % 7 in self._workdays and self._day not in self._holidays:
                for start, end in self._day_spans:
                    self._open(self._midnight + start, self._midnight + end)
            self._day += 1
            self._midnight += DAY

    def _open(self, start: int, end: int) -> None:
        if self._ends and start <= self._ends[-1]:
            self._ends[-1] = max(self._ends[-1], end)
        else:
            self._earlier.append(self._earlier[-1] + self._ends[-1] - self._starts[-1] if self._ends else 0)
            self._starts.append(start)
            self._ends.append(end)

    def next_open(self, moment: int) -> int:
        """The first moment from `moment` on that has open time left."""
        self._lay_out_past(moment)
        return max(moment, self._starts[bisect_right(self._ends, moment)])

    def next_open_or_closing(self, moment: int) -> int:
        """Like `next_open`, but the very end of a span counts as open."""
        self._lay_out_past(moment)
        return max(moment, self._starts[bisect_left(self._ends, moment)])

    def _open_until(self, start: int, wanted: int) -> int:
        """How far towards `wanted` the span that holds `start` reaches."""
        self._lay_out_past(wanted)
        return min(wanted, self._ends[bisect_right(self._ends, start)])

    def after_working(self, start: int, seconds: int) -> int:
        """When work of this length ends, pausing between spans."""
        moment = start
        while seconds:
            resumed = self.next_open(moment)
            moment = self._open_until(resumed, resumed + seconds)
            seconds -= moment - resumed
        return moment

    def first_fit(self, ready: int, seconds: int) -> int:
        """The first start from `ready` on at which this length fits inside one span."""
        start = self.next_open(ready)
        while (reach := self._open_until(start, start + seconds)) < start + seconds:
            start = self.next_open(reach)
        return start

    def between(self, start: int, end: int) -> Iterator[Span]:
        """The open spans from `start` to `end`, cut to fit."""
        self._lay_out_past(end)
        if start < end:
            for index in range(bisect_right(self._ends, start), bisect_left(self._starts, end)):
                yield max(start, self._starts[index]), min(end, self._ends[index])

    def seconds_between(self, start: int, end: int) -> int:
        return self._open_before(end) - self._open_before(start) if start < end else 0

    def _open_before(self, moment: int) -> int:
        """Open seconds from the first span that is laid out until `moment`."""
        self._lay_out_past(moment)
        index = bisect_right(self._ends, moment)
        return self._earlier[index] + max(moment - self._starts[index], 0)
