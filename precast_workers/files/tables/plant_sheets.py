"""The sheets of a workbook that describe the plants, the stages and the start."""

import re
from collections.abc import Iterator
from datetime import date, datetime, time
from typing import Any

from precast_workers.files.containers.grid import BrokenCell, Cell, Grid
from precast_workers.files.containers.workbook import Workbook
from precast_workers.files.options import ReadContext
from precast_workers.files.tables.column_meaning import HeadingMatcher
from precast_workers.files.tables.dates import DateParser
from precast_workers.files.tables.header_search import find_header
from precast_workers.files.tables.numbers import describe_cell, fold_text
from precast_workers.files.tables.table import Table
from precast_workers.files.tables.vocabulary import (
    MOULD,
    PLANT,
    QUANTITY,
    SITE,
    Field,
    match_key,
    split_names,
)
from precast_workers.model.calendar import WEEKDAYS
from precast_workers.model.consistency import KeyPath
from precast_workers.model.errors import InputError, did_you_mean

_SHEETS = {
    match_key(name): role
    for role, names in {
        "settings": "settings, 设置",
        "stages": "stages, 工序",
        "plants": "plants, plant, factories, 工厂",
        "moulds": "moulds, mould, 模具, 模板",
        "transport": "transport, 运输",
        "holidays": "holidays, 节假日",
    }.items()
    for name in split_names(names)
}
_SETTINGS = {
    **{"format": "format", "name": "name", "名称": "name"},
    **dict.fromkeys(("start", "startdate", "开始", "开始时间"), "start"),
}
_STAGE = Field("name", "name", split_names("stage, name, 工序, 名称"))
_COUNT = QUANTITY._replace(names=("count", "number", "moulds", *QUANTITY.names))
_DATE = Field("date", "date", split_names("date, holiday, day, 日期"))
_PLANT_FIELDS = (
    PLANT._replace(names=(*PLANT.names, "name", "名称")),
    Field("shifts", "text", split_names("shifts, shift, working hours, 班次")),
    Field("overtime_hours", "hours", split_names("overtime, 加班, 加班时长")),
    Field("workdays", "text", split_names("workdays, working days, 工作日")),
    Field("buffer", "text", split_names("buffer, buffers, buffer size, 缓冲区, 缓冲区空间")),
    Field("curing_places", "count", split_names("curing places, curing capacity, 养护位, 养护窑容量")),
)
_TRANSPORT_FIELDS = (
    Field("hours", "hours", split_names("hours, time, transport time, transport hours, 运输时间")),
    Field("cost", "money", split_names("cost, transport cost, 运费, 运输费")),
)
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


def plant_sheet_names(book: Workbook, but: str | None = None) -> list[str]:
    return [name for name in book.names if match_key(name) in _SHEETS and name != but]


class PlantSheets:
    """`data` has the keys of an instance file, but for the components."""

    def __init__(self, book: Workbook, names: list[str], context: ReadContext) -> None:
        self.data: dict[str, Any] = {}
        self.problems: list[str] = []
        self._reading = context
        self._places: dict[KeyPath, str] = {}
        self._grids = {_SHEETS[match_key(name)]: book.grid(name) for name in names}
        if len(self._grids) < len(names):
            raise InputError(
                f"{book.source}: two of the sheets {', '.join(map(repr, names))} are of one kind"
            )
        self._read_settings()
        self._read_stages()
        self._read_plants()
        self._read_moulds()
        self._read_transport()
        self._read_holidays()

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
        for table, row in self._records("plants", [], *_PLANT_FIELDS):
            plants = self.data.setdefault("plants", [])
            path = ("plants", len(plants))
            plant: dict[str, Any] = {"name": table.value(row, "plant") or "main", "calendar": {}}
            plants.append(plant)
            self._places[path] = table.place(row)
            self._places[*path, "name"] = table.place(row, "plant")
            for field in _PLANT_FIELDS[1:]:
                key, inside = (
                    str(field.key),
                    () if field.key in ("buffer", "curing_places") else ("calendar",),
                )
                self._places[*path, *inside, key] = table.place(row, key)
                try:
                    if (value := table.value(row, key)) is not None:
                        (plant["calendar"] if inside else plant)[key] = _plant_value(key, value, table)
                except ValueError as error:
                    self.problems.append(f"{table.place(row, key)}: {error}")

    def _plants_of(self, table: Table, row: int) -> Iterator[tuple[KeyPath, dict[str, Any]]]:
        """The plant that a row names, or all if it names none."""
        name = table.value(row, "plant")
        plants = self.data.setdefault("plants", [{"name": name or "main", "calendar": {}}])
        names = [plant["name"] for plant in plants]
        if name is not None and name not in names:
            cause = f"there is no plant {name!r} on the Plants sheet{did_you_mean(name, names)}"
            self.problems.append(f"{table.place(row, 'plant')}: {cause}")
        return ((("plants", i), plant) for i, plant in enumerate(plants) if name in (None, plant["name"]))

    def _add_to_plants(self, table: Table, row: int, section: str, key: str, value: object) -> None:
        name = table.value(row, key, needed=True)
        for path, plant in self._plants_of(table, row):
            if name in plant.setdefault(section, {}):
                self.problems.append(f"{table.place(row, key)}: plant {plant['name']!r} has {name!r} twice")
            elif name is not None:
                plant[section][name] = value
                self._places[*path, section, name] = table.place(row)

    def _read_moulds(self) -> None:
        for table, row in self._records("moulds", [MOULD, _COUNT], PLANT):
            count = table.value(row, "quantity", needed=True)
            self._add_to_plants(table, row, "moulds", "mould", 1 if count is None else count)
        plants = self.data.get("plants", [])
        if 0 < len(bare := [plant["name"] for plant in plants if "moulds" not in plant]) < len(plants):
            source = self._grids["moulds"].source
            self._reading.notify(
                f"{source}: has no row for {', '.join(map(repr, bare))}, so moulds are unlimited there"
            )

    def _read_transport(self) -> None:
        for table, row in self._records("transport", [SITE], PLANT, *_TRANSPORT_FIELDS):
            trip = {key: table.value(row, key) or 0 for key in ("hours", "cost")}
            self._add_to_plants(table, row, "transport", "site", trip)

    def _read_holidays(self) -> None:
        for table, row in self._records("holidays", [_DATE], PLANT):
            if isinstance(day := table.value(row, "date", needed=True), date):
                for path, plant in self._plants_of(table, row):
                    plant["calendar"].setdefault("holidays", []).append(date.fromordinal(day.toordinal()))
                    self._places[*path, "calendar", "holidays"] = table.grid.source


def _plant_value(key: str, value: Cell, table: Table) -> object:
    text = fold_text(value, 500) if isinstance(value, str) else describe_cell(value)
    entries = [entry.strip() for entry in re.split(r"[,;、]", text)]
    if key == "shifts":
        if not _SHIFT.search(text) or _SHIFT.sub("", text).replace("and", "").strip(" ,;、/+&"):
            raise ValueError(f"must be shifts such as 08:00-12:00, 13:00-17:00, not {describe_cell(value)}")
        return [[a + (b or ":00"), c + (d or ":00")] for a, b, c, d in _SHIFT.findall(text)]
    if key == "workdays":
        return [
            day for entry in re.split(r"[,;、 ]+", re.sub(_TO, "-", text)) if entry for day in _days(entry)
        ]
    if key == "buffer":
        if len(entries) == 1:
            return table.numbers.count(value)
        return [None if entry in ("", "-") else table.numbers.count(entry) for entry in entries]
    return value


def _days(entry: str) -> list[str]:
    """The weekdays of "sat" or "mon-fri"."""
    ends = entry.split("-")
    if len(ends) > 2 or not all(end in _DAY_NAMES for end in ends):
        raise ValueError(f"must be days such as mon-fri or mon, wed, sat, not {entry!r}")
    first, last = _DAY_NAMES[ends[0]], _DAY_NAMES[ends[-1]]
    return [WEEKDAYS[(first + step) % 7] for step in range((last - first) % 7 + 1)]
