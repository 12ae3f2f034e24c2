"""Leaves out the loads that arrived long ago, and changes no figure of the others."""

from collections.abc import Callable, Collection
from datetime import date, timedelta

from precast_workers.model.casts.history import CastHistory
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.replan.book_rows import BookRows
from precast_workers.model.casts.replan.yard import Yard
from precast_workers.model.casts.schedule import Delivery, Pour, Schedule
from precast_workers.model.messages.message import Option, problem, warning
from precast_workers.model.orders.book_edit import quoted
from precast_workers.model.parsing import parse


def forget(
    edit: BookRows, frame: CastInstance, history: CastHistory, before: date, notify: Callable[[str], None]
) -> CastHistory:
    """Takes their pieces out of the edit, and returns the history without them. `frame` has the plants."""
    pieces = (parse(Piece, row, repr(id_)) for id_, row in edit.rows.items())
    yard = Yard(frame, pieces, history.casts, history.at)
    # A failed piece is the reason why its recast is made.
    needed = [id_ for id_, own in history.failed.items() if own in edit.floor.recasts and own in edit.rows]
    whole = yard.schedule()
    ids = _to_forget(whole, before, needed, history.reported_until, notify)
    edit.forget([id_ for id_ in edit.rows if id_ in ids])
    rest = (yard := yard.without(ids)).schedule()
    projects = (history.forgotten_projects or {}) | {
        i: own.project for i, own in whole.instance.by_id.items()
    }
    return history.replaced(
        casts=yard.casts,
        failed={id_: own for id_, own in history.failed.items() if id_ not in ids},
        promised=[id_ for id_ in history.promised if id_ not in ids],
        forgotten=list(edit.forgotten),
        forgotten_projects={id_: projects[id_] for id_ in edit.forgotten if projects.get(id_)} or None,
        forgotten_cost=round(history.forgotten_cost + whole.cost - rest.cost, 4),
        forgotten_late_days=round(history.forgotten_late_days + whole.late_days - rest.late_days, 6),
    )


def _to_forget(
    schedule: Schedule,
    before: date,
    needed: Collection[str],
    reported_until: date | None,
    notify: Callable[[str], None],
) -> set[str]:
    """The pieces of the loads that had arrived before a day, and have no bearing on any that is kept."""
    old = {_key(own): own for own in schedule.deliveries if own.arrives < before}
    planned = (piece.id for own in old.values() for piece in own.load.planned)
    assumed = [id_ for id_ in planned if schedule.pour_of[id_].cast.date >= (reported_until or date.min)]
    needed = {*needed, *(assumed if reported_until else ())}
    kept = [
        own for own in schedule.deliveries if _key(own) not in old or needed & {p.id for p in own.load.pieces}
    ]
    # An order book cannot be empty.
    _keep(kept or schedule.deliveries[-1:], old, schedule)
    ids = {piece.id for own in old.values() for piece in own.load.pieces}
    if assumed and reported_until:
        notify(
            problem(Option("forget_before"), f"keeps {quoted(assumed)}, which nobody has reported as cast")
        )
    elif believed := [id_ for id_ in assumed if id_ in ids]:
        cause = f"leaves out {quoted(believed)} as cast, though no progress table has reported it"
        notify(warning(problem(Option("forget_before"), cause)))
    return ids


def _keep(kept: list[Delivery], old: dict[str, Delivery], schedule: Schedule) -> None:
    """Takes these out of `old`, with each load that one of them waited for, in the yard or on its carrier."""
    delivery_of = {piece.id: own for own in schedule.deliveries for piece in own.load.pieces}
    for own in kept:
        old.pop(_key(own), None)
    slowest: dict[int, list[Delivery]] = {}
    while kept:
        own = kept.pop()
        bearing = [own.behind] if own.behind and _has_waited(own, own.behind) else []
        for pour in (schedule.pour_of[piece.id] for piece in own.load.planned):
            if id(pour) not in slowest:
                slowest[id(pour)] = [delivery_of[piece.id] for piece in _setting_the_day(pour)]
                if all(_key(other) in old for other in slowest[id(pour)]):
                    bearing.append(slowest[id(pour)][-1])
        kept += [other for other in bearing if old.pop(_key(other), None)]


def _has_waited(own: Delivery, behind: Delivery) -> bool:
    return own.days_late > 0 and behind.arrives > own.ready + (own.arrives - own.leaves)


def _setting_the_day(pour: Pour) -> list[Piece]:
    """Those that would have the cast stripped on its day by themselves."""
    days = {own.cure_days for own in pour.pieces}
    days = {own for own in days if pour.plant.next_workday(pour.cast.date + timedelta(own)) == pour.stripped}
    return [piece for piece in pour.pieces if piece.cure_days in days]


def _key(delivery: Delivery) -> str:
    """A load's name may be the id of a piece that travels alone."""
    return delivery.load.pieces[0].id
