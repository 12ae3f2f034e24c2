"""A grid with a header: its records, with each cell read as its column's kind."""

import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from functools import cached_property
from typing import Any

from precast_workers.files.containers.grid import BrokenCell, Cell, Grid, column_letters, list_rows
from precast_workers.files.options import AmbiguousCell, ReadContext
from precast_workers.files.tables.column_meaning import date_order_in
from precast_workers.files.tables.dates import DateParser
from precast_workers.files.tables.header_search import Column, Header
from precast_workers.files.tables.numbers import NumberParser, describe_cell, find_decimal_marks, fold_text
from precast_workers.files.tables.vocabulary import Field
from precast_workers.model.units import DAY, HOUR, WEEK

_TOTAL = re.compile(
    r"(?:(?:grand |sub-? ?)?totals?|sum|summe|gesamt|average|[合总小共] ?计|平均值?|σ)(?: ?[:(].*| \D*)?"
)
_REMARK = re.compile(r"^\W|[\s:：，。]")
_DASHES = ("-", "–", "—", "/")
_WHOLE = re.compile(r"(\d+)[.,]0+")
#: The years 2000 to 2099, as a spreadsheet counts days.
_SERIAL_DATES = (36_526, 73_050)
_NUMERIC_KINDS = ("count", "amount", "hours", "moment", "money", "rate")
_UNIT_NAMES = {1: "seconds", 60: "minutes", DAY: "days of 24 h", WEEK: "weeks of 168 h"}


class Table:
    """Reading a cell never raises: what is wrong is kept in `problems`, so that all can be told at once."""

    def __init__(
        self, grid: Grid, header: Header, context: ReadContext, start: datetime | None = None
    ) -> None:
        self.grid = grid
        self.header = header
        self.columns = header.columns
        self.problems = list(header.problems)
        self._notify = context.notify
        self._ambiguous: set[str | int] = set()
        self.rows = self._records()

        marks = find_decimal_marks(self._cells(*_NUMERIC_KINDS))
        self.decimal = context.options.decimal or (next(iter(marks)) if len(marks) == 1 else None)
        if self.decimal is None and not marks and grid.separator == ",":
            # Commas between the cells speak for a point, unless a number has one too.
            numbers = self._cells(*_NUMERIC_KINDS)
            self.decimal = None if any("," in str(cell) for cell in numbers) else "point"
        self.numbers = NumberParser(self.decimal)
        stated = next(filter(None, (date_order_in(column.heading) for column in self.columns.values())), None)
        self.dates = DateParser(self._cells("moment", "date"), context.options.date_order or stated, start)
        self._notify_about_columns()

    def require(self, fields: Iterable[Field], hint: str = "") -> None:
        missing = [f.names[0] for f in fields if f.key not in self.columns and f not in self.header.misspelt]
        if missing:
            place = self.grid.place(self.header.rows[-1])
            self.problems.append(f"{place}: there is no column for {', '.join(map(repr, missing))}{hint}")

    def place(self, row: int, key: str | int | None = None) -> str:
        column = None if key is None else self.columns.get(key)
        return (
            f"{self.grid.place(row, column.position)} ({column.heading})" if column else self.grid.place(row)
        )

    def cell(self, row: int, key: str | int) -> Cell:
        cell = self.grid.cell(row, self.columns[key].position) if key in self.columns else ""
        return "" if cell in _DASHES else cell

    def value(self, row: int, key: str | int, *, needed: bool = False) -> Any:
        """The cell as its column's kind; None if it is empty or wrong."""
        cell = self.cell(row, key)
        try:
            if isinstance(cell, BrokenCell):
                raise ValueError(cell.cause)
            if cell != "":
                return self._convert(cell, self.columns[key])
            if needed and key in self.columns:
                raise ValueError("is empty" + ("; write 0 for no work" if isinstance(key, int) else ""))
        except AmbiguousCell as error:
            if key not in self._ambiguous:
                self._ambiguous.add(key)
                self.problems.append(f"{self.place(row, key)}: {error}")
        except ValueError as error:
            self.problems.append(f"{self.place(row, key)}: {error}")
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
            return self.dates.read(cell) or self._hours_from_start(cell, unit)
        if field.kind == "count":
            number: float = self.numbers.count(cell)
        elif field.kind == "amount":
            number = self.numbers.number(cell)
        elif field.kind == "hours":
            number = self.numbers.hours(cell, unit)
        else:
            number = self.numbers.money(cell, unit if field.kind == "rate" else None)
        if number < 0:
            raise ValueError(f"must not be negative, but is {number:g}")
        return number

    def _hours_from_start(self, cell: Cell, unit: int | None) -> float:
        hours = self.numbers.hours(cell, unit, "hours, or a local date such as 2027-03-02 15:00")
        if unit is None and _SERIAL_DATES[0] <= hours <= _SERIAL_DATES[1]:
            raise ValueError(
                f"{describe_cell(cell)} looks like a date that lost its format; format it as a date, "
                "or add (h) to the heading if it is hours"
            )
        return hours

    @cached_property
    def _with_decimals(self) -> set[str | int]:
        """Columns with names like 1.1 and 1.2, beside which 1.0 is not a spreadsheet's way to write 1."""
        decimal = re.compile(r"\d+[.,]\d*[1-9]\d*")
        return {
            key
            for key, column in self.columns.items()
            if column.meaning.field.kind == "name"
            and any(decimal.fullmatch(str(self.cell(row, key))[:30]) for row in self.rows)
        }

    def _cells(self, *kinds: str) -> Iterator[Cell]:
        for key, column in self.columns.items():
            if column.meaning.field.kind in kinds:
                yield from (self.cell(row, key) for row in self.rows)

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
                self.problems.append(
                    f"{self.grid.place(row)}: has more cells than the header has columns; "
                    f"put quotation marks around a value with {self.grid.separator!r} in it"
                )
            else:
                records.append(row)
        if skipped:
            self._notify(f"{self.grid.source}: skipped {list_rows(skipped)}, as totals or remarks")
        if hidden := [row for row in records if row in self.grid.hidden_rows]:
            self._notify(f"{self.grid.source}: read hidden {list_rows(hidden)} too")
        return records

    def _is_total_or_remark(self, row: int) -> bool:
        filled = [cell for cell in self.grid.rows[row] if cell != ""]
        if not isinstance(first := filled[0], str):
            return False
        kinds = {key: column.meaning.field.kind for key, column in self.columns.items()}
        if "amount" in kinds.values() and "id" not in kinds:
            # Nobody adds up limits of different things, but one may be called "total concrete".
            return False
        if _TOTAL.fullmatch(fold_text(first)):
            # A row that also names a mould or a plant is a record, whatever it is called.
            names = (self.cell(row, key) for key in kinds if kinds[key] == "name" and key != "id")
            return all(name == first or not any(map(str.isalpha, str(name))) for name in names)
        if "id" not in kinds:
            return False
        return bool(re.match(r"# \D", first)) or (len(set(filled)) == 1 and bool(_REMARK.search(first)))

    def _overflows(self, cells: list[Cell]) -> bool:
        """Whether a separator inside a value has pushed the rest of the row to the right."""
        width = self.header.width
        if self.grid.separator is None or len(cells) <= len(self.grid.rows[self.header.rows[-1]]):
            return False
        # What was pushed out may be an empty remark.
        return any(cells[width:]) or (
            width - 1 in self.header.unused and bool(cells[width - 1]) and self._ragged
        )

    @cached_property
    def _ragged(self) -> bool:
        return len({len(cells) for cells in self.grid.rows[self.header.rows.stop : -1] if any(cells)}) > 1

    def _notify_about_columns(self) -> None:
        source, named = (
            self.grid.source,
            {c.position for c in self.columns.values()} | set(self.header.unused),
        )
        unused = [repr(heading) for _, heading in sorted(self.header.unused.items())]
        if not self.header.problems:
            filled = {i for row in self.rows for i, cell in enumerate(self.grid.rows[row]) if cell != ""}
            unused += [f"{column_letters(index)} (no heading)" for index in sorted(filled - named)]
        if unused:
            self._notify(f"{source}: unused column{'s' * (len(unused) > 1)} {', '.join(unused)}")
        by_unit: dict[str, list[str]] = {}
        for key, (_, heading, meaning) in self.columns.items():
            if meaning.vagueness and key != "id":
                self._notify(f"{source}: read column {heading!r} as {meaning.field.names[0]}")
            if meaning.unit and meaning.unit != HOUR and meaning.field.kind in ("hours", "moment", "rate"):
                by_unit.setdefault(_UNIT_NAMES[meaning.unit], []).append(repr(heading))
        for unit, headings in by_unit.items():
            self._notify(f"{source}: converted {', '.join(headings)} from {unit} to hours")


def _name(cell: Cell, *, keep_decimals: bool) -> str:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        if abs(cell) < 1e15:
            return f"{cell:.15g}"
    elif not isinstance(cell, str):
        hint = "; format the column as text and type it again" if isinstance(cell, date) else ""
        raise ValueError(f"must be a name, not {describe_cell(cell)}{hint}")
    elif cell in ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NV"):
        raise ValueError(f"holds the spreadsheet error {cell!r}")
    elif not re.fullmatch(r"\d[.,]\d+E\+\d\d", cell):
        # ="007" and '=A are how exports keep text from being taken for a number or a formula.
        if guarded := re.fullmatch(r"""="([^"]+)"|'([=+@-].*)""", cell):
            return guarded[1] or guarded[2]
        whole = None if keep_decimals else _WHOLE.fullmatch(cell)
        return whole[1] if whole else cell
    raise ValueError(
        f"{describe_cell(cell)} is a long number that a spreadsheet has rounded; format the column as text"
    )
