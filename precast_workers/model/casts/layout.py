"""Turns the places that a search found into a layout that is easy to measure out."""

from collections.abc import Sequence
from datetime import date
from itertools import accumulate
from math import inf
from typing import NamedTuple

from precast_workers.model.casts.fields import millimetres
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.plan import Placed
from precast_workers.model.casts.plant import Carrier
from precast_workers.model.casts.ways import room_on


class Spot(NamedTuple):
    """In millimetres."""

    piece: Piece
    x: int
    y: int
    turned: bool


def tidied(spots: Sequence[Spot], carrier: Carrier | None, before: Sequence[Placed] = ()) -> list[Placed]:
    """Pushed into the carrier's corner, and unturned if that is easy. End to end, the one due first leads.

    `before` is an earlier drawing. Its order is kept, and so are its places if the search has kept them.
    """
    ranks = {placed.id: rank for rank, placed in enumerate(before)}
    if carrier is None or not carrier.length:
        return [
            Placed(id=own.piece.id) for own in sorted(spots, key=lambda own: ranks.get(own.piece.id, inf))
        ]
    gap = millimetres(carrier.gap)
    if not carrier.width:
        pieces = [spot.piece for spot in spots]
        pieces.sort(key=lambda own: (ranks.get(own.id, inf), own.due or date.max, own.load or ""))
        starts = accumulate((millimetres(piece.length or 0) + gap for piece in pieces), initial=0)
        return [Placed(id=piece.id, x=x / 1000) for piece, x in zip(pieces, starts, strict=False)]
    if kept := [spot for spot in spots if spot.piece.id in ranks]:
        as_found = [
            Placed(id=own.piece.id, x=own.x / 1000, y=own.y / 1000, turned=own.turned) for own in spots
        ]
        if len(kept) == sum(own in before for own in as_found):
            return sorted(as_found, key=lambda own: (own.x, own.y))
    sizes = [[millimetres(side or 0) + gap for side in (own.piece.length, own.piece.width)] for own in spots]
    turned = [spot.turned for spot in spots]
    if any(turned) and (corners := _in_rows(sizes, room_on(carrier))):
        turned = [False] * len(spots)
    else:
        corners = [[spot.x, spot.y] for spot in spots]
        sizes = [size[::-1] if own else size for size, own in zip(sizes, turned, strict=True)]
    for axis in (0, 1, 0):
        _push(corners, sizes, axis)
    placed = sorted(zip(corners, turned, (spot.piece.id for spot in spots), strict=True))
    return [Placed(id=id_, x=x / 1000, y=y / 1000, turned=own) for (x, y), own, id_ in placed]


def _in_rows(sizes: list[list[int]], room: tuple[int, int]) -> list[list[int]]:
    """Corners with no piece turned, in rows along the carrier and the widest first. Empty if that fails."""
    corners, ends, width = [[0, 0] for _ in sizes], dict[int, int](), 0
    for index in sorted(range(len(sizes)), key=lambda own: sizes[own][::-1], reverse=True):
        along, across = sizes[index]
        y = next((own for own, end in ends.items() if end + along <= room[0]), width)
        corners[index], ends[y], width = [ends.get(y, 0), y], ends.get(y, 0) + along, max(width, y + across)
        if ends[y] > room[0] or width > room[1]:
            return []
    return corners


def _push(corners: list[list[int]], sizes: list[list[int]], axis: int) -> None:
    other = 1 - axis
    settled: list[tuple[int, int, int]] = []
    for corner, size in sorted(zip(corners, sizes, strict=True), key=lambda own: own[0][axis]):
        low, high = corner[other], corner[other] + size[other]
        corner[axis] = max((end for near, far, end in settled if near < high and low < far), default=0)
        settled.append((low, high, corner[axis] + size[axis]))
