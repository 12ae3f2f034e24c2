"""Finds the place where a loose lot adds least."""

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.casts import (
    fill_term,
    join,
    open_cast,
    piece_count,
    stripping_day,
)
from precast_workers.engine.casts.homes import home_day, moves_for
from precast_workers.engine.casts.journal import Weights
from precast_workers.engine.casts.loads import last_day_in_time, timing_price
from precast_workers.engine.casts.overdraft import freest_pool, lack, lack_of_all
from precast_workers.engine.casts.packer import keep_layout, lay_out
from precast_workers.engine.runtime.compiled import Pointer, as_int64, called, inlined
from precast_workers.engine.runtime.random_stream import RandomStream, below

#: Days before and after the last that is in time.
_REACH = 35
#: One place in so many is passed over, so that the same ruin does not always end alike.
_BLINK = 20


@inlined
def may_share(m: Pointer, lot: int, way: int, cast: int) -> bool:
    """What can be told from a cast's sums alone."""
    kind = m[way + r.WAY_KIND]
    return bool(
        m[cast + r.CAST_FAMILY] == m[lot + r.FAMILY]
        and m[cast + r.WIDE] + m[way + r.WAY_WIDE] <= m[kind + r.KIND_LENGTH]
        and m[cast + r.AREA] + m[way + r.WAY_AREA] <= m[kind + r.KIND_LENGTH] * m[kind + r.KIND_WIDTH]
        and m[cast + r.COUNT] + piece_count(m, lot) <= m[kind + r.MOST]
        and (not m[way + r.WAY_POOL] or m[way + r.WAY_POOL] == m[cast + r.POOL])
    )


@called
def curing_price(m: Pointer, weights: Weights, lot: int, way: int, cast: int) -> float:
    """About what it adds that a lot cures longer or shorter than a cast, so that one of them has to wait."""
    kind, day, is_longer = m[cast + r.KIND], m[cast + r.DAY], m[lot + r.CURE] > m[cast + r.HELD]
    first, end = day + min(m[lot + r.CURE], m[cast + r.HELD]), day + max(m[lot + r.CURE], m[cast + r.HELD])
    sooner, later = stripping_day(m, kind, first), stripping_day(m, kind, end)
    short = lack_of_all(m, m[m[cast + r.POOL] + r.POOL_NEEDS], first, end) if is_longer else 0
    price, waiting = 0.0, m[cast + r.FIRST_LOT] if is_longer else lot
    while waiting:
        short += lack_of_all(m, m[(m[waiting + r.WAY] if is_longer else way) + r.MOULDS], first, end)
        price += timing_price(m, weights, waiting, later) - timing_price(m, weights, waiting, sooner)
        waiting = m[waiting + r.NEXT_LOT] if is_longer else 0
    return price + weights.short * short


@inlined
def lack_for_lot(m: Pointer, lot: int, way: int, day: int) -> int:
    """Of a day's concrete, people and moulds."""
    moulds = lack_of_all(m, m[way + r.MOULDS], day, day + m[lot + r.CURE])
    return lack_of_all(m, m[way + r.USES], day, day + 1) + moulds


@called
def pool_for(m: Pointer, lot: int, way: int, day: int) -> tuple[int, int]:
    """For a new cast, with what that lacks beyond what the lot does."""
    kind = m[way + r.WAY_KIND]
    pool, short = freest_pool(m, kind, m[way + r.WAY_POOL], day, day + m[lot + r.CURE])
    needs = m[kind + r.KIND_USES]
    while m[needs]:
        row, taken, own = m[needs], 0, m[way + r.USES]
        while m[own]:
            taken += m[own + 1] if m[own] == row else 0
            own += 2
        short += lack(m, row, taken + m[needs + 1], day, day + 1) - lack(m, row, taken, day, day + 1)
        needs += 2
    return pool, short


@called
def place(m: Pointer, lot: int, way: int, cast: int, pool: int, day: int) -> None:
    """In the layout that was last found; without a `cast`, on a new one."""
    keep_layout(m)
    join(m, lot, way, cast if cast else open_cast(m, pool, day, m[lot + r.CURE], as_int64(1)))


@called
def insert(m: Pointer, rng: RandomStream, weights: Weights, lot: int, most: float) -> bool:
    """Unless it would add more than `most`."""
    best, best_way, best_cast, best_pool, best_day = most, 0, 0, 0, 0
    anchor, entry = last_day_in_time(m, lot, m[lot + r.CURE]), m[lot + r.WAYS]
    count, home = piece_count(m, lot), home_day(m, lot, anchor)
    first = max(min(anchor - _REACH, home), m[lot + r.FIRST_DAY])
    last = min(max(anchor + _REACH, home), m[lot + r.LAST_DAY])
    while m[entry]:
        way = m[entry]
        kind = m[way + r.WAY_KIND]
        entry += 1
        if m[kind + r.KIND_PLANT] != m[m[lot + r.CONSIGNMENT] + r.PLANT]:
            continue
        area, wide = m[way + r.WAY_AREA], m[way + r.WAY_WIDE]
        opening = m[kind + r.KIND_COST] + weights.spread * fill_term(m, kind, area, wide, count)
        for start, end, step in ((anchor, first - 1, as_int64(-1)), (anchor + 1, last + 1, as_int64(1))):
            for day in range(start, end, step):
                if stripping_day(m, kind, day) != day:
                    continue
                on_day = timing_price(m, weights, lot, stripping_day(m, kind, day + m[lot + r.CURE]))
                if on_day > best:
                    break
                if m[r.TOUCHED]:
                    moves = moves_for(m, lot, kind, day)
                    on_day += weights.move * moves
                    if on_day > best or m[r.MOVES] + moves > m[r.MOST_MOVES]:
                        continue
                cast = m[m[kind + r.CASTS_ON] + day] if m[kind + r.MOST] > count else 0
                while cast and not may_share(m, lot, way, cast):
                    cast = m[cast + r.NEXT_CAST]
                if not cast and on_day + opening > best:
                    continue
                on_day += weights.short * lack_for_lot(m, lot, way, day)
                while cast and on_day < best:
                    if may_share(m, lot, way, cast):
                        sums = m[cast + r.AREA] + area, m[cast + r.WIDE] + wide, m[cast + r.COUNT] + count
                        price = on_day + weights.spread * (
                            fill_term(m, kind, sums[0], sums[1], sums[2]) - m[cast + r.FILL]
                        )
                        if m[cast + r.HELD] != m[lot + r.CURE]:
                            price += curing_price(m, weights, lot, way, cast)
                        if (
                            price < best
                            and below(rng, _BLINK)
                            and lay_out(m, rng, kind, cast, lot, as_int64(1))
                        ):
                            best, best_way, best_cast = price, way, cast
                    cast = m[cast + r.NEXT_CAST]
                if on_day + opening <= best and below(rng, _BLINK):
                    pool, short = pool_for(m, lot, way, day)
                    price = on_day + opening + weights.short * short
                    # Of equal days, the earlier one is the safer.
                    is_better = price < best or (price == best and step < 0)
                    if is_better and lay_out(m, rng, kind, as_int64(0), lot, as_int64(8)):
                        best, best_way, best_cast, best_pool, best_day = price, way, 0, pool, day
    if best_way:
        place(m, lot, best_way, best_cast, best_pool, best_day)
    return best_way != 0
