"""Reads what a cast plan's replan is told about its orders: tables, pins and shifts."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any, TypeVar

from precast_workers.files.cells.dates import DateParser
from precast_workers.files.containers.detection import Content, Document
from precast_workers.files.containers.workbook import Workbook
from precast_workers.files.headers.label_columns import headings_for
from precast_workers.files.options import DateOrderName, ReadContext
from precast_workers.files.orders.cast_table import CastTable, pinned_carrier
from precast_workers.files.orders.sheet_choice import named_sheet
from precast_workers.files.plants.sheet_roles import cast_sheet_names
from precast_workers.files.readers.cast_notices import row_notices
from precast_workers.files.readers.casts import cast_table, is_of_a_line, kind_of, parted_loads
from precast_workers.files.readers.orders import check_columns, listed_rows, one_by_one
from precast_workers.files.readers.typed_options import Pairs, texts_of
from precast_workers.model import limits
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.replan.order_inputs import PLANNERS_KEYS, CastOrders, Pin, Shift
from precast_workers.model.casts.trucks import LoadLabels
from precast_workers.model.line.result import Result
from precast_workers.model.messages.errors import InputError, did_you_mean
from precast_workers.model.messages.message import Message, Option, in_reading_order, some_of
from precast_workers.model.orders.component import PROJECT
from precast_workers.model.orders.order import Counting, Orders, marks_of
from precast_workers.model.parsing import require_format
from precast_workers.model.plan_kinds import CAST_FORMAT

_DAYS = re.compile(r"([+-]?\d{1,9})\s*(?:d|days?)?", re.ASCII)
_PIN_FORMS = 'give a piece with a date, a carrier or both, as in "W1=2027-03-04 table 2"'
#: A date has no more words than this.
_DATE_WORDS = 5
_Pointed = TypeVar("_Pointed", Pin, Shift)


def cast_orders_in(
    content: Content, context: ReadContext, instance: CastInstance, *, partial: bool = False
) -> Orders:
    """An export, rush orders or, if `partial`, an update. `instance` has the plants and norms that hold."""
    if isinstance(content, Result) or (isinstance(content, Document) and content.is_result):
        raise InputError(f"{context.source}: is a result, not a list of components")
    if isinstance(content, Document):
        orders = one_by_one(_listed(content.data, context), context.source)
    else:
        orders = _of_table(content, context, instance, partial=partial)
    for notice in () if partial else row_notices(instance, list(_pieces(orders, instance)), context.source):
        context.notify(notice)
    return orders


def _listed(data: Any, context: ReadContext) -> list[dict[str, Any]]:
    if isinstance(data, dict):
        require_format(data, context.source, CAST_FORMAT)
        if is_of_a_line(data):
            raise InputError(f"{context.source}: is the order book of a line plan, and this is a cast plan")
    return listed_rows(data, CastInstance.model_fields, ("plants", "norms", "truck", "history"), context)


def _of_table(
    content: Workbook | str, context: ReadContext, instance: CastInstance, *, partial: bool
) -> Orders:
    check_columns(kind_of(instance), context.options, lambda path: f"the plant's columns, {path[-1]}")
    history, pieces = instance.history, instance.components
    gone = {id_: (history.forgotten_projects or {}).get(id_) for id_ in history.forgotten} if history else {}
    marks = marks_of(instance.orders, gone | {piece.id: piece.project for piece in pieces})
    table = cast_table(content, context, instance, marks, partial=partial)
    if table.problems:
        raise InputError(*in_reading_order(table.problems))
    if (
        isinstance(content, Workbook)
        and content.names[1:]
        and cast_sheet_names(content, named_sheet(content, context))
    ):
        context.notify(f"{context.source}: only its components are read, not its plant")
    rows, labels = table.components, _load_labels(table, instance.formed_loads)
    if names_loads := any("load" in row for row in rows):
        projects = dict(marks) if partial else {}
        for row in (row for row in rows if "load" in row and projects.get(row["id"])):
            row["labels"] = {PROJECT: projects[row["id"]]} | row.get("labels", {})
        known = [
            {"load": own.load, "erection": own.erection, "labels": own.labels} for own in pieces if own.load
        ]
        for notice in parted_loads(rows, context.source, known):
            context.notify(notice)
    counting = (table.orders.counting or Counting())._replace(keeps_stock=True)
    return CastOrders(
        **vars(replace(table.orders, counting=counting)),
        load_labels=None if names_loads or partial else labels,
        unsaid=[key for key in PLANNERS_KEYS if not table.has_column(key)],
        traits=table.traits() if partial else (),
        trait_labels=_trait_labels(instance) if partial else {},
    )


def _load_labels(table: CastTable, known: LoadLabels | None) -> LoadLabels:
    """The plan's pieces go by their own labels, so a column under another heading is copied to those."""
    labels = {}
    for (key, own), (_, usual) in zip(table.load_labels, known or LoadLabels(), strict=True):
        labels[key] = usual or own
        for row in table.components if usual and own != usual else ():
            if own in row.get("labels", ()):
                row["labels"] = row["labels"] | {usual: row["labels"][own]}
    return LoadLabels(**labels)


def _trait_labels(instance: CastInstance) -> dict[str, str]:
    names = list({name: None for piece in instance.components for name in piece.labels or ()})
    told = {meaning: heading for heading, meaning in (instance.columns or {}).items() if heading in names}
    found = {trait: headings_for(trait, names) for trait in instance.norm_book().traits}
    return {trait: own[0] for trait, own in found.items() if own} | told


def _pieces(orders: Orders, instance: CastInstance) -> Iterator[Piece]:
    """Those that are to be made. The replan reports what is wrong, all together."""
    norms = instance.norm_book()
    for row, demand in zip(orders.rows, orders.demands, strict=True):
        with suppress(ValueError):
            if not demand.is_over and demand.status != "hold":
                yield Piece.model_validate(norms.filled(row))


def read_pins(instance: CastInstance, given: Pairs, order: DateOrderName | None) -> list[Pin]:
    """Texts such as "W1=2027-03-04", "W1=table 2" and "north:W1=2027-03-04 table 2"."""
    if pointed := _pointed_at(given, Pin):
        return pointed
    pins, known = [], {*instance.by_id, *(own.mark for own in instance.orders)}
    for text in texts_of(given):
        place = Message(Option("pin"), f" {text}")
        name, _, where = (part.strip() for part in text.rpartition("="))
        try:
            plant, name = (None, name) if name in known else _behind_plant(instance, name)
            day, rest = _behind_day(instance, where, order)
            plant, rest = (plant, rest) if plant else _behind_plant(instance, rest)
            if not (name and (day or rest)):
                raise ValueError(_PIN_FORMS)
            carrier = _carrier(instance, rest, plant) if rest else None
        except ValueError as error:
            raise InputError.at(place, error) from None
        pins.append(Pin(place, name, day, carrier, plant))
    return pins


def _pointed_at(given: object, kind: type[_Pointed]) -> list[_Pointed]:
    """Those of the board were never text, and so no name in them can be misread."""
    return given if isinstance(given, list) and all(isinstance(own, kind) for own in given) else []


def _behind_plant(instance: CastInstance, text: str) -> tuple[str | None, str]:
    plant = max((name for name in instance.plant_named if text.startswith(f"{name}:")), key=len, default=None)
    return plant, text if plant is None else text[len(plant) + 1 :].strip()


def _behind_day(instance: CastInstance, text: str, order: DateOrderName | None) -> tuple[date | None, str]:
    words = text.split()
    for count in range(min(len(words), _DATE_WORDS), 0, -1):
        when = " ".join(words[:count]).rstrip(",")
        if day := DateParser([when], order, instance.start).read(when):
            return date.fromordinal(day.toordinal()), " ".join(words[count:])
    return None, text


def _carrier(instance: CastInstance, text: str, plant: str | None) -> str:
    plants = [own for own in instance.plants if plant in (None, own.name)]
    kinds = list({kind: None for own in plants for kind in own.carriers})
    if (carrier := pinned_carrier(text, kinds)) is None:
        raise ValueError(f"cannot read {text!r}; {_PIN_FORMS}")
    if (kind := carrier.rpartition(" ")[0]) not in kinds:
        hint = did_you_mean(kind, kinds) or f"; {_PIN_FORMS}"
        raise ValueError(f"there is no carrier {kind!r}{f' at {plant!r}' * bool(plant)}{hint}")
    if len(owners := [own.name for own in plants if kind in own.carriers and own.carriers[kind].count]) > 1:
        raise ValueError(f"{some_of(owners)} each have a {kind}; put the plant in front, as in {owners[0]}:")
    return carrier


def read_shifts_of_sites(instance: CastInstance, given: Pairs) -> list[Shift]:
    """Texts such as "Quay=+7". The replan checks the names, since its export may bring new ones."""
    if pointed := _pointed_at(given, Shift):
        return pointed
    shifts = []
    for text in texts_of(given):
        place = Message(Option("shift"), f" {text}")
        name, _, days = (part.strip() for part in text.rpartition("="))
        if not (name and (match := _DAYS.fullmatch(days.replace("\N{MINUS SIGN}", "-")))):
            raise InputError.at(place, "give an erection and whole days, as in Quay=+7 or Quay=-2")
        if not 0 < abs(int(match[1])) < limits.CAST_DAYS:
            raise InputError.at(place, f"must be from 1 to {limits.CAST_DAYS - 1:,} days, either way")
        shifts.append(Shift(place, name, int(match[1])))
    return shifts
