"""Says which kind of plan an order book is for, and has it read as that."""

from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from precast_workers.files.containers.detection import (
    Content,
    Document,
    InputFile,
    content_of,
    open_by_content,
)
from precast_workers.files.containers.frames import frame_content, is_frame
from precast_workers.files.containers.workbook import Workbook
from precast_workers.files.options import Notify, ReadContext, ReadOptions
from precast_workers.files.orders.sheet_choice import is_plant_workbook
from precast_workers.files.plants.sheet_roles import plant_sheet_names
from precast_workers.files.readers.casts import cast_instance_from
from precast_workers.files.readers.draft import READING_KEYS
from precast_workers.files.readers.instances import instance_from, plant_file
from precast_workers.files.readers.orders import holds_casts
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.line.instance import Instance
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Command, Option
from precast_workers.model.parsing import require_format
from precast_workers.model.plan_kinds import CAST_FORMAT, is_for_casts, not_for_casts


class Book(NamedTuple):
    """An order book that is opened, with its plant file."""

    content: Content
    context: ReadContext
    plant: InputFile | None
    #: The other keys of a dict whose components are a table.
    beside_table: dict[str, Any] | None = None
    #: Whether it is a dict with lists, as JSON has them.
    is_dict: bool = False

    @property
    def is_for_casts(self) -> bool:
        return (
            holds_casts(self.content)
            or is_for_casts(self.beside_table)
            or (self.plant is not None and holds_casts(self.plant.content))
        )

    def read(self) -> Instance | CastInstance:
        return self._casts() if self.is_for_casts else self.read_line()

    def read_line(self) -> Instance:
        if self.is_dict and self.plant and not self.is_for_casts:
            raise InputError.at(Option("plant"), "goes with a file; put the plants into the dict")
        instance = instance_from(self.content, self.context, self.plant, self.beside_table)
        return instance.model_copy(update={"name": None}) if self._is_nameless else instance

    def read_casts(self) -> CastInstance:
        if self.is_for_casts:
            return self._casts()
        if isinstance(self.content, Document) and isinstance(data := self.content.data, dict):
            require_format(data, self.context.source, CAST_FORMAT)
        if self.plant is not None:
            raise not_for_casts(self.plant.source)
        content = self.content
        if isinstance(content, str) or (isinstance(content, Workbook) and not plant_sheet_names(content)):
            raise InputError.at(
                self.context.source,
                "a cast plan needs a plant file with carriers; give it with ",
                Option("plant", "FILE"),
                Command(". `precast example works` writes one. For a line plan, use `precast solve`"),
            )
        raise not_for_casts(self.context.source)

    def _casts(self) -> CastInstance:
        instance = cast_instance_from(self.content, self.context, self.plant, self.beside_table)
        return instance.model_copy(update={"name": None}) if self._is_nameless else instance

    @property
    def _is_nameless(self) -> bool:
        """Only a file has a name to go by."""
        if not (self.is_dict and isinstance(self.content, Document)):
            return self.is_dict
        return self.content.data.get("name") is None


def open_book(source: Any, plant: str | Path | None, options: ReadOptions, notify: Notify) -> Book:
    """`source` is a file, a DataFrame, or a dict with the keys of the JSON format."""
    data = {"components": source} if is_frame(source) else source
    if not isinstance(data, Mapping):
        return book_in_file(ReadContext(str(Path(source)), options, notify), plant)
    has_frame = is_frame(data.get("components"))
    context = ReadContext("components" if has_frame else "instance", options, notify)
    file = plant_file(plant, context)
    if not has_frame:
        return Book(content_of(dict(data), context), context, file, is_dict=True)
    if isinstance(rows := frame_content(data["components"]), str):
        return Book(rows, context, file, {key: own for key, own in data.items() if key != "components"})
    return Book(content_of({**data, "components": rows}, context), context, file)


def is_plant_file(content: Content, options: ReadOptions) -> bool:
    """Whether it has a plant, and no orders."""
    if isinstance(content, Workbook):
        return is_plant_workbook(content, options)
    if not (isinstance(content, Document) and isinstance(data := content.data, dict)):
        return False
    has_plant = not data.keys().isdisjoint(("plants", "stages", "start", *READING_KEYS))
    return has_plant and not (content.is_result or get_close_matches("components", data, 1, 0.8))


def book_in_file(context: ReadContext, plant: str | Path | None) -> Book:
    return Book(open_by_content(context), context, plant_file(plant, context))
