"""How few casts could hold an order book, whatever the dates.

Each measure gives a piece a share of a cast, such that the shares in any one cast add up to at most 1. The
shares of a family, added up and rounded up, are then a bound. A piece that has a choice of carriers, plants
or turns counts with its least share.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import ceil

from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.plant import Carrier, CastPlant
from precast_workers.model.casts.ways import footprints, kinds_for, room_on

#: Far more than the floats' error in any sum of shares.
_SLACK = 1e-6


def least_casts(instance: CastInstance) -> dict[tuple[str, ...], int]:
    """By kind of carrier. Kinds between which pieces may choose count together, and own moulds not at all."""
    pieces = [piece for piece in instance.to_cast if piece.carriers]
    together: dict[str, frozenset[str]] = {}
    for kinds in {piece.carriers for piece in pieces}:
        joined = frozenset(kinds).union(*(together.get(kind, ()) for kind in kinds))
        together |= dict.fromkeys(joined, joined)
    families = defaultdict(list)
    for piece in pieces:
        families[together[piece.carriers[0]], piece.family].append(piece)
    bounds = Counter[frozenset[str]]()
    for (group, _), family in families.items():
        bounds[group] += _of_family(family, instance.plants)
    order = list(dict.fromkeys(kind for plant in instance.plants for kind in plant.carriers))
    groups = dict.fromkeys(together[kind] for kind in order if kind in together)
    return {tuple(sorted(group, key=order.index)): bounds[group] for group in groups}


def _of_family(pieces: Sequence[Piece], plants: Sequence[CastPlant]) -> int:
    """Pieces that are bound to different kinds share no cast, so their bounds also add up."""
    by_kinds = defaultdict(list)
    for piece in pieces:
        by_kinds[tuple(kinds_for([piece]))].append(piece)
    apart = sum(_bound(own, plants) for kinds, own in by_kinds.items() if len(kinds) == 1)
    return max(apart, _bound(pieces, plants) if any(len(kinds) > 1 for kinds in by_kinds) else 0)


def _bound(pieces: Sequence[Piece], plants: Sequence[CastPlant]) -> int:
    alike = defaultdict(list)
    for p in pieces:
        alike[p.carrier, p.cast_at, p.plant, p.mould, p.length, p.width, p.turn].append(p)
    totals, moulds = [0.0] * _MEASURES, defaultdict[str, float](float)
    for piece, *others in alike.values():
        count, ways = 1 + len(others), list(_ways(piece, plants))
        least = ways[0][1] if len(ways) == 1 else map(min, *(shares for _, shares in ways))
        totals = [total + count * share for total, share in zip(totals, least, strict=True)]
        if piece.mould and all(plant.moulds is not None for plant, _ in ways):
            moulds[piece.mould] += count / max((plant.moulds or {}).get(piece.mould, 0) for plant, _ in ways)
    return max(ceil(max(*totals, *moulds.values()) - _SLACK), 1)


def _ways(piece: Piece, plants: Sequence[CastPlant]) -> Iterator[tuple[CastPlant, list[float]]]:
    kinds = kinds_for([piece])
    for plant in plants:
        for kind, carrier in plant.carriers.items() if piece.plant in (None, plant.name) else ():
            if kind in kinds and carrier.count:
                yield from ((plant, shares) for shares in _shares(piece, carrier))


def _shares(piece: Piece, carrier: Carrier) -> Iterator[list[float]]:
    """By each measure, for each way in which it may lie. The product of two sides' measures is one too."""
    place = 1 / carrier.piece_limit if carrier.piece_limit else 0
    if not carrier.length:
        yield [place] * _MEASURES
        return
    length, width = room_on(carrier)
    for along, across in footprints(piece, carrier):
        sides = _side_shares(across, width)
        yield [place, *(one * other for one in _side_shares(along, length) for other in sides)]


@lru_cache(maxsize=16384)
def _side_shares(size: int, room: int) -> tuple[float, ...]:
    """Dual feasible functions. A piece too wide to have its like beside it, say, counts the whole width."""
    plain = size / room
    stepped = (plain if size * n % room == 0 else size * n // room / (n - 1) for n in (2, 3, 4))
    # A rest of under so many tenths is lost to all but the smallest pieces, which then count nothing.
    filled = (1 if 10 * (room - size) < n * room else plain * (10 * size >= n * room) for n in (1, 2, 3))
    return plain, *stepped, *filled


_MEASURES = 1 + len(_side_shares(1, 1)) ** 2
