"""Reads the instance of a cast plan, from an order book and a plant file."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from precast_workers.files.containers.detection import Content, Document, InputFile
from precast_workers.files.containers.workbook import Workbook
from precast_workers.files.headers.cast_headings import CastHeadings
from precast_workers.files.headers.given_columns import merged_columns
from precast_workers.files.headers.order_headings import OrderBookKind
from precast_workers.files.headers.vocabulary import match_key
from precast_workers.files.options import ReadContext
from precast_workers.files.orders.cast_table import CastTable
from precast_workers.files.orders.project_marks import Marks
from precast_workers.files.orders.sheet_choice import named_sheet, order_grid
from precast_workers.files.plants.cast_plant_sheets import CastPlantSheets
from precast_workers.files.plants.sheet_roles import cast_sheet_names, cast_sheet_roles
from precast_workers.files.readers.cast_line import CastDraft, check_line
from precast_workers.files.readers.cast_notices import cast_notices
from precast_workers.files.readers.draft import Draft
from precast_workers.files.readers.orders import check_columns
from precast_workers.model.casts.instance import CastFrame, CastInstance, parse_cast_instance
from precast_workers.model.casts.replan.plant_changes import from_today
from precast_workers.model.casts.result import parse_cast_result
from precast_workers.model.casts.trucks import Loading, LoadLabels, Row, part_loads_of_projects
from precast_workers.model.line.result import Result
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import and_list, counted, naming, some_of, warning
from precast_workers.model.orders.allotment import Dating
from precast_workers.model.orders.component import PROJECT
from precast_workers.model.orders.order import Orders
from precast_workers.model.parsing import parse, require_format
from precast_workers.model.plan_kinds import CAST_FORMAT, is_for_casts
from precast_workers.model.process import DEFAULT_STAGES

#: What a piece in stock no longer needs. Its `cast_on` tells whether it has aged.
_PINS = ("cast_at", "cast_with")


def cast_instance_from(
    content: Content,
    context: ReadContext,
    plant: InputFile | None,
    beside_table: dict[str, Any] | None = None,
) -> CastInstance:
    """`beside_table` has the other keys of a dict whose components are the table in `content`."""
    draft = CastDraft(context.source)
    draft.take(beside_table or {}, context.source)
    if isinstance(content, Workbook):
        if len(content.names) > 1 or plant is None:
            _take_sheets(draft, content, cast_sheet_names(content, named_sheet(content, context)), context)
    elif not isinstance(content, str):
        draft.take(_data_of(content, context.source), context.source)
        if plant and is_of_a_line(draft.data):
            cause = f"is the order book of a line plan, but {plant.source} is for a cast plan"
            raise InputError(f"{context.source}: {cause}")
    past = draft.parsed(parse_cast_instance) if plant and draft.data.get("history") else None
    if plant is not None:
        draft.take_plant(plant_draft(plant, context.source), context.notify)
    if past is not None:
        _keep_past(draft, past)
    if draft.data.get("start") is None:
        where = plant.source if plant else context.source
        cause = (
            'gives no start; add a line such as start = "2027-03-01T07:00", or a start on the Settings sheet'
        )
        raise InputError(*draft.problems or [f"{where}: {cause}"])
    if isinstance(content, Workbook | str):
        _take_table(draft, content, context)
    draft.name_after_file()
    instance = draft.parsed(parse_cast_instance)
    check_line(instance, draft)
    for notice in cast_notices(instance, context.source, draft.place):
        context.notify(notice)
    return instance


def cast_table(
    content: Workbook | str,
    context: ReadContext,
    frame: CastFrame,
    running: Marks = (),
    *,
    partial: bool = False,
) -> CastTable:
    """An order book, an export or, if `partial`, an update. `running` has the marks of a plan."""
    kind = replace(
        kind_of(frame), columns=merged_columns(frame.columns, context.options.given_columns), partial=partial
    )
    headings = CastHeadings(kind)
    return CastTable(order_grid(content, headings, context), headings, context, frame.start, running)


def kind_of(frame: CastFrame) -> OrderBookKind:
    return OrderBookKind(
        (),
        rule_columns=True,
        limited=list(dict.fromkeys(name for plant in frame.plants for name in plant.daily_limits)),
        norms=frame.norm_book(),
        columns=frame.columns or {},
        carriers=list(dict.fromkeys(name for plant in frame.plants for name in plant.carriers)),
        timed_stages=frame.stage_names,
        has_line=frame.has_line,
    )


def _data_of(content: Result | Document, source: str) -> dict[str, Any]:
    if isinstance(content, Result):
        raise InputError(
            f"{source}: is the result of a line plan, which does not go with a cast plan's files"
        )
    if not isinstance(data := content.data, dict):
        raise InputError(f'{source}: must be a table of keys and values, such as {{"components": [...]}}')
    require_format(data, source, CAST_FORMAT)
    return parse_cast_result(data, source).instance.to_data() if content.is_result else data


def is_of_a_line(data: dict[str, Any]) -> bool:
    return not is_for_casts(data) and (data.get("format") in (1, 2) or "stages" in data)


def _take_sheets(draft: Draft, book: Workbook, names: list[str], context: ReadContext) -> None:
    sheets = CastPlantSheets(book, names, context, [stage.name for stage in DEFAULT_STAGES])
    draft.problems += sheets.problems
    draft.take(sheets.data, book.source, sheets.locate)
    context.facts["plant_sheets"] = names
    for name in book.names:
        if (
            name not in names
            and get_close_matches(match_key(name), cast_sheet_roles(), 1, 0.85)
            and name != context.options.sheet
        ):
            cause = f"sheet {name!r} is not read as part of the plant; check its title and its headings"
            context.notify(warning(f"{book.source}: {cause}"))


def plant_draft(file: InputFile, book: str) -> Draft:
    draft, content = Draft(source := file.source), file.content
    if isinstance(content, Result | Document):
        draft.take(_data_of(content, source), source)
    elif isinstance(content, Workbook) and (names := cast_sheet_names(content)):
        _take_sheets(draft, content, names, file.context)
        if unread := [own for own in content.names if own not in names and match_key(own) != "help"]:
            file.context.notify(f"{source}: read as the plant, without {some_of(map(repr, unread))}")
    else:
        raise InputError.at(
            source, naming("{plant} needs a TOML or JSON file, or a workbook with a Carriers sheet")
        )
    if is_for_casts(draft.data):
        draft.take({"format": draft.data.get("format", CAST_FORMAT)}, source)
    elif is_of_a_line(draft.data):
        raise InputError(
            f"{source}: is the plant of a line plan, but {book} is for a cast plan, which needs carriers"
        )
    return draft


def _keep_past(draft: Draft, past: CastInstance) -> None:
    """Other plants for an instance with a history hold from its day on."""
    frame = _frame(draft)
    if frame.start != past.start:
        cause = f"differs from {past.start:%Y-%m-%dT%H:%M}, the start of the plan whose history is kept"
        raise InputError.at(draft.place(("start",)), cause)
    draft.data["plants"] = from_today(past, frame.plants, past.today, past.past_casts)


def _take_table(draft: Draft, content: Workbook | str, context: ReadContext) -> None:
    # Many rows would only repeat what is wrong with the plant.
    frame = _frame(draft)
    check_columns(kind_of(frame), context.options, draft.place)
    table = cast_table(content, context, frame)
    draft.problems += table.problems
    if flagged := context.options.given_columns:
        draft.data["columns"] = merged_columns(frame.columns, flagged)
    draft.take_orders(with_held_and_stock(table.orders), Dating(frame.due_of))
    rows = draft.data["components"]
    if any("load" in row for row in rows):
        notices = parted_loads(rows, context.source)
    else:
        notices = [_form_loads(rows, table.load_labels, frame, context.source)]
        draft.data["formed_loads"] = table.load_labels
    for notice in () if draft.problems else notices:
        context.notify(notice)


def _frame(draft: Draft) -> CastFrame:
    others = CastInstance.model_fields.keys() - CastFrame.model_fields.keys()
    data = {key: own for key, own in draft.data.items() if key not in others}
    return draft.parsed(lambda _, source, locate: parse(CastFrame, data, source, locate))


def with_held_and_stock(book: Orders) -> Orders:
    """Unlike a line plan, a cast plan has these among its components, each with its status."""
    rows, demands = list(book.rows), list(book.demands)
    for index, demand in enumerate(demands):
        if demand.status == "stock":
            rows[index] = {key: own for key, own in rows[index].items() if key not in _PINS}
            demand = demand._replace(ordered=1 if demand.ordered is None else demand.ordered)
        if demand.status in ("hold", "stock"):
            rows[index], demands[index] = (
                {**rows[index], "status": demand.status},
                demand._replace(status="open"),
            )
    return replace(book, rows=rows, demands=demands)


def parted_loads(rows: Sequence[Row], source: str, known: Sequence[Row] = ()) -> list[str]:
    """Tells apart the equal names of several projects' loads. Returns the notices."""
    shared = some_of(map(repr, part_loads_of_projects(rows, known)))
    cause = f"several projects have the load {shared}, so each gets its project in front and travels apart"
    return [warning(f"{source}: {cause}")] * bool(shared)


def _form_loads(rows: Sequence[Row], labels: LoadLabels, frame: CastFrame, source: str) -> str:
    """Returns the notice."""
    Loading(labels, frame.truck, frame.plants).form(rows)
    has_project = any(PROJECT in row.get("labels", ()) for row in rows)
    by = and_list([*["project"] * has_project, *["storey"] * bool(labels.storey), "due date"])
    order = repr(labels.erection_order) if labels.erection_order else "the rows"
    split = f", of at most {frame.truck.weight:g} t in the order of {order}" if frame.truck else ""
    count = len({row["load"] for row in rows if row.get("status") != "hold"})
    return f"{source}: formed {counted(count, 'load')} by {by}{split}"
