"""Turns the places that a search found into a layout that is easy to measure out."""

from collections.abc import Sequence
from datetime import date
from itertools import accumulate
from typing import NamedTuple

from precast_workers.model.casts.fields import millimetres
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.plan import Placed
from precast_workers.model.casts.plant import Carrier


class Spot(NamedTuple):
    """In millimetres."""

    piece: Piece
    x: int
    y: int
    turned: bool


def tidied(spots: Sequence[Spot], carrier: Carrier | None) -> list[Placed]:
    """Pushed towards the carrier's corner. Where pieces lie end to end, the one that is due first leads."""
    if carrier is None or not carrier.length:
        return [Placed(id=spot.piece.id) for spot in spots]
    gap = millimetres(carrier.gap)
    if not carrier.width:
        pieces = sorted((spot.piece for spot in spots), key=lambda own: (own.due or date.max, own.load or ""))
        starts = accumulate((millimetres(piece.length or 0) + gap for piece in pieces), initial=0)
        return [Placed(id=piece.id, x=x / 1000) for piece, x in zip(pieces, starts, strict=False)]
    corners = [[spot.x, spot.y] for spot in spots]
    sizes = [
        [millimetres(side or 0) + gap for side in (spot.piece.length, spot.piece.width)][
            :: -1 if spot.turned else 1
        ]
        for spot in spots
    ]
    for axis in (0, 1, 0) if len(spots) > 1 else ():
        _push(corners, sizes, axis)
    placed = sorted(zip(corners if len(spots) > 1 else [[0, 0]], spots, strict=True), key=lambda own: own[0])
    return [Placed(id=own.piece.id, x=x / 1000, y=y / 1000, turned=own.turned) for (x, y), own in placed]


def _push(corners: list[list[int]], sizes: list[list[int]], axis: int) -> None:
    other = 1 - axis
    settled: list[tuple[int, int, int]] = []
    for corner, size in sorted(zip(corners, sizes, strict=True), key=lambda own: own[0][axis]):
        low, high = corner[other], corner[other] + size[other]
        corner[axis] = max((end for near, far, end in settled if near < high and low < far), default=0)
        settled.append((low, high, corner[axis] + size[axis]))
