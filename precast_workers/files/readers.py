"""Reads instances, rush orders, updates and results, from whichever kind of file holds them."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from precast_workers.files.containers.decoding import decode, read_bytes
from precast_workers.files.containers.detection import Document, open_by_content
from precast_workers.files.containers.json_toml import clean_strings, load_json
from precast_workers.files.containers.workbook import Workbook
from precast_workers.files.options import Notify, ReadContext, ReadOptions, silently
from precast_workers.files.tables.column_meaning import HeadingMatcher
from precast_workers.files.tables.order_table import OrderTable
from precast_workers.files.tables.plant_sheets import PlantSheets, plant_sheet_names
from precast_workers.files.tables.sheet_choice import named_sheet, order_grid
from precast_workers.files.tables.vocabulary import component_fields
from precast_workers.files.taillard import ROUND_THE_CLOCK, is_taillard, read_taillard
from precast_workers.model import limits
from precast_workers.model.errors import InputError, did_you_mean
from precast_workers.model.flaws import KeyPath
from precast_workers.model.instance import INSTANCE_FORMAT, Instance, Stage
from precast_workers.model.orders import Orders
from precast_workers.model.parsing import Locator, describe_place, parse_instance, require_format
from precast_workers.model.plan import list_ids
from precast_workers.model.plant import rules_in_key_order
from precast_workers.model.result import Result, parse_result
from precast_workers.model.wording import and_list

_DETECT = ReadOptions()
#: A result holds a sequence for every plan of its front, so it may be far larger than its instance.
_RESULT_BYTES = 8 * limits.FILE_BYTES
_DEFAULT_PLANT = (
    "no plant is given, so the defaults apply: one shift 08:00-16:00 on all seven days, 4 h of overtime for "
    "pours, and unlimited {}. --plant FILE gives yours"
)


@dataclass
class _InstanceDraft:
    """An instance's data as it is gathered from one or two files, with where each part came from."""

    source: str
    data: dict[str, Any] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    origins: dict[str | int, Locator] = field(default_factory=dict)

    def take(self, data: dict[str, Any], source: str, locate: Locator | None = None) -> None:
        require_format(data, source, INSTANCE_FORMAT)
        self.data |= data
        self.origins |= dict.fromkeys(
            data, lambda path: (locate and locate(path)) or describe_place(source, path, self.data)
        )

    def take_sheets(self, book: Workbook, names: list[str], context: ReadContext) -> None:
        sheets = PlantSheets(book, names, context)
        self.problems += sheets.problems
        self.take(sheets.data, book.source, sheets.locate)
        context.facts["plant_sheets"] = names

    def stages_and_start(self) -> tuple[tuple[Stage, ...], datetime | None]:
        """The stages and the start, without which a table cannot be read."""
        stages = self.data.get("stages")
        idle = {"id": "-", "hours": [0] * (len(stages) if isinstance(stages, list) else 6)}
        known = {key: self.data[key] for key in ("stages", "start") if key in self.data}
        try:
            instance = parse_instance(known | {"components": [idle]}, self.source, self._locate)
        except InputError as error:
            own = [problem for problem in error.problems if "component '-'" not in problem]
            raise InputError(*self.problems, *own) from None
        return instance.stages, instance.start

    def finish(self) -> Instance:
        try:
            instance = parse_instance(self.data, self.source, self._locate)
        except InputError as error:
            self.problems += error.problems
        if self.problems:
            raise InputError(*sorted(dict.fromkeys(self.problems), key=_in_reading_order))
        return instance

    def _locate(self, path: KeyPath) -> str | None:
        return self.origins[path[0]](path) if path and path[0] in self.origins else None


def _in_reading_order(problem: str) -> tuple[str, int]:
    place = re.match(r"(.*?), row (\d+)", problem)
    return (place[1], int(place[2])) if place else ("", 0)


def read_instance(
    path: str | Path,
    *,
    plant: str | Path | None = None,
    options: ReadOptions = _DETECT,
    notify: Notify = silently,
) -> Instance:
    """The instance in a file. What the `plant` file gives of plants, stages and start replaces its own."""
    return read_with_facts(ReadContext(str(path), options, notify), plant)


def read_with_facts(context: ReadContext, plant: str | Path | None) -> Instance:
    """Like `read_instance`, and leaves in `context.facts` how the file was read."""
    return _instance_from(open_by_content(context), context, plant)


def read_instance_and_result(
    context: ReadContext, plant: str | Path | None
) -> tuple[Instance, Result | None]:
    """Like `read_with_facts`, and also gives the result if the file is one."""
    content = open_by_content(context)
    return _instance_from(content, context, plant), content if isinstance(content, Result) else None


def _instance_from(
    content: Workbook | Result | Document | str, context: ReadContext, plant: str | Path | None
) -> Instance:
    source = context.source
    draft = _InstanceDraft(source)
    benchmark = isinstance(content, str) and _is_benchmark(content, source)
    if isinstance(content, Result | Document):
        draft.take(_instance_data(content, source), source)
    elif isinstance(content, Workbook):
        if len(content.names) > 1 and (names := plant_sheet_names(content, named_sheet(content, context))):
            draft.take_sheets(content, names, context)
    elif benchmark:
        context.facts["kind"] = "Taillard"
        draft.take(read_taillard(content, context), source)
    if plant is not None:
        _take_plant(draft, ReadContext(str(plant), context.options, context.notify))
    if benchmark:
        if isinstance(plants := draft.data.get("plants", [{}]), list):
            always = {"calendar": ROUND_THE_CLOCK}
            draft.data["plants"] = [always | each if isinstance(each, dict) else each for each in plants]
    elif isinstance(content, Workbook | str):
        _take_table(draft, content, context)
    if draft.data.get("name") is None:
        stem = os.fsencode(Path(source).stem).decode(errors="replace")
        draft.data["name"] = clean_strings(stem, source)[: limits.NAME_LENGTH] or None
    instance = draft.finish()
    if "plants" not in draft.data:
        unlimited = and_list([rule.limits for rule in rules_in_key_order() if rule.limits])
        context.notify(f"{source}: {_DEFAULT_PLANT.format(unlimited)}")
    for notice in _missing_transport(instance):
        context.notify(f"{source}: {notice}")
    return instance


def _is_benchmark(text: str, source: str) -> bool:
    header = re.search(r"^(?:.*[,;\t])? *\"?id\"? *[,;\t]", text[:4096], re.IGNORECASE | re.MULTILINE)
    return Path(source).suffix.lower() not in (".csv", ".tsv") and not header and is_taillard(text)


def _instance_data(content: Result | Document, source: str) -> dict[str, Any]:
    if isinstance(content, Result):
        if content.instance is None:
            raise InputError(f"{source}: is a result that does not carry its instance")
        # In full, so that a default plant in it counts as given.
        return content.instance.model_dump(mode="json")
    if not isinstance(content.data, dict):
        raise InputError(f'{source}: must be a table of keys and values, such as {{"components": [...]}}')
    return content.data


def _take_plant(draft: _InstanceDraft, context: ReadContext) -> None:
    source, content, plant = context.source, open_by_content(context), _InstanceDraft(context.source)
    if isinstance(content, Result | Document):
        plant.take(_instance_data(content, source), source)
    elif isinstance(content, Workbook) and (names := plant_sheet_names(content)):
        plant.take_sheets(content, names, context)
    else:
        raise InputError(f"{source}: --plant needs a TOML or JSON file, or a workbook with a Plants sheet")
    given = {key: value for key, value in plant.data.items() if key not in ("name", "components")}
    if given.keys() <= {"format"}:
        raise InputError(*plant.problems or [f"{source}: gives no plants, stages or start"])
    if replaced := [key for key in ("plants", "stages", "start") if key in given and key in draft.data]:
        context.notify(f"{draft.source}: {source} replaces its {', '.join(replaced)}")
    draft.data |= given
    draft.origins |= {key: plant.origins[key] for key in given}
    draft.problems += plant.problems


def _take_table(draft: _InstanceDraft, content: Workbook | str, context: ReadContext) -> None:
    stages, start = draft.stages_and_start()
    try:
        table = _order_table(content, context, stages, start)
    except InputError as error:
        raise InputError(*draft.problems, *error.problems) from None
    draft.problems += table.problems
    draft.take({"components": table.components}, context.source, table.locate)


def _order_table(
    content: Workbook | str,
    context: ReadContext,
    stages: tuple[Stage, ...],
    start: datetime | None,
    partial: bool = False,
) -> OrderTable:
    headings = HeadingMatcher(component_fields([stage.name for stage in stages]))
    return OrderTable(order_grid(content, headings, context), headings, context, start, partial=partial)


def _missing_transport(instance: Instance) -> Iterator[str]:
    gaps: dict[str, dict[str, None]] = {}
    for component in instance.components:
        if component.site is not None:
            for plant in instance.plants_for(component):
                if component.site not in plant.transport:
                    gaps.setdefault(plant.name, {})[component.site] = None
    for name, sites in gaps.items():
        yield f"plant {name!r} has no transport to {list_ids(list(sites))}; that counts as 0 h and no cost"


def read_orders(
    path: str | Path,
    instance: Instance,
    *,
    partial: bool = False,
    options: ReadOptions = _DETECT,
    notify: Notify = silently,
) -> Orders:
    """Rush orders for `instance`; or, if `partial`, updates, which give an id and only what changes."""
    context = ReadContext(str(path), options, notify)
    source, content = context.source, open_by_content(context)
    if isinstance(content, Result):
        raise InputError(f"{source}: is a result, not a list of components")
    if isinstance(content, Document):
        orders = Orders(_listed_orders(content.data, instance, context), source)
    else:
        table = _order_table(content, context, instance.stages, instance.start, partial)
        if table.problems:
            raise InputError(*sorted(table.problems, key=_in_reading_order))
        orders = Orders(table.components, source, table.locate)
    if not partial:
        _notify_about_transport(orders, instance, notify)
    return orders


def _notify_about_transport(orders: Orders, instance: Instance, notify: Notify) -> None:
    if any(row.get("site") for row in orders.rows):
        try:
            alone = parse_instance(instance.to_data() | {"components": orders.rows})
        except InputError:
            return  # Rescheduling reports it, with everything else that is wrong.
        for notice in _missing_transport(alone):
            notify(f"{orders.source}: {notice}")


def _listed_orders(data: Any, instance: Instance, context: ReadContext) -> list[dict[str, Any]]:
    source, rows = context.source, data
    if isinstance(data, dict):
        require_format(data, source, INSTANCE_FORMAT)
        if unknown := [key for key in data if key not in Instance.model_fields]:
            hint = "; the orders go in a list under 'components'"
            raise InputError(
                *(
                    f"{source}: {key!r}: unknown key{did_you_mean(key, ['components']) or hint}"
                    for key in unknown
                )
            )
        if (
            "start" in data
            and _InstanceDraft(source, {"start": data["start"]}).stages_and_start()[1] != instance.start
        ):
            raise InputError(f"{source}: start: differs from the running plan's, from which all hours count")
        if ignored := [key for key in ("stages", "plants") if key in data]:
            context.notify(f"{source}: only its components are read, not its {' and '.join(ignored)}")
        rows = data.get("components")
    if not isinstance(rows, list) or not rows or not all(isinstance(row, dict) for row in rows):
        raise InputError(f"{source}: components: must be a list of at least one component")
    if len(rows) > limits.COMPONENTS:
        raise InputError(
            f"{source}: components: has {len(rows):,} entries; the limit is {limits.COMPONENTS:,}"
        )
    return rows


def read_result(path: str | Path) -> Result:
    source = str(path)
    text = decode(read_bytes(path, _RESULT_BYTES), ReadContext(source, _DETECT, silently))
    data = load_json(text, source)
    if not isinstance(data, dict) or "front" not in data:
        raise InputError(f"{source}: is not a result; --out DIR writes one as result.json")
    return parse_result(data, source)
