"""What the three kinds of workbook share: what a number format means, and when a formula has no value."""

import re
from collections import defaultdict
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from precast_workers.files.containers.grid import MOST_CELLS, BrokenCell, Cell, with_unit
from precast_workers.files.containers.struck import Position, StruckCells
from precast_workers.model.units import DAY

#: The first and the last cell.
Merged = tuple[Position, Position]

#: The built-in number formats that show a time of day or a duration.
BUILT_IN_CLOCKS = {*range(18, 23), *range(32, 36), *range(45, 48), 55, 56}
#: A cell that shows a clock is a duration up to this many days, and a date beyond.
LONGEST_DURATION = 10_000
UNCALCULATED = BrokenCell(
    "is a formula without a saved value; open the workbook in a spreadsheet, recalculate it and save it"
)
_LITERALS = re.compile(r'"([^"]*)"|\\(.)|([^\x00-\x7f])|\[(?![hms]+\])[^]]*\]|[_*].')
_FIRST_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])*')


class NumberFormat(NamedTuple):
    is_clock: bool = False
    #: How many digits it fills up to with zeros in front.
    digits: int = 0
    #: The words beside the number.
    unit: str = ""

    @classmethod
    def of(cls, code: str) -> "NumberFormat":
        code = code[:255].lower()
        bare = _LITERALS.sub("", code)
        if "h" in bare or "s" in bare or "[m" in bare:
            return cls(is_clock=True)
        positive = _FIRST_SECTION.findall(code)[0]
        unit = " ".join("".join(map("".join, _LITERALS.findall(positive))).split())
        return cls(False, len(bare) if re.fullmatch("00+", bare) else 0, unit)

    def shown(self, number: float) -> Cell:
        if self.unit and re.search(r"[^\W\d]|'", self.unit):
            return with_unit(number, self.unit, self._padded(number))
        return self._padded(number) or number

    def _padded(self, number: float) -> str:
        whole = self.digits and 0 <= number < 1e15 and number == int(number)
        return str(int(number)).zfill(self.digits) if whole else ""


def date_cell(value: date | time | timedelta, clock_days: float | None) -> Cell:
    """`clock_days` is the plain number of a cell whose format shows a clock."""
    if clock_days is not None and abs(clock_days) < LONGEST_DURATION:
        return timedelta(seconds=round(clock_days * DAY))
    if isinstance(value, time) or (isinstance(value, date) and value.year < 1928):
        return BrokenCell(f"is a small number formatted as a date ({value}); format the cell as a number")
    if isinstance(value, datetime):
        return (value + timedelta(seconds=0.5)).replace(microsecond=0)
    if isinstance(value, date) and clock_days is not None:
        return datetime.combine(value, time())
    return value


def error_cell(error: str) -> BrokenCell:
    return BrokenCell(f"holds the spreadsheet error {error[:20]!r}")


class Formulas:
    """Programs that write a formula save a placeholder as its value, most often 0."""

    def __init__(self) -> None:
        self._placeholders: dict[int, list[int]] = defaultdict(list)
        self._calculated: set[int] = set()

    def note(self, row: int, column: int, *, may_be_placeholder: bool) -> None:
        if may_be_placeholder:
            self._placeholders[column].append(row)
        else:
            self._calculated.add(column)

    def uncalculated(self) -> dict[Position, BrokenCell]:
        """Those of the columns in which no formula has any other value."""
        return {
            (row, column): UNCALCULATED
            for column, rows in self._placeholders.items()
            if column not in self._calculated
            for row in rows
        }


def put_cells(rows: list[list[Cell]], cells: dict[Position, BrokenCell]) -> None:
    for (row, column), cell in cells.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = cell


def fill_merged_cells(rows: list[list[Cell]], merged: list[Merged], struck: StruckCells) -> None:
    """Gives a merged cell's value and strike to every cell that it covers, as far as the values reach."""
    covered, widest = 0, max(map(len, rows), default=0) if merged else 0
    for (top, left), (bottom, right) in merged:
        if top < len(rows) and left < len(rows[top]):
            value, width = rows[top][left], max(min(right + 1, widest) - left, 0)
            is_struck = (top, left) in struck
            for row, cells in enumerate(rows[top : bottom + 1], top):
                struck.put(row, left, width, is_struck=is_struck)
                cells += [""] * (left - len(cells))
                cells[left : left + width] = [value] * width
                if (covered := covered + width + 1) > 2 * MOST_CELLS:
                    raise ValueError("its merged cells overlap")
