"""What is missing or doubtful among the columns of a cast plan's order book."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from precast_workers.files.cells.numbers import NumberParser, find_decimal_marks
from precast_workers.files.cells.table import Table
from precast_workers.files.containers.grid import Cell, Grid, list_rows
from precast_workers.files.headers.cast_headings import CARRIER, HOURS, WIDTH, CastHeadings, may_be_cure_days
from precast_workers.files.headers.column_meaning import ColumnMeaning, unit_words, with_measure
from precast_workers.files.headers.given_columns import TEXT
from precast_workers.files.headers.header_search import Header
from precast_workers.files.headers.label_columns import headings_for, label_text
from precast_workers.files.headers.vocabulary import TYPE
from precast_workers.files.orders.order_columns import holds_only_words, label_column
from precast_workers.files.orders.unknown_columns import UnknownColumns
from precast_workers.model.messages.message import problem, read_as, some_of, warning

#: In metres. A piece that is thinner and higher is a wall, which is cast lying.
_THICKEST_WALL, _LOWEST_WALL = 0.5, 2


def drop_dated_names(header: Header, grid: Grid) -> None:
    """Dates under "Erection" name none, and may well be the due dates."""
    if (own := header.columns.get("erection")) and own.meaning.rank >= 0:
        rows = range(header.rows.stop, len(grid.rows))
        if UnknownColumns(grid, {own.position: own.heading}, rows, None).days(own.position):
            header.unused[own.position] = header.columns.pop("erection").heading


def drop_untimed_stages(header: Header, grid: Grid, headings: CastHeadings) -> None:
    """Words or dates under "Finishing" or "Casting" are a remark, and so are a few stages without a line."""
    rows, kind = range(header.rows.stop, len(grid.rows)), headings.kind
    stages = {key: own for key, own in header.columns.items() if own.meaning.field.kind == "hours"}
    is_timed = kind.has_line or 2 * len(stages) > len(kind.timed_stages)
    is_timed &= not may_be_cure_days([own.heading for own in stages.values()])
    for key, (position, heading, meaning) in stages.items():
        dated = UnknownColumns(grid, {position: heading}, rows, None).days(position)
        is_remark = not meaning.unit and (dated or holds_only_words(grid, header, position))
        if meaning.rank >= 0 and (is_remark or not is_timed):
            header.unused[position] = header.columns.pop(key).heading
    header.unused = dict(sorted(header.unused.items()))


def hours_in(table: Table, row: int) -> dict[str, float]:
    """By stage."""
    cells = ((str(key), table.value(row, key)) for key, kind in table.kinds.items() if kind == "hours")
    return {key.removeprefix(HOURS): hours for key, hours in cells if hours is not None}


def read_key(table: Table, headings: CastHeadings, name: str) -> str | None:
    """The key of the column that is read, and that a norm means by this name."""
    meaning = headings.meaning(name)
    return str(meaning.field.key) if meaning and meaning.field.key in table.columns else None


def trait_reader(table: Table, at: int) -> Callable[[Cell], object]:
    """For a label that families go by. 0.06 and 0,060 are one thickness."""
    marks = find_decimal_marks(table.grid.cell(row, at) for row in table.rows)
    numbers = NumberParser(table.decimal or (marks.pop() if len(marks) == 1 else None))

    @cache
    def read(cell: Cell) -> object:
        with suppress(ValueError):
            return numbers.number(cell)
        return label_text(cell)

    return read


def missing_columns(table: Table, headings: CastHeadings) -> str | None:
    if headings.kind.partial or table.columns.keys() & {"type", "carrier", "mould"} or table.header.misspelt:
        return None
    needed = TYPE if headings.kind.norms else CARRIER
    why = "which the norms go by" if headings.kind.norms else "and the plant file has no norms by type"
    guesses = UnknownColumns(table.grid, table.header.unused, table.rows, None).guesses([needed])
    place = table.grid.place(table.header.rows[-1])
    return problem(place, f"there is no column for {needed.key!r}, {why}", guesses)


def column_doubts(table: Table, headings: CastHeadings, rows: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    """`rows` has the component of each of the table's rows."""
    source, header = table.grid.source, table.header
    taken = {label_column(header, headings, name) for name in headings.label_meanings}
    for at, heading in header.unused.items():
        field = None if at in taken or headings.given_as(heading) else headings.resembled(heading)
        if field and field.key not in table.columns and any(table.grid.cell(row, at) for row in table.rows):
            name = field.names[0]
            cause = f"{heading!r} is not read; if it is {name!r}, give "
            choices = read_as({heading: name}), ", and if not, ", read_as({heading: TEXT})
            yield warning(problem(table.grid.place(header.rows[-1], at), cause, *choices))
    yield from _families_named_like_columns(table, headings, rows)
    yield from _standing_walls(table, headings, rows)
    weight = table.columns.get("weight")
    if weight and not weight.meaning.scale and _has_bare_weights(table):
        yield f"{source}: {weight.heading!r} has no unit, and is read as tonnes"
    if "priority" in table.columns and len({own.get("priority", 1) for own in rows}) > 1:
        yield f"{source}: {table.columns['priority'].heading!r} multiplies the days late, so 2 goes before 1"


def _has_bare_weights(table: Table) -> bool:
    with suppress(ValueError):
        return any(not table.numbers.measure(cell, "weight")[1] for cell in table.cells_of("weight") if cell)
    return True


def _families_named_like_columns(
    table: Table, headings: CastHeadings, rows: Sequence[Mapping[str, Any]]
) -> Iterator[str]:
    norms = (headings.kind.norms.get(name) for name in {own.get("labels", {}).get("type") for own in rows})
    texts = list(table.header.read_as)
    for family in sorted({norm.family for norm in norms if norm and isinstance(norm.family, str)}):
        names = [name.strip() for name in re.split("[,;+]", family)]
        if all(headings_for(name, texts) for name in names):
            listed = some_of(f'"{name}"' for name in names)
            yield warning(
                f"{table.grid.source}: the norms' family {family!r} is one name for all pieces of a type; "
                f"to go by the table's columns, write family = [{listed}], or 'family by' on the Norms sheet"
            )


def _standing_walls(table: Table, headings: CastHeadings, rows: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    """A building model calls a wall's thickness its width."""
    at, width = label_column(table.header, headings, "height"), table.columns.get("width")
    if at is None or width is None or width.meaning.rank < 0:
        return
    heading, standing = table.header.unused[at], []
    scale = with_measure(ColumnMeaning(WIDTH, 0), unit_words(heading)).scale or width.meaning.scale or 1
    for row, own in zip(table.rows, rows, strict=True):
        with suppress(ValueError):
            number, unit = table.numbers.measure(table.grid.cell(row, at), "length")
            if (
                own.get("carrier")
                and own.get("width", 1) <= _THICKEST_WALL
                and number * (unit or scale) >= _LOWEST_WALL
            ):
                standing.append(row)
    if standing:
        cause = (
            f"the pieces in {list_rows(standing)} are far higher than wide, and only {width.heading!r} "
            "takes room on the carrier; if they are cast lying, give "
        )
        yield warning(problem(table.grid.place(), cause, read_as({heading: "width", width.heading: TEXT})))
