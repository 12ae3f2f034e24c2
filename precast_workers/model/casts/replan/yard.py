"""What has been cast by a replan's day, what of it has left, and what has failed inspection."""

from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date, timedelta

from precast_workers.model import limits
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.piece import PINS, Piece
from precast_workers.model.casts.plan import Cast, Placed
from precast_workers.model.casts.schedule import Schedule
from precast_workers.model.messages.errors import InputError, did_you_mean
from precast_workers.model.messages.message import Message, Option, problem
from precast_workers.model.orders.book_edit import failed_id, quoted
from precast_workers.model.orders.register import Register

_NOWHERE = {"load": None, "due": None, "site": None, "erection": None, "priority": 1, "storage_cost": 0}


class Yard:
    """What has been cast by a day, and when its loads leave."""

    def __init__(self, frame: CastInstance, pieces: Iterable[Piece], casts: Sequence[Cast], at: date) -> None:
        """`frame` gives the start and the plants. A piece that has been cast is open, and has no pins."""
        self.frame, self.casts, self.at = frame, casts, at
        self.made = {placed.id for cast in casts for placed in cast.pieces}
        self.pieces = {own.id: _as_cast(own) if own.id in self.made else own for own in pieces}

    def schedule(self) -> Schedule:
        """As if nothing more were cast for years. That changes no load which has left."""
        frame, pieces = self.frame, tuple(self.pieces.values())
        rest = [Placed(id=own.id) for own in pieces if own.status == "open" and own.id not in self.made]
        never = self.at + timedelta(2 * limits.CAST_DAYS)
        last = Cast(plant=frame.plants[0].name, date=never, carrier=None, number=None, pieces=rest)
        instance = CastInstance.model_construct(start=frame.start, plants=frame.plants, components=pieces)
        return Schedule(instance, [*self.casts, *[last] * bool(rest)])

    def left(self) -> dict[str, date]:
        """By piece, the day on which its load left. One without a due date may still be called off."""
        gone = (own for own in self.schedule().deliveries if own.leaves < self.at and own.load.due)
        return {piece.id: own.leaves for own in gone for piece in own.load.pieces}

    def without(self, ids: Collection[str]) -> "Yard":
        casts = (
            cast.model_copy(update={"pieces": [own for own in cast.pieces if own.id not in ids]})
            for cast in self.casts
        )
        pieces = (piece for id_, piece in self.pieces.items() if id_ not in ids)
        return Yard(self.frame, pieces, [cast for cast in casts if cast.pieces], self.at)


def _as_cast(piece: Piece) -> Piece:
    is_bound = piece.status != "open" or any(getattr(piece, key) for key in PINS)
    return piece.replaced(status="open", **dict.fromkeys(PINS)) if is_bound else piece


def with_failures(
    yard: Yard, recast: Sequence[str], notify: Callable[[str], None]
) -> tuple[Yard, dict[str, str]]:
    """A failed piece lies in its cast under an id of its own. Also gives `CastHistory.failed`."""
    history, pieces = yard.frame.history, dict(yard.pieces)
    failed, forgotten = (dict(history.failed), set(history.forgotten)) if history else ({}, set())
    renamed: dict[str, str] = {}
    problems: list[str] = []
    for id_ in recast:
        if id_ in forgotten:
            problems.append(
                Message(f"{id_!r} has been left out as delivered; order it again with ", Option("add"))
            )
        elif id_ not in yard.pieces:
            problems.append(_no_piece(id_, yard))
        elif id_ in failed:
            problems.append(f"{id_!r} is a failed piece; its place was taken by {failed[id_]!r}")
        elif id_ not in yard.made and id_ in failed.values():
            problems.append(f"{id_!r} has failed already, and is waiting to be recast")
        elif id_ not in yard.made:
            problems.append(f"component {id_!r} was not cast before {yard.at}, so it cannot have failed")
        else:
            renamed[id_] = own = failed_id(id_, pieces.keys() | forgotten)
            pieces[own], failed[own] = pieces[id_].replaced(id=own, **_NOWHERE), id_
    if problems:
        raise InputError(*(problem(Option("recast"), cause) for cause in problems))
    for id_, day in yard.left().items() if renamed else ():
        if id_ in renamed:
            notify(f"The load of {id_!r} was to leave on {day}; it now counts as waiting for the recast.")
    casts = [_renamed(cast, renamed) for cast in yard.casts] if renamed else yard.casts
    return Yard(yard.frame, pieces.values(), casts, yard.at), failed


def _no_piece(name: str, yard: Yard) -> str:
    register = Register(yard.frame.orders, {id_: {} for id_ in yard.pieces}, (), lambda _: None)
    if not (ids := register.pieces_named(name)):
        return f"there is no component {name!r}{did_you_mean(name, [*yard.pieces, *register.by_mark])}"
    if made := [id_ for id_ in ids if id_ in yard.made]:
        return f"{name!r} is a mark; say which of its cast pieces failed: {quoted(made)}"
    return f"{name!r} is a mark, and none of its pieces was cast before {yard.at}: {quoted(ids)}"


def _renamed(cast: Cast, ids: dict[str, str]) -> Cast:
    pieces = [own.model_copy(update={"id": ids[own.id]}) if own.id in ids else own for own in cast.pieces]
    return cast.model_copy(update={"pieces": pieces})
