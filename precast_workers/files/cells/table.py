"""A grid with a header: its records, with each cell read as its column's kind."""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime
from functools import cached_property
from typing import Any

from precast_workers.files.cells.dates import DateParser
from precast_workers.files.cells.moments import MomentColumn
from precast_workers.files.cells.numbers import NumberParser, describe_cell, find_decimal_marks, fold_text
from precast_workers.files.cells.overruled import overruled_dates, overruled_numbers
from precast_workers.files.containers.grid import BrokenCell, Cell, Grid, column_letters, list_rows
from precast_workers.files.headers.column_meaning import date_order_in
from precast_workers.files.headers.demand_words import as_flag
from precast_workers.files.headers.header_search import Column, Header
from precast_workers.files.headers.label_columns import label_text, unguarded
from precast_workers.files.headers.vocabulary import MEASURES, Field
from precast_workers.files.options import AmbiguousCell, ReadContext
from precast_workers.model.messages.message import Message, Part, problem, warning
from precast_workers.model.units import DAY, HOUR, WEEK

_TOTAL = re.compile(
    r"(?:(?:grand |sub-? ?)?totals?|sum|summe|gesamt|average|[合总小共] ?计|平均值?|σ)(?: ?[:(].*| \D*)?"
)
_REMARK = re.compile(r"^\W|[\s:：，。]")
_DASHES = frozenset("-–—/")
_WHOLE = re.compile(r"(\d+)[.,]0+")
_NUMERIC_KINDS = ("count", "amount", "hours", "moment", "money", "rate", "number", "daily rate", *MEASURES)
_HOURLY_KINDS = ("hours", "moment", "rate")
_UNIT_NAMES = {1: "seconds", 60: "minutes", DAY: "days of 24 h", WEEK: "weeks of 168 h"}


class Table:
    """Reading a cell never raises: what is wrong is kept in `problems`, so that all can be told at once."""

    _fate_of_unused = ""

    def __init__(
        self,
        grid: Grid,
        header: Header,
        context: ReadContext,
        start: datetime | None = None,
        *,
        day_first: bool = False,
        also_read: Collection[int] = (),
    ) -> None:
        """`also_read` has the places of those of the header's unused columns that are read in another way."""
        self._also_read = also_read
        self.grid = grid
        self.header = header
        self.columns = header.columns
        self.problems = list(header.problems)
        self._notify = context.notify
        self._ambiguous: set[str | int] = set()
        self._positions = {key: column.position for key, column in self.columns.items()}
        #: By column, what its cells have been read as. An export repeats most of them.
        self._read: dict[str | int, dict[Cell, Any]] = {key: {} for key in self.columns if key != "id"}
        self.rows = self._records()

        marks = find_decimal_marks(self._cells(*_NUMERIC_KINDS))
        self.decimal = context.options.decimal or (next(iter(marks)) if len(marks) == 1 else None)
        if self.decimal is None and not marks and grid.separator == ",":
            # Commas between the cells speak for a point, unless a number has one too.
            numbers = self._cells(*_NUMERIC_KINDS)
            self.decimal = None if any("," in str(cell) for cell in numbers) else "point"
        self.numbers = NumberParser(self.decimal)
        self.stated_order = next(
            filter(None, (date_order_in(c.heading) for c in self.columns.values())), None
        )
        order = context.options.date_order or self.stated_order
        self.dates = DateParser(self._cells("moment", "date"), order, start, day_first=day_first)
        self.moments = {
            key: MomentColumn(column, set(self.cells_of(key)) - {""}, self.dates, self.numbers, start)
            for key, column in self.columns.items()
            if column.meaning.field.kind == "moment"
        }
        self._notify_about_columns()
        doubts: list[str] = []
        if context.options.decimal:
            doubts += overruled_numbers(self._cells(*_NUMERIC_KINDS), self.numbers, marks)
        if context.options.date_order:
            found = DateParser(self._cells("moment", "date"), self.stated_order, start, day_first=day_first)
            doubts += overruled_dates(self._cells("moment", "date"), self.dates, found)
        for doubt in doubts:
            self._notify(warning(problem(grid.place(), doubt)))

    def forget_cells(self) -> None:
        """Frees them. Places can still be named."""
        self.grid = replace(self.grid, rows=[])
        self._read.clear()

    def missing(self, fields: Iterable[Field]) -> list[Field]:
        told = {field.key for field in self.header.misspelt}
        return [field for field in fields if field.key not in self.columns and field.key not in told]

    def require(self, fields: Iterable[Field]) -> None:
        if missing := [field.names[0] for field in self.missing(fields)]:
            self.refuse(self.header.rows[-1], None, f"there is no column for {', '.join(map(repr, missing))}")

    def place(self, row: int, key: str | int | None = None) -> str:
        column = None if key is None else self.columns.get(key)
        if column is None:
            return self.grid.place(row)
        return Message(self.grid.place(row, column.position), f" ({column.heading})")

    def refuse(self, row: int, key: str | int | None, *cause: Part | Exception) -> None:
        self.problems.append(problem(self.place(row, key), *cause))

    @contextmanager
    def lenient(self) -> Iterator[list[str]]:
        """For a row that is not planned. The list then has its problems, and the table has not."""
        problems, ambiguous, own = self.problems, set(self._ambiguous), list[str]()
        known = len(problems)
        yield own
        own += problems[known:]
        del problems[known:]
        self._ambiguous = ambiguous

    def is_in_doubt(self, row: int) -> bool:
        """Whether a cell of it can be read in two ways, which is a problem only in the first such row."""
        return any(self.cell(row, key) != "" and self.value(row, key) is None for key in self._ambiguous)

    def tell(self, row: int, key: str | int, notice: str) -> None:
        self._notify(problem(self.place(row, key), notice))

    def cell(self, row: int, key: str | int) -> Cell:
        position, cells = self._positions.get(key), self.grid.rows[row]
        if position is None or position >= len(cells):
            return ""
        return "" if (cell := cells[position]) in _DASHES else cell

    def cells_of(self, key: str | int) -> Iterator[Cell]:
        return (self.cell(row, key) for row in self.rows)

    def value(self, row: int, key: str | int, *, needed: bool = False) -> Any:
        """The cell as its column's kind; None if it is empty or wrong."""
        cell = self.cell(row, key)
        # TRUE and "1 min" both equal the plain 1.
        known = self._read.get(key) if type(cell) in (str, float, date) else None
        if known and cell in known:
            return known[cell]
        try:
            if isinstance(cell, BrokenCell):
                raise ValueError(cell.cause)
            if cell != "":
                value = self._convert(cell, self.columns[key])
                if known is not None:
                    known[cell] = value
                return value
            if needed and key in self.columns:
                raise ValueError("is empty")
        except AmbiguousCell as error:
            if key not in self._ambiguous:
                self._ambiguous.add(key)
                self.refuse(row, key, error)
        except ValueError as error:
            self.refuse(row, key, error)
        return None

    def _convert(self, cell: Cell, column: Column) -> Cell:
        field, unit = column.meaning.field, column.meaning.unit
        if field.kind == "text":
            return cell
        if field.kind == "name":
            return _name(cell, keep_decimals=field.key in self._with_decimals)
        if field.kind == "date":
            if (day := self.dates.read(cell)) is None:
                raise ValueError(f"must be a date such as 2027-03-01, not {describe_cell(cell)}")
            return day
        if field.kind == "moment":
            return self.moments[field.key].read(cell)
        if field.kind == "flag":
            if (flag := as_flag(label_text(cell))) is None:
                raise ValueError(f"must be yes or no, not {describe_cell(cell)}")
            return flag
        if field.kind == "count":
            number: float = self.numbers.count(cell)
        elif field.kind in ("amount", "number"):
            number = self.numbers.number(cell)
        elif field.kind in MEASURES:
            number = self._measure(cell, column)
        elif field.kind == "days":
            number = self.numbers.days(cell, unit)
        elif field.kind == "daily rate":
            number = round(24 * self.numbers.money(cell, unit or DAY), 6)
        elif field.kind == "hours":
            number = self.numbers.hours(cell, unit)
        else:
            number = self.numbers.money(cell, unit if field.kind == "rate" else None)
        if number < 0:
            raise ValueError(f"must not be negative, but is {number:g}")
        return number

    def _measure(self, cell: Cell, column: Column) -> float:
        field = column.meaning.field
        number, scale = self.numbers.measure(cell, field.kind)
        if not (scale := scale or column.meaning.scale) and number > field.plausible:
            usual, small = ("metres", "mm") if field.kind == "length" else ("tonnes", "kg")
            cause = f"{describe_cell(cell)} is hardly in {usual}; put the unit into the heading, as in "
            raise AmbiguousCell(
                Message(cause, f"'{column.heading} ({small})'", self._other_way(column, small))
            )
        return round(number * (scale or 1), 9)

    def _other_way(self, column: Column, unit: str) -> str:
        """To give a column its unit."""
        return ""

    @cached_property
    def _with_decimals(self) -> set[str | int]:
        """Columns with names like 1.1 and 1.2, beside which 1.0 is not a spreadsheet's way to write 1."""
        decimal = re.compile(r"\d+[.,]\d*[1-9]\d*")
        return {
            key
            for key, column in self.columns.items()
            if column.meaning.field.kind == "name"
            and any(decimal.fullmatch(str(cell)[:30]) for cell in set(self.cells_of(key)))
        }

    def _cells(self, *kinds: str) -> Iterator[Cell]:
        for column in self.columns.values():
            if column.meaning.field.kind in kinds:
                at = column.position
                yield from {
                    cells[at] for cells in map(self.grid.rows.__getitem__, self.rows) if at < len(cells)
                }

    def _records(self) -> list[int]:
        """The rows below the header, but for blank ones, totals, remarks and the header again."""
        records, skipped = [], []
        header_rows = [self.grid.rows[row] for row in self.header.rows]
        for row in range(self.header.rows.stop, len(self.grid.rows)):
            cells = self.grid.rows[row]
            if all(self.cell(row, key) == "" for key in self.columns) or cells in header_rows:
                continue
            if self._is_total_or_remark(row):
                skipped.append(row)
            elif self._overflows(cells):
                self.refuse(
                    row,
                    None,
                    "has more cells than the header has columns; put quotation marks around a value with "
                    f"{self.grid.separator!r} in it",
                )
            else:
                records.append(row)
        if skipped:
            self._notify(f"{self.grid.source}: skipped {list_rows(skipped)}, as totals or remarks")
        if hidden := [row for row in records if row in self.grid.hidden_rows]:
            self._notify(f"{self.grid.source}: read hidden {list_rows(hidden)} too")
        return records

    def _is_total_or_remark(self, row: int) -> bool:
        cells, kinds = self.grid.rows[row], self.kinds
        if not isinstance(first := next(cell for cell in cells if cell != ""), str):
            return False
        if ("amount" in kinds.values() and not {"id", "type"} & kinds.keys()) or "heading" in kinds:
            # Nobody adds up limits of different things, but one may be called "total concrete".
            return False
        if _TOTAL.fullmatch(fold_text(first)):
            # A row that also names a mould or a plant is a record, whatever it is called.
            names = (self.cell(row, key) for key in kinds if kinds[key] == "name")
            dated = self.cell(row, "due") not in ("", first) and len(first.split()) > 1
            return not dated and all(name == first or not any(map(str.isalpha, str(name))) for name in names)
        if "id" not in kinds:
            return False
        if first.startswith("# ") and re.match(r"# \D", first):
            return True
        return bool(_REMARK.search(first)) and set(cells) <= {first, ""}

    @cached_property
    def kinds(self) -> dict[str | int, str]:
        return {key: column.meaning.field.kind for key, column in self.columns.items()}

    def _overflows(self, cells: list[Cell]) -> bool:
        """Whether a separator inside a value has pushed the rest of the row to the right."""
        width = self.header.width
        if self.grid.separator is None or len(cells) <= len(self.grid.rows[self.header.rows[-1]]):
            return False
        # What was pushed out may be an empty remark.
        return any(cells[width:]) or (
            width - 1 in self.header.unused and any(cells[width - 1 :]) and self._ragged
        )

    @cached_property
    def _ragged(self) -> bool:
        return len({len(cells) for cells in self.grid.rows[self.header.rows.stop : -1] if any(cells)}) > 1

    def _notify_about_columns(self) -> None:
        source, named = (
            self.grid.source,
            {c.position for c in self.columns.values()} | set(self.header.unused) | set(self._also_read),
        )
        unused = [repr(own) for at, own in sorted(self.header.unused.items()) if at not in self._also_read]
        if not self.header.problems:
            rows = [self.grid.rows[row] for row in self.rows]
            unnamed = sorted(set(range(max(map(len, rows), default=0))) - named)
            filled = (i for i in unnamed if any(i < len(cells) and cells[i] != "" for cells in rows))
            unused += [f"{column_letters(index)} (no heading)" for index in filled]
        if unused:
            kept = self._fate_of_unused if self.header.unused else ""
            self._notify(f"{source}: unused column{'s' * (len(unused) > 1)} {', '.join(unused)}{kept}")
        by_unit: dict[str, list[str]] = {}
        for key, (_, heading, meaning) in self.columns.items():
            if meaning.vagueness and key != "id":
                self._notify(f"{source}: read column {heading!r} as {meaning.field.names[0]}")
            by_week = key in self.moments and self.moments[key].by_week
            if meaning.unit and meaning.unit != HOUR and meaning.field.kind in _HOURLY_KINDS and not by_week:
                by_unit.setdefault(_UNIT_NAMES[meaning.unit], []).append(repr(heading))
        for unit, headings in by_unit.items():
            self._notify(f"{source}: converted {', '.join(headings)} from {unit} to hours")


def _name(cell: Cell, *, keep_decimals: bool) -> str:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        if abs(cell) < 1e15:
            return getattr(cell, "padded", "") or f"{cell:.15g}"
    elif not isinstance(cell, str):
        hint = "; format the column as text and type it again" if isinstance(cell, date) else ""
        raise ValueError(f"must be a name, not {describe_cell(cell)}{hint}")
    elif cell in ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NV"):
        raise ValueError(f"holds the spreadsheet error {cell!r}")
    elif cell[0].isalpha():
        return cell
    elif not re.fullmatch(r"\d[.,]\d+E\+\d\d", cell):
        if plain := unguarded(cell):
            return plain
        whole = None if keep_decimals else _WHOLE.fullmatch(cell)
        return whole[1] if whole else cell
    raise ValueError(
        f"{describe_cell(cell)} is a long number that a spreadsheet has rounded; format the column as text"
    )
