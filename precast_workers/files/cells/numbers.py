"""Numbers and durations as people type them."""

import re
import reprlib
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta
from functools import lru_cache
from math import isfinite

from precast_workers.files.containers.grid import BrokenCell, Cell, NumberWithUnit
from precast_workers.files.headers.vocabulary import (
    CURRENCIES,
    MEASURES,
    PHYSICAL_UNITS,
    PIECE_UNITS,
    UNITS,
    match_key,
    unit_names,
    words,
)
from precast_workers.files.options import AmbiguousCell, DecimalMarkName
from precast_workers.model.messages.message import Choice, Message
from precast_workers.model.units import DAY, HOUR

_DIGITS = r"[\d.,]*\d\.?"
_GROUPING = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_SPELLINGS: dict[DecimalMarkName, re.Pattern[str]] = {
    "point": re.compile(r"[+-]?(?:(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?"),
    "comma": re.compile(r"[+-]?(?:(?:[1-9]\d{0,2}(?:\.\d{3})+|\d+)(?:,\d*)?|,\d+)(?:e[+-]?\d+)?"),
}
_CURRENCY = "|".join(map(re.escape, sorted(CURRENCIES, key=len, reverse=True)))
_UNIT = "|".join(sorted(UNITS, key=len, reverse=True))
_MONEY = re.compile(
    rf"(?:{_CURRENCY})? ?(.+?)(?:[.,]-)? ?(?:{_CURRENCY})?(?: ?(?:/|per|pro|par|por) ?({_UNIT}))?"
)
_TERM = re.compile(rf"({_DIGITS}) ?({_UNIT})\.? ?")
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d))?(?: ?h)?")
_HOURS_AND_MINUTES = re.compile(r"(\d+) ?h ?([0-5]\d|\d(?= ?m))(?: ?m)?")
_PIECES = re.compile(r"([\d.,]+) ?([^\W\d]+)\.?")
_MEASURE = re.compile(r"([-+\d.,][\d.,'’ ]*?) ?([^\W\d]+)\.?")
_LONGEST = 60


@lru_cache(maxsize=4096)
def fold_text(text: str, longest: int = _LONGEST) -> str:
    """Lower case, with full-width signs and odd spaces made ordinary."""
    return " ".join(unicodedata.normalize("NFKC", text[: longest + 1]).lower().replace("−", "-").split())


def describe_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return reprlib.repr(cell)
    if isinstance(cell, BrokenCell):
        return "a cell without a value"
    if isinstance(cell, NumberWithUnit):
        return reprlib.repr(f"{cell:g} {cell.unit}")
    if isinstance(cell, date | timedelta):
        return f"the {'date' if isinstance(cell, date) else 'time'} {cell}"
    return str(cell).upper() if isinstance(cell, bool) else f"{cell:g}"


def _mark_choice(mark: str) -> Choice:
    return Choice(f"Decimals follow a {mark}", {"decimal": mark}, f"“decimal {mark}”")


@lru_cache(maxsize=4096)
def _values_by_mark(text: str) -> dict[DecimalMarkName, float]:
    text = _GROUPING.sub("", text)
    return {
        mark: float(text.replace(",", "") if mark == "point" else text.replace(".", "").replace(",", "."))
        for mark, spelling in _SPELLINGS.items()
        if len(text) <= _LONGEST and spelling.fullmatch(text)
    }


def find_decimal_marks(cells: Iterable[Cell]) -> set[DecimalMarkName]:
    """The marks that these cells prove to be in use: 0,8 proves a comma, and 1,250 nothing."""
    marks: set[DecimalMarkName] = set()
    for text in {fold_text(cell) for cell in set(cells) if isinstance(cell, str)}:
        numbers = re.findall(_DIGITS, text)
        if len(numbers) == 1 and len(readings := _values_by_mark(numbers[0])) == 1:
            marks.update(readings)
    return marks


class NumberParser:
    """Reads the numbers of one table. Its methods raise ValueError with a cause fit for the user."""

    def __init__(self, mark: DecimalMarkName | None) -> None:
        self._mark = mark

    def number(self, cell: Cell, wanted: str = "a number") -> float:
        if isinstance(cell, int | float) and not isinstance(cell, bool) and isfinite(cell):
            return cell
        readings = _values_by_mark(fold_text(cell)) if isinstance(cell, str) else {}
        values = set(readings.values())
        if not values or not all(map(isfinite, values)):
            raise ValueError(f"must be {wanted}, not {describe_cell(cell)}")
        if self._mark in readings:
            return readings[self._mark]
        if len(values) > 1:
            either = f"{describe_cell(cell)} can be {readings['point']:g} or {readings['comma']:g}; give "
            raise AmbiguousCell(Message(either, _mark_choice("point"), " or ", _mark_choice("comma")))
        return values.pop()

    def count(self, cell: Cell) -> int:
        if isinstance(cell, NumberWithUnit) and PHYSICAL_UNITS.intersection(words(cell.unit)):
            raise ValueError(f"must be a count, but shows {describe_cell(cell)}")
        pieces = _PIECES.fullmatch(fold_text(cell)) if isinstance(cell, str) else None
        number = self.number(
            pieces[1] if pieces and match_key(pieces[2]) in PIECE_UNITS else cell, "a whole number"
        )
        if number != int(number):
            raise ValueError(f"must be a whole number, not {describe_cell(cell)}")
        return int(number)

    def hours(self, cell: Cell, unit: int | None, wanted: str = "a time such as 1.5 or 1:30") -> float:
        """A duration. A bare number has the column's `unit`, in seconds."""
        if isinstance(cell, NumberWithUnit) and (unit := UNITS.get(match_key(cell.unit))) is None:
            raise ValueError(f"shows {describe_cell(cell)}, which is no unit of time; use h, min or days")
        text = fold_text(cell) if isinstance(cell, str) else ""
        clock = _CLOCK.fullmatch(text)
        if (clock or isinstance(cell, timedelta)) and (unit or HOUR) < HOUR:
            raise ValueError(
                f"{describe_cell(cell)} can be hours:minutes or minutes:seconds here; give a number"
            )
        if isinstance(cell, timedelta):
            return cell / timedelta(hours=1)
        if clock:
            days, hours, minutes, seconds = (int(part or 0) for part in clock.groups())
            return ((days * 24 + hours) * HOUR + minutes * 60 + seconds) / HOUR
        if both := _HOURS_AND_MINUTES.fullmatch(text):
            return (int(both[1]) * 60 + int(both[2])) / 60
        if text and not _TERM.sub("", text):
            return sum(self.number(number) * UNITS[name] for number, name in _TERM.findall(text)) / HOUR
        number = self.number(cell, wanted)
        return number if unit in (None, HOUR) else number * (unit or HOUR) / HOUR

    def measure(self, cell: Cell, kind: str) -> tuple[float, float | None]:
        """A length or a weight, and the metres or tonnes in the cell's own unit if it has one."""
        unit = cell.unit if isinstance(cell, NumberWithUnit) else ""
        typed = _MEASURE.fullmatch(fold_text(cell)) if isinstance(cell, str) else None
        if (unit := match_key(typed[2] if typed else unit)) and unit not in MEASURES[kind]:
            raise ValueError(
                f"{describe_cell(cell)} has no unit of {kind} that is known; use {unit_names(kind)}"
            )
        return self.number(typed[1] if typed else cell), MEASURES[kind].get(unit)

    def days(self, cell: Cell, unit: int | None) -> int:
        days = self.hours(cell, unit or DAY, "a whole number of days") / 24
        if days % 1:
            raise ValueError(f"must be a whole number of days, not {describe_cell(cell)}")
        return int(days)

    def is_time(self, cell: Cell) -> bool:
        """Whether `hours` can read it."""
        try:
            self.hours(cell, None)
        except ValueError:
            return False
        return True

    def money(self, cell: Cell, per: int | None = None) -> float:
        """An amount; or, where it is `per` so many seconds, the amount per hour."""
        if isinstance(cell, NumberWithUnit):
            parts = words(cell.unit)
            per = next((UNITS[word] for word in parts if word in UNITS), per)
            if re.search(r"/|\b(?:per|pro|par|por)\b", cell.unit) and not UNITS.keys() & parts:
                raise ValueError(f"shows {describe_cell(cell)}; give a cost per hour, day or week")
        if (
            isinstance(cell, str)
            and (match := _MONEY.fullmatch(fold_text(cell)))
            and _values_by_mark(match[1])
        ):
            cell, per = match[1], UNITS.get(match[2], per)
        amount = self.number(cell)
        return amount if per in (None, HOUR) else amount * HOUR / (per or HOUR)
