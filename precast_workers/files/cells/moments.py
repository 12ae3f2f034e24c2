"""A column of moments: dates, calendar weeks or hours, and the numbers that only look like hours."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import cached_property
from itertools import islice

from precast_workers.files.cells.dates import DateParser
from precast_workers.files.cells.numbers import NumberParser, describe_cell, fold_text
from precast_workers.files.containers.grid import Cell, NumberWithUnit
from precast_workers.files.headers.column_meaning import before_aside, names_a_week
from precast_workers.files.headers.header_search import Column
from precast_workers.files.options import AmbiguousCell
from precast_workers.model.messages.message import Message, read_as
from precast_workers.model.units import WEEK

#: The years 2000 to 2099, as a spreadsheet counts days.
_SERIAL_DATES = (36_526, 73_050)
_WORD = r"(?:kw|cw|wk|w|week|woche|s|sem|semaine|semana|第)\.? ?"
_YEAR, _NUMBER = r"(?P<year>20\d\d)", r"(?P<week>\d\d?)"
_NAMED_WEEKS = [
    re.compile(rf"{_WORD}{_NUMBER}周?(?:[-/., ]+(?P<year>20\d\d|\d\d))?"),
    re.compile(rf"{_YEAR}[-/. 年]*{_WORD}{_NUMBER}周?"),
    re.compile(rf"{_NUMBER}\.? ?(?:kw|cw)(?:[-/., ]+{_YEAR})?"),
    re.compile(rf"{_WORD}{_YEAR}[-/. ]?{_NUMBER}"),
]
_BARE_WEEKS = [
    re.compile(rf"{_NUMBER}(?:[-/., ]+{_YEAR}|/(?P<short>[2-5]\d))?"),
    re.compile(rf"{_YEAR}(?:[-/., ]|(?=\d\d$)){_NUMBER}"),
    re.compile(r"(?P<year>[2-5]\d)(?P<week>\d\d)"),
]
_TWO_NUMBERS = re.compile(r"(\d\d?)[.,](\d\d?)")
_NO_YEAR = re.compile(r"\d\d?[-/.]\d\d?\.?|\d\d?[-. ]+[^\W\d]{3,9}\.?|[a-z]{3,9}\.? \d\d?|\d\d?月\d\d?日?")
_SAYS_DATE = re.compile(r"date|datum|fecha|termin|日期", re.IGNORECASE)
#: A week without a year lies at most so far before the start.
_OVERDUE = timedelta(weeks=13)
_FRIDAY = 5


def looks_like_a_week(cell: Cell) -> bool:
    return isinstance(cell, str) and any(pattern.fullmatch(fold_text(cell)) for pattern in _NAMED_WEEKS)


class MomentColumn:
    """`read` raises ValueError with a cause fit for the user."""

    def __init__(
        self,
        column: Column,
        cells: Collection[Cell],
        dates: DateParser,
        numbers: NumberParser,
        start: datetime | None,
    ) -> None:
        self._dates, self._numbers, self._start = dates, numbers, start
        self._heading, self._meaning = column.heading, column.meaning
        self._key = column.meaning.field.key
        self._plans_ahead = self._key in ("due", "release")
        self._cells = cells
        self.says_date = bool(_SAYS_DATE.search(column.heading))
        #: The first week that was read, and its day.
        self.week: tuple[Cell, date] | None = None
        # "Due (week)" may as well count weeks from the start.
        self._bracketed = (
            column.meaning.unit == WEEK
            and column.meaning.rank >= 0
            and not names_a_week(before_aside(column.heading))
        )
        self.by_week = column.meaning.by_week and not (self._bracketed and start is None)

    @property
    def needs_telling(self) -> bool:
        """Whether plain numbers would be a surprise here."""
        return self.says_date and self._start is not None and self._meaning.unit is None

    def read(self, cell: Cell) -> date | float:
        if day := self._date_or_week(cell):
            return day
        try:
            hours = self._numbers.hours(
                cell, self._meaning.unit, "hours, or a local date such as 2027-03-02 15:00"
            )
        except ValueError:
            if isinstance(cell, str) and _NO_YEAR.fullmatch(fold_text(cell)):
                raise AmbiguousCell(
                    f"{describe_cell(cell)} has no year; write dates such as 2027-03-10"
                ) from None
            raise
        if self._meaning.unit is None and not isinstance(cell, NumberWithUnit):
            self._refuse_date_like(cell, hours)
        return hours

    def day(self, cell: Cell) -> date:
        """For a plan that counts no hours. A time of day is dropped."""
        if day := self._date_or_week(cell):
            return date.fromordinal(day.toordinal())
        is_serial = _typed(cell).isdecimal() and _SERIAL_DATES[0] <= float(_typed(cell)) <= _SERIAL_DATES[1]
        hint = "; it looks like a date that lost its format" * is_serial
        raise ValueError(f"must be a date with its year, such as 2027-03-10, not {describe_cell(cell)}{hint}")

    def _date_or_week(self, cell: Cell) -> date | None:
        if not (day := self._dates.read(cell)) and self._plans_ahead and (day := self._week(cell)):
            self.week = self.week or (cell, day)
        return day

    def _refuse_date_like(self, cell: Cell, hours: float) -> None:
        text, if_hours = _typed(cell), "add (h) to the heading if it is hours"
        if _SERIAL_DATES[0] <= hours <= _SERIAL_DATES[1]:
            raise ValueError(
                f"{describe_cell(cell)} looks like a date that lost its format; format it as a date, "
                f"or {if_hours}"
            )
        if self._is_day_and_month(text) and self._all_are_days_and_months:
            raise AmbiguousCell(
                f"{text!r} looks like a day and a month; write dates with their year, or {if_hours}"
            )
        if len(text) > 3 and self._is_packed_date(text):
            weeks = read_as({self._heading: f"{self._key} week"})
            as_weeks = Message("give ", weeks, " if it is a calendar week, ") if self._plans_ahead else ""
            cause = f"{text!r} looks like a date or a week; write dates such as 2027-03-10, "
            raise AmbiguousCell(Message(cause, as_weeks, f"or {if_hours}"))

    def _is_day_and_month(self, text: str) -> bool:
        if not (match := _TWO_NUMBERS.fullmatch(text)):
            return False
        first, second = int(match[1]), int(match[2])
        if (is_plain := len(match[2]) == 2 and 0 < first < 32 and 0 < second < 13) or self._start is None:
            return is_plain
        # A spreadsheet drops the zero of 5.10.
        seconds = {second, 10 * second} if len(match[2]) == 1 else {second}
        pairs = [pair for own in seconds for pair in ((first, own), (own, first))]
        return any(self._is_near(self._start.year + n, *pair) for pair in pairs for n in (-1, 0, 1))

    @cached_property
    def _all_are_days_and_months(self) -> bool:
        """One 10.03 among 55 and 120 is hours. So are 10.5 and 12.25, unless the column is one of dates."""
        texts = {_typed(cell) for cell in self._cells}
        numbers = {text for text in texts if re.fullmatch(r"[\d.,]+", text) and text.count(".") < 2}
        has_dates = any(map(self._is_date, self._cells))
        fractions = {re.split("[.,]", text)[-1] for text in numbers}
        padded = any(len(own) == 2 and own[0] == "0" and own != "00" for own in fractions)
        several = len(numbers) > 1 and not fractions <= {"5", "50", "25", "75"}
        likely = self._start and self._plans_ahead and (several or self.says_date)
        return (has_dates and (padded or self._plans_ahead)) or (
            bool(padded or likely) and all(map(self._is_day_and_month, numbers))
        )

    def _is_date(self, cell: Cell) -> bool:
        with suppress(ValueError):
            return self._dates.read(cell) is not None
        return True

    def _is_packed_date(self, text: str) -> bool:
        """Such as 202710, 2027.10, 270310 or 0310."""
        year = self._start.year if self._start else None
        years = range(year - 1, year + 3) if year else range(2020, 2050)
        if re.fullmatch(r"0\d{3,7}", text):
            return True
        if match := re.fullmatch(r"(20\d\d)(?:[.,]\d\d?|\d\d)|\d\d?[.,](20\d\d)|\d{3,4}(20\d\d)", text):
            # 2027.5 is as likely to be hours, and so is 2027.25 among other numbers.
            alike = text.isdecimal() or all(
                re.search(r"20\d\d", _typed(own)) for own in islice(self._cells, 50)
            )
            return int(match[match.lastindex or 1]) in years and alike and not text.endswith(".5")
        if re.fullmatch(r"\d{6}", text):
            a, b, c = (int(text[at : at + 2]) for at in (0, 2, 4))
            orders = ((a, b, c), (c, b, a), (c, a, b))
            return any(2000 + y in years and 0 < m < 13 and 0 < d < 32 for y, m, d in orders)
        return self._all_are_four_digit_dates

    @cached_property
    def _all_are_four_digit_dates(self) -> bool:
        """2710 is an ordinary number of hours, unless all the column's are weeks of these years, or days."""
        texts, year = list(map(_typed, self._cells)), self._first_day.year
        if not (self._start and self._plans_ahead and all(re.fullmatch(r"\d{3,4}", own) for own in texts)):
            return False
        pairs = [divmod(int(own), 100) for own in texts]
        return all(2000 + first - year in (0, 1) and 0 < week < 54 for first, week in pairs) or (
            self.says_date and len(pairs) > 1 and all(self._is_near(year, month, day) for day, month in pairs)
        )

    def _is_near(self, year: int, month: int, day: int) -> bool:
        with suppress(ValueError):
            return bool(self._start) and -31 <= (date(year, month, day) - self._first_day).days <= 270
        return False

    @property
    def _first_day(self) -> date:
        return (self._start or datetime.min).date()

    def _week(self, cell: Cell) -> date | None:
        """A due week ends on its Friday, and a week of release begins on its Monday."""
        if (found := self._year_and_week(cell)) is None:
            if self.by_week:
                raise ValueError(f"must be a calendar week such as 10 or 2027-W10, not {describe_cell(cell)}")
            return None
        if self._start is None:
            return date.min  # The table then says that dates need a start.
        year, week = found
        if year is None and self._bracketed and not looks_like_a_week(cell):
            cause = f"{describe_cell(cell)} can be a calendar week or weeks from the start; give "
            weeks = read_as({self._heading: f"{self._key} week"})
            raise AmbiguousCell(Message(cause, weeks, " for the calendar's, or ", self._from_start))
        day = next(self._days_of(year, week), None)
        if day is None:
            raise ValueError(
                f"{describe_cell(cell)}: there is no week {week}" + (f" in {year}" if year else "")
            )
        if (
            year is None
            and self._key == "due"
            and day < self._first_day - timedelta(days=2)
            and self._all_are_past
        ):
            cause = "all its weeks lie before the start; write their year, as in 2027-W10, or "
            raise AmbiguousCell(Message(cause, self._from_start))
        return day

    @property
    def _from_start(self) -> str:
        counted = read_as({self._heading: f"{self._key} (weeks)"})
        return Message("give ", counted, " to count from the start")

    @cached_property
    def _all_are_past(self) -> bool:
        """Bare numbers such as 1, 2 and 3 in March more likely count from the start."""
        weeks = [None if looks_like_a_week(cell) else self._year_and_week(cell) for cell in self._cells]
        return all(own and next(self._days_of(*own), date.max) < self._first_day for own in weeks)

    def _days_of(self, year: int | None, week: int) -> Iterator[date]:
        first = self._first_day
        for own in [year] if year else range(first.year - 1, first.year + 2):
            with suppress(ValueError):
                day = date.fromisocalendar(own, week, _FRIDAY if self._key == "due" else 1)
                if year or first - _OVERDUE <= day:
                    yield day

    def _year_and_week(self, cell: Cell) -> tuple[int | None, int] | None:
        text = _typed(cell).removesuffix(".0").removesuffix(",0")
        shows_week = (
            isinstance(cell, NumberWithUnit) and re.fullmatch(rf"{_WORD}周?", cell.unit) and cell.unit != "s"
        )
        for pattern in [*_NAMED_WEEKS, *(_BARE_WEEKS if self.by_week or shows_week else ())]:
            if match := pattern.fullmatch(text):
                year = match["year"] or match.groupdict().get("short")
                # A spreadsheet has dropped the zero of 2027.10, or it is week 1.
                if not isinstance(cell, str) and re.fullmatch(r"20\d\d\.\d", text):
                    raise AmbiguousCell(f"{text} can be week {text[-1]} or {text[-1]}0; write 2027-W10")
                return (int(year) % 2000 + 2000 if year else None), int(match["week"])
        return None


def _typed(cell: Cell) -> str:
    if isinstance(cell, str):
        return fold_text(cell)
    return f"{cell:.15g}" if isinstance(cell, int | float) and not isinstance(cell, bool) else ""
