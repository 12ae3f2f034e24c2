"""The ways to ruin a part of a plan. Each leaves lots loose, in the order in which they are to go back."""

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.casts import book_cast, free_pool, has_room, lift, stripping_day
from precast_workers.engine.casts.journal import put
from precast_workers.engine.casts.loads import choose_plant, last_day_in_time
from precast_workers.engine.runtime.compiled import Pointer, as_int64, called, inlined
from precast_workers.engine.runtime.random_stream import RandomStream, below

ANY_FAMILY = -1


@inlined
def any_lot(m: Pointer, rng: RandomStream) -> int:
    return int(m[m[r.OWN] + below(rng, m[r.OWN_COUNT])])


@called
def _any_of(m: Pointer, rng: RandomStream, entries: int) -> int:
    count = 0
    while m[entries + count]:
        count += 1
    return int(m[entries + below(rng, count)])


@called
def _lot_of(m: Pointer, rng: RandomStream, cast: int) -> int:
    lot = m[cast + r.FIRST_LOT]
    for _ in range(below(rng, m[cast + r.COUNT])):
        lot = m[lot + r.NEXT_LOT] if m[lot + r.NEXT_LOT] else m[cast + r.FIRST_LOT]
    return int(lot)


@called
def _cast_on(m: Pointer, rng: RandomStream, kind: int, day: int, family: int) -> int:
    """Any of that day's, or 0. The fewer there are and the emptier one is, the likelier it is."""
    chosen, best = 0, -1
    cast = m[m[kind + r.CASTS_ON] + day] if 0 <= day < m[r.DAYS] else 0
    while cast:
        if family == ANY_FAMILY or m[cast + r.CAST_FAMILY] == family:
            draw = below(rng, m[kind + r.KIND_WEIGHT] + 1 - m[cast + r.FILL] * m[r.KNOBS + 3] // 100)
            if draw > best:
                chosen, best = cast, draw
        cast = m[cast + r.NEXT_CAST]
    return chosen


@called
def _thin(m: Pointer, rng: RandomStream, cast: int) -> None:
    """Lifts a lot or two, or all."""
    count = m[cast + r.COUNT]
    whole = below(rng, 100 * max(count, 4)) < 4 * m[r.KNOBS + 4]
    for _ in range(count if whole else 1 + below(rng, min(count, m[r.KNOBS + 5]))):
        if m[cast + r.FIRST_LOT]:
            lift(m, _lot_of(m, rng, cast))


@called
def _sort_loose(m: Pointer, rng: RandomStream, first: int) -> None:
    """Those from `first` on: the largest first, the most urgent first, or by chance."""
    loose, order = m[r.LOOSE], below(rng, 100)
    ranks = loose + m[r.OWN_COUNT]
    for index in range(first, m[r.LOOSE_COUNT]):
        lot, place = m[loose + index], index
        rank = m[lot + r.BULK] * (256 + below(rng, m[r.KNOBS + 8]))
        if order < m[r.KNOBS + 6]:
            rank -= last_day_in_time(m, lot, m[lot + r.CURE]) << 40
        elif order < m[r.KNOBS + 6] + m[r.KNOBS + 7]:
            rank = below(rng, 1 << 20)
        while place > first and m[ranks + place - 1] < rank:
            m[loose + place], m[ranks + place] = m[loose + place - 1], m[ranks + place - 1]
            place -= 1
        m[loose + place], m[ranks + place] = lot, rank


@called
def ruin_family(m: Pointer, rng: RandomStream, lot: int) -> None:
    """Thins a few casts that could trade pieces."""
    cast = m[lot + r.CAST]
    kind, day, family = m[cast + r.KIND], m[cast + r.DAY], m[lot + r.FAMILY]
    wanted, span = 1 + below(rng, m[r.KNOBS + 9]), 1 + below(rng, m[r.KNOBS + 10])
    _thin(m, rng, cast)
    for attempt in range(8 * wanted):
        own = m[_any_of(m, rng, m[lot + r.WAYS]) + r.WAY_KIND]
        reach = span + attempt
        near = day + below(rng, 2 * reach + 1) - reach if attempt % 4 < 3 else day
        other = _cast_on(
            m, rng, own if m[own + r.KIND_PLANT] == m[kind + r.KIND_PLANT] else kind, near, family
        )
        if other:
            _thin(m, rng, other)
            wanted -= 1
            if not wanted:
                break
    _sort_loose(m, rng, as_int64(0))


@inlined
def _is_movable(m: Pointer, lot: int) -> bool:
    return bool(m[lot + r.CAST] and m[m[lot + r.CAST] + r.IS_OWN])


@called
def _lift_load(m: Pointer, load: int, leaves_by: int) -> None:
    """Those of its pieces that hold it until that day at least."""
    entry, most = m[load + r.LOAD_PIECES], m[r.LOOSE_COUNT] + m[r.KNOBS + 11]
    while m[entry] and m[r.LOOSE_COUNT] < most:
        if m[m[entry] + r.LEAVES_BY] >= leaves_by and _is_movable(m, m[m[entry] + r.LOT]):
            lift(m, m[m[entry] + r.LOT])
        entry += 1


@called
def _make_room(m: Pointer, rng: RandomStream, kind: int, day: int, casts: int) -> None:
    """Thins casts of any family on a day or just before it, so that the loose lots go first."""
    first, by_load = m[r.LOOSE_COUNT], m[r.LATE] > 0 and below(rng, 100) < m[r.KNOBS + 18]
    _sort_loose(m, rng, as_int64(0))
    for _ in range(1 + below(rng, 2) if by_load else casts):
        own = kind if below(rng, 2) else _any_of(m, rng, m[m[kind + r.KIND_PLANT] + r.PLANT_KINDS])
        near = m[m[m[kind + r.KIND_PLANT] + r.LAST_WORKDAY] + max(day - below(rng, 2) * below(rng, 5), 0)]
        other = _cast_on(m, rng, own, near, as_int64(ANY_FAMILY))
        if other and by_load:
            _lift_load(m, m[m[_lot_of(m, rng, other) + r.PIECES] + r.LOAD], as_int64(0))
        elif other:
            _thin(m, rng, other)
    _sort_loose(m, rng, first)


@called
def ruin_day(m: Pointer, rng: RandomStream, lot: int) -> None:
    """Lets a lot compete for a better day's carriers and limits."""
    cast = m[lot + r.CAST]
    kind, day = m[cast + r.KIND], m[cast + r.DAY]
    if below(rng, 2):
        _thin(m, rng, cast)
    else:
        lift(m, lot)
    ideal = last_day_in_time(m, lot, m[lot + r.CURE])
    _make_room(m, rng, kind, ideal - below(rng, 2) * below(rng, max(ideal - day, 1)), 1 + below(rng, 3))


@inlined
def is_critical(m: Pointer, piece: int) -> bool:
    return bool(m[piece + r.LEAVES_BY] and m[piece + r.LEAVES_BY] == m[m[piece + r.LOAD] + r.LATEST])


@called
def ruin_load(m: Pointer, rng: RandomStream, lot: int) -> None:
    """Lifts the pieces that make a load late, or all of it."""
    piece, kind = m[lot + r.PIECES], m[m[lot + r.CAST] + r.KIND]
    leaves_by = m[piece + r.LEAVES_BY]
    lift(m, lot)
    _lift_load(m, m[piece + r.LOAD], leaves_by)
    day = last_day_in_time(m, lot, m[lot + r.CURE])
    _make_room(m, rng, kind, day, below(rng, 2 + m[r.LOOSE_COUNT]))


@called
def change_plant(m: Pointer, rng: RandomStream, lot: int, plant: int) -> bool:
    """Gives a lot's batch to that plant, or to any. False if it cannot go there."""
    batch, first = m[lot + r.BATCH], m[r.LOOSE_COUNT]
    entry = m[batch + r.PLANTS]
    plant = plant if plant else _any_of(m, rng, entry)
    while m[entry] and m[entry] != plant:
        entry += 1
    if not m[entry] or plant == m[batch + r.PLANT]:
        return False
    entry = m[batch + r.BATCH_LOTS]
    while m[entry]:
        if not _is_movable(m, m[entry]):
            return False
        entry += 1
    for own in range(m[batch + r.BATCH_LOTS], entry):
        lift(m, m[own])
    choose_plant(m, batch, plant)
    _sort_loose(m, rng, first)
    return True


@called
def _put_down(m: Pointer, cast: int, day: int) -> bool:
    """Books a cast that was taken up on another day. False if it cannot lie there at all."""
    kind, pinned, lot = m[cast + r.KIND], 0, m[cast + r.FIRST_LOT]
    while lot:
        if not m[lot + r.FIRST_DAY] <= day <= m[lot + r.LAST_DAY]:
            return False
        pinned, lot = max(pinned, m[m[lot + r.WAY] + r.WAY_POOL]), m[lot + r.NEXT_LOT]
    pool = free_pool(m, kind, pinned, day, m[cast + r.HELD])
    if not pool or stripping_day(m, kind, day) != day:
        return False
    put(m, cast + r.POOL, pool)
    put(m, cast + r.DAY, day)
    book_cast(m, cast, as_int64(1))
    return True


@called
def _relieve(m: Pointer, rng: RandomStream, plant: int, day: int) -> None:
    """Lifts a few lots that take what a day is short of."""
    for _ in range(m[r.KNOBS + 12]):
        if not m[r.SHORT]:
            return
        cast = _cast_on(m, rng, _any_of(m, rng, m[plant + r.PLANT_KINDS]), day, as_int64(ANY_FAMILY))
        if cast:
            lot = _lot_of(m, rng, cast)
            way, end = m[lot + r.WAY], day + m[cast + r.HELD]
            if not (
                has_room(m, m[way + r.USES], day, day + 1, 0) and has_room(m, m[way + r.MOULDS], day, end, 0)
            ):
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
    is_full = not free_pool(m, kind, as_int64(0), day, m[cast + r.HELD])
    if is_full or below(rng, 100) < m[r.KNOBS + 13]:
        rival = kind if is_full or below(rng, 2) else _any_of(m, rng, m[plant + r.PLANT_KINDS])
        other = _cast_on(m, rng, rival, day, as_int64(ANY_FAMILY))
    if other:
        book_cast(m, other, as_int64(-1))
        if below(rng, 4) == 0:
            other_day = max(m[m[plant + r.LAST_WORKDAY] + max(day - 1 - below(rng, 3), 0)], 0)
    if not _put_down(m, cast, day) or (other and not _put_down(m, other, other_day)):
        return False
    _relieve(m, rng, plant, day)
    if other:
        _relieve(m, rng, plant, other_day)
    _sort_loose(m, rng, as_int64(0))
    return not m[r.SHORT]
