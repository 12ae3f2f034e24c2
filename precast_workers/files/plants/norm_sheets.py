"""The sheets that say how to read an order book: Norms and Columns."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from precast_workers.files.cells.table import Table
from precast_workers.files.headers.column_meaning import ColumnMeaning, HeadingMatcher
from precast_workers.files.headers.order_headings import OrderBookKind, OrderHeadings
from precast_workers.files.headers.vocabulary import TYPE, USES, Field, in_all_languages, split_names
from precast_workers.model.messages.errors import KeyPath
from precast_workers.model.messages.message import problem
from precast_workers.model.orders.norms import COST_KEYS, NAME_KEYS, type_key

NORM_TYPE = in_all_languages(TYPE)
HEADING = Field(
    "heading", "name", split_names("heading, column, überschrift, spalte, colonne, kolom, columna, 列名")
)
MEANING = Field(
    "meaning", "name", split_names("read as, meaning, means, bedeutung, sens, betekenis, significado, 含义")
)
PER = Field("per", "name", split_names("per, rate per, size, je, pro, par, por, 按"))


#: Puts a row's cells into a norm: the fixed parts, or the rates on a size.
AddRow = Callable[[Table, int, dict[str, Any], str | None], None]


class HeadingsWithUses(HeadingMatcher):
    """Some fields, and the amounts that an order book can have."""

    def __init__(self, fields: Sequence[Field], orders: OrderHeadings) -> None:
        self._orders = orders
        super().__init__(fields)

    def _meaning(self, heading: str) -> ColumnMeaning | None:
        uses = self._orders.meaning(heading)
        return super()._meaning(heading) or (uses if uses and uses.field.kind == "amount" else None)


class NormHeadings(HeadingsWithUses):
    """Those of an order book, for what a norm can give."""

    def __init__(self, stages: Sequence[str], limited: Sequence[str] = ()) -> None:
        orders = OrderHeadings(OrderBookKind(stages, rule_columns=True, limited=limited))
        own = [f for f in orders.fields if f.kind in ("hours", "amount") or f.key in (*NAME_KEYS, *COST_KEYS)]
        super().__init__([NORM_TYPE, PER, *own], orders)


def refuse_unread_figures(table: Table, what: str) -> None:
    """`what` says what such a column is not."""
    for at, heading in table.header.unused.items():
        if any(table.numbers.is_time(table.grid.cell(row, at)) for row in table.rows):
            place = table.grid.place(table.header.rows[-1], at)
            table.problems.append(problem(place, f"{heading!r} has figures, but is {what}"))


def read_norms(table: Table, places: dict[KeyPath, str], add_row: AddRow) -> dict[str, Any]:
    """A type has a row of fixed parts, and a row of rates for each size that it goes by."""
    norms: dict[str, Any] = {}
    spellings: dict[str, str] = {}
    first_rows: dict[str, int] = {}
    seen: set[tuple[str, str | None]] = set()
    for row in table.rows:
        if (name := table.value(row, "type", needed=True)) is None:
            continue
        name, size = spellings.setdefault(type_key(name), name), table.value(row, "per")
        if (name, size) in seen:
            what = f"rates per {size}" if size else "fixed parts; name a size under 'per' for a row of rates"
            table.refuse(row, "type", f"{name!r} has two rows of {what}")
            continue
        seen.add((name, size))
        places["norms", name] = table.place(first_rows.setdefault(name, row))
        add_row(table, row, norms.setdefault(name, {}), size)
    for name, row in first_rows.items():
        if (name, None) not in seen:
            table.tell(row, "type", f"{name!r} has rates, but no row of fixed parts")
    return norms


def add_line_row(
    table: Table, row: int, norm: dict[str, Any], size: str | None, stages: Sequence[str]
) -> None:
    for key, value in cells_of_norm(table, row):
        if isinstance(key, int):
            put_figure(norm.setdefault("hours", {}), stages[key], size, value)
        elif key in NAME_KEYS:
            put_plain(table, row, key, norm, value)
        else:
            put_figure(*owner_of(norm, key), size, value)


def cells_of_norm(table: Table, row: int) -> Iterator[tuple[str | int, Any]]:
    cells = ((key, table.value(row, key)) for key in table.columns if key not in ("type", "per"))
    return ((key, value) for key, value in cells if value is not None)


def owner_of(record: dict[str, Any], key: str) -> tuple[dict[str, Any], str]:
    """The table in which a column's value belongs, and its name there."""
    return (record.setdefault("uses", {}), key.removeprefix(USES)) if key.startswith(USES) else (record, key)


def put_plain(table: Table, row: int, key: str, norm: dict[str, Any], value: object) -> None:
    if norm.setdefault(key, value) != value:
        table.refuse(row, key, f"an earlier row gives this type {norm[key]!r}")


def put_figure(owner: dict[str, Any], key: str, size: str | None, value: float) -> None:
    formula = owner.setdefault(key, {})
    if size is None:
        formula["fixed"] = value
    elif value:
        formula.setdefault("per", {})[size] = value


def read_columns(table: Table, places: dict[KeyPath, str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for row in table.rows:
        heading, meaning = (table.value(row, key, needed=True) for key in ("heading", "meaning"))
        if heading and meaning:
            if columns.setdefault(heading, meaning) != meaning:
                table.refuse(row, "heading", f"{heading!r} is given twice")
            places["columns", heading] = table.place(row, "meaning")
    return columns
