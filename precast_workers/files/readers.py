"""Reads instances, rush orders, updates and results, from whichever kind of file holds them."""

import os
import re
from datetime import datetime
from pathlib import Path
from typing import Any

from precast_workers.files.containers.decoding import decode, read_bytes
from precast_workers.files.containers.detection import Document, open_by_content
from precast_workers.files.containers.json_toml import clean_strings, load_json
from precast_workers.files.containers.workbook import Workbook
from precast_workers.files.draft import InstanceDraft
from precast_workers.files.notices import instance_notices, order_notices
from precast_workers.files.options import Notify, ReadContext, ReadOptions, silently
from precast_workers.files.tables.order_headings import OrderHeadings
from precast_workers.files.tables.order_table import OrderTable
from precast_workers.files.tables.sheet_choice import named_sheet, order_grid
from precast_workers.files.tables.sheet_roles import plant_sheet_names, tell_of_unread_sheets
from precast_workers.files.taillard import ROUND_THE_CLOCK, is_taillard, read_taillard
from precast_workers.model import limits
from precast_workers.model.errors import InputError, did_you_mean, in_reading_order
from precast_workers.model.instance import INSTANCE_FORMAT, Instance, Plant
from precast_workers.model.night_shifts import parse_stored_result
from precast_workers.model.orders import Orders
from precast_workers.model.parsing import require_format
from precast_workers.model.plant import rules_in_key_order
from precast_workers.model.replan.plant_changes import counted_from
from precast_workers.model.result import Result
from precast_workers.model.rules.registry import implementing
from precast_workers.model.studies.answers import Answer, is_study, parse_study
from precast_workers.model.wording import and_list

_DETECT = ReadOptions()
#: A result holds a sequence for every plan of its front, so it may be far larger than its instance.
_RESULT_BYTES = 8 * limits.FILE_BYTES
_DEFAULT_PLANT = (
    "no plant is given, so the defaults apply: one shift 08:00-16:00 on all seven days, 4 h of overtime for "
    "pours, and unlimited {}. --plant FILE gives yours"
)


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
    context: ReadContext, plant: str | Path | Result | None
) -> tuple[Instance, Result | None]:
    """Like `read_with_facts`, and also gives the result if the file is one. `plant` may be a result."""
    content = open_by_content(context)
    return _instance_from(content, context, plant), content if isinstance(content, Result) else None


def _instance_from(
    content: Workbook | Result | Document | str, context: ReadContext, plant: str | Path | Result | None
) -> Instance:
    source = context.source
    draft = InstanceDraft(source)
    benchmark = isinstance(content, str) and _is_benchmark(content, source)
    if isinstance(content, Result | Document):
        draft.take(_instance_data(content, source), source)
    elif isinstance(content, Workbook):
        if len(content.names) > 1 and (names := plant_sheet_names(content, named_sheet(content, context))):
            # A plant file may yet bring other stages, so with one the default stages are not assumed.
            draft.take_sheets(content, names, context, draft.stage_names() if plant is None else ())
    elif benchmark:
        context.facts["kind"] = "Taillard"
        draft.take(read_taillard(content, context), source)
    if isinstance(plant, Result):
        data = _instance_data(plant, source)
        draft.take({key: data[key] for key in ("format", "start", "stages", "plants")}, source)
    elif plant is not None:
        plant_context = ReadContext(str(plant), context.options, context.notify)
        if draft.data.get("history"):
            # The history's hours are fixed, so the plant's are converted.
            plants = read_new_plants(plant_context, draft.finish())
            draft.take({"plants": [own.model_dump() for own in plants]}, str(plant))
        else:
            _take_plant(draft, plant_context)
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
        context.facts["default_plant"] = True
        unlimited = and_list([rule.limits for rule in rules_in_key_order() if rule.limits])
        context.notify(f"{source}: {_DEFAULT_PLANT.format(unlimited)}")
    # A row for every plant would give its notice once for each.
    for notice in dict.fromkeys(instance_notices(instance, source, draft.place)):
        context.notify(notice)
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


def read_new_plants(context: ReadContext, instance: Instance) -> tuple[Plant, ...]:
    """A plant file's plants, with their moments in the hours of a running plan's `instance`."""
    source, stages = context.source, [stage.model_dump() for stage in instance.stages]
    draft = InstanceDraft(source, {"stages": stages, "start": instance.start})
    _take_plant(draft, context, quietly=True)
    if "plants" not in draft.data:
        raise InputError(*draft.problems or [f"{source}: gives no plants"])
    given, start = draft.stages_and_start()
    if given != instance.stages:
        names = ", ".join(instance.stage_numbers)
        raise InputError(f"{source}: stages: differ from the running plan's, which are {names}")
    if start and not instance.start:
        raise InputError(f"{source}: start: the running plan has none, so it cannot take dates; give hours")
    idle = [{"id": "-", "hours": [0] * len(stages)}]
    draft.data |= {"components": idle, "start": start or instance.start, "history": None}
    own = draft.finish()
    for index, plant in enumerate(own.plants):
        for rule in implementing("plant_doubts"):
            for path, cause in rule.plant_doubts(own, plant, instance.components):
                context.notify(f"{draft.place(('plants', index, *path))}: {cause}")
    return tuple(counted_from(plant, own, instance) for plant in own.plants)


def _take_plant(draft: InstanceDraft, context: ReadContext, *, quietly: bool = False) -> None:
    source, content, plant = context.source, open_by_content(context), InstanceDraft(context.source)
    if isinstance(content, Result | Document):
        plant.take(_instance_data(content, source), source)
    elif isinstance(content, Workbook) and (names := plant_sheet_names(content)):
        plant.take_sheets(content, names, context, draft.stage_names())
        tell_of_unread_sheets(content, names, context.notify)
    else:
        raise InputError(f"{source}: --plant needs a TOML or JSON file, or a workbook with a Plants sheet")
    given = {key: value for key, value in plant.data.items() if key not in ("name", "components", "history")}
    if given.keys() <= {"format"}:
        raise InputError(*plant.problems or [f"{source}: gives no plants, stages or start"])
    replaced = [key for key in ("plants", "stages", "start") if key in given and key in draft.data]
    if replaced and not quietly:
        context.notify(f"{draft.source}: {source} replaces its {', '.join(replaced)}")
    draft.data |= given
    draft.origins |= {key: plant.origins[key] for key in given}
    draft.problems += plant.problems
    draft.has_newer_sheets |= plant.has_newer_sheets


def _take_table(draft: InstanceDraft, content: Workbook | str, context: ReadContext) -> None:
    stages, start = draft.stages_and_start()
    try:
        table = _order_table(content, context, draft.order_headings(stages), start)
    except InputError as error:
        raise InputError(*draft.problems, *error.problems) from None
    if isinstance(content, Workbook):
        read = [context.facts["sheet"], *context.facts.get("plant_sheets", ())]
        tell_of_unread_sheets(content, read, context.notify)
    draft.problems += table.problems
    draft.take({"components": table.components}, context.source, table.locate)


def _order_table(
    content: Workbook | str,
    context: ReadContext,
    headings: OrderHeadings,
    start: datetime | None,
    partial: bool = False,
) -> OrderTable:
    return OrderTable(order_grid(content, headings, context), headings, context, start, partial=partial)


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
    return orders_in(open_by_content(context), context, instance, partial=partial)


def orders_in(
    content: Workbook | Result | Document | str,
    context: ReadContext,
    instance: Instance,
    *,
    partial: bool = False,
) -> Orders:
    source = context.source
    if isinstance(content, Result):
        raise InputError(f"{source}: is a result, not a list of components")
    if isinstance(content, Document):
        orders = Orders(_listed_orders(content.data, instance, context), source)
    else:
        headings = OrderHeadings(
            list(instance.stage_numbers),
            format_2=instance.has_keys_of_format_2() or (instance.format == 2 and not instance.history),
            limited=(name for plant in instance.plants for name in plant.daily_limits),
        )
        table = _order_table(content, context, headings, instance.start, partial)
        if table.problems:
            raise InputError(*sorted(table.problems, key=in_reading_order))
        orders = Orders(table.components, source, table.locate, table.quantities)
    for notice in order_notices(orders, instance, partial=partial):
        context.notify(notice)
    return orders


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
            and InstanceDraft(source, {"start": data["start"]}).stages_and_start()[1] != instance.start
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


def read_result(path: str | Path, *, notify: Notify = silently) -> Result:
    if not isinstance(answer := read_answer(path, notify=notify), Result):
        raise InputError(f"{path}: is the answer of a {answer.study}, and has no front of plans")
    return answer


def read_answer(path: str | Path, *, notify: Notify = silently) -> Answer:
    """Like `read_result`, and also reads the file of a what-if or of a promise."""
    source = str(path)
    text = decode(read_bytes(path, _RESULT_BYTES), ReadContext(source, _DETECT, silently))
    data = load_json(text, source)
    if is_study(data):
        return parse_study(data, source)
    if not isinstance(data, dict) or "front" not in data:
        raise InputError(f"{source}: is not a result; --out DIR writes one as result.json")
    return parse_stored_result(data, source, notify)
