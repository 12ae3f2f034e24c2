"""The pieces that travel on one truck, and those that lie in one cast."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from precast_workers.model.casts.piece import Piece


class Load(NamedTuple):
    #: That of its one piece, if it has none of its own.
    name: str
    #: Those to be cast, and those in stock.
    pieces: Sequence[Piece]
    due: date | None
    priority: float

    @property
    def site(self) -> str | None:
        return self.pieces[0].site

    @property
    def erection(self) -> str | None:
        return self.pieces[0].erection

    @property
    def planned(self) -> list[Piece]:
        """Those that lie in a cast, be it history."""
        return [piece for piece in self.pieces if piece.status == "open"]

    @property
    def weight(self) -> float | None:
        """In tonnes; None unless every piece has one."""
        weights = [piece.weight for piece in self.pieces if piece.weight is not None]
        return round(sum(weights), 6) if len(weights) == len(self.pieces) else None


def loads_of(pieces: Iterable[Piece]) -> list[Load]:
    """By due date, and those without one last."""
    loads = [
        Load(
            own[0].load or own[0].id,
            own,
            min((piece.due for piece in own if piece.due), default=None),
            max(piece.priority for piece in own),
        )
        for own in _sharing("load", (piece for piece in pieces if piece.status in ("open", "stock")))
    ]
    return sorted(loads, key=lambda load: load.due or date.max)


def lots_of(pieces: Iterable[Piece]) -> list[list[Piece]]:
    """A lot is placed as one: a piece to be cast, or all that share a `cast_with`."""
    return _sharing("cast_with", (piece for piece in pieces if piece.status == "open"))


def consignments_of(loads: Sequence[Load]) -> list[list[Load]]:
    """A consignment is made at one plant: a load, with those that a `cast_with` ties to it."""
    leader = list(range(len(loads)))

    def root(index: int) -> int:
        while leader[index] != index:
            leader[index] = leader[leader[index]]
            index = leader[index]
        return index

    first_with: dict[str, int] = {}
    for index, load in enumerate(loads):
        for piece in load.planned:
            if piece.cast_with:
                leader[root(index)] = root(first_with.setdefault(piece.cast_with, index))
    consignments = defaultdict(list)
    for index, load in enumerate(loads):
        consignments[root(index)].append(load)
    return list(consignments.values())


def _sharing(key: str, pieces: Iterable[Piece]) -> list[list[Piece]]:
    groups: dict[object, list[Piece]] = defaultdict(list)
    for index, piece in enumerate(pieces):
        groups[getattr(piece, key) or index].append(piece)
    return list(groups.values())
