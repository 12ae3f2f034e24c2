"""An order book's table as the pieces of a cast plan."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from precast_workers.files.cells.numbers import describe_cell
from precast_workers.files.containers.grid import Cell, Grid, list_rows
from precast_workers.files.headers.cast_headings import CAST_FIELDS, ERECTION_ORDER, STOREY, CastHeadings
from precast_workers.files.headers.header_search import Column, Header
from precast_workers.files.headers.vocabulary import SIZES, TYPE
from precast_workers.files.options import ReadContext
from precast_workers.files.orders.cast_columns import (
    column_doubts,
    drop_dated_names,
    drop_untimed_stages,
    hours_in,
    missing_columns,
    read_key,
    trait_reader,
)
from precast_workers.files.orders.order_columns import label_column
from precast_workers.files.orders.order_notices import Rows
from precast_workers.files.orders.order_table import OrderRows, OrderTable
from precast_workers.files.plants.cast_sheets import kinds_in
from precast_workers.model.casts.norms import MEASURES, CastNorms
from precast_workers.model.casts.trucks import LoadLabels
from precast_workers.model.messages.errors import Inconsistent, InputError, KeyPath
from precast_workers.model.messages.message import Message, read_as
from precast_workers.model.orders.component import PROJECT

_NUMBERED = re.compile(r"(.*?)[\s#-]*0*([1-9]\d{0,8})", re.DOTALL | re.ASCII)


def pinned_carrier(text: str, kinds: Sequence[str]) -> str | None:
    """As "table 2", however that was typed."""
    match = _NUMBERED.fullmatch(text)
    if not (match and match[1] and isinstance(kind := kinds_in(match[1], kinds), str)):
        return None
    return f"{kind} {match[2]}"


class _CastRows(OrderRows):
    def _convert(self, cell: Cell, column: Column) -> Cell:
        field = column.meaning.field
        if field.kind == "moment":
            return self.moments[field.key].day(cell)
        if (value := super()._convert(cell, column)) == 0 and field.key == "cure_days":
            raise ValueError("must be at least 1")
        return value

    def _other_way(self, column: Column, unit: str) -> str:
        return Message(", or give ", read_as({column.heading: f"{column.meaning.field.key} ({unit})"}))


class CastTable(OrderTable):
    _KEYS = (
        *(str(own.key) for own in CAST_FIELDS),
        "mould",
        "family",
        "due",
        "release",
        "plant",
        "site",
        "type",
    )
    _ROWS = _CastRows
    _STOCK_COUNTS = True
    _headings: CastHeadings
    _norms: CastNorms
    #: What its loads are formed by, unless it names them.
    load_labels: LoadLabels

    def _settle_header(self, header: Header, grid: Grid) -> dict[int, str]:
        super()._settle_header(header, grid)
        drop_dated_names(header, grid)
        drop_untimed_stages(header, grid, self._headings)
        found = {name: label_column(header, self._headings, name) for name in self._headings.label_meanings}
        self._places = {name: at for name, at in found.items() if at is not None}
        return {at: name for name, at in self._places.items()}

    def _check_header(self, context: ReadContext) -> None:
        table, names, places = self._table, self._labels.names, self._places
        storey, order = (names.get(places.get(own, -1)) for own in (STOREY, ERECTION_ORDER))
        self.load_labels = LoadLabels(storey=storey, erection_order=order)
        # A norm may have its own word for a column that is read anyway.
        self._sizes |= {
            size: key
            for size in self._norms.sizes
            if (key := read_key(table, self._headings, size)) in MEASURES
        }
        self._trait_keys = {
            name: SIZES + name if SIZES + name in table.columns else read_key(table, self._headings, name)
            for name in self._norms.traits
        }
        self._given_traits: dict[int, dict[str, object]] = {}
        self._trait_readers = {name: trait_reader(table, at) for name, at in places.items()}
        if problems := [*self.problems, *filter(None, [missing_columns(table, self._headings)])]:
            raise InputError(*problems)  # Each row would only repeat them.

    def _completed(self, row: int, component: dict[str, Any], known_problems: int) -> Mapping[str, Any]:
        # Order systems write 0 for a size that they do not have.
        component = {key: own for key, own in component.items() if own or key not in MEASURES}
        self._name_carriers(row, component)
        component |= {"hours": hours} if (hours := hours_in(self._table, row)) else {}
        if self._partial:
            self._given_traits[row] = self._traits(row)
            return component
        table = self._table
        if "erection" not in component and (project := component.get("labels", {}).get(PROJECT)):
            component["erection"] = project
        if TYPE.key not in table.columns and self._norms.get(component.get("mould")):
            component["type"] = component["mould"]
        if len(self.problems) > known_problems or (self.problems and table.is_in_doubt(row)):
            return self._stand_in(component)
        if self._norms and TYPE.key in table.columns and not component.keys() & {"type", "carrier", "mould"}:
            self._unfilled["type", "is empty, so the norms cannot give its carrier"].append(row)
        try:
            return self._norms.filled(component, self._traits(row))
        except Inconsistent as error:
            self._note_unfilled(row, *error.flaws[0])
            return self._stand_in(component)

    def has_column(self, key: str) -> bool:
        return key in self._table.columns

    def _stand_in(self, component: Mapping[str, Any]) -> Mapping[str, Any]:
        """Without a carrier, a wrong row brings no second message that its piece does not fit."""
        bare = self._norms.filled({**component, "status": "cancelled"})
        return {
            key: own for key, own in bare.items() if key not in ("status", "carrier", "cast_at", "cast_with")
        }

    def _name_carriers(self, row: int, component: dict[str, Any]) -> None:
        known = self._headings.kind.carriers
        if "carrier" in component:
            component["carrier"] = kinds_in(component["carrier"], known)
        if pin := component.pop("cast_at", None):
            if carrier := pinned_carrier(pin, known):
                component["cast_at"] = carrier
            else:
                cause = (
                    f"must be a kind of carrier and its number, such as 'table 2', not {describe_cell(pin)}"
                )
                self._table.refuse(row, "cast_at", cause)

    def traits(self) -> list[dict[str, object]]:
        """For each row of an update, the values that it gives of the columns that families go by."""
        return [self._given_traits.get(row, {}) for row in self._origins]

    def _traits(self, row: int) -> dict[str, object]:
        table, traits = self._table, dict[str, object]()
        for name, key in self._trait_keys.items():
            if key:
                traits[name] = table.value(row, key)
            elif name in self._places and (cell := table.grid.cell(row, self._places[name])) != "-":
                traits[name] = self._trait_readers[name](cell)
        return {name: own for name, own in traits.items() if own is not None}

    def _note_unfilled(self, row: int, path: KeyPath, cause: str) -> None:
        table, name = self._table, str(path[-1])
        key = self._trait_keys.get(name) if path[0] == "labels" else name if path[0] in MEASURES else None
        if key and key in table.columns:
            self._unfilled[key, f"is empty, but {cause}"].append(row)
        elif path[0] == "labels" and name in self._places:
            self._unfilled["", f"{table.header.unused[self._places[name]]!r} is empty, but {cause}"].append(
                row
            )
        else:
            super()._note_unfilled(row, path, cause)

    def _check_rows(self, context: ReadContext) -> None:
        for doubt in () if self.problems else column_doubts(self._table, self._headings, self.components):
            context.notify(doubt)

    def _empty_cells(self, rows: Rows, context: ReadContext) -> Iterator[str]:
        shared = [(row, own) for row, own in rows if "carrier" in own]
        for key, among, meaning in (
            ("due", rows, "no due date"),
            ("load", rows, "a load by itself"),
            ("family", shared, "that it may lie with any other piece that has none"),
        ):
            if 0 < len(empty := [row for row, own in among if key not in own]) < len(among):
                name = key.replace("due", "due date")
                yield f"there is no {name} in {list_rows(empty)}, which means {meaning}"
            elif empty and key == "family":
                yield "gives no family, so any pieces may share a cast"
