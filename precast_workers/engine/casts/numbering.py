"""How a cast plan is stored as bytes, and read back as casts. This needs no kernel."""

import heapq
from collections import defaultdict
from datetime import timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from precast_workers.engine.casts import records as r
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.layout import Spot, tidied
from precast_workers.model.casts.plan import Cast
from precast_workers.model.casts.plant import CastPlant

#: It has a column for each of the instance's `to_cast`.
Plan = NDArray[np.int64]
_STORED = (">u2", ">u4", ">u2", ">u4", ">u4", "u1")


class Pool(NamedTuple):
    """Carriers that may stand in for each other. One with an outage or a pin of its own is alone in it."""

    plant: CastPlant
    kind: str | None
    numbers: list[int]


def pools_of(instance: CastInstance) -> list[Pool]:
    pins = {piece.pinned_carrier for piece in instance.to_cast} - {None}
    pools = []
    for plant in instance.plants:
        pools.append(Pool(plant, None, []))
        special = pins | {(outage.carrier, outage.number) for outage in plant.outages}
        for kind, carrier in plant.carriers.items():
            numbers = range(1, carrier.count + 1)
            pools.append(Pool(plant, kind, [own for own in numbers if (kind, own) not in special]))
            pools += (Pool(plant, kind, [own]) for own in numbers if (kind, own) in special)
    return pools


def encode(plan: Plan) -> bytes:
    return b"".join(row.astype(kind).tobytes() for row, kind in zip(plan, _STORED, strict=True))


def decode(data: bytes) -> Plan:
    count, rows, offset = len(data) // sum(np.dtype(kind).itemsize for kind in _STORED), [], 0
    for kind in _STORED:
        rows.append(np.frombuffer(data, kind, count, offset))
        offset += rows[-1].nbytes
    return np.array(rows, np.int64)


def casts_in(data: bytes, instance: CastInstance) -> list[Cast]:
    """By date, plant, kind and number. A cast takes its pool's lowest carrier that is free."""
    pools, members = pools_of(instance), defaultdict(list)
    for piece, column in zip(instance.to_cast, decode(data).T.tolist(), strict=True):
        spot = Spot(piece, column[r.PLAN_X], column[r.PLAN_Y], bool(column[r.PLAN_TURNED]))
        members[column[r.PLAN_DAY], column[r.PLAN_POOL], column[r.PLAN_CAST]].append(spot)
    free = [list(pool.numbers) for pool in pools]
    busy: list[tuple[int, int, int]] = []
    casts = []
    # Like families on neighbouring carriers are easier to work.
    for key in sorted(members, key=lambda own: (*own[:2], members[own][0].piece.family or "", own[2])):
        (day, index, _), spots, number = key, members[key], None
        plant, kind, _ = pools[index]
        while busy and busy[0][0] <= day:
            _, pool, freed = heapq.heappop(busy)
            heapq.heappush(free[pool], freed)
        if kind is not None:
            number = heapq.heappop(free[index])
            heapq.heappush(busy, (day + max(spot.piece.cure_days for spot in spots), index, number))
        pieces = tidied(spots, None if kind is None else plant.carriers[kind])
        date = instance.first_day + timedelta(day)
        casts.append(Cast(plant=plant.name, date=date, carrier=kind, number=number, pieces=pieces))
    kinds = {(pool.plant.name, pool.kind): index for index, pool in enumerate(pools)}
    return sorted(casts, key=lambda cast: (cast.date, kinds[cast.plant, cast.carrier], cast.number or 0))
