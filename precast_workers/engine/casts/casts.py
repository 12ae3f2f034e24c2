"""Opens, fills, empties and moves casts, and books what they take."""

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.homes import moves_for, touch
from precast_workers.engine.casts.journal import add, put
from precast_workers.engine.casts.loads import store
from precast_workers.engine.casts.overdraft import take_all
from precast_workers.engine.runtime.compiled import Pointer, as_int64, called, inlined


@inlined
def stripping_day(m: Pointer, kind: int, freed: int) -> int:
    return int(m[m[m[kind + r.KIND_PLANT] + r.NEXT_WORKDAY] + freed])


@inlined
def fill_term(m: Pointer, kind: int, area: int, wide: int, count: int) -> int:
    """A cast's share of `SPREAD`. It rises with every piece, and ever less."""
    length = m[kind + r.KIND_LENGTH]
    share = max(area / (length * m[kind + r.KIND_WIDTH]), wide / length, count / m[kind + r.MOST])
    return as_int64(m[kind + r.KIND_WEIGHT] * share * (2 - share))


@called
def _book_lot(m: Pointer, lot: int, sign: int) -> None:
    cast, way = m[lot + r.CAST], m[lot + r.WAY]
    day, days = m[cast + r.DAY], m[cast + r.HELD]
    take_all(m, m[way + r.USES], sign, day, day + 1)
    take_all(m, m[way + r.MOULDS], sign, day, day + days)
    store(m, lot, stripping_day(m, m[cast + r.KIND], day + days), sign)
    if m[r.TOUCHED]:
        m[r.MOVES] += sign * moves_for(m, lot, m[cast + r.KIND], day)
        for piece in range(m[lot + r.PIECES], m[lot + r.PIECES_END], r.PIECE_SIZE):
            touch(m, piece)


@called
def book_cast(m: Pointer, cast: int, sign: int) -> None:
    """With all its lots. Between a `sign` of -1 and one of 1, its day, pool and `HELD` may change."""
    kind, day = m[cast + r.KIND], m[cast + r.DAY]
    m[r.COST] += sign * m[kind + r.KIND_COST]
    take_all(m, m[kind + r.KIND_USES], sign, day, day + 1)
    take_all(m, m[m[cast + r.POOL] + r.POOL_NEEDS], sign, day, day + m[cast + r.HELD])
    link = m[kind + r.CASTS_ON] + day
    if sign < 0:
        while m[link] != cast:
            link = m[link] + r.NEXT_CAST
        put(m, link, m[cast + r.NEXT_CAST])
    elif m[cast + r.IS_OWN]:
        put(m, cast + r.NEXT_CAST, m[link])
        put(m, link, cast)
    lot = m[cast + r.FIRST_LOT]
    while lot:
        _book_lot(m, lot, sign)
        lot = m[lot + r.NEXT_LOT]


@called
def _hold_for(m: Pointer, cast: int, days: int) -> None:
    book_cast(m, cast, as_int64(-1))
    put(m, cast + r.HELD, days)
    book_cast(m, cast, as_int64(1))


@inlined
def _count(m: Pointer, cast: int, lot: int, sign: int) -> None:
    way = m[lot + r.WAY]
    add(m, cast + r.AREA, sign * m[way + r.WAY_AREA])
    add(m, cast + r.WIDE, sign * m[way + r.WAY_WIDE])
    add(m, cast + r.COUNT, sign * piece_count(m, lot))
    add(m, m[lot + r.CONSIGNMENT] + r.PLACED, sign)
    fill = fill_term(m, m[cast + r.KIND], m[cast + r.AREA], m[cast + r.WIDE], m[cast + r.COUNT])
    m[r.SPREAD] += fill - m[cast + r.FILL]
    put(m, cast + r.FILL, fill)
    _book_lot(m, lot, as_int64(sign))


@inlined
def piece_count(m: Pointer, lot: int) -> int:
    return int((m[lot + r.PIECES_END] - m[lot + r.PIECES]) // r.PIECE_SIZE)


@called
def open_cast(m: Pointer, pool: int, day: int, days: int, is_own: int) -> int:
    cast = m[r.SPARE_CAST]
    put(m, r.SPARE_CAST, m[cast + r.NEXT_CAST])
    put(m, cast + r.KIND, m[pool + r.POOL_KIND])
    put(m, cast + r.POOL, pool)
    put(m, cast + r.DAY, day)
    put(m, cast + r.HELD, days)
    put(m, cast + r.IS_OWN, is_own)
    book_cast(m, cast, as_int64(1))
    return int(cast)


@called
def join(m: Pointer, lot: int, way: int, cast: int) -> None:
    if m[lot + r.CURE] > m[cast + r.HELD]:
        _hold_for(m, cast, m[lot + r.CURE])
    put(m, cast + r.CAST_FAMILY, m[lot + r.FAMILY])
    put(m, lot + r.CAST, cast)
    put(m, lot + r.WAY, way)
    put(m, lot + r.NEXT_LOT, m[cast + r.FIRST_LOT])
    put(m, cast + r.FIRST_LOT, lot)
    _count(m, cast, lot, 1)


@called
def lift(m: Pointer, lot: int) -> None:
    """Takes a lot out of its cast, and lists it as loose. An empty cast is given up."""
    cast, link, days = m[lot + r.CAST], m[lot + r.CAST] + r.FIRST_LOT, 0
    _count(m, cast, lot, -1)
    put(m, lot + r.CAST, 0)
    m[m[r.LOOSE] + m[r.LOOSE_COUNT]] = lot
    m[r.LOOSE_COUNT] += 1
    while m[link]:
        if m[link] == lot:
            put(m, link, m[lot + r.NEXT_LOT])
        else:
            days, link = max(days, m[m[link] + r.CURE]), m[link] + r.NEXT_LOT
    if not days:
        book_cast(m, cast, as_int64(-1))
        put(m, cast + r.NEXT_CAST, m[r.SPARE_CAST])
        put(m, r.SPARE_CAST, cast)
    elif days < m[cast + r.HELD]:
        _hold_for(m, cast, days)
