"""The sheets of a workbook that describe the plants, the stages and the start."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, time
from functools import partial
from typing import Any, ClassVar

from precast_workers.files.cells.dates import DateParser
from precast_workers.files.cells.numbers import describe_cell
from precast_workers.files.cells.table import Table
from precast_workers.files.containers.grid import BrokenCell, Cell, Grid
from precast_workers.files.containers.workbook import Workbook
from precast_workers.files.headers.column_meaning import HeadingMatcher
from precast_workers.files.headers.header_search import find_header
from precast_workers.files.headers.vocabulary import PLANT, Field, match_key, split_names
from precast_workers.files.options import ReadContext
from precast_workers.files.plants.holiday_sheet import (
    FIRST_DAY,
    OTHER_COLUMNS,
    DaysOff,
    HolidayRows,
    put_into_calendar,
)
from precast_workers.files.plants.norm_sheets import (
    HEADING,
    MEANING,
    NORM_TYPE,
    NormHeadings,
    add_line_row,
    read_columns,
    read_norms,
    refuse_unread_figures,
)
from precast_workers.files.plants.rule_columns import (
    field_of,
    plant_columns,
    read_cell,
    rule_sheets,
    stage_headings,
)
from precast_workers.files.plants.sheet_roles import newer_sheets, sheet_roles
from precast_workers.model.line.rules.workbook import Column, Sheet
from precast_workers.model.messages.errors import InputError, KeyPath, did_you_mean
from precast_workers.model.messages.message import Message, and_list, problem

_HOLIDAYS = "calendar.holidays"
_STAGE = Field("name", "name", split_names("stage, name, 工序, 名称"))
_PLANT_NAME = PLANT._replace(names=(*PLANT.names, "name", "名称"))


class PlantSheets:
    """`data` has the keys of an instance file, but for the components."""

    _SETTINGS: ClassVar[Mapping[str, str]] = {
        **{"format": "format", "name": "name", "名称": "name"},
        **dict.fromkeys(("start", "startdate", "开始", "开始时间"), "start"),
    }

    def __init__(self, book: Workbook, names: list[str], context: ReadContext, stages: Sequence[str]) -> None:
        """`stages` are those of the line, if the workbook has no Stages sheet."""
        self.data: dict[str, Any] = {}
        self.problems: list[str] = []
        self._reading = context
        self._places: dict[KeyPath, str] = {}
        roles = self._roles()
        self._grids = {roles[match_key(name)]: book.grid(name) for name in names}
        if len(self._grids) < len(names):
            raise InputError(
                f"{book.source}: two of the sheets {', '.join(map(repr, names))} are of one kind"
            )
        self._read_settings()
        #: Whether the workbook shows that it was written for format 2, even if it uses none of its keys.
        self.reads_newer_columns = self.data.get("format") == 2 or bool(newer_sheets(names))
        self._read_stages()
        stages = [stage["name"] for stage in self.data.get("stages", ())] or stages
        self._stages = stage_headings(stages)
        self._read_plants(self._plant_columns())
        for sheet in self._rule_sheets():
            if sheet.key != _HOLIDAYS:
                self._read_rule_sheet(sheet)
        # After the shifts, of which a half day is a part.
        self._read_holidays()
        self._read_norms(stages)
        for table in self._table("columns", [HEADING, MEANING], HeadingMatcher([HEADING, MEANING])):
            if columns := read_columns(table, self._places):
                self.data["columns"] = columns

    def _roles(self) -> dict[str, str]:
        return sheet_roles()

    def _rule_sheets(self) -> list[Sheet]:
        return rule_sheets()

    def _plant_columns(self) -> list[Column]:
        return [column for column in plant_columns() if self.reads_newer_columns or not column.may_be_a_note]

    @property
    def _limited(self) -> list[str]:
        return [name for plant in self.data.get("plants", ()) for name in plant.get("daily_limits", ())]

    def locate(self, path: KeyPath) -> str | None:
        return next(filter(None, (self._places.get(path[:end]) for end in range(len(path), 0, -1))), None)

    def _records(self, role: str, needed: list[Field], *others: Field) -> Iterator[tuple[Table, int]]:
        for table in self._table(role, needed, HeadingMatcher([*needed, *others])):
            yield from ((table, row) for row in table.rows)

    def _table(self, role: str, needed: list[Field], headings: HeadingMatcher) -> Iterator[Table]:
        """The sheet's table, if it has one. Its problems are collected once the caller has read it."""
        grid = self._grids.get(role)
        if grid is None or not any(map(any, grid.rows)):
            return
        header = find_header(grid, headings)
        if header is None:
            names = ", ".join(field.names[0] for field in headings.fields)
            self.problems.append(f"{grid.source}: has no header row with the columns {names}")
            return
        table = Table(grid, header, self._reading, self.data.get("start"))
        table.require(needed)
        if all(field.key in table.columns for field in needed):
            yield table
        self.problems += table.problems

    def _read_settings(self) -> None:
        grid = self._grids.get("settings", Grid("", []))
        for row, cells in enumerate(grid.rows):
            column = next((index for index, cell in enumerate(cells) if cell != ""), 0)
            if not cells or (value := grid.cell(row, column + 1)) == "":
                continue
            word, place = match_key(str(cells[column])[:80]), grid.place(row, column + 1)
            if (key := self._SETTINGS.get(word)) is None:
                if word not in ("setting", "key", "设置"):
                    known = list(dict.fromkeys(self._SETTINGS.values()))[1:]
                    hint = did_you_mean(word, self._SETTINGS) or f"; the settings are {and_list(known)}"
                    self.problems.append(
                        problem(
                            grid.place(row, column), f"unknown setting {describe_cell(cells[column])}{hint}"
                        )
                    )
                continue
            try:
                if (key,) in self._places:
                    raise ValueError(f"the {key} is given twice")
                self._places[key,] = Message(place, f" ({key})")
                self.data[key] = self._setting(key, value, word)
            except ValueError as error:
                self.problems.append(Message(place, f" ({key}): ", error))

    def _setting(self, key: str, value: Cell, word: str) -> object:
        """`word` is the key as the sheet spells it."""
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

    def _read_plants(self, columns: list[Column]) -> None:
        for table, row in self._records("plants", [], _PLANT_NAME, *map(field_of, columns)):
            if row == table.rows[0] and not self.reads_newer_columns:
                self._tell_of_newer_columns(table)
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

    def _tell_of_newer_columns(self, table: Table) -> None:
        newer = HeadingMatcher([field_of(column) for column in plant_columns() if column.may_be_a_note])
        for heading in filter(newer.meaning, table.header.unused.values()):
            self._reading.notify(
                f"{table.grid.source}: to have {heading!r} read, add the setting 'format' with the value 2 "
                "on the Settings sheet"
            )

    def _cell(self, table: Table, row: int, column: Column) -> Any:
        try:
            return read_cell(table, row, column, self._stages)
        except ValueError as error:
            self.problems.append(problem(table.place(row, column.key), error))
            return column.default

    def _plants_of(self, table: Table, row: int) -> Iterator[tuple[KeyPath, dict[str, Any]]]:
        """The plant that a row names, or all if it names none."""
        name = table.value(row, "plant")
        plants = self.data.setdefault("plants", [{"name": name or "main"}])
        names = [plant["name"] for plant in plants]
        if name is not None and name not in names:
            cause = f"there is no plant {name!r} on the Plants sheet{did_you_mean(name, names)}"
            self.problems.append(problem(table.place(row, "plant"), cause))
        return ((("plants", i), plant) for i, plant in enumerate(plants) if name in (None, plant["name"]))

    def _read_holidays(self) -> None:
        rows: dict[KeyPath, list[DaysOff]] = defaultdict(list)
        for table in self._table(_HOLIDAYS, [FIRST_DAY], HeadingMatcher([FIRST_DAY, *OTHER_COLUMNS, PLANT])):
            reader = HolidayRows(table, self._reading.options.date_order, self.data.get("start"))
            for row in table.rows:
                days = reader.read(row)
                for path, _ in self._plants_of(table, row):
                    rows[path] += [days] if days else []
                    self._places[*path, "calendar", "holidays"] = table.grid.place()
                    self._places.setdefault((*path, "calendar", "dates"), table.grid.place())
                if days and (days.worked or days.is_partial):
                    table.tell(row, "date", f"is read as {days.describe()}")
        for (_, index), own in rows.items():
            put_into_calendar(own, self.data["plants"][index].setdefault("calendar", {}))

    def _read_norms(self, stages: Sequence[str]) -> None:
        for table in self._table("norms", [NORM_TYPE], NormHeadings(stages, self._limited)):
            refuse_unread_figures(table, f"no stage, cost or 'uses NAME'; the stages are {', '.join(stages)}")
            if norms := read_norms(table, self._places, partial(add_line_row, stages=stages)):
                self.data["norms"] = norms

    def _read_rule_sheet(self, sheet: Sheet) -> None:
        needed = [field_of(column) for column in sheet.columns if column.needed]
        others = [field_of(column) for column in sheet.columns if not column.needed]
        for table, row in self._records(sheet.key, needed, PLANT, *others):
            known_problems = len(self.problems) + len(table.problems)
            cells = {column.key: self._cell(table, row, column) for column in sheet.columns}
            plants = list(self._plants_of(table, row))
            filled = {key: cell for key, cell in cells.items() if cell is not None}
            # Half a row would only bring more messages about the same cell.
            wrong = sheet.entries and len(self.problems) + len(table.problems) > known_problems
            if wrong or not all(field.key in filled for field in needed):
                continue
            for path, plant in plants:
                self._places[*path, *sheet.key.split(".")] = table.grid.place()
                try:
                    self._add_row(sheet, table, row, filled, path, plant)
                except ValueError as error:
                    self.problems.append(
                        problem(table.place(row, None if sheet.entries else sheet.columns[0].key), error)
                    )
        if sheet.without_rows:
            self._tell_of_plants_without_rows(sheet)

    def _add_row(
        self,
        sheet: Sheet,
        table: Table,
        row: int,
        cells: dict[str, Any],
        path: KeyPath,
        plant: dict[str, Any],
    ) -> None:
        owner, key = _owner(plant, sheet.key)
        path = (*path, *sheet.key.split("."))
        if not sheet.named_rows:
            entries = owner.setdefault(key, [])
            self._places[*path, len(entries)] = table.place(row)
            self._places |= {(*path, len(entries), name): table.place(row, name) for name in cells}
            entries.append(_value(sheet.columns, cells))
            return
        named = [((cells[sheet.columns[0].key],), _value(sheet.columns[1:], cells))]
        for names, value in sheet.entries(cells) if sheet.entries else named:
            _put(owner.setdefault(key, {}), names, value, plant["name"])
            for end in range(1, len(names) + 1):
                self._places.setdefault((*path, *names[:end]), table.place(row))

    def _tell_of_plants_without_rows(self, sheet: Sheet) -> None:
        plants = self.data.get("plants", [])
        owners = [(plant["name"], *_owner(plant, sheet.key)) for plant in plants]
        if 0 < len(bare := [name for name, owner, key in owners if key not in owner]) < len(plants):
            source, names = self._grids[sheet.key].source, ", ".join(map(repr, bare))
            self._reading.notify(f"{source}: has no row for {names}, so {sheet.without_rows}")


def _value(columns: Sequence[Column], cells: dict[str, Any]) -> Any:
    given = {column.key: cells[column.key] for column in columns if column.key in cells}
    return given if len(columns) > 1 else given.get(columns[0].key)


def _put(table: dict[str, Any], names: tuple[str, ...], value: object, plant: str) -> None:
    """Puts a value into tables within tables. Raises ValueError if its place is taken."""
    inner: Any = table
    for name in names[:-1]:
        inner = inner.setdefault(name, {}) if isinstance(inner, dict) else inner
    if not isinstance(inner, dict) or (
        isinstance(inner.get(names[-1]), dict) and not isinstance(value, dict)
    ):
        raise ValueError(f"plant {plant!r} has {names[0]!r} both as one figure and as a table; give only one")
    if names[-1] in inner:
        raise ValueError(f"plant {plant!r} has {', '.join(map(repr, names))} twice")
    inner[names[-1]] = value


def _owner(plant: dict[str, Any], key: str) -> tuple[dict[str, Any], str]:
    """The table that a dotted key lies in, and its name there."""
    *outer, last = key.split(".")
    for name in outer:
        plant = plant.setdefault(name, {})
    return plant, last
