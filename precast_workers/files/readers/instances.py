"""Reads instances, plant files and results, from whichever kind of file holds them."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from precast_workers.files.containers.decoding import decode
from precast_workers.files.containers.detection import (
    Content,
    Document,
    InputFile,
    open_by_content,
    read_bytes,
)
from precast_workers.files.containers.json_toml import load_json
from precast_workers.files.containers.workbook import Workbook
from precast_workers.files.headers.given_columns import merged_columns
from precast_workers.files.headers.vocabulary import match_key
from precast_workers.files.options import Notify, ReadContext, ReadOptions, silently
from precast_workers.files.orders.sheet_choice import named_sheet
from precast_workers.files.plants.sheet_roles import (
    plant_sheet_names,
    sheet_roles,
    tell_of_unread_sheets,
)
from precast_workers.files.readers.draft import READING_KEYS, InstanceDraft
from precast_workers.files.readers.notices import instance_notices, shift_notices
from precast_workers.files.readers.orders import check_columns, one_by_one, order_table, refuse_casts
from precast_workers.files.readers.taillard import ROUND_THE_CLOCK, is_taillard, read_taillard
from precast_workers.model import limits
from precast_workers.model.casts.result import CastResult, parse_cast_result
from precast_workers.model.casts.studies.answers import CastPromise, CastWhatIf, parse_cast_study
from precast_workers.model.line.instance import (
    Instance,
    Plant,
    hours_between,
    shifted_component,
    shifted_plant,
)
from precast_workers.model.line.migration import parse_stored_result
from precast_workers.model.line.plant import rules_in_key_order
from precast_workers.model.line.replan.plant_changes import counted_from
from precast_workers.model.line.result import Result
from precast_workers.model.line.rules.registry import implementing
from precast_workers.model.line.studies.answers import Answer, parse_study
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Option, and_list, naming, problem
from precast_workers.model.orders.allotment import Dating
from precast_workers.model.orders.order import by_fate
from precast_workers.model.plan_kinds import is_for_casts
from precast_workers.model.study import is_study

_DETECT = ReadOptions()
#: A result holds a sequence for every plan of its front, so it may be far larger than its instance.
_RESULT_BYTES = 8 * limits.FILE_BYTES
_DEFAULT_PLANT = (
    "no plant is given, so the defaults apply: one shift 08:00-16:00 on all seven days, 4 h of overtime for "
    "pours, and unlimited "
)


def read_with_facts(context: ReadContext, plant: str | Path | None) -> Instance:
    """The instance in a file, with what `plant` replaces. `context.facts` gets how the file was read."""
    return instance_from(open_by_content(context), context, plant_file(plant, context))


def plant_file(plant: str | Path | None, book: ReadContext) -> InputFile | None:
    return None if plant is None else InputFile(ReadContext(str(plant), book.options, book.notify))


def read_instance_and_result(
    context: ReadContext, plant: str | Path | InputFile | Result | None, content: Content | None = None
) -> tuple[Instance, Result | None]:
    """Like `read_with_facts`, and also gives the result if the file is one. `plant` may be a result."""
    content = open_by_content(context) if content is None else content
    instance = instance_from(
        content, context, plant if isinstance(plant, InputFile | Result) else plant_file(plant, context)
    )
    if not isinstance(content, Result):
        return instance, None
    if content.instance and content.instance.start not in (None, instance.start):
        # Work begins anew, so the moment of an earlier replan means nothing.
        return instance, content.model_copy(update={"rescheduling": None})
    return instance, content


def instance_from(
    content: Content,
    context: ReadContext,
    plant: InputFile | Result | None,
    beside_table: dict[str, Any] | None = None,
) -> Instance:
    source = context.source
    refuse_casts(content, source)
    draft = InstanceDraft(source)
    draft.take(beside_table or {}, source)
    benchmark = beside_table is None and isinstance(content, str) and _is_benchmark(content, source)
    if isinstance(content, Result | Document):
        draft.take(_instance_data(content, source), source)
        _take_statuses(draft, context)
    elif isinstance(content, Workbook):
        if len(content.names) > 1 and (names := plant_sheet_names(content, named_sheet(content, context))):
            # A plant file may yet bring other stages, which only norms cannot do without.
            has_norms = any(sheet_roles()[match_key(name)] == "norms" for name in names)
            stages = _stages_with(plant, context) if has_norms or plant is None else []
            draft.take_sheets(content, names, context, stages)
    elif benchmark:
        context.facts["kind"] = "Taillard"
        draft.take(read_taillard(content, context), source)
    own_start = None if isinstance(content, Result) else draft.data.get("start")
    if isinstance(plant, Result):
        data = _instance_data(plant, source)
        keys = ("format", "start", "stages", "plants", *(key for key in READING_KEYS if data[key]))
        draft.take({key: data[key] for key in keys}, source)
    elif plant is not None:
        if draft.data.get("history"):
            # The history's hours are fixed, so the plant's are converted.
            plants, reading = _new_plant(plant, draft.finish())
            draft.take({"plants": [own.model_dump() for own in plants], **reading}, plant.source)
        else:
            before = dict(draft.data)
            _take_plant(draft, plant, context.notify)
            if isinstance(content, Result) and content.instance:
                _keep_dates(draft, content.instance, own_plants=draft.data["plants"] is before["plants"])
    if benchmark:
        if isinstance(plants := draft.data.get("plants", [{}]), list):
            always = {"calendar": ROUND_THE_CLOCK}
            draft.data["plants"] = [always | each if isinstance(each, dict) else each for each in plants]
    elif isinstance(content, Workbook | str):
        _take_table(draft, content, context)
    draft.name_after_file()
    instance = draft.finish()
    if isinstance(plant, InputFile):
        _tell_of_moved_hours(draft, instance, own_start, context)
    if "plants" not in draft.data:
        context.facts["default_plant"] = True
        unlimited = and_list([rule.limits for rule in rules_in_key_order() if rule.limits])
        context.notify(
            problem(source, f"{_DEFAULT_PLANT}{unlimited}. ", Option("plant", "FILE"), " gives yours")
        )
    # A row for every plant would give its notice once for each.
    notices = *shift_notices(draft.data, draft.place), *instance_notices(instance, source, draft.place)
    for notice in dict.fromkeys(notices):
        context.notify(notice)
    return instance


def _stages_with(plant: InputFile | Result | None, context: ReadContext) -> list[str]:
    if isinstance(plant, Result):
        return list(plant.instance.stage_numbers) if plant.instance else []
    other = InstanceDraft(context.source)
    if plant is not None:
        with suppress(InputError):  # Reported when it is read in its turn.
            _take_plant(other, plant, silently)
    return other.stage_names()


def _keep_dates(draft: InstanceDraft, stored: Instance, *, own_plants: bool) -> None:
    """A result holds its dates as hours, which another start would move."""
    start = draft.frame().start
    if start and stored.start and (hours := hours_between(stored.start, start)):
        for key in ("components", "on_hold", "orders"):
            draft.data[key] = [shifted_component(row, hours) for row in draft.data[key]]
        if own_plants:
            draft.data["plants"] = [shifted_plant(plant, hours) for plant in draft.data["plants"]]


def _tell_of_moved_hours(
    draft: InstanceDraft, instance: Instance, own_start: object, context: ReadContext
) -> None:
    with suppress(InputError):
        before = InstanceDraft(draft.source, {"start": own_start}).frame().start
        dues = (row.get(key) for row in draft.data["components"] for key in ("due", "release"))
        if before not in (None, instance.start) and any(type(own) in (int, float) and own for own in dues):
            context.notify(
                f"{draft.source}: its dates stay, but what it gives in hours now counts from "
                f"{instance.origin:%Y-%m-%d %H:%M}, and not from {before:%Y-%m-%d %H:%M}"
            )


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
    return read_new_plant_file(context, instance, needs_plants=True)[0]


def read_new_plant_file(
    context: ReadContext, instance: Instance, *, needs_plants: bool = False
) -> tuple[tuple[Plant, ...], dict[str, Any]]:
    """Like `read_new_plants`, and also gives the file's norms and columns. It may have only those."""
    return _new_plant(InputFile(context), instance, needs_plants=needs_plants)


def _new_plant(
    file: InputFile, instance: Instance, *, needs_plants: bool = False
) -> tuple[tuple[Plant, ...], dict[str, Any]]:
    context = file.context
    source, stages = context.source, [stage.model_dump() for stage in instance.stages]
    draft = InstanceDraft(source, {"stages": stages, "start": instance.start})
    _take_plant(draft, file, context.notify, quietly=True)
    if "plants" not in draft.data and (needs_plants or not draft.data.keys() & READING_KEYS):
        raise InputError(*draft.problems or [f"{source}: gives no plants"])
    frame = draft.frame()
    start = frame.start
    if frame.stages != instance.stages:
        names = ", ".join(instance.stage_numbers)
        raise InputError(f"{source}: stages: differ from the running plan's, which are {names}")
    if start and not instance.start:
        raise InputError(f"{source}: start: the running plan has none, so it cannot take dates; give hours")
    idle = [{"id": "-", "hours": [0] * len(stages)}]
    draft.data |= {"components": idle, "start": start or instance.start, "history": None}
    own = draft.finish()
    reading = {key: getattr(own, key) for key in READING_KEYS if getattr(own, key)}
    if "plants" not in draft.data:
        return instance.plants, reading
    for notice in shift_notices(draft.data, draft.place):
        context.notify(notice)
    for index, plant in enumerate(own.plants):
        for rule in implementing("plant_doubts"):
            for path, cause in rule.plant_doubts(own, plant, instance.components):
                context.notify(problem(draft.place(("plants", index, *path)), cause))
    return tuple(counted_from(plant, own, instance) for plant in own.plants), reading


def _take_plant(draft: InstanceDraft, file: InputFile, notify: Notify, *, quietly: bool = False) -> None:
    source, content, plant = file.source, file.content, InstanceDraft(file.source)
    refuse_casts(content, source)
    if isinstance(content, Result | Document):
        plant.take(_instance_data(content, source), source)
    elif isinstance(content, Workbook) and (names := plant_sheet_names(content)):
        plant.take_sheets(content, names, replace(file.context, notify=notify), draft.stage_names())
        tell_of_unread_sheets(content, names, notify)
    else:
        raise InputError.at(
            source, naming("{plant} needs a TOML or JSON file, or a workbook with a Plants sheet")
        )
    draft.take_plant(plant, silently if quietly else notify)
    draft.has_newer_sheets |= plant.has_newer_sheets


def _take_table(draft: InstanceDraft, content: Workbook | str, context: ReadContext) -> None:
    frame, flagged = draft.frame(), context.options.given_columns
    kind = draft.order_book_kind(frame)
    try:
        check_columns(kind, context.options, draft.place)
        table = order_table(content, context, kind, frame.start, ())
    except InputError as error:
        raise InputError(*draft.problems, *error.messages) from None
    if isinstance(content, Workbook):
        read = [context.facts["sheet"], *context.facts.get("plant_sheets", ())]
        tell_of_unread_sheets(content, read, context.notify)
    draft.problems += table.problems
    if flagged:
        # They stay with the plan, so that tomorrow's export needs no flags.
        draft.data["columns"] = merged_columns(frame.columns, flagged)
    draft.take_orders(table.orders, Dating(frame.due_of))


def _take_statuses(draft: InstanceDraft, context: ReadContext) -> None:
    """Of the components of a JSON or TOML file."""
    rows = draft.data.get("components")
    if not (
        isinstance(rows, list | tuple) and any(isinstance(row, Mapping) and "status" in row for row in rows)
    ):
        return
    held = held if isinstance(held := draft.data.get("on_hold", []), list) else [held]
    if all(isinstance(row, Mapping) for row in (*rows, *held)):  # Or else the instance says what is wrong.
        book = one_by_one([*rows, *({**row, "status": "hold"} for row in held)], context.source)
        draft.take_orders(book, Dating())
        if fates := by_fate(book.left_out() | {"hold": len(draft.data.get("on_hold", ()))}):
            context.notify(f"{context.source}: not planned: {fates}")


def read_result(path: str | Path, *, notify: Notify = silently) -> Result | CastResult:
    if not isinstance(answer := read_answer(path, notify=notify), Result | CastResult):
        raise InputError(f"{path}: is the answer of a {answer.study}, and has no front of plans")
    return answer


def read_answer(
    path: str | Path, *, notify: Notify = silently
) -> Answer | CastResult | CastWhatIf | CastPromise:
    """Like `read_result`, and also reads the file of a what-if or of a promise."""
    source = str(path)
    text = decode(read_bytes(path, None, _RESULT_BYTES), ReadContext(source, _DETECT, silently))
    data = load_json(text, source)
    if is_study(data):
        return parse_cast_study(data, source) if is_for_casts(data) else parse_study(data, source)
    if not isinstance(data, dict) or "front" not in data:
        raise InputError.at(source, "is not a result; ", Option("save", "DIR"), " writes one as result.json")
    return (
        parse_cast_result(data, source) if is_for_casts(data) else parse_stored_result(data, source, notify)
    )
