"""Tells how an order book's table was read: what was assumed, and what was left empty."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, time
from typing import Any

from precast_workers.files.cells.numbers import describe_cell
from precast_workers.files.cells.table import Table
from precast_workers.files.containers.grid import NumberWithUnit, column_letters, list_rows
from precast_workers.files.headers.column_meaning import before_aside
from precast_workers.files.headers.order_headings import OrderBookKind, OrderHeadings
from precast_workers.files.headers.vocabulary import FAMILY, USES
from precast_workers.files.options import ReadContext
from precast_workers.model.messages.message import and_list, counted, some_of, warning
from precast_workers.model.orders.component import TYPE
from precast_workers.model.orders.order import FATES, Demand

#: Each component with its row.
Rows = Sequence[tuple[int, Mapping[str, Any]]]

_IF_EMPTY = {"mould": "no mould", "due": "no due date", "late_cost": "0", "early_cost": "0"}
_MINUTES = re.compile(r"\b[ie]n min|\(min\w*\)|\bminut(?:es|en|os)\b|分钟", re.IGNORECASE)


def report_reading(
    table: Table,
    headings: OrderHeadings,
    every_row: Sequence[tuple[int, Mapping[str, Any], Demand]],
    also_read: Mapping[int, str],
    context: ReadContext,
    empty_cells: Callable[[Rows], Iterable[str]],
) -> None:
    """`also_read` says by their places what the statuses and the further quantities are read as."""
    rows = [(row, own) for row, own, demand in every_row if not demand.is_over and demand.status != "hold"]
    columns = [(at, heading, meaning.field.names[0]) for at, heading, meaning in table.columns.values()]
    columns += [(at, table.header.unused[at], name) for at, name in also_read.items()]
    context.facts.update(
        header_row=table.header.rows[-1] + 1,
        rows=len(table.rows),
        decimal=table.decimal,
        date_order=table.dates.order,
        columns=[
            {"column": column_letters(position), "heading": heading, "read_as": name}
            for position, heading, name in sorted(columns)
        ],
        unused_columns=[heading for at, heading in table.header.unused.items() if at not in also_read],
    )
    notices = [*_units(table, headings), *_due_dates(table, rows), *_left_out(table, every_row)]
    warnings: list[str] = []
    if repeated := [mark for mark, count in Counter(own["id"] for _, own in rows).items() if count > 1]:
        notices.append(f"marks that stand on several rows, each of which counts: {some_of(repeated)}")
        warnings += _equal_rows(table, rows)
    if not headings.kind.rule_columns:
        notices += _newer_columns(table)
    if not headings.kind.partial:
        notices += [
            *empty_cells(rows),
            *_gaps_in_norms(table, headings.kind, rows),
        ]
        warnings += _empty_times(table, headings.kind, rows)
    for notice in notices:
        context.notify(f"{table.grid.source}: {notice}")
    for notice in warnings:
        context.notify(warning(f"{table.grid.source}: {notice}"))


def _left_out(table: Table, rows: Sequence[tuple[int, Mapping[str, Any], Demand]]) -> Iterator[str]:
    by_fate: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for row, _, demand in rows:
        is_struck = (row, table.columns["id"].position) in table.grid.struck_cells
        for status, count in demand.not_planned().items():
            by_fate["struck through" if is_struck else FATES[status]].append((row, count))
    for fate, own in by_fate.items():
        pieces = counted(sum(count for _, count in own), "piece")
        yield f"not planned, as {fate}: {pieces} in {list_rows([row for row, _ in own])}"


def _equal_rows(table: Table, rows: Rows) -> Iterator[str]:
    keys = [key for key in table.columns if isinstance(key, int) or key in ("mould", "carrier", TYPE)]
    pieces: dict[str, list[object]] = {}
    made_of = ((row, own["id"], [table.value(row, key) for key in keys]) for row, own in rows)
    if unlike := [row for row, mark, own in made_of if pieces.setdefault(mark, own) != own]:
        yield (
            f"{list_rows(unlike)}: the mark of a row above, but another type, mould or time. Each "
            "counts, so check that the mark is right"
        )
    first: dict[tuple[object, ...], int] = {}
    copies = [row for row, _ in rows if first.setdefault(tuple(table.grid.rows[row]), row) != row]
    if copies:
        yield (
            f"{list_rows(copies)}: the same in every cell as a row above. Each counts, so delete any "
            "that was entered twice"
        )


def _units(table: Table, headings: OrderHeadings) -> Iterator[str]:
    columns = table.columns.values()
    titles = (cell for cells in table.grid.rows[: table.header.rows.stop] for cell in cells)
    minutes = any(isinstance(cell, str) and _MINUTES.search(cell) for cell in titles)
    if minutes and headings.kind.stages and not any(column.meaning.unit for column in columns):
        yield "times are read as hours; add (min) to a heading if they are minutes"
    for key, column in table.columns.items():
        if column.meaning.field.kind == "hours" and not column.meaning.unit and table.grid.separator is None:
            cells = {row: cell for row in table.rows if isinstance(cell := table.cell(row, key), float)}
            shown = next((c for c in cells.values() if isinstance(c, NumberWithUnit)), None)
            plain = [row for row, cell in cells.items() if cell and not isinstance(cell, NumberWithUnit)]
            if shown and plain and table.numbers.hours(shown, None) != shown:
                yield (
                    f"{column.heading!r} shows {describe_cell(shown)}, but no unit in {list_rows(plain)}, "
                    "which is read as hours"
                )
    for heading in table.header.unused.values() if "quantity" not in table.columns else ():
        meaning = headings.meaning(before_aside(heading))
        if meaning and meaning.field.key == "quantity" and not headings.given_as(heading):
            yield f"{heading!r} is not a number of pieces, so each row is one piece"


def _due_dates(table: Table, rows: Rows) -> Iterator[str]:
    for key, moments in table.moments.items():
        if moments.week:
            cell, day = moments.week
            heading = table.columns[key].heading
            yield f"{heading!r} is read as calendar weeks, so {describe_cell(cell)} is {day:%A} {day}"
    dues = [(row, component["due"]) for row, component in rows if "due" in component]
    if dues and all(isinstance(due, datetime) and due.time() == time() for _, due in dues):
        yield (
            "every due date has the time 00:00, which is the start of that day; "
            "a date without a time is due at the end of the day's work"
        )
    bare = sorted({row for row, due in dues if type(due) is date})
    if bare and any(isinstance(due, datetime) for _, due in dues):
        yield (
            f"the due date in {list_rows(bare)} has no time, unlike others, "
            "so it is due at the end of that day's work"
        )
    numbers = sorted({row for row, due in dues if not isinstance(due, date)})
    if numbers and any(isinstance(due, date) for _, due in dues):
        yield f"a number among the due dates, in {list_rows(numbers)}, is hours from hour 0"
    elif numbers and table.moments["due"].needs_telling:
        yield (
            f"{table.columns['due'].heading!r} holds numbers and no dates; they are read as hours from hour 0"
        )


def _newer_columns(table: Table) -> Iterator[str]:
    newer = OrderHeadings(OrderBookKind((), rule_columns=True)) if table.header.unused else None
    for index, heading in table.header.unused.items():
        field = newer and (meaning := newer.meaning(heading)) and meaning.field
        is_newer = field and (field.key == FAMILY.key or field.kind == "amount")
        if is_newer and any(table.grid.cell(row, index) != "" for row in table.rows):
            yield (
                f"{heading!r} is read only for a plant of format 2, such as one with changeovers or "
                "daily limits"
            )


def empty_line_cells(table: Table, kind: OrderBookKind, rows: Rows, context: ReadContext) -> Iterator[str]:
    """What a norm has filled in is not empty."""
    limited = {USES + name: "0" for name in kind.limited if USES + name in table.columns}
    families = {"family": "its mould type"} if any("family" in own for _, own in rows) else {}
    for key, meaning in (_IF_EMPTY | families | limited).items():
        name = key.removeprefix(USES)
        empty = [row for row, own in rows if name not in (own.get("uses", ()) if name != key else own)]
        empty = list(dict.fromkeys(empty))
        if not empty or key in context.ignored:
            continue
        if key in table.columns:
            yield f"{table.columns[key].heading!r} is empty in {list_rows(empty)}, which means {meaning}"
        elif len(empty) < len({row for row, _ in rows}):
            yield f"no norm gives the {key.replace('_', ' ')} of {list_rows(empty)}, which means {meaning}"
        elif key in ("mould", "due") or "due" in table.columns:
            yield f"has no {key.replace('_', ' ')} column, which means {meaning}"


def _without_time(
    table: Table, kind: OrderBookKind, rows: Rows, stage: int
) -> Iterator[tuple[int, str | None]]:
    """The rows that leave a stage empty, each with its type if that has a norm."""
    for row, own in rows:
        if not own["hours"][stage] and table.cell(row, stage) == "":
            name = own.get("labels", {}).get(TYPE)
            yield row, name if kind.norms.get(name) else None


def _empty_times(table: Table, kind: OrderBookKind, rows: Rows) -> Iterator[str]:
    for index, stage in enumerate(kind.stages):
        if empty := [row for row, name in _without_time(table, kind, rows, index) if name is None]:
            heading = table.columns[index].heading if index in table.columns else stage
            yield f"{heading!r} is empty in {list_rows(empty)}, which means 0 hours"


def _gaps_in_norms(table: Table, kind: OrderBookKind, rows: Rows) -> Iterator[str]:
    gaps: dict[str, dict[str, None]] = {}
    for index, stage in enumerate(kind.stages):
        for _, name in _without_time(table, kind, rows, index):
            if name and (norm := kind.norms.get(name)) and stage not in norm.hours:
                gaps.setdefault(name, {})[stage] = None
    for name, stages in gaps.items():
        yield f"the norm for {name!r} has no time for {and_list(list(stages))}, which means 0 hours"
