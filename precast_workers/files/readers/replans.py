"""Reads what only a replan is given: a progress table, and a whole new order book."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

from precast_workers.files.containers.detection import Content, Document, open_by_content
from precast_workers.files.containers.grid import Cell, Grid
from precast_workers.files.containers.workbook import Workbook
from precast_workers.files.headers.column_meaning import HeadingMatcher
from precast_workers.files.headers.header_search import find_header
from precast_workers.files.headers.vocabulary import Field
from precast_workers.files.options import ReadContext, ReadOptions, silently
from precast_workers.files.orders.cast_progress_table import CastProgressHeadings
from precast_workers.files.orders.progress_table import FIELDS, HEADINGS, ProgressTable
from precast_workers.files.orders.sheet_choice import named_sheet, order_grid
from precast_workers.files.plants.sheet_roles import plant_sheet_names
from precast_workers.files.readers.draft import READING_KEYS, InstanceDraft
from precast_workers.files.readers.orders import orders_in, refuse_casts
from precast_workers.model.line.instance import Instance, hours_between, shifted_component
from precast_workers.model.line.replan.bookings import Bookings
from precast_workers.model.line.result import Result
from precast_workers.model.messages.errors import InputError, did_you_mean
from precast_workers.model.orders.order import Orders


def progress_in(content: Content, context: ReadContext, instance: Instance, at: float) -> Bookings:
    grid = progress_grid(content, context, HEADINGS, FIELDS, "operations, each with id, stage, start and end")
    return ProgressTable(grid, context, instance, at).bookings()


def progress_grid(
    content: Content, context: ReadContext, headings: HeadingMatcher, fields: Sequence[Field], entries: str
) -> Grid:
    """`entries` says what a list must hold."""
    if isinstance(content, Result) or (isinstance(content, Document) and content.is_result):
        raise InputError(f"{context.source}: is a result, not a progress table")
    if isinstance(content, Document):
        rows = content.data.get("progress") if isinstance(content.data, dict) else content.data
        return _listed(rows, context.source, fields, entries)
    return order_grid(content, headings, context, title="progress")


def holds_progress(path: Path) -> bool:
    """Whether a file has the header of a progress table, whatever stands below it."""
    context = ReadContext(str(path), ReadOptions(), silently)

    def header(content: Workbook | str, headings: HeadingMatcher) -> tuple[set[str | int], bool]:
        found = find_header(order_grid(content, headings, context, title="progress"), headings)
        return (set(found.columns), bool(found.unused)) if found else (set(), True)

    with suppress(InputError):
        if isinstance(content := open_by_content(context), Workbook | str):
            keys, _ = header(content, HEADINGS)
            if {"end", "done"} & keys and {"id", "stage"} <= keys:
                return True
            # An order book with pins has these columns too, but also others.
            keys, has_others = header(content, CastProgressHeadings())
            return {"id", "cast_on"} <= keys and ({"cast_at", "size"} <= keys or not has_others)
    return False


def _listed(rows: object, source: str, fields: Sequence[Field], entries: str) -> Grid:
    """Dicts with a table's columns as their keys. They are read like the table's rows."""
    keys = [str(field.key) for field in fields]
    listed: list[Any] = (
        list(rows) if isinstance(rows, Iterable) and not isinstance(rows, str | Mapping) else [None]
    )
    if not all(isinstance(row, Mapping) for row in listed):
        raise InputError(f"{source}: must be a list of {entries}")
    given = [{str(key).replace(" ", "_"): value for key, value in row.items()} for row in listed]
    if unknown := sorted({key for entry in given for key in entry} - set(keys)):
        hint = f"; the keys are {', '.join(keys)}"
        raise InputError(
            *(f"{source}: {key!r}: unknown key{did_you_mean(key, keys) or hint}" for key in unknown)
        )
    cells = [[_cell(entry.get(key)) for key in keys] for entry in given]
    return _ListGrid(source, [[field.names[0] for field in fields], *cells])


class _ListGrid(Grid):
    def place(self, row: int | None = None, column: int | None = None) -> str:
        return f"{self.source}, entry {row}"


def _cell(value: object) -> Cell:
    if isinstance(value, datetime) and value.tzinfo:
        return value.isoformat()
    # A data frame's gaps are not equal to themselves.
    if isinstance(value, int | float | date | timedelta):
        return value if value == value else ""
    return "" if value is None else str(value)


def book_in(content: Workbook | Result | Document | str, context: ReadContext, instance: Instance) -> Orders:
    """The components of a whole order book. If it has a start of its own, its hours count from there."""
    refuse_casts(content, context.source)
    own = InstanceDraft(context.source)
    if isinstance(content, Document) and isinstance(content.data, dict) and "start" in content.data:
        own.take({"start": content.data["start"]}, context.source)
        content = Document({key: value for key, value in content.data.items() if key != "start"})
    elif (
        isinstance(content, Workbook)
        and len(content.names) > 1
        and (names := plant_sheet_names(content, named_sheet(content, context)))
    ):
        own.take_sheets(content, names, context, list(instance.stage_numbers))
        context.notify(f"{context.source}: only its components are read, not its plant")
        own.data = {key: value for key, value in own.data.items() if key not in READING_KEYS}
    orders, start = orders_in(content, context, instance), own.frame().start
    if start is None or instance.start in (None, start):
        return orders
    shift = hours_between(start, instance.origin)
    return replace(orders, rows=[shifted_component(row, shift) for row in orders.rows])
