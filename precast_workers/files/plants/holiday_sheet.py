"""The Holidays sheet, which also holds shutdowns, half days and the days worked to make up for them."""

import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from precast_workers.files.cells.dates import DateParser
from precast_workers.files.cells.numbers import describe_cell, fold_text
from precast_workers.files.cells.shifts import TO, is_closed, read_shifts
from precast_workers.files.cells.table import Table
from precast_workers.files.containers.grid import BrokenCell, Cell
from precast_workers.files.headers.label_columns import label_text
from precast_workers.files.headers.vocabulary import Field, split_names, words
from precast_workers.files.plants.holiday_words import (
    flag_meaning,
    flag_of,
    is_blank,
    marks_part,
    says_part_of_a_day,
    says_worked,
)
from precast_workers.model.calendars.calendar import Calendar, shift_spans
from precast_workers.model.calendars.timeline import Span
from precast_workers.model.messages.message import problem
from precast_workers.model.units import DAY, HOUR, seconds_into_day

FIRST_DAY = Field(
    "date",
    "text",
    split_names(
        "date, from, first day, start, start date, date from, datum, von, ab, beginn, du, début, "
        "date de début, van, vanaf, begindatum, fecha, desde, inicio, fecha inicio, 日期, 开始日期"
    ),
    split_names("holiday, day, feiertag, tag, jour, dag, día"),
)
OTHER_COLUMNS = (
    Field(
        "last",
        "text",
        split_names(
            "until, to, till, through, last day, end, end date, date to, bis, ende, au, jusqu'au, "
            "fin, date de fin, tot, t/m, tot en met, einde, einddatum, hasta, fecha fin, 结束日期, 至"
        ),
    ),
    Field("days", "text", split_names("days, number of days, tage, jours, dagen, días, 天数")),
    Field(
        "shifts",
        "text",
        split_names("shifts, shift, working hours, arbeitszeit, horaires, werktijden, horario, 班次"),
    ),
)
_LONGEST_SHUTDOWN = 366
_HALF_DAYS = (
    "give the date with the time at which the plant closes, or a column 'shifts' with the hours worked"
)
_FLAGS = "head the column 'closed' or 'working' if it says that, or else delete it"


class DaysOff(NamedTuple):
    """A row of the sheet. A date without a time stands for that whole day."""

    first: date
    last: date
    worked: bool = False
    #: Those of a day that is worked, or partly so; None for the usual ones.
    shifts: list[list[str]] | None = None

    @property
    def is_partial(self) -> bool:
        return _has_time(self.first) or _has_time(self.last)

    def describe(self) -> str:
        if self.worked:
            return "worked" + (
                " " + ", ".join(map("-".join, self.shifts)) if self.shifts else ", with the usual shifts"
            )
        until = label_text(self.last) if _has_time(self.last) else f"the end of {_day(self.last)}"
        return f"closed from {label_text(self.first)} until {until}"


class HolidayRows:
    def __init__(self, table: Table, order: str | None, start: datetime | None) -> None:
        self._table = table
        cells = [*table.cells_of("date"), *table.cells_of("last")]
        ends = [end for cell in cells if isinstance(cell, str) for ends in _splits(cell) for end in ends]
        self._dates = DateParser([*cells, *ends], order or table.stated_order, start)
        read = {column.position for column in table.columns.values()}
        width = max((len(table.grid.rows[row]) for row in table.rows), default=0)
        #: Of the other columns, what a yes in each would say.
        self._others = {
            at: flag_meaning(table.header.unused.get(at, "")) for at in range(width) if at not in read
        }
        #: The columns in which some row has a yes.
        self._ticked: set[int] = set()
        for at in self._others:
            self._survey(at)

    def _survey(self, at: int) -> None:
        """Refuses a column that has only flags, under a heading that does not say what for."""
        table = self._table
        cells = {row: cell for row in table.rows if not is_blank(cell := table.grid.cell(row, at))}
        flags = set(map(flag_of, cells.values()))
        if True in flags:
            self._ticked.add(at)
        # The same figure in every row is a count, such as the 1 of one day.
        is_count = len(cells) == len(table.rows) and set(map(label_text, cells.values())) in ({"0"}, {"1"})
        if self._others[at] is None and flags and None not in flags and not is_count:
            heading = table.header.unused.get(at)
            silent = f"the heading {heading!r} does not say" if heading else "no heading says"
            table.problems.append(
                problem(
                    table.grid.place(next(iter(cells)), at),
                    f"marks days, but {silent} what for; name plants in a column 'plant', {_FLAGS}",
                )
            )

    def read(self, row: int) -> DaysOff | None:
        """None if the row is wrong, which the table's problems then say."""
        table, key = self._table, "date"
        if (cell := table.value(row, key, needed=True)) is None:
            return None
        try:
            first, last = self._span(cell)
            if (cell := table.value(row, key := "last")) is not None:
                last = self._last(last, cell)
            if (cell := table.value(row, key := "days")) is not None and last is None:
                last = _day(first) + timedelta(self._days(cell) - 1)
            if last and not 0 <= (_day(last) - _day(first)).days <= _LONGEST_SHUTDOWN:
                key = "last" if table.cell(row, "last") != "" else "date"
                raise ValueError("ends before it begins, or more than a year later")
            shifts = None
            if (cell := table.value(row, key := "shifts")) is not None and not is_closed(cell):
                shifts = read_shifts(cell, "closed, or ", lambda notice: table.tell(row, "shifts", notice))
                shift_spans(tuple((start, end) for start, end in shifts))  # Refuses 25:00.
        except (ValueError, OverflowError) as error:
            table.refuse(row, key, error)
            return None
        return self._with_remarks(row, DaysOff(first, last or _day(first), shifts is not None, shifts))

    def _span(self, cell: Cell) -> tuple[date, date | None]:
        if day := self._dates.read(cell):
            return day, None
        for left, right in _splits(cell) if isinstance(cell, str) else ():
            if (last := self._dates.read(right)) and (first := self._dates.read(left) or _short(left, last)):
                return first, last
        raise ValueError(
            f"must be a date such as 2027-03-01, or two with a dash between them, not {describe_cell(cell)}"
        )

    def _last(self, last: date | None, cell: Cell) -> date:
        if (day := self._dates.read(cell)) is None:
            raise ValueError(f"must be a date such as 2027-03-01, not {describe_cell(cell)}")
        if last not in (None, day):
            raise ValueError("is not the end that the first column gives")
        return day

    def _days(self, cell: Cell) -> int:
        days = self._table.numbers.number(cell)
        if days % 1 or not 0 < days <= _LONGEST_SHUTDOWN:
            raise ValueError(f"must be a whole number of days, not {describe_cell(cell)}; {_HALF_DAYS}")
        return int(days)

    def _with_remarks(self, row: int, days: DaysOff) -> DaysOff | None:
        """Any other cell may say that the day is worked, or is not a whole one."""
        table = self._table
        exact = days.shifts is not None or days.is_partial
        for at, meaning in self._others.items():
            if (cell := table.grid.cell(row, at)) == "" and at not in self._ticked:
                continue
            text, heading = fold_text(label_text(cell), 200), table.header.unused.get(at, "")
            flag, cause = flag_of(cell), None
            is_flagged = (meaning, flag) in (("working", True), ("closed", False), ("holiday", False))
            if is_flagged or says_worked(text):
                days = days._replace(worked=True)
            if isinstance(cell, BrokenCell) and meaning not in (None, "aside"):
                table.problems.append(problem(table.grid.place(row, at), cell.cause))
                return None
            if not exact and says_part_of_a_day(text):
                cause = f"speaks of a part of the day; {_HALF_DAYS}"
            elif not exact and marks_part(cell, meaning, heading):
                cause = f"{heading and f'under {heading!r} '}speaks of a part of the day; {_HALF_DAYS}"
            elif not exact and is_blank(cell) and meaning in ("closed", "whole") and at in self._ticked:
                cause = f"under {heading!r} is unclear, since other days are marked; write yes or no"
            elif (meaning, flag) == ("paid or public", False):
                cause = f"under {heading!r} can be a day off or a day worked; {_FLAGS}"
            elif words(text) == ["调休"] and days.first.weekday() > 4:
                cause = "can be a day off or a day worked; write 休 or 班"
            elif (
                _day(days.first) == _day(days.last)
                and (other := self._other_day(cell))
                and 0 < (other - _day(days.first)).days <= _LONGEST_SHUTDOWN
            ):
                cause = (
                    "is a later date; head its column 'until' if it is the last day off, or else delete it"
                )
            if cause:
                shown = "an empty cell" if cell == "" else describe_cell(cell)
                table.problems.append(problem(table.grid.place(row, at), f"{shown} {cause}"))
                return None
        if days.worked and days.shifts is None and exact:
            table.refuse(row, "date", "is worked and has a time; give its hours under 'shifts'")
            return None
        return days

    def _other_day(self, cell: Cell) -> date | None:
        try:
            day = self._dates.read(cell)
        except ValueError:
            return None
        return day and _day(day)


def put_into_calendar(rows: list[DaysOff], calendar: dict[str, Any]) -> None:
    """Whole days off become `holidays`, and the others `dates`, unless the Dates sheet has those days."""
    try:
        usual = Calendar.model_validate({key: own for key, own in calendar.items() if key != "dates"})
    except ValueError:
        return  # The instance says what is wrong with it.
    changed: dict[date, list[Span]] = {}
    closed: dict[date, None] = {}
    worked: set[date] = set()
    for days in rows:
        for ordinal in range(days.first.toordinal(), days.last.toordinal() + 1):
            day = date.fromordinal(ordinal)
            if days.worked:
                worked.add(day)
                own = (
                    usual.shifts_on(ordinal)
                    or shift_spans(usual.shifts)
                    or next(filter(None, map(usual.shifts_on, range(1, 8))))
                )
                changed[day] = shift_spans(tuple((a, b) for a, b in days.shifts)) if days.shifts else own
            elif left := list(_outside(changed.get(day, usual.shifts_on(ordinal)), days, day)):
                changed[day] = left
            else:
                closed[day] = None
    if holidays := [day for day in closed if day not in worked]:
        calendar["holidays"] = holidays
    given = calendar.get("dates", {})
    dates = {
        str(day): [[_clock(start), _clock(end)] for start, end in spans]
        for day, spans in changed.items()
        if (day in worked or day not in closed)
        and spans != usual.shifts_on(day.toordinal())
        and not any(key[:10] <= str(day) <= key[-10:] for key in given)
    }
    if dates:
        calendar["dates"] = dates | given


def _outside(spans: list[Span], days: DaysOff, day: date) -> Iterator[Span]:
    """What is left of a day's shifts. A last day at 00:00 or 23:59 is that whole day."""
    begins = _seconds(days.first) if day == _day(days.first) else 0
    ends = _seconds(days.last) if day == _day(days.last) and _has_time(days.last) else 3 * DAY
    for start, end in spans:
        if start < begins:
            yield start, min(end, begins)
        if end > ends:
            yield max(start, ends), end


def _splits(text: str) -> Iterator[tuple[str, str]]:
    """Each way to cut a text at a dash or a word such as "to"."""
    text = re.sub(r"^(?:from|vom?|von|du|van|del?) ", "", fold_text(text))
    return ((text[: cut.start()], text[cut.end() :]) for cut in re.finditer(f"{TO}|/", text) if cut.start())


def _short(text: str, last: date) -> date | None:
    """The start of "2.-4.3.2027" or "26.7.-13.8.2027", which leaves out what the end has."""
    if not (match := re.fullmatch(r"(\d\d?)(?:\.(?:(\d\d?)\.?)?)?", text)):
        return None
    month = int(match[2] or last.month)
    return date(last.year - (month > last.month), month, int(match[1]))


def _day(moment: date) -> date:
    return date.fromordinal(moment.toordinal())


def _seconds(moment: date) -> int:
    return seconds_into_day(moment) if isinstance(moment, datetime) and _has_time(moment) else 0


def _has_time(moment: date) -> bool:
    return isinstance(moment, datetime) and time() < moment.time() < time(23, 59)


def _clock(seconds: int) -> str:
    return f"{seconds // HOUR % 24:02}:{seconds // 60 % 60:02}"
