"""The sheets of a workbook that describe the plants of a cast plan."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any, ClassVar

from precast_workers.files.cells.numbers import NumberParser, describe_cell
from precast_workers.files.cells.table import Table
from precast_workers.files.containers.grid import BrokenCell, Cell
from precast_workers.files.headers.cast_headings import (
    HOURS,
    WEIGHT,
    CastHeadings,
    hours_fields,
    may_be_cure_days,
)
from precast_workers.files.headers.column_meaning import ColumnMeaning, HeadingMatcher
from precast_workers.files.headers.order_headings import OrderBookKind
from precast_workers.files.headers.vocabulary import MEASURES, PLANT, Field
from precast_workers.files.plants.cast_sheets import (
    CARRIER_FIELDS,
    FAMILY_BY,
    cast_sheets,
    kinds_in,
    names_in,
)
from precast_workers.files.plants.norm_sheets import (
    NORM_TYPE,
    PER,
    HeadingsWithUses,
    cells_of_norm,
    owner_of,
    put_figure,
    put_plain,
    read_norms,
    refuse_unread_figures,
)
from precast_workers.files.plants.plant_sheets import PlantSheets
from precast_workers.files.plants.rule_columns import plant_columns
from precast_workers.files.plants.sheet_roles import cast_sheet_roles
from precast_workers.model.casts.norms import PLAIN_KEYS, CastNorm
from precast_workers.model.line.rules.workbook import Column, Sheet
from precast_workers.model.messages.errors import KeyPath
from precast_workers.model.messages.message import problem

#: By the spellings of the setting, the tonnes in the unit that it states.
_TRUCK = {
    name + unit: scale
    for name in ("truckweight", "truck")
    for unit, scale in {"": None, **MEASURES["weight"]}.items()
}
#: Under `plant`, the other sheets say for which one a row holds. A norm holds for all.
_NORM_KEYS = CastNorm.model_fields.keys() - {"plant"}
#: On these sheets, a figure that is not read would be a rule that is not kept.
_WITH_RULES = ("carriers", "daily_limits", "outages", "norms")


class _NormHeadings(HeadingsWithUses):
    def _meaning(self, heading: str) -> ColumnMeaning | None:
        """As in an order book, "cure (d)" is the cure days, and no time on the line."""
        days = self._orders.meaning(heading)
        return days if days and days.field.key == "cure_days" else super()._meaning(heading)


class CastPlantSheets(PlantSheets):
    _SETTINGS: ClassVar[Mapping[str, str]] = {**PlantSheets._SETTINGS, **dict.fromkeys(_TRUCK, "truck")}

    def _roles(self) -> dict[str, str]:
        return cast_sheet_roles()

    def _rule_sheets(self) -> list[Sheet]:
        return cast_sheets()

    def _plant_columns(self) -> list[Column]:
        return plant_columns()

    def _cell(self, table: Table, row: int, column: Column) -> Any:
        """An outage of a carrier lasts whole days."""
        if column.key in ("from", "to") and column.kind == "moment" and table.cell(row, "stage") == "":
            if not isinstance(table.value(row, column.key), date | None):
                shown = describe_cell(table.cell(row, column.key))
                table.refuse(row, column.key, f"must be a date such as 2027-03-01, not {shown}")
                return None
            column = column._replace(kind="day")
        return super()._cell(table, row, column)

    def _add_row(
        self,
        sheet: Sheet,
        table: Table,
        row: int,
        cells: dict[str, Any],
        path: KeyPath,
        plant: dict[str, Any],
    ) -> None:
        if sheet.key == "outages" and len(cells.keys() & {"carrier", "stage"}) != 1:
            raise ValueError("an outage needs either a carrier or a stage")
        super()._add_row(sheet, table, row, cells, path, plant)

    def _tell_of_newer_columns(self, table: Table) -> None:
        """A cast plan has no older workbooks."""

    def _setting(self, key: str, value: Cell, word: str) -> object:
        if key != "truck" or isinstance(value, BrokenCell):
            return super()._setting(key, value, word)
        number, scale = NumberParser(self._reading.options.decimal).measure(value, WEIGHT.kind)
        return {"weight": round(number * (scale or _TRUCK[word] or 1), 9)}

    def _table(self, role: str, needed: list[Field], headings: HeadingMatcher) -> Iterator[Table]:
        for table in super()._table(role, needed, headings):
            if role in _WITH_RULES:
                names = [
                    own.names[0] for own in headings.fields if own.kind != "amount" or role == "daily_limits"
                ]
                names += ["uses NAME"] * isinstance(headings, HeadingsWithUses)
                refuse_unread_figures(table, f"none of {', '.join(names)}")
            yield table

    def _read_norms(self, stages: Sequence[str]) -> None:
        """With the carriers, which also need to know what is limited."""
        orders = CastHeadings(OrderBookKind((), rule_columns=True, limited=self._limited))
        timed = hours_fields(stages)
        self._read_carriers(HeadingsWithUses([*CARRIER_FIELDS, PLANT, *timed], orders))
        # Without vague names, since "curing" alone may as well be hours.
        fields = [own._replace(vague=()) for own in orders.fields if own.key in _NORM_KEYS]
        for table in self._table(
            "norms", [NORM_TYPE], _NormHeadings([NORM_TYPE, PER, FAMILY_BY, *fields, *timed], orders)
        ):
            hours = [own for own in table.columns.values() if own.meaning.field.kind == "hours"]
            if may_be_cure_days([own.heading for own in hours]):
                cause = f"{hours[0].heading!r} may be hours or days; add (h), or write 'cure days'"
                table.problems.append(
                    problem(table.grid.place(table.header.rows[-1], hours[0].position), cause)
                )
            if norms := read_norms(table, self._places, self._add_to_norm):
                self.data["norms"] = norms

    def _read_carriers(self, headings: HeadingMatcher) -> None:
        for table in self._table("carriers", [CARRIER_FIELDS[0]], headings):
            for row in table.rows:
                kind, carrier = table.value(row, "carrier", needed=True), dict[str, Any]()
                keys = [str(key) for key in table.columns if key not in ("carrier", "plant")]
                for key in keys:
                    if (value := table.value(row, key)) is not None:
                        owner, name = _owner(carrier, key)
                        owner[name] = value
                for path, plant in self._plants_of(table, row) if kind else ():
                    if plant.setdefault("carriers", {}).setdefault(kind, carrier) is not carrier:
                        table.refuse(row, "carrier", f"plant {plant['name']!r} has {kind!r} twice")
                    self._places[*path, "carriers", kind] = table.place(row)
                    self._places |= {
                        (*path, "carriers", kind, *key.split(".", 1)): table.place(row, key) for key in keys
                    }

    def _add_to_norm(self, table: Table, row: int, norm: dict[str, Any], size: str | None) -> None:
        kinds = [kind for plant in self.data.get("plants", ()) for kind in plant.get("carriers", ())]
        for key, value in cells_of_norm(table, row):
            self._places["norms", table.value(row, "type"), key] = table.place(row, key)
            if key == FAMILY_BY.key:
                put_plain(table, row, "family", norm, names_in(value))
            elif key in (*PLAIN_KEYS, "family"):
                put_plain(table, row, str(key), norm, kinds_in(value, kinds) if key == "carrier" else value)
            else:
                put_figure(*_owner(norm, str(key)), size, value)


def _owner(record: dict[str, Any], key: str) -> tuple[dict[str, Any], str]:
    is_time = key.startswith(HOURS)
    return (record.setdefault("hours", {}), key.removeprefix(HOURS)) if is_time else owner_of(record, key)
