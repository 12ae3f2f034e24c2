"""How a cast plan is stored as bytes, and how it becomes casts and back. This needs no kernel."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from precast_workers.engine.casts import records as r
from precast_workers.model.casts.fields import millimetres
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.layout import Spot, tidied
from precast_workers.model.casts.plan import Cast
from precast_workers.model.casts.plant import CastPlant
from precast_workers.model.casts.replan.moves import Homes
from precast_workers.model.casts.schedule import held_by_history

#: It has a column for each of the instance's `to_cast`.
Plan = NDArray[np.int64]
#: The day of a piece that has no place yet.
UNPLACED = -1


class Pool(NamedTuple):
    """Carriers that may stand in for each other."""

    plant: CastPlant
    kind: str | None
    numbers: list[int]


def encode(plan: Plan) -> bytes:
    """The width of each row's numbers, then the rows. Plans are most of what a cast job sends to Redis."""
    assert plan.min(initial=0) >= 0
    widths = bytes(np.min_scalar_type(most).itemsize for most in plan.max(axis=1, initial=0))
    return widths + b"".join(row.astype(f">u{own}").tobytes() for row, own in zip(plan, widths, strict=True))


def decode(data: bytes) -> Plan:
    widths, rows, offset = data[: r.PLAN_ROWS], [], r.PLAN_ROWS
    count = (len(data) - offset) // sum(widths)
    for width in widths:
        rows.append(np.frombuffer(data, f">u{width}", count, offset))
        offset += rows[-1].nbytes
    return np.array(rows, np.int64)


class Numbering:
    """The search counts carriers by pool, and a plan names them."""

    def __init__(self, instance: CastInstance, homes: Homes | None = None) -> None:
        self._instance, self._running = instance, homes.casts if homes else []
        self._former_of = {placed.id: cast for cast in self._running for placed in cast.pieces}
        self._bound = {id(cast) for cast in homes.whole} if homes else set()
        self.pools = [pool for plant in instance.plants for pool in self._pools_of(plant)]
        self._index = {
            (pool.plant.name, pool.kind, number): index
            for index, pool in enumerate(self.pools)
            for number in (pool.numbers if pool.kind else [None])
        }

    def _pools_of(self, plant: CastPlant) -> Iterable[Pool]:
        """One with an outage or a pin is alone in its pool.

        So is one of the running plan, where casts cure for days: free days might else lie on different ones.
        """
        pieces = self._instance.to_cast
        slow = {kind for piece in pieces if piece.cure_days > 1 for kind in piece.carriers}
        special: set[object] = {piece.pinned_carrier for piece in pieces}
        special |= {(outage.carrier, outage.number) for outage in plant.outages}
        special |= {
            (c.carrier, c.number) for c in self._running if c.plant == plant.name and c.carrier in slow
        }
        yield Pool(plant, None, [])
        for kind, carrier in plant.carriers.items():
            numbers = range(1, carrier.count + 1)
            yield Pool(plant, kind, [own for own in numbers if (kind, own) not in special])
            yield from (Pool(plant, kind, [own]) for own in numbers if (kind, own) in special)

    def pool_of(self, cast: Cast) -> int | None:
        """None if its carrier is gone."""
        return self._index.get((cast.plant, cast.carrier, cast.number))

    def plan_of(self, casts: Iterable[Cast]) -> Plan:
        """The casts need not have all pieces, but must have a pool."""
        columns = {piece.id: column for column, piece in enumerate(self._instance.to_cast)}
        entries = [[UNPLACED, 0, column, 0, 0, 0] for column in columns.values()]
        for cast in casts:
            day, first = (cast.date - self._instance.first_day).days, min(columns[p.id] for p in cast.pieces)
            for own in cast.pieces:
                place = millimetres(own.x), millimetres(own.y), own.turned
                entries[columns[own.id]] = [day, self.pool_of(cast) or 0, first, *place]
        return np.array(entries, np.int64).reshape(-1, r.PLAN_ROWS).T.copy()

    def casts_in(self, plan: Plan) -> list[Cast]:
        """The history, and then by date, plant, kind and number."""
        days: dict[tuple[int, int], dict[int, list[Spot]]] = defaultdict(lambda: defaultdict(list))
        for piece, column in zip(self._instance.to_cast, plan.T.tolist(), strict=True):
            spot = Spot(piece, column[r.PLAN_X], column[r.PLAN_Y], bool(column[r.PLAN_TURNED]))
            days[column[r.PLAN_DAY], column[r.PLAN_POOL]][column[r.PLAN_CAST]].append(spot)
        held, casts = set(self._held), list[Cast]()
        for day, pool in sorted(days):
            when = self._instance.first_day + timedelta(day)
            casts += self._of_day(self.pools[pool], when, list(days[day, pool].values()), held)
        kinds = {(pool.plant.name, pool.kind): index for index, pool in enumerate(self.pools)}
        casts.sort(key=lambda cast: (cast.date, kinds[cast.plant, cast.carrier], cast.number or 0))
        return [*self._instance.past_casts, *casts]

    @cached_property
    def _held(self) -> set[tuple[str, str, int | None, date]]:
        return held_by_history(self._instance)[0]

    def _of_day(
        self, pool: Pool, day: date, casts: list[list[Spot]], held: set[tuple[str, str, int | None, date]]
    ) -> Iterable[Cast]:
        """A cast keeps the carrier of the former cast that it has most of, or takes the lowest free one."""
        plant, kind, numbers = pool
        # Like families on neighbouring carriers are easier to work.
        casts.sort(key=lambda spots: spots[0].piece.family or "")
        claims = sorted(
            (
                (claim, index, former)
                for index, own in enumerate(casts)
                for claim, former in self._claims(own, pool, day)
            ),
            key=lambda own: own[:2],
        )
        free = [own for own in numbers if (plant.name, kind, own, day) not in held]
        given: dict[int, int | None] = {}
        formers: dict[int, Cast] = {}
        for _, index, former in claims:
            formers.setdefault(index, former)
            if index not in given and former.number in free:
                given[index] = free.pop(free.index(former.number))
        for index, spots in enumerate(casts):
            number = given.get(index) or (free.pop(0) if kind else None)
            for offset in range(1, max(spot.piece.cure_days for spot in spots)):
                held.add((plant.name, kind or "", number, day + timedelta(offset)))
            before = formers[index].pieces if index in formers else ()
            pieces = tidied(spots, plant.carriers[kind] if kind else None, before)
            yield Cast(plant=plant.name, date=day, carrier=kind, number=number, pieces=pieces)

    def _claims(self, spots: Sequence[Spot], pool: Pool, day: date) -> Iterable[tuple[tuple[int, ...], Cast]]:
        """The least claim is the strongest: that of a cast which has stayed whole."""
        formers = {id(own): own for spot in spots if (own := self._former_of.get(spot.piece.id))}
        counts = Counter(id(self._former_of.get(spot.piece.id)) for spot in spots)
        for key, former in formers.items():
            if (former.plant, former.carrier) == (pool.plant.name, pool.kind):
                is_whole = key in self._bound and counts[key] == len(former.pieces)
                if is_whole or former.date == day:
                    yield (former.date != day, not is_whole, -counts[key]), former
