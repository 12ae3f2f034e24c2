"""A progress table's rows as bookings."""

import re
from collections.abc import Collection, Iterator
from datetime import date, datetime

from precast_workers.files.cells.table import Table
from precast_workers.files.containers.grid import Grid, clean_text, list_rows
from precast_workers.files.headers.column_meaning import HeadingMatcher
from precast_workers.files.headers.header_search import Header, find_header
from precast_workers.files.headers.vocabulary import ID, PLANT, QUANTITY, Field, in_all_languages, split_names
from precast_workers.files.options import ReadContext
from precast_workers.files.plants.rule_columns import refuse_time_alone, stage_headings, stage_named
from precast_workers.model.calendars.dates import DayPart, hours_from_start
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.replan.bookings import Booking, Bookings
from precast_workers.model.line.rules.stations import stage_flaws
from precast_workers.model.messages.errors import InputError
from precast_workers.model.units import to_seconds

STAGE = Field(
    "stage", "name", split_names("stage, stage name, operation, 工序"), split_names("step, activity")
)
START = Field(
    "start",
    "moment",
    split_names("start, actual start, start time, started, begin, began, beginn, 开始, 开始时间, 实际开始"),
    split_names("from"),
)
END = Field(
    "end",
    "moment",
    split_names(
        "end, actual end, end time, ended, finish, finished, actual finish, ende, 结束, 结束时间, 实际结束"
    ),
    split_names("to, until, stop, completed"),
)
LEFT = Field(
    "hours_left",
    "hours",
    split_names(
        "hours left, time left, left, remaining, hours remaining, time remaining, restzeit, 剩余时间"
    ),
)
STATION = Field("station", "count", split_names("station, station no, station number, 工位"))
DONE = Field(
    "done",
    "count",
    split_names(
        "done, pieces done, qty done, done qty, quantity done, done quantity, pieces finished, "
        "qty finished, finished qty, quantity finished, finished quantity, completed qty, qty completed, "
        "made, made qty, qty made, produced, produced qty, qty produced, gefertigt, gefertigte menge, "
        "gutmenge, stück fertig, quantité produite, aantal gereed, cantidad fabricada, 完成数量, 已完成数量"
    ),
)
FIELDS = (ID, STAGE, START, END, LEFT, STATION, PLANT, DONE, in_all_languages(QUANTITY))
HEADINGS = HeadingMatcher(FIELDS)


class BookedRows(Table):
    def __init__(
        self, grid: Grid, header: Header, context: ReadContext, start: datetime | None, ids: Collection[str]
    ) -> None:
        #: As a cell would hold each id.
        self._ids = {clean_text(id_): id_ for id_ in ids} | {id_: id_ for id_ in ids}
        super().__init__(grid, header, context, start)

    def known_id(self, row: int) -> str | None:
        """An id such as 1.0 or a dash is taken as it stands, if the order book has it."""
        cell = self.grid.cell(row, self.columns["id"].position) if "id" in self.columns else None
        return self._ids.get(cell) if isinstance(cell, str) else None

    def _is_total_or_remark(self, row: int) -> bool:
        return self.known_id(row) is None and super()._is_total_or_remark(row)


def drop_unless_counts(grid: Grid, header: Header) -> None:
    """Beside times or dates, such a column may hold ticks or volumes."""
    for key in ("done", "quantity"):
        if key in header.columns and not _holds_counts(grid, header, key):
            position, header.unused[position], _ = header.columns.pop(key)


def _holds_counts(grid: Grid, header: Header, key: str) -> bool:
    cells = {grid.cell(row, header.columns[key].position) for row in range(header.rows.stop, len(grid.rows))}
    numbers = (cell for cell in cells - {"", "-"})
    return not header.columns[key].meaning.unknown_unit and all(
        type(cell) is not bool and re.fullmatch(r"-?\d{1,9}(?:[.,]0+)?", str(cell)) for cell in numbers
    )


class ProgressTable:
    def __init__(self, grid: Grid, context: ReadContext, instance: Instance, at: float) -> None:
        header = find_header(grid, HEADINGS)
        if header is None:
            raise InputError(f"{grid.source}: has no header row with the columns id, stage, start and end")
        if "end" in header.columns:
            drop_unless_counts(grid, header)
        self._table = table = BookedRows(grid, header, context, instance.start, instance.by_id)
        self._context, self._instance, self._at = context, instance, at
        self._stages = stage_headings(list(instance.stage_numbers))
        # Without an end column every operation would pass for being under way.
        table.require(needed := [ID] if "done" in table.columns else [ID, STAGE, END])
        if not {field.key for field in needed} <= table.columns.keys():
            raise InputError(*table.problems)

    def bookings(self) -> Bookings:
        rows = list(self._bookings())
        self._notify_about_times()
        return Bookings(rows, self._table.grid.source, self._table.problems)

    def _bookings(self) -> Iterator[Booking]:
        table = self._table
        for row in table.rows:
            known_problems = len(table.problems)
            id_ = table.known_id(row) or table.value(row, "id", needed=True)
            stage, numbered = self._stage(row)
            start, end = self._moment(row, "start", "start"), self._moment(row, "end", "end")
            left, station, plant = (table.value(row, key) for key in ("hours_left", "station", "plant"))
            if None not in (station, numbered) and station != numbered:
                table.refuse(row, "station", "is not the station that 'stage' names")
            if stage is not None and len(table.problems) == known_problems:
                seconds = None if left is None else to_seconds(min(left, 10**9))
                station = numbered if station is None else station
                done = table.value(row, "done")
                pieces = table.value(row, "quantity") if done is None else done
                place = table.place(row)
                if done is not None or "end" in table.columns:
                    yield Booking(
                        id_, stage, start, end, seconds, station, plant, place, pieces, done is not None
                    )

    def _stage(self, row: int) -> tuple[int | None, int | None]:
        """The stage, and the station if it is named as in a work list: "finishing 2"."""
        numbers = self._instance.stage_numbers
        if self._table.cell(row, "stage") == "" and (
            self._table.cell(row, "done") != "" or "end" not in self._table.columns
        ):
            return len(numbers) - 1, None
        if (name := self._table.value(row, "stage", needed=True)) is None:
            return None, None
        if (own := stage_named(name, self._stages)) in numbers:
            return numbers[own], None
        if (both := re.fullmatch(r"(.+) (\d{1,3})", name)) and (
            own := stage_named(both[1], self._stages)
        ) in numbers:
            return numbers[own], int(both[2])
        cause = next(stage_flaws(self._instance, name, ())).cause
        self._table.refuse(row, "stage", cause)
        return None, None

    def _moment(self, row: int, key: str, alone: DayPart) -> int | None:
        table, instance = self._table, self._instance
        try:
            refuse_time_alone(table.cell(row, key))
            if (moment := table.value(row, key)) is None:
                return None
            calendars = [plant.calendar for plant in instance.plants]
            hours = hours_from_start(moment, instance.start, calendars, alone)
            if type(moment) is date and moment == instance.date_at(to_seconds(self._at)).date():
                hours = min(hours, self._at)
        except ValueError as error:
            table.refuse(row, key, error)
            return None
        return to_seconds(hours)

    def _notify_about_times(self) -> None:
        table, source = self._table, self._table.grid.source
        if table.problems:
            return
        kinds = [(row, type(table.value(row, key))) for row in table.rows for key in ("start", "end")]

        def rows_with(*wanted: type) -> list[int]:
            return sorted({row for row, kind in kinds if kind in wanted})

        if bare := rows_with(date):
            self._context.notify(
                f"{source}: a date without a time, in {list_rows(bare)}, is the start or the end "
                "of that day's work"
            )
        if (numbers := rows_with(int, float)) and rows_with(date, datetime):
            self._context.notify(
                f"{source}: a number among the dates, in {list_rows(numbers)}, is hours from hour 0"
            )
