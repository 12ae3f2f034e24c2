"""Puts a replan together: the history, the changed plants and the changed order book."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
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
from precast_workers.model.casts.replan.reloading import Reloading
from precast_workers.model.casts.replan.removals import Yard, to_forget, with_failures
from precast_workers.model.casts.rescheduling import CastRescheduling
from precast_workers.model.fields import Record
from precast_workers.model.messages.errors import InputError, KeyPath
from precast_workers.model.messages.message import Message, Option, problem, warning
from precast_workers.model.orders.book_edit import check_limits_on_moves, quoted
from precast_workers.model.orders.order import Orders, Row
from precast_workers.model.parsing import parse

_NO_ORDERS = Orders()
_SOURCE = "the changed order book"
#: What an enquiry asks about.
_DATED_KEYS = ("due", "priority", "cast_on")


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
    notify: Callable[[str], None] = lambda _: None,
) -> Situation:
    """The changed instance on the day `at` of a running plan. `frame` has new plants, norms and the like."""
    _check_settings(instance, at, freeze, max_moves, forget_before)
    booked, recast = booked or as_planned(instance, running, at), list(dict.fromkeys(recast))
    head = parse(
        CastFrame,
        _keys_of(instance, CastFrame) | dict(frame or {}),
        _SOURCE,
    )
    past = instance.history or CastHistory(at=at)
    pieces = (_as_cast_today(own) if own.id in booked.today else own for own in instance.components)
    yard, failed = with_failures(Yard(instance, pieces, booked.casts, at), recast)
    frozen = (cast for cast in running.casts if at <= cast.date < at + timedelta(ceil(freeze / 24)))
    soon = {*past.pinned, *(placed.id for cast in frozen for placed in cast.pieces)}
    edit = CastBookEdit(head, yard, failed, booked.today, soon, notify)

    pinning = Pinning(edit, at, notify)
    for id_, carrier in booked.today.items():
        slot = {"cast_on": at, "cast_at": carrier, "plant": booked.plants_today.get(id_)}
        pinning.set(id_, {key: own for key, own in slot.items() if own})
    passed, before = pinning.lift_passed(), dict(edit.rows)
    if book is not None:
        edit.take_book(book, past.promised)
    pinning.tell_of_passed([*passed, *pinning.lift_passed()])
    edit.drop(drop)
    pinning.shift(shifts)
    edit.update(update)
    known = set(edit.rows)
    edit.add(_without(add, _DATED_KEYS) if enquiry else add)
    if enquiry and not edit.problems:
        _take_as_enquiry(edit, known, add)
    pinning.unpin(unpin)
    _raise(edit.problems)

    tables = (own.load_labels for own in (book, add) if isinstance(own, CastOrders))
    labels = next(filter(None, tables), instance.formed_loads)
    Reloading(edit, before, notify).settle(head, instance.formed_loads, labels)
    promised = _promised(edit, before, past.promised, notify)
    changes = _changes(before, edit, recast)
    unpinned = dict(edit.rows), edit.overrides.to_data(edit.rows, yard.made)
    pinning.pin(pins)
    _raise(edit.problems)
    pinned = [id_ for id_ in pinning.places if edit.rows[id_] != unpinned[0][id_]]

    history = _keys_of(past, CastHistory) | {
        "at": at,
        "casts": yard.casts,
        "reported_until": booked.reported_until,
    }
    forgotten: set[str] = set()
    if forget_before is not None:
        head, forgotten, history = _forget(head, edit, yard, history, failed, forget_before, notify)
    projects = (past.forgotten_projects or {}) | {id_: own.project for id_, own in yard.pieces.items()}
    history |= {
        "failed": {id_: own for id_, own in failed.items() if id_ in edit.rows},
        "promised": promised,
        "forgotten": list(edit.forgotten),
        "forgotten_projects": {id_: projects[id_] for id_ in edit.forgotten if projects.get(id_)} or None,
    }
    if not edit.rows:
        raise InputError(f"{_SOURCE}: has no component left")
    data = _keys_of(head, CastFrame) | {
        "orders": edit.orders(),
        "left_out": edit.left_out,
        "formed_loads": labels,
    }

    def merged(rows: Mapping[str, Row]) -> CastInstance:
        own = history | edit.overrides.to_data(rows, yard.made)
        return parse_cast_instance(
            data | {"components": list(rows.values()), "history": own},
            _SOURCE,
            lambda path: _locate(path, edit, pinning),
        )

    changed, without_pins = merged(edit.rows), None
    if pinned:
        with suppress(InputError):
            without_pins = merged(edit.rows | {id_: unpinned[0][id_] for id_ in pinned})
    to_cast = {piece.id for piece in changed.to_cast}
    rescheduling = CastRescheduling(
        at=at,
        freeze=freeze,
        max_moves=max_moves,
        running=running.model_copy(update={"casts": [c for c in running.casts if c.date >= instance.today]}),
        recast=[id_ for id_ in recast if id_ in to_cast],
        missed=[id_ for id_ in booked.missed if id_ in changed.by_id],
        pinned=pinned,
        redrawn=redrawn(instance, changed),
        forgotten=len(forgotten),
        read_back=[*read_back, *pinning.read_back],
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


def _keys_of(record: Record, kind: type[Record]) -> dict[str, Any]:
    return {key: getattr(record, key) for key in kind.model_fields}


def _raise(problems: Sequence[str]) -> None:
    if problems:
        raise InputError(*dict.fromkeys(problems))


def _as_cast_today(piece: Piece) -> Piece:
    """The booking is a fact, whatever was to keep the piece from that day."""
    return piece.replaced(status="open", release=None, cast_with=None, cast_at=None)


def _without(orders: Orders, keys: Sequence[str]) -> Orders:
    return replace(orders, rows=[{key: row[key] for key in row if key not in keys} for row in orders.rows])


def _take_as_enquiry(edit: CastBookEdit, known: set[str], orders: Orders) -> None:
    """Its date must be its own, so it shares no truck and no lot with the plan's pieces."""
    new = [id_ for id_ in edit.rows if id_ not in known]
    for key in ("load", "cast_with"):
        taken = {edit.rows[id_].get(key) for id_ in known} - {None}
        for id_ in (id_ for id_ in new if edit.rows[id_].get(key) in taken):
            cause = f"the plan has {edit.rows[id_][key]!r} already; an enquiry needs a {key} of its own"
            edit.problems.append(problem(edit.origin(id_, key) or orders.source, cause))
    if not any(edit.status(id_) == "open" for id_ in new):
        edit.problems.append(f"{orders.source}: the enquiry has no piece to cast")
    for id_ in new:
        edit.rows[id_] = {key: own for key, own in edit.rows[id_].items() if key not in _DATED_KEYS}


def _promised(
    edit: CastBookEdit, before: Mapping[str, Row], promised: Iterable[str], notify: Callable[[str], None]
) -> list[str]:
    """Those that keep the priority of a taken offer. The others go back to that of the order book."""
    kept, sooner = list[str](), list[str]()
    for id_ in promised:
        if id_ in edit.rows and id_ in before and id_ not in edit.left and id_ not in edit.reranked:
            row, old = edit.rows[id_], before[id_]
            is_sooner = row.get("due", date.max) < old.get("due", date.min)
            (sooner if is_sooner else kept).append(id_)
            priority = edit.priorities.get(id_, 1) if is_sooner else old.get("priority", 1)
            edit.rows[id_] = {**row, "priority": priority}
    if sooner:
        notify(warning(f"{quoted(sooner)}: now due sooner than was promised, so the promise no longer holds"))
    return kept


def _changes(before: Mapping[str, Row], edit: CastBookEdit, recast: Sequence[str]) -> dict[str, Any]:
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


def _forget(
    head: CastFrame,
    edit: CastBookEdit,
    yard: Yard,
    history: dict[str, Any],
    failed: Mapping[str, str],
    before: date,
    notify: Callable[[str], None],
) -> tuple[CastFrame, set[str], dict[str, Any]]:
    pieces = (Piece.model_validate(row) for row in edit.rows.values())
    yard = Yard(CastInstance.model_construct(**_keys_of(head, CastFrame)), pieces, yard.casts, yard.at)
    # A failed piece is the reason why its recast is made.
    needed = [id_ for id_, own in failed.items() if own in edit.floor.recasts and own in edit.rows]
    whole = yard.schedule()
    ids = to_forget(whole, before, needed, history["reported_until"], notify)
    edit.forget([id_ for id_ in edit.rows if id_ in ids])
    yard = yard.without(ids)
    rest = yard.schedule()
    plants = [without_past(plant, before) for plant in head.plants]
    return (
        head.replaced(plants=plants),
        ids,
        history
        | {
            "casts": yard.casts,
            "forgotten_cost": round(history["forgotten_cost"] + whole.cost - rest.cost, 4),
            "forgotten_late_days": round(
                history["forgotten_late_days"] + whole.late_days - rest.late_days, 6
            ),
        },
    )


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
