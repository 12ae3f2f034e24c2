"""The ways to ruin a part of a plan. Each leaves lots loose, in the order in which they are to go back."""

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.casts import lift
from precast_workers.engine.casts.homes import home_day
from precast_workers.engine.casts.loads import choose_plant, last_day_in_time
from precast_workers.engine.runtime.compiled import Pointer, as_int64, called, inlined
from precast_workers.engine.runtime.random_stream import RandomStream, below

ANY_FAMILY = -1
#: So many lots of one load are lifted together.
_MOST_OF_A_LOAD = 12


@inlined
def any_lot(m: Pointer, rng: RandomStream) -> int:
    return int(m[m[r.OWN] + below(rng, m[r.OWN_COUNT])])


@called
def any_of(m: Pointer, rng: RandomStream, entries: int) -> int:
    count = 0
    while m[entries + count]:
        count += 1
    return int(m[entries + below(rng, count)])


@called
def lot_of(m: Pointer, rng: RandomStream, cast: int) -> int:
    lot = m[cast + r.FIRST_LOT]
    for _ in range(below(rng, m[cast + r.COUNT])):
        lot = m[lot + r.NEXT_LOT] if m[lot + r.NEXT_LOT] else m[cast + r.FIRST_LOT]
    return int(lot)


@called
def cast_on(m: Pointer, rng: RandomStream, kind: int, day: int, family: int) -> int:
    """Any of that day's, or 0. An emptier one is likelier."""
    chosen, best = 0, -1
    cast = m[m[kind + r.CASTS_ON] + day] if 0 <= day < m[r.DAYS] else 0
    while cast:
        if family == ANY_FAMILY or m[cast + r.CAST_FAMILY] == family:
            draw = below(rng, m[kind + r.KIND_WEIGHT] + r.WHOLE - m[cast + r.FILL] // 2)
            if draw > best:
                chosen, best = cast, draw
        cast = m[cast + r.NEXT_CAST]
    return chosen


@called
def _thin(m: Pointer, rng: RandomStream, cast: int) -> None:
    """Lifts a few lots, or all."""
    count = m[cast + r.COUNT]
    whole = below(rng, max(count, 4)) < 2
    for _ in range(count if whole else 1 + below(rng, min(count, 3))):
        if m[cast + r.FIRST_LOT]:
            lift(m, lot_of(m, rng, cast))


@called
def sort_loose(m: Pointer, rng: RandomStream, first: int) -> None:
    """Those from `first` on: the most urgent first, by chance, or the largest first."""
    loose, order = m[r.LOOSE], below(rng, 10)
    ranks = m[r.RANKS]
    for index in range(first, m[r.LOOSE_COUNT]):
        lot, place = m[loose + index], index
        rank = m[lot + r.BULK] * (256 + below(rng, 64))
        if order < 5:
            rank -= last_day_in_time(m, lot, m[lot + r.CURE]) << 40
        elif order == 5:
            rank = below(rng, 1 << 20)
        while place > first and m[ranks + place - 1] < rank:
            m[loose + place], m[ranks + place] = m[loose + place - 1], m[ranks + place - 1]
            place -= 1
        m[loose + place], m[ranks + place] = lot, rank


@called
def _clear_run(m: Pointer, rng: RandomStream, kind: int, day: int, family: int) -> None:
    """Empties a family's casts of some days in a row."""
    wanted, step = 2 + below(rng, 3), 2 * below(rng, 2) - 1
    for near in range(day, day + 28 * step, step):
        while wanted:
            cast = cast_on(m, rng, kind, near, family)
            if not cast:
                break
            wanted -= 1
            while m[cast + r.FIRST_LOT]:
                lift(m, m[cast + r.FIRST_LOT])
    sort_loose(m, rng, as_int64(0))


@called
def ruin_family(m: Pointer, rng: RandomStream, lot: int) -> None:
    """Thins a few casts that could trade pieces."""
    cast = m[lot + r.CAST]
    kind, day, family = m[cast + r.KIND], m[cast + r.DAY], m[lot + r.FAMILY]
    wanted, span = 1 + below(rng, 2), 1 + below(rng, 3)
    if below(rng, 12) == 0:
        _clear_run(m, rng, kind, day, family)
        return
    _thin(m, rng, cast)
    for attempt in range(8 * wanted):
        own = m[any_of(m, rng, m[lot + r.WAYS]) + r.WAY_KIND]
        reach = span + attempt
        near = day + below(rng, 2 * reach + 1) - reach if attempt % 4 < 3 else day
        other = cast_on(
            m, rng, own if m[own + r.KIND_PLANT] == m[kind + r.KIND_PLANT] else kind, near, family
        )
        if other:
            _thin(m, rng, other)
            wanted -= 1
            if not wanted:
                break
    sort_loose(m, rng, as_int64(0))


@inlined
def _is_movable(m: Pointer, lot: int) -> bool:
    return bool(m[lot + r.CAST] and m[m[lot + r.CAST] + r.IS_OWN])


@called
def _lift_load(m: Pointer, load: int, leaves_by: int) -> None:
    """Those of its pieces that hold it until that day at least."""
    entry, most = m[load + r.LOAD_PIECES], m[r.LOOSE_COUNT] + _MOST_OF_A_LOAD
    while m[entry] and m[r.LOOSE_COUNT] < most:
        if m[m[entry] + r.LEAVES_BY] >= leaves_by and _is_movable(m, m[m[entry] + r.LOT]):
            lift(m, m[m[entry] + r.LOT])
        entry += 1


@called
def _make_room(m: Pointer, rng: RandomStream, kind: int, day: int, casts: int) -> None:
    """Thins casts of a day or of those just before it, or lifts their loads. The loose lots then go first."""
    first, by_load = m[r.LOOSE_COUNT], m[r.LATE] > m[r.SUNK] and below(rng, 2) == 0
    sort_loose(m, rng, as_int64(0))
    for _ in range(1 + below(rng, 2) if by_load else casts):
        own = kind if below(rng, 2) else any_of(m, rng, m[m[kind + r.KIND_PLANT] + r.PLANT_KINDS])
        near = m[m[m[kind + r.KIND_PLANT] + r.LAST_WORKDAY] + max(day - below(rng, 2) * below(rng, 5), 0)]
        other = cast_on(m, rng, own, near, as_int64(ANY_FAMILY))
        if other and by_load:
            _lift_load(m, m[m[lot_of(m, rng, other) + r.PIECES] + r.LOAD], as_int64(0))
        elif other:
            _thin(m, rng, other)
    sort_loose(m, rng, first)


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
    if home_day(m, lot, day) != day and below(rng, 4) == 0:
        ideal = day = home_day(m, lot, day)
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
    """Gives a lot's consignment to that plant, or to any. False if it cannot go there."""
    consignment, first = m[lot + r.CONSIGNMENT], m[r.LOOSE_COUNT]
    entry = m[consignment + r.PLANTS]
    plant = plant if plant else any_of(m, rng, entry)
    while m[entry] and m[entry] != plant:
        entry += 1
    if not m[entry] or plant == m[consignment + r.PLANT]:
        return False
    entry = m[consignment + r.CONSIGNMENT_LOTS]
    while m[entry]:
        if m[m[entry] + r.CAST] and not _is_movable(m, m[entry]):
            return False
        entry += 1
    for own in range(m[consignment + r.CONSIGNMENT_LOTS], entry):
        if m[m[own] + r.CAST]:  # While pins are fitted, the other lots have no cast yet.
            lift(m, m[own])
    choose_plant(m, consignment, plant)
    sort_loose(m, rng, first)
    return True
