"""The columns that the rules describe: how they are found, and how their cells are read."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from precast_workers.files.containers.grid import Cell
from precast_workers.files.tables.column_meaning import HeadingMatcher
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
_CLOSED = split_names("closed, off, none, no work, geschlossen, 休息, 停工")
_CLOCK = re.compile(r"\d\d?:\d\d(?::\d\d)?")
_ORDER_BOOK_FIELDS = {field.key: field for field in component_fields(())}


def plant_columns() -> list[Column]:
    """The columns of the Plants sheet, but for the plant's name."""
    return [column for rule in rules_in_key_order() for column in rule.columns]


def rule_sheets() -> list[Sheet]:
    return [sheet for rule in RULES for sheet in rule.sheets]


def field_of(column: Column) -> Field:
    names = split_names(column.names) if column.names else ()
    shared = _ORDER_BOOK_FIELDS.get(column.key, Field(column.key, "text", ()))
    field = shared._replace(names=names + shared.names)
    match column.kind:
        case "counts" | "shifts" | "shifts or closed" | "days":
            return field._replace(kind="text")
        case "stage":
            return field._replace(kind="name")
        case "day":
            return field._replace(kind="date")
        case kind:
            return field._replace(kind=kind)


def stage_headings(stages: Sequence[str]) -> HeadingMatcher:
    """A cell may name a stage in any way that a heading of the order book may."""
    return HeadingMatcher([field for field in component_fields(stages) if isinstance(field.key, int)])


def refuse_time_alone(cell: Cell) -> None:
    """As a moment it would count from hour 0, which is hardly what was meant."""
    if isinstance(cell, timedelta) or _CLOCK.fullmatch(str(cell)):
        raise ValueError("is a time without a date; write both, as 2027-03-03 07:00, or a number of hours")


def read_cell(table: Table, row: int, column: Column, stages: HeadingMatcher) -> Any:
    """The value for an instance file, or the column's default. Raises ValueError if it is wrong."""
    cell = table.cell(row, column.key)
    if column.kind == "shifts or closed" and cell == "":
        raise ValueError("is empty; write shifts such as 07:00-12:00, or closed")
    if column.kind == "moment":
        refuse_time_alone(cell)
    value = table.value(row, column.key, needed=column.needed)
    if value is None:
        return column.default
    match column.kind:
        case "stage":
            return stage_named(value, stages)
        case "day" if isinstance(value, datetime) and value.time() != time():
            raise ValueError(f"must be a date without a time, not {describe_cell(cell)}")
        case "date" | "day":
            return date.fromordinal(value.toordinal())
        case "shifts":
            return read_shifts(value)
        case "shifts or closed":
            return [] if _text(value).rstrip(".") in _CLOSED else read_shifts(value, "closed, or ")
        case "days":
            return read_weekdays(value)
        case "counts":
            return _counts(value, table)
    return value


def _text(cell: Cell) -> str:
    return fold_text(cell, 500) if isinstance(cell, str) else describe_cell(cell)


def stage_named(name: str, stages: HeadingMatcher) -> str:
    """The stage's own name; or `name`, for the model to refuse. "Finishing (2)" is not all of finishing."""
    meaning = stages.meaning(name)
    exact = meaning and not meaning.unknown_unit and all(name != field.names[0] for field in stages.fields)
    return meaning.field.names[0] if meaning and exact else name


def read_shifts(cell: Cell, other: str = "") -> list[list[str]]:
    text = _text(cell)
    if not _SHIFT.search(text) or _SHIFT.sub("", text).replace("and", "").strip(" ,;、/+&"):
        raise ValueError(f"must be {other}shifts such as 08:00-12:00, 13:00-17:00, not {describe_cell(cell)}")
    return [[a + (b or ":00"), c + (d or ":00")] for a, b, c, d in _SHIFT.findall(text)]


def read_weekdays(cell: Cell) -> list[str]:
    entries = re.split(r"[,;、 ]+", re.sub(_TO, "-", _text(cell)))
    return [day for entry in entries if entry for day in _days(entry)]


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
