"""The sheets of a workbook that describe the plants, the stages and the start."""

from collections.abc import Iterator
from datetime import datetime, time
from typing import Any

from precast_workers.files.containers.grid import BrokenCell, Cell, Grid
from precast_workers.files.containers.workbook import Workbook
from precast_workers.files.options import ReadContext
from precast_workers.files.tables.column_meaning import HeadingMatcher
from precast_workers.files.tables.dates import DateParser
from precast_workers.files.tables.header_search import find_header
from precast_workers.files.tables.numbers import describe_cell
from precast_workers.files.tables.rule_columns import field_of, plant_columns, read_cell, rule_sheets
from precast_workers.files.tables.table import Table
from precast_workers.files.tables.vocabulary import PLANT, Field, match_key, split_names
from precast_workers.model.errors import InputError, did_you_mean
from precast_workers.model.flaws import KeyPath
from precast_workers.model.rules.workbook import Column, Sheet

_OWN_SHEETS = {
    "settings": "settings, 设置",
    "stages": "stages, 工序",
    "plants": "plants, plant, factories, 工厂",
}
_SETTINGS = {
    **{"format": "format", "name": "name", "名称": "name"},
    **dict.fromkeys(("start", "startdate", "开始", "开始时间"), "start"),
}
_STAGE = Field("name", "name", split_names("stage, name, 工序, 名称"))
_PLANT_NAME = PLANT._replace(names=(*PLANT.names, "name", "名称"))


def plant_sheet_names(book: Workbook, but: str | None = None) -> list[str]:
    roles = _sheet_roles()
    return [name for name in book.names if match_key(name) in roles and name != but]


class PlantSheets:
    """`data` has the keys of an instance file, but for the components."""

    def __init__(self, book: Workbook, names: list[str], context: ReadContext) -> None:
        self.data: dict[str, Any] = {}
        self.problems: list[str] = []
        self._reading = context
        self._places: dict[KeyPath, str] = {}
        roles = _sheet_roles()
        self._grids = {roles[match_key(name)]: book.grid(name) for name in names}
        if len(self._grids) < len(names):
            raise InputError(
                f"{book.source}: two of the sheets {', '.join(map(repr, names))} are of one kind"
            )
        self._read_settings()
        self._read_stages()
        self._read_plants()
        for sheet in rule_sheets():
            self._read_rule_sheet(sheet)

    def locate(self, path: KeyPath) -> str | None:
        return next(filter(None, (self._places.get(path[:end]) for end in range(len(path), 0, -1))), None)

    def _records(self, role: str, needed: list[Field], *others: Field) -> Iterator[tuple[Table, int]]:
        grid = self._grids.get(role)
        if grid is None or not any(map(any, grid.rows)):
            return
        header = find_header(grid, HeadingMatcher([*needed, *others]))
        if header is None:
            names = ", ".join(field.names[0] for field in (*needed, *others))
            self.problems.append(f"{grid.source}: has no header row with the columns {names}")
            return
        table = Table(grid, header, self._reading, self.data.get("start"))
        table.require(needed)
        if all(field.key in table.columns for field in needed):
            yield from ((table, row) for row in table.rows)
        self.problems += table.problems

    def _read_settings(self) -> None:
        grid = self._grids.get("settings", Grid("", []))
        for row, cells in enumerate(grid.rows):
            column = next((index for index, cell in enumerate(cells) if cell != ""), 0)
            if not cells or (value := grid.cell(row, column + 1)) == "":
                continue
            word, place = match_key(str(cells[column])[:80]), grid.place(row, column + 1)
            if (key := _SETTINGS.get(word)) is None:
                if word not in ("setting", "key", "设置"):
                    hint = did_you_mean(word, _SETTINGS) or "; the settings are name and start"
                    self.problems.append(
                        f"{grid.place(row, column)}: unknown setting {describe_cell(cells[column])}{hint}"
                    )
                continue
            try:
                if (key,) in self._places:
                    raise ValueError(f"the {key} is given twice")
                self._places[key,] = f"{place} ({key})"
                self.data[key] = self._setting(key, value)
            except ValueError as error:
                self.problems.append(f"{place} ({key}): {error}")

    def _setting(self, key: str, value: Cell) -> object:
        if isinstance(value, BrokenCell):
            raise ValueError(value.cause)
        if key != "start":
            text = describe_cell(value) if isinstance(value, float) else str(value)
            return int(text) if key == "format" and text.isdecimal() else text
        start = DateParser([value], self._reading.options.date_order, None).read(value)
        if start is None:
            raise ValueError(f"must be a date such as 2027-03-01 08:00, not {describe_cell(value)}")
        # As in a plant file, where a date alone is that day's midnight.
        return start if isinstance(start, datetime) else datetime.combine(start, time())

    def _read_stages(self) -> None:
        for table, row in self._records(
            "stages", [_STAGE], Field("kind", "name", split_names("kind, type, 类型"))
        ):
            stages = self.data.setdefault("stages", [])
            for key in ("name", "kind"):
                self._places["stages", len(stages), key] = table.place(row, key)
            self._places["stages", len(stages)] = table.place(row)
            name, kind = table.value(row, "name", needed=True), table.value(row, "kind")
            stages.append({"name": name or f"(row {row + 1})", "kind": (kind or "interruptible").lower()})

    def _read_plants(self) -> None:
        columns = plant_columns()
        for table, row in self._records("plants", [], _PLANT_NAME, *map(field_of, columns)):
            plants = self.data.setdefault("plants", [])
            path = ("plants", len(plants))
            plant: dict[str, Any] = {"name": table.value(row, "plant") or "main"}
            plants.append(plant)
            self._places[path] = table.place(row)
            self._places[*path, "name"] = table.place(row, "plant")
            for column in columns:
                self._places[*path, *column.key.split(".")] = table.place(row, column.key)
                if (value := self._cell(table, row, column)) is not None:
                    owner, key = _owner(plant, column.key)
                    owner[key] = value

    def _cell(self, table: Table, row: int, column: Column) -> Any:
        try:
            return read_cell(table, row, column)
        except ValueError as error:
            self.problems.append(f"{table.place(row, column.key)}: {error}")
            return column.default

    def _plants_of(self, table: Table, row: int) -> Iterator[tuple[KeyPath, dict[str, Any]]]:
        """The plant that a row names, or all if it names none."""
        name = table.value(row, "plant")
        plants = self.data.setdefault("plants", [{"name": name or "main"}])
        names = [plant["name"] for plant in plants]
        if name is not None and name not in names:
            cause = f"there is no plant {name!r} on the Plants sheet{did_you_mean(name, names)}"
            self.problems.append(f"{table.place(row, 'plant')}: {cause}")
        return ((("plants", i), plant) for i, plant in enumerate(plants) if name in (None, plant["name"]))

    def _read_rule_sheet(self, sheet: Sheet) -> None:
        needed = [field_of(column) for column in sheet.columns if column.needed]
        others = [field_of(column) for column in sheet.columns if not column.needed]
        giving = sheet.columns[1:] if sheet.named_rows else sheet.columns
        for table, row in self._records(sheet.key, needed, PLANT, *others):
            cells = {column.key: self._cell(table, row, column) for column in giving}
            filled = {key: cell for key, cell in cells.items() if cell is not None}
            value = filled if len(giving) > 1 else cells[giving[0].key]
            if sheet.named_rows:
                self._add_named(sheet, table, row, value)
            elif filled:
                self._add_listed(sheet, table, row, value)
        if sheet.without_rows:
            self._tell_of_plants_without_rows(sheet)

    def _add_named(self, sheet: Sheet, table: Table, row: int, value: object) -> None:
        name = self._cell(table, row, sheet.columns[0])
        for path, plant in self._plants_of(table, row):
            owner, key = _owner(plant, sheet.key)
            if name in owner.setdefault(key, {}):
                place = table.place(row, sheet.columns[0].key)
                self.problems.append(f"{place}: plant {plant['name']!r} has {name!r} twice")
            elif name is not None:
                owner[key][name] = value
                self._places[*path, *sheet.key.split("."), name] = table.place(row)

    def _add_listed(self, sheet: Sheet, table: Table, row: int, value: object) -> None:
        for path, plant in self._plants_of(table, row):
            owner, key = _owner(plant, sheet.key)
            entries = owner.setdefault(key, [])
            self._places[*path, *sheet.key.split(".")] = table.grid.source
            self._places[*path, *sheet.key.split("."), len(entries)] = table.place(row)
            entries.append(value)

    def _tell_of_plants_without_rows(self, sheet: Sheet) -> None:
        plants = self.data.get("plants", [])
        owners = [(plant["name"], *_owner(plant, sheet.key)) for plant in plants]
        if 0 < len(bare := [name for name, owner, key in owners if key not in owner]) < len(plants):
            source, names = self._grids[sheet.key].source, ", ".join(map(repr, bare))
            self._reading.notify(f"{source}: has no row for {names}, so {sheet.without_rows}")


def _sheet_roles() -> dict[str, str]:
    """For each title that is read, the key that its sheet fills."""
    titles = _OWN_SHEETS | {sheet.key: sheet.names for sheet in rule_sheets()}
    return {match_key(name): role for role, names in titles.items() for name in split_names(names)}


def _owner(plant: dict[str, Any], key: str) -> tuple[dict[str, Any], str]:
    """The table that a dotted key lies in, and its name there."""
    *outer, last = key.split(".")
    for name in outer:
        plant = plant.setdefault(name, {})
    return plant, last
