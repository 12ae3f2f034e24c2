"""Reads components alone: an order book's table, rush orders and updates."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from operator import attrgetter
from typing import Any, get_args

from precast_workers.files.containers.detection import Content, Document
from precast_workers.files.containers.workbook import Workbook
from precast_workers.files.headers.cast_headings import CastHeadings
from precast_workers.files.headers.given_columns import merged_columns
from precast_workers.files.headers.order_headings import LASTING_KEYS, OrderBookKind, OrderHeadings
from precast_workers.files.options import ReadContext, ReadOptions
from precast_workers.files.orders.line_table import LineTable
from precast_workers.files.orders.project_marks import Marks
from precast_workers.files.orders.sheet_choice import order_grid
from precast_workers.files.plants.sheet_roles import is_cast_workbook
from precast_workers.files.readers.draft import InstanceDraft
from precast_workers.files.readers.notices import order_notices
from precast_workers.model import limits
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.result import Result
from precast_workers.model.messages.errors import InputError, KeyPath, did_you_mean
from precast_workers.model.messages.message import Message, Option, in_reading_order, problem
from precast_workers.model.orders.order import Demand, Orders, Row, Status
from precast_workers.model.parsing import describe_place
from precast_workers.model.plan_kinds import is_for_casts, not_for_a_line, require_line_format


def holds_casts(content: Content) -> bool:
    if isinstance(content, Workbook):
        return is_cast_workbook(content)
    return isinstance(content, Document) and is_for_casts(content.data)


def refuse_casts(content: Content, source: str) -> None:
    """For whatever reads only line plans."""
    if holds_casts(content):
        raise not_for_a_line(source)


def order_table(
    content: Workbook | str,
    context: ReadContext,
    kind: OrderBookKind,
    start: datetime | None,
    running: Marks,
) -> LineTable:
    headings = OrderHeadings(
        replace(kind, columns=merged_columns(kind.columns, context.options.given_columns))
    )
    return LineTable(order_grid(content, headings, context), headings, context, start, running)


def check_columns(kind: OrderBookKind, options: ReadOptions, place: Callable[[KeyPath], str]) -> None:
    """Refuses a meaning that no column can have, whether a plant file or the flag gives it."""
    if not (kind.columns or options.columns):
        return
    headings = (OrderHeadings if kind.stages else CastHeadings)(kind)
    places = [(place(("columns", heading)), meaning) for heading, meaning in kind.columns.items()]
    places += [
        (Message(Option("columns"), f" {heading}={meaning}"), meaning)
        for heading, meaning in options.given_columns.items()
    ]
    if problems := [problem(own, cause) for own, meaning in places if (cause := headings.flaw_of(meaning))]:
        raise InputError(*problems)


def kind_of(instance: Instance, *, partial: bool = False) -> OrderBookKind:
    """For the tables that a replan is given: their headings mean what they meant when the plan was made."""
    in_use = any(component.family or component.uses for component in instance.pieces)
    asked = instance.format > instance.least_format
    return OrderBookKind(
        list(instance.stage_numbers),
        rule_columns=in_use
        or asked
        or any(attrgetter(key)(p) for p in instance.plants for key in LASTING_KEYS),
        labels=instance.label_names(),
        limited=list(dict.fromkeys(name for plant in instance.plants for name in plant.daily_limits)),
        norms=instance.norm_book(),
        columns=instance.columns or {},
        partial=partial,
    )


def orders_in(
    content: Workbook | Result | Document | str,
    context: ReadContext,
    instance: Instance,
    *,
    partial: bool = False,
) -> Orders:
    refuse_casts(content, source := context.source)
    if isinstance(content, Result):
        raise InputError(f"{source}: is a result, not a list of components")
    if isinstance(content, Document):
        orders = one_by_one(_listed_orders(content.data, instance, context), source)
    else:
        kind = kind_of(instance, partial=partial)
        check_columns(kind, context.options, lambda path: f"the plant's columns, {path[-1]}")
        table = order_table(content, context, kind, instance.start, instance.marks())
        if table.problems:
            raise InputError(*in_reading_order(table.problems))
        orders = table.orders
    for notice in order_notices(orders, instance, partial=partial):
        context.notify(notice)
    return orders


def one_by_one(rows: Sequence[Row], source: str) -> Orders:
    """Components as JSON has them. Their `status` is not a key of a component."""

    def locate(path: KeyPath) -> str:
        return describe_place(source, path, {"components": rows})

    statuses, given = get_args(Status), [row.get("status") for row in rows]
    if wrong := [index for index, status in enumerate(given) if status not in (None, *statuses)]:
        cause = f"must be one of {', '.join(statuses)}"
        raise InputError(*(problem(locate(("components", index, "status")), cause) for index in wrong))
    bare = [{key: value for key, value in row.items() if key != "status"} for row in rows]
    return Orders(bare, source, locate, [Demand(None, status=status) for status in given])


def _listed_orders(data: Any, instance: Instance, context: ReadContext) -> list[dict[str, Any]]:
    source = context.source
    if isinstance(data, dict):
        require_line_format(data, source)
        if (
            "start" in data
            and InstanceDraft(source, {"start": data["start"]}).frame().start != instance.start
        ):
            raise InputError(f"{source}: start: differs from the running plan's, from which all hours count")
    return listed_rows(data, Instance.model_fields, ("stages", "plants", "norms"), context)


def listed_rows(
    data: Any, keys: Collection[str], unread: Sequence[str], context: ReadContext
) -> list[dict[str, Any]]:
    """A list of components, or those of an instance with these `keys`."""
    source, rows = context.source, data
    if isinstance(data, dict):
        if unknown := [key for key in data if key not in keys]:
            hint = "; the orders go in a list under 'components'"
            raise InputError(
                *(
                    f"{source}: {key!r}: unknown key{did_you_mean(key, ['components']) or hint}"
                    for key in unknown
                )
            )
        if ignored := [key for key in unread if key in data]:
            context.notify(f"{source}: only its components are read, not its {' and '.join(ignored)}")
        rows, held = data.get("components"), data.get("on_hold")
        if isinstance(rows, list) and isinstance(held, list):
            rows = [*rows, *({**row, "status": "hold"} if isinstance(row, Mapping) else row for row in held)]
    if not isinstance(rows, list) or not rows or not all(isinstance(row, Mapping) for row in rows):
        raise InputError(f"{source}: components: must be a list of at least one component")
    if len(rows) > limits.COMPONENTS:
        raise InputError(
            f"{source}: components: has {len(rows):,} entries; the limit is {limits.COMPONENTS:,}"
        )
    return rows
