"""Puts a replan together: the history, the changed plants and the changed order book."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta
from math import ceil
from typing import Any, NamedTuple

from precast_workers.model import limits
from precast_workers.model.casts.history import CastHistory
from precast_workers.model.casts.instance import CastFrame, CastInstance, parse_cast_instance
from precast_workers.model.casts.piece import PINS, Piece
from precast_workers.model.casts.plan import CastPlan
from precast_workers.model.casts.replan.bookings import Booked, as_planned
from precast_workers.model.casts.replan.instructions import redrawn
from precast_workers.model.casts.replan.order_changes import CastBookEdit
from precast_workers.model.casts.replan.order_inputs import CastOrders, Pin, Shift
from precast_workers.model.casts.replan.pinning import Pinning
from precast_workers.model.casts.replan.plant_changes import without_past
from precast_workers.model.casts.replan.promises import add_enquiry, keep_promises, require_own_loads
from precast_workers.model.casts.replan.reloading import Reloading
from precast_workers.model.casts.replan.removals import forget
from precast_workers.model.casts.replan.yard import Yard, with_failures
from precast_workers.model.casts.rescheduling import CastRescheduling
from precast_workers.model.messages.errors import InputError, KeyPath
from precast_workers.model.messages.message import Message, Option
from precast_workers.model.orders.book_edit import check_limits_on_moves
from precast_workers.model.orders.order import Orders, Row
from precast_workers.model.parsing import parse

_NO_ORDERS = Orders()
_SOURCE = "the changed order book"


class Situation(NamedTuple):
    instance: CastInstance
    rescheduling: CastRescheduling
    #: The instance without the new pins, to tell what they cost.
    unpinned: CastInstance | None


def prepare(
    instance: CastInstance,
    running: CastPlan,
    at: date,
    *,
    booked: Booked | None = None,
    frame: Mapping[str, Any] | None = None,
    read_back: Sequence[str] = (),
    book: Orders | None = None,
    add: Orders = _NO_ORDERS,
    drop: Iterable[str] = (),
    update: Orders = _NO_ORDERS,
    recast: Iterable[str] = (),
    pins: Sequence[Pin] = (),
    unpin: Iterable[str] = (),
    shifts: Sequence[Shift] = (),
    forget_before: date | None = None,
    freeze: float = 0,
    max_moves: int | None = None,
    enquiry: bool = False,
    earlier_instructions: int = 0,
    notify: Callable[[str], None] = lambda _: None,
) -> Situation:
    """The changed instance on the day `at` of a running plan. `frame` has new plants, norms and the like."""
    _check_settings(instance, at, freeze, max_moves, forget_before)
    booked, recast = booked or as_planned(instance, running, at), list(dict.fromkeys(recast))
    # Otherwise a cast that has been poured today could get another piece, or another layout.
    freeze = max(freeze, 24) if booked.today else freeze
    head = parse(CastFrame, _frame_of(instance) | dict(frame or {}), _SOURCE)
    past = instance.history or CastHistory(at=at)
    pieces = (_as_cast_today(own) if own.id in booked.today else own for own in instance.components)
    yard, failed = with_failures(Yard(instance, pieces, booked.casts, at), recast, notify)
    frozen = (cast for cast in running.casts if at <= cast.date < at + timedelta(ceil(freeze / 24)))
    soon = {*past.pinned, *(placed.id for cast in frozen for placed in cast.pieces)}
    edit = CastBookEdit(head, yard, failed, booked.today, soon, notify)

    pinning = Pinning(edit, at, notify)
    for id_, carrier in booked.today.items():
        slot = {"cast_on": at, "cast_at": carrier, "plant": booked.plants_today.get(id_)}
        place = f"the booking of {id_!r} on {at}"
        pinning.set(id_, {key: own for key, own in slot.items() if own}, place)
    passed, before = pinning.lift_passed(), dict(edit.rows)
    if book is not None:
        edit.take_book(book, past.promised)
    pinning.tell_of_passed([*passed, *pinning.lift_passed()])
    edit.drop(drop)
    pinning.shift(shifts)
    edit.update(update)
    asked: list[str] = []
    if enquiry:
        asked = add_enquiry(edit, add)
    else:
        edit.add(add)
    pinning.unpin(unpin)
    _raise(edit.problems)

    tables = (own.load_labels for own in (book, add) if isinstance(own, CastOrders))
    labels = next(filter(None, tables), instance.formed_loads)
    Reloading(edit, before, notify).settle(instance, head, labels)
    require_own_loads(edit.rows, asked, add.source)
    projects = past.forgotten_projects or {}
    history = past.replaced(
        at=at,
        casts=yard.casts,
        reported_until=booked.reported_until,
        failed={id_: own for id_, own in failed.items() if id_ in edit.rows},
        promised=keep_promises(edit, before, past.promised, notify),
        forgotten=list(edit.forgotten),
        forgotten_projects={id_: projects[id_] for id_ in edit.forgotten if id_ in projects} or None,
    )
    data, count = _frame_of(head), len(edit.rows)
    if forget_before is not None and edit.rows:
        history = forget(edit, CastInstance.model_construct(**data), history, forget_before, notify)
        data["plants"] = [without_past(plant, forget_before) for plant in head.plants]
    if not edit.rows:
        raise InputError(f"{_SOURCE}: has no component left")
    data |= {"orders": edit.orders(), "left_out": edit.left_out, "formed_loads": labels}
    changes, unpinned = _changes(before, edit), dict(edit.rows)
    pinning.pin(pins)
    _raise(edit.problems)
    pinned = [id_ for id_ in pinning.places if edit.rows[id_] != unpinned[id_]]

    def merged(rows: Mapping[str, Row]) -> CastInstance:
        own = history.replaced(**edit.overrides.to_data(rows, yard.made))
        return parse_cast_instance(
            data | {"components": list(rows.values()), "history": own},
            _SOURCE,
            lambda path: _locate(path, edit, pinning),
        )

    changed, without_pins = merged(edit.rows), None
    if pinned:
        with suppress(InputError):
            without_pins = merged(unpinned)
    to_cast = {piece.id for piece in changed.to_cast}
    rescheduling = CastRescheduling(
        at=at,
        freeze=freeze,
        max_moves=max_moves,
        running=running.model_copy(update={"casts": [c for c in running.casts if c.date >= instance.today]}),
        recast=[id_ for id_ in recast if id_ in to_cast],
        missed=[id_ for id_ in booked.missed if id_ in changed.by_id],
        cast_today=list(booked.today),
        pinned=pinned,
        redrawn=redrawn(instance, changed),
        forgotten=count - len(edit.rows),
        read_back=[*read_back, *pinning.read_back],
        earlier_instructions=earlier_instructions,
        enquiry=asked if asked and set(asked) != set(changes["added"]) else None,
        **changes,
    )
    return Situation(changed, rescheduling, without_pins)


def check_day(instance: CastInstance, at: date) -> None:
    """Time cannot run backwards along a chain of plans."""
    if at < instance.today:
        made = "when this plan was made. If that was a mistake, go on from the result or job before it"
        raise InputError.at(
            Option("at"), f"{at} lies before {instance.today}, {made if instance.history else 'the start'}"
        )
    if (at - instance.first_day).days >= limits.CAST_DAYS:
        raise InputError.at(Option("at"), f"{at} lies more than {limits.CAST_DAYS:,} days after the start")


def _check_settings(
    instance: CastInstance, at: date, freeze: float, max_moves: int | None, forget_before: date | None
) -> None:
    check_day(instance, at)
    check_limits_on_moves(freeze, max_moves)
    if forget_before is not None and forget_before > at:
        raise InputError.at(Option("forget_before"), f"{forget_before} lies after ", Option("at"))


def _frame_of(frame: CastFrame) -> dict[str, Any]:
    return {key: getattr(frame, key) for key in CastFrame.model_fields}


def _raise(problems: Sequence[str]) -> None:
    if problems:
        raise InputError(*dict.fromkeys(problems))


def _as_cast_today(piece: Piece) -> Piece:
    """The booking is a fact, whatever was to keep the piece from that day."""
    return piece.replaced(status="open", release=None, cast_with=None, cast_at=None)


def _changes(before: Mapping[str, Row], edit: CastBookEdit) -> dict[str, Any]:
    """The lists of `CastRescheduling`."""

    def facts(row: Row) -> Row:
        return {"priority": 1, **row, "labels": None, "status": row.get("status") == "stock"}

    was = {id_: row.get("status", "open") for id_, row in before.items() if id_ not in edit.dropped}
    now = {id_: edit.status(id_) for id_ in edit.rows}
    return {
        "added": [i for i in now if now[i] == "open" and was.get(i) in (None, "closed", "cancelled")],
        "dropped": edit.dropped,
        "updated": [i for i in now if i in was and facts(before[i]) != facts(edit.rows[i])],
        "put_on_hold": [i for i in now if now[i] == "hold" != was.get(i)],
        "off_hold": [i for i in now if now[i] == "open" and was.get(i) == "hold"],
    }


def _locate(path: KeyPath, edit: CastBookEdit, pinning: Pinning) -> str | None:
    """Where a path into the changed instance lies in the user's files or flags."""
    if len(path) < 2 or path[0] != "components" or not isinstance(path[1], int):
        return None
    id_, key = list(edit.rows)[path[1]], path[2] if path[2:] else None
    if (places := pinning.places.get(id_)) and key in (None, *PINS):
        return places.get(str(key)) or next(iter(places.values()))
    if id_ in edit.overrides.pinned and key in (None, *PINS) and id_ not in edit.floor.begun:
        row = edit.origin(id_) or _SOURCE
        return Message(
            row, f": {id_!r}, which has the pin of an earlier replan (", Option("unpin"), " lifts it)"
        )
    return edit.origin(id_, *path[2:])
