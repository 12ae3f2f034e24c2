"""The rows of a cast plan's progress table as bookings."""

from collections.abc import Collection, Iterator

from precast_workers.files.containers.grid import Cell, Grid
from precast_workers.files.headers.column_meaning import HeadingMatcher
from precast_workers.files.headers.header_search import Column, find_header
from precast_workers.files.headers.vocabulary import ID, PLANT, QUANTITY, Field, in_all_languages, spellings
from precast_workers.files.options import ReadContext
from precast_workers.files.orders.progress_table import DONE, BookedRows, drop_unless_counts
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.replan.bookings import Booking, Bookings
from precast_workers.model.messages.errors import InputError

CAST_ON = Field(
    "cast_on",
    "moment",
    spellings(
        "cast on, actual cast date, date cast, poured on, made on, produced on, betoniert am, gegossen am, "
        "gefertigt am, coulé le, fabriqué le, gestort op, hormigonado el, fabricado el, 实际浇筑日期"
    ),
    spellings(
        "cast date, casting date, pour date, production date, betoniertag, betonierdatum, produktionsdatum, "
        "fertigungsdatum, date de coulage, date de fabrication, stortdatum, stortdag, productiedatum, "
        "fecha de hormigonado, fecha de fabricación, 浇筑日期, 生产日期, date, day, datum, fecha, 日期"
    ),
)
CAST_AT = Field(
    "cast_at",
    "name",
    spellings("cast at, betoniert auf, gegossen auf, coulé sur, hormigonado en"),
    spellings(
        "carrier, table, bed, pallet, tisch, bahn, palette, banc, tafel, baan, mesa, pista, 模台, 台座"
    ),
)
#: They only help to find a piece.
_HELPS = tuple(Field(key, "text", (key,)) for key in ("load", "size"))
FIELDS = (*map(in_all_languages, (ID, CAST_ON, CAST_AT, PLANT, QUANTITY)), DONE, *_HELPS)


class CastProgressHeadings(HeadingMatcher):
    def __init__(self, ids: Collection[str] = ()) -> None:
        super().__init__(FIELDS)
        self._ids = ids

    def is_unit(self, text: str) -> bool:
        """A first row that has only the id H is a miss, and no part of the header."""
        return text not in self._ids and super().is_unit(text)


class _Rows(BookedRows):
    def _convert(self, cell: Cell, column: Column) -> Cell:
        is_day = column.meaning.field.key == "cast_on"
        return self.moments["cast_on"].day(cell) if is_day else super()._convert(cell, column)


class CastProgressTable:
    def __init__(self, grid: Grid, context: ReadContext, instance: CastInstance) -> None:
        gone = instance.history.forgotten if instance.history else ()
        ids = {*instance.by_id, *gone, *(order.mark for order in instance.orders)}
        if (header := find_header(grid, CastProgressHeadings(ids))) is None:
            raise InputError(f"{grid.source}: has no header row with the columns id and cast on")
        drop_unless_counts(grid, header)
        self._table = table = _Rows(grid, header, context, instance.start, ids)
        table.require([ID, CAST_ON])
        if not {"id", "cast_on"} <= table.columns.keys():
            raise InputError(*table.problems)

    def bookings(self) -> Bookings:
        return Bookings(list(self._bookings()), self._table.grid.source, self._table.problems)

    def _bookings(self) -> Iterator[Booking]:
        table = self._table
        for row in table.rows:
            known_problems = len(table.problems)
            id_, day = table.known_id(row) or table.value(row, "id", needed=True), table.value(row, "cast_on")
            carrier, plant, done = (table.value(row, key) for key in ("cast_at", "plant", "done"))
            pieces = table.value(row, "quantity") if done is None else done
            if done and table.cell(row, "cast_on") == "":
                table.refuse(row, "cast_on", f"is empty, though the row has {done} done; give the day")
            # Of several dates in doubt, only the first is a problem.
            if len(table.problems) == known_problems and (day or table.cell(row, "cast_on") == ""):
                yield Booking(id_, day, carrier, plant, table.place(row), pieces)
