"""The neighbour that moves whole casts to other days, layouts and all."""

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.casts import book_cast, lift, stripping_day
from precast_workers.engine.casts.journal import put
from precast_workers.engine.casts.loads import last_day_in_time
from precast_workers.engine.casts.neighbours import ANY_FAMILY, any_of, cast_on, lot_of, sort_loose
from precast_workers.engine.casts.overdraft import freest_pool, is_overdrawn
from precast_workers.engine.runtime.compiled import Pointer, as_int64, called
from precast_workers.engine.runtime.random_stream import RandomStream, below


@called
def _put_down(m: Pointer, cast: int, day: int) -> bool:
    """Books a cast that was taken up on another day. False if it cannot lie there at all."""
    kind, pinned, lot = m[cast + r.KIND], 0, m[cast + r.FIRST_LOT]
    while lot:
        if not m[lot + r.FIRST_DAY] <= day <= m[lot + r.LAST_DAY]:
            return False
        pinned, lot = max(pinned, m[m[lot + r.WAY] + r.WAY_POOL]), m[lot + r.NEXT_LOT]
    if stripping_day(m, kind, day) != day:
        return False
    put(m, cast + r.POOL, freest_pool(m, kind, pinned, day, day + m[cast + r.HELD])[0])
    put(m, cast + r.DAY, day)
    book_cast(m, cast, as_int64(1))
    return True


@called
def lacks_carrier(m: Pointer, cast: int) -> bool:
    day = m[cast + r.DAY]
    return is_overdrawn(m, m[m[cast + r.POOL] + r.POOL_NEEDS], day, day + m[cast + r.HELD])


@called
def overdraws(m: Pointer, lot: int) -> bool:
    """Whether its day is short of something that it or its cast takes."""
    cast, way = m[lot + r.CAST], m[lot + r.WAY]
    day, end = m[cast + r.DAY], m[cast + r.DAY] + m[cast + r.HELD]
    return (
        is_overdrawn(m, m[way + r.USES], day, day + 1)
        or is_overdrawn(m, m[way + r.MOULDS], day, end)
        or is_overdrawn(m, m[m[cast + r.KIND] + r.KIND_USES], day, day + 1)
        or lacks_carrier(m, cast)
    )


@called
def _relieve(m: Pointer, rng: RandomStream, plant: int, day: int) -> None:
    """Lifts a few lots that take what a day is short of."""
    for _ in range(below(rng, 16)):
        if m[r.SHORT] <= m[r.SHORT + r.BEFORE]:
            return
        cast = cast_on(m, rng, any_of(m, rng, m[plant + r.PLANT_KINDS]), day, as_int64(ANY_FAMILY))
        if cast:
            lot = lot_of(m, rng, cast)
            if overdraws(m, lot):
                lift(m, lot)


@called
def shift_cast(m: Pointer, rng: RandomStream, lot: int) -> bool:
    """Moves a whole cast to another day, from which another may give way. False if that cannot be done."""
    cast = m[lot + r.CAST]
    kind, origin = m[cast + r.KIND], m[cast + r.DAY]
    plant, first, ideal, own = m[kind + r.KIND_PLANT], 0, m[r.DAYS], m[cast + r.FIRST_LOT]
    book_cast(m, cast, as_int64(-1))
    while own:
        first, ideal = (
            max(first, m[own + r.FIRST_DAY]),
            min(ideal, last_day_in_time(m, own, m[cast + r.HELD])),
        )
        own = m[own + r.NEXT_LOT]
    day = max(ideal - below(rng, 1 + below(rng, abs(ideal - origin) + 5)), first)
    if below(rng, 8) == 0:
        day = m[m[plant + r.NEXT_WORKDAY] + origin + 1 + below(rng, 3)]
    day = m[m[plant + r.LAST_WORKDAY] + day]
    if day == origin or day < 0 or day >= m[r.DAYS]:
        return False
    other, other_day = 0, origin
    is_full = freest_pool(m, kind, as_int64(0), day, day + m[cast + r.HELD])[1] > 0 and below(rng, 8) > 0
    if is_full or below(rng, 2):
        rival = kind if is_full or below(rng, 2) else any_of(m, rng, m[plant + r.PLANT_KINDS])
        other = cast_on(m, rng, rival, day, as_int64(ANY_FAMILY))
    if other:
        book_cast(m, other, as_int64(-1))
        if below(rng, 4) == 0:
            other_day = max(m[m[plant + r.LAST_WORKDAY] + max(day - 1 - below(rng, 3), 0)], 0)
    if not _put_down(m, cast, day) or (other and not _put_down(m, other, other_day)):
        return False
    _relieve(m, rng, plant, day)
    if other:
        _relieve(m, rng, plant, other_day)
    sort_loose(m, rng, as_int64(0))
    return True
