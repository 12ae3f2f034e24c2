"""What the three kinds of workbook share: what a number format means, and when a formula has no value."""

import re
from collections import defaultdict
from datetime import datetime, time, timedelta
from typing import NamedTuple

from precast_workers.files.containers.grid import MOST_CELLS, BrokenCell, Cell, with_unit
from precast_workers.files.containers.struck import Position, StruckCells
from precast_workers.model.units import DAY, HOUR

#: The first and the last cell.
Merged = tuple[Position, Position]

DAY_0, DAY_0_OF_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)
#: A cell that shows a clock is a duration up to this many days, and a date beyond.
LONGEST_DURATION = 10_000
UNCALCULATED = BrokenCell(
    "is a formula without a saved value; open the workbook in a spreadsheet, recalculate it and save it"
)
_LITERALS = re.compile(r'"([^"]*)"|\\(.)|([^\x00-\x7f])|\[(?![hms]+\])[^]]*\]|[_*].')
_FIRST_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])*')
_ISO_DURATION = re.compile(r"(-?)P(?=.*\d)(?:0+Y0+M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?")
#: With the same groups: sign, days, hours, minutes and seconds.
_ISO_TIME = re.compile(r"()()T?(\d+):([0-5]\d)(?::(\d\d(?:\.\d+)?))?(?:Z|[+-]\d\d:?\d\d)?")


class NumberFormat(NamedTuple):
    is_clock: bool = False
    #: How many digits it fills up to with zeros in front.
    digits: int = 0
    #: The words beside the number.
    unit: str = ""
    is_date: bool = False

    @classmethod
    def of(cls, code: str) -> "NumberFormat":
        code = code[:255].lower()
        bare = _LITERALS.sub("", code)
        if "h" in bare or "s" in bare or "[m" in bare:
            return cls(is_clock=True)
        positive = _FIRST_SECTION.findall(code)[0]
        if re.search("[dmy]", codes := _LITERALS.sub("", positive)) and not re.search("[0#?]", codes):
            return cls(is_date=True)
        unit = " ".join("".join(map("".join, _LITERALS.findall(positive))).split())
        return cls(False, len(bare) if re.fullmatch("00+", bare) else 0, unit)

    def cell(self, number: float, day_0: datetime) -> Cell:
        if self.is_clock or self.is_date:
            return _serial_date(number, day_0, shows_clock=self.is_clock)
        if self.unit and re.search(r"[^\W\d]|'", self.unit):
            return with_unit(number, self.unit, self._padded(number))
        return self._padded(number) or number

    def _padded(self, number: float) -> str:
        whole = self.digits and 0 <= number < 1e15 and number == int(number)
        return str(int(number)).zfill(self.digits) if whole else ""


BUILT_IN_FORMATS = dict.fromkeys(
    [*range(14, 18), *range(27, 32), 36, *range(50, 59), *range(71, 75), 81], NumberFormat(is_date=True)
) | dict.fromkeys(
    [*range(18, 23), *range(32, 36), *range(45, 48), 55, 56, *range(75, 81)], NumberFormat(is_clock=True)
)


def _serial_date(days: float, day_0: datetime, *, shows_clock: bool) -> Cell:
    try:
        moment = day_0 + timedelta(milliseconds=round(days * DAY * 1000))
        return _date_cell(moment, day_0, shows_clock=shows_clock)
    except (OverflowError, ValueError):
        return BrokenCell(f"is the number {days:g} formatted as a date; format the cell as a number")


def iso_date(iso: str, day_0: datetime, *, shows_clock: bool) -> Cell:
    """A cell has no time zone, so its time is taken as written."""
    try:
        return _date_cell(datetime.fromisoformat(iso).replace(tzinfo=None), day_0, shows_clock=shows_clock)
    except (OverflowError, ValueError):
        return BrokenCell(f"holds the date {iso[:30]!r}, which does not exist")


def iso_duration(iso: str) -> Cell | None:
    """From `PT1H30M` or `01:30:00`. None for anything else."""
    if not (parts := _ISO_DURATION.fullmatch(iso) or _ISO_TIME.fullmatch(iso)):
        return None
    sign, *counts = parts.groups()
    seconds = sum(float(count or 0) * unit for count, unit in zip(counts, (DAY, HOUR, 60, 1), strict=True))
    return _serial_date(seconds / DAY * (-1 if sign else 1), DAY_0, shows_clock=True)


def _date_cell(moment: datetime, day_0: datetime, *, shows_clock: bool) -> Cell:
    is_day = moment.time() == time() and not shows_clock
    moment = (moment + timedelta(seconds=0.5)).replace(microsecond=0)
    if shows_clock and abs(moment - day_0).days < LONGEST_DURATION:
        return moment - day_0
    value = moment.date() if is_day else moment
    if moment.year < 1928:
        return BrokenCell(f"is a small number formatted as a date ({value}); format the cell as a number")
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
