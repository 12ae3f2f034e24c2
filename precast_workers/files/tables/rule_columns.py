"""The columns that the rules describe: how they are found, and how their cells are read."""

import re
from datetime import date
from typing import Any

from precast_workers.files.containers.grid import Cell
from precast_workers.files.tables.numbers import describe_cell, fold_text
from precast_workers.files.tables.table import Table
from precast_workers.files.tables.vocabulary import Field, component_fields, split_names
from precast_workers.model.calendar import WEEKDAYS
from precast_workers.model.plant import rules_in_key_order
from precast_workers.model.rules.registry import RULES
from precast_workers.model.rules.workbook import Column, Sheet

_TO = r" ?(?:[-–—~至]|\bto\b) ?"
_SHIFT = re.compile(rf"(\d\d?)(:\d\d(?::\d\d)?)?{_TO}(\d\d?)(:\d\d(?::\d\d)?)?")
_DAY_NAMES = {
    name: index
    for index, names in enumerate(
        zip(
            WEEKDAYS,
            split_names("monday, tuesday, wednesday, thursday, friday, saturday, sunday"),
            split_names("周一, 周二, 周三, 周四, 周五, 周六, 周日"),
            strict=True,
        )
    )
    for name in names
}
_ORDER_BOOK_FIELDS = {field.key: field for field in component_fields(())}


def plant_columns() -> list[Column]:
    """The columns of the Plants sheet, but for the plant's name."""
    return [column for rule in rules_in_key_order() for column in rule.columns]


def rule_sheets() -> list[Sheet]:
    return [sheet for rule in RULES for sheet in rule.sheets]


def field_of(column: Column) -> Field:
    names = split_names(column.names) if column.names else ()
    shared = _ORDER_BOOK_FIELDS.get(column.key, Field(column.key, "text", ()))
    match column.kind:
        case "counts" | "shifts" | "days":
            return Field(column.key, "text", names + shared.names, shared.vague)
        case kind:
            return Field(column.key, kind, names + shared.names, shared.vague)


def read_cell(table: Table, row: int, column: Column) -> Any:
    """The value for an instance file, or the column's default. Raises ValueError for a list that is wrong."""
    value = table.value(row, column.key, needed=column.needed)
    if value is None:
        return column.default
    match column.kind:
        case "date":
            return date.fromordinal(value.toordinal())
        case "shifts":
            return _shifts(value)
        case "days":
            entries = re.split(r"[,;、 ]+", re.sub(_TO, "-", _text(value)))
            return [day for entry in entries if entry for day in _days(entry)]
        case "counts":
            return _counts(value, table)
    return value


def _text(cell: Cell) -> str:
    return fold_text(cell, 500) if isinstance(cell, str) else describe_cell(cell)


def _shifts(cell: Cell) -> list[list[str]]:
    text = _text(cell)
    if not _SHIFT.search(text) or _SHIFT.sub("", text).replace("and", "").strip(" ,;、/+&"):
        raise ValueError(f"must be shifts such as 08:00-12:00, 13:00-17:00, not {describe_cell(cell)}")
    return [[a + (b or ":00"), c + (d or ":00")] for a, b, c, d in _SHIFT.findall(text)]


def _counts(cell: Cell, table: Table) -> int | list[int | None]:
    entries = [entry.strip() for entry in re.split(r"[,;、]", _text(cell))]
    if len(entries) == 1:
        return table.numbers.count(cell)
    return [None if entry in ("", "-") else table.numbers.count(entry) for entry in entries]


def _days(entry: str) -> list[str]:
    """The weekdays of "sat" or "mon-fri"."""
    ends = entry.split("-")
    if len(ends) > 2 or not all(end in _DAY_NAMES for end in ends):
        raise ValueError(f"must be days such as mon-fri or mon, wed, sat, not {entry!r}")
    first, last = _DAY_NAMES[ends[0]], _DAY_NAMES[ends[-1]]
    return [WEEKDAYS[(first + step) % 7] for step in range((last - first) % 7 + 1)]
