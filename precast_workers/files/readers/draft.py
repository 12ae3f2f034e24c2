"""An instance while it is being gathered from its files."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from precast_workers.files.containers.json_toml import clean_strings
from precast_workers.files.containers.workbook import Workbook
from precast_workers.files.headers.order_headings import LASTING_KEYS, PASSING_KEYS, OrderBookKind
from precast_workers.files.options import Notify, ReadContext
from precast_workers.files.plants.plant_sheets import PlantSheets
from precast_workers.model import limits
from precast_workers.model.line.instance import DEFAULT_STAGES, Instance, parse_instance
from precast_workers.model.messages.errors import InputError, KeyPath, Locator
from precast_workers.model.messages.message import Message, Place, in_reading_order
from precast_workers.model.orders.allotment import Dating
from precast_workers.model.orders.first_reading import first_pieces
from precast_workers.model.orders.order import Orders
from precast_workers.model.parsing import describe_place
from precast_workers.model.plan_kinds import require_line_format

#: The keys of a plant file that say how to read an order book.
READING_KEYS = ("norms", "columns")
_NO_PLANT_KEYS = (
    "name",
    "components",
    "on_hold",
    "orders",
    "left_out",
    "promised",
    "history",
    "formed_loads",
    "cast_days",
)
_Model = TypeVar("_Model")


@dataclass
class Draft:
    """An instance's data as it is gathered from one or two files, with where each part came from."""

    source: str
    data: dict[str, Any] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    origins: dict[str | int, Locator] = field(default_factory=dict)

    def take(self, data: dict[str, Any], source: str, locate: Locator | None = None) -> None:
        self.data |= data
        self.origins |= dict.fromkeys(
            data,
            lambda path: (locate and locate(path)) or describe_place(Message(Place(source)), path, self.data),
        )

    def take_plant(self, plant: "Draft", notify: Notify) -> None:
        """What a plant file gives replaces the order book's own."""
        given = {key: value for key, value in plant.data.items() if key not in _NO_PLANT_KEYS}
        given = {key: value for key, value in given.items() if value or key not in READING_KEYS}
        if given.keys() <= {"format"}:
            raise InputError(*plant.problems or [f"{plant.source}: gives no plants, stages or start"])
        own = {key for key, value in self.data.items() if value or key not in READING_KEYS}
        keys = ("plants", "stages", "start", "truck", *READING_KEYS)
        if replaced := [key for key in keys if key in given and key in own]:
            notify(f"{self.source}: {plant.source} replaces its {', '.join(replaced)}")
        self.data |= given
        self.origins |= {key: plant.origins[key] for key in given}
        self.problems += plant.problems

    def take_orders(self, book: Orders, dating: Dating) -> None:
        try:
            data, locate = first_pieces(book, dating)
        except InputError as error:
            raise InputError(*self.problems, *error.messages) from None
        self.take(data, book.source, locate)

    def name_after_file(self) -> None:
        if self.data.get("name") is None:
            stem = os.fsencode(Path(self.source).stem).decode(errors="replace")
            self.data["name"] = clean_strings(stem, self.source)[: limits.NAME_LENGTH] or None

    def parsed(self, parse: Callable[[object, str, Locator], _Model]) -> _Model:
        """Raises all that is wrong, together with what was found on the way."""
        try:
            instance = parse(self.data, self.source, self.locate)
        except InputError as error:
            self.problems += error.messages
        if self.problems:
            raise InputError(*in_reading_order(dict.fromkeys(self.problems)))
        return instance

    def place(self, path: KeyPath) -> str:
        return self.locate(path) or self.source

    def locate(self, path: KeyPath) -> str | None:
        return self.origins[path[0]](path) if path and path[0] in self.origins else None


@dataclass
class InstanceDraft(Draft):
    """That of a line plan."""

    #: Whether a workbook has one of the sheets that may be notes, even empty ones.
    has_newer_sheets: bool = False

    def take(self, data: dict[str, Any], source: str, locate: Locator | None = None) -> None:
        require_line_format(data, source)
        super().take(data, source, locate)

    def take_sheets(
        self, book: Workbook, names: list[str], context: ReadContext, stages: Sequence[str]
    ) -> None:
        sheets = PlantSheets(book, names, context, stages)
        self.has_newer_sheets = sheets.reads_newer_columns
        self.problems += sheets.problems
        self.take(sheets.data, book.source, sheets.locate)
        context.facts["plant_sheets"] = names

    def stage_names(self) -> list[str]:
        own = [str(stage.get("name")) for stage in _tables(self.data.get("stages"))]
        return own or [stage.name for stage in DEFAULT_STAGES]

    def order_book_kind(self, frame: Instance) -> OrderBookKind:
        plants = _tables(self.data.get("plants"))
        paths = [key.rpartition(".") for key in (*LASTING_KEYS, *PASSING_KEYS)]
        given = [
            (_table(plant, owner) if owner else plant).get(key) for plant in plants for owner, _, key in paths
        ]
        return OrderBookKind(
            list(frame.stage_numbers),
            rule_columns=self.has_newer_sheets or self.data.get("format") == 2 or any(given),
            limited=list(
                dict.fromkeys(name for plant in plants for name in _table(plant, "daily_limits") if name)
            ),
            norms=frame.norm_book(),
            columns=frame.columns or {},
        )

    def frame(self) -> Instance:
        """An instance with only what a table cannot be read without: stages, start, norms and columns."""
        stages = self.data.get("stages")
        idle = {"id": "-", "hours": [0] * (len(stages) if isinstance(stages, list) else 6)}
        known = {key: self.data[key] for key in ("stages", "start", *READING_KEYS) if key in self.data}
        stand_in = Place("a component that stands in for the table's")

        def locate(path: KeyPath) -> str | None:
            return Message(stand_in) if path[:1] == ("components",) else self.locate(path)

        try:
            return parse_instance(known | {"components": [idle]}, self.source, locate)
        except InputError as error:
            own = [message for message in error.messages if message.place != stand_in]
            raise InputError(*self.problems, *own) from None

    def finish(self) -> Instance:
        return self.parsed(parse_instance)


def _tables(listed: object) -> list[dict[str, Any]]:
    """What can be used of a list that is not yet checked."""
    return [entry for entry in listed if isinstance(entry, dict)] if isinstance(listed, list) else []


def _table(owner: dict[str, Any], key: str) -> dict[str, Any]:
    return inner if isinstance(inner := owner.get(key), dict) else {}
