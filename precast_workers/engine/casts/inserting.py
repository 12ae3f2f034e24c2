"""Finds the place where a loose lot adds least."""

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.casts import (
    fill_term,
    free_pool,
    has_room,
    is_free,
    join,
    open_cast,
    piece_count,
    stripping_day,
)
from precast_workers.engine.casts.journal import Weights
from precast_workers.engine.casts.loads import last_day_in_time, timing_price
from precast_workers.engine.casts.packer import keep_layout, lay_out
from precast_workers.engine.runtime.compiled import Pointer, as_int64, called, inlined
from precast_workers.engine.runtime.random_stream import RandomStream, below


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
    """What it adds that a lot cures longer or shorter than a cast; infinite if it seems to lack room for that."""
    kind, day = m[cast + r.KIND], m[cast + r.DAY]
    first, end = day + min(m[lot + r.CURE], m[cast + r.HELD]), day + max(m[lot + r.CURE], m[cast + r.HELD])
    sooner, later = stripping_day(m, kind, first), stripping_day(m, kind, end)
    is_longer = m[lot + r.CURE] > m[cast + r.HELD]
    if is_longer and not is_free(m, m[cast + r.POOL], first, end):
        return np.inf
    price, waiting = 0.0, m[cast + r.FIRST_LOT] if is_longer else lot
    while waiting:
        moulds = m[(m[waiting + r.WAY] if is_longer else way) + r.MOULDS]
        if not has_room(m, moulds, first, end, m[cast + r.COUNT] + piece_count(m, lot) if is_longer else 1):
            return np.inf
        price += timing_price(m, weights, waiting, later) - timing_price(m, weights, waiting, sooner)
        waiting = m[waiting + r.NEXT_LOT] if is_longer else 0
    return price


@inlined
def suits(m: Pointer, lot: int, way: int, day: int) -> bool:
    """Whether a day has the concrete, the people and the moulds for a lot."""
    return (
        stripping_day(m, m[way + r.WAY_KIND], day) == day
        and has_room(m, m[way + r.USES], day, day + 1, 1)
        and has_room(m, m[way + r.MOULDS], day, day + m[lot + r.CURE], 1)
    )


@called
def pool_for(m: Pointer, lot: int, way: int, day: int) -> int:
    """For a new cast, on a day that `suits`; 0 if there is none."""
    kind = m[way + r.WAY_KIND]
    needs = m[kind + r.KIND_USES]
    while m[needs]:
        amount, own = m[needs + 1], m[way + r.USES]
        while m[own]:
            amount += m[own + 1] if m[own] == m[needs] else 0
            own += 2
        if m[m[needs] + day] < amount:
            return 0
        needs += 2
    return free_pool(m, kind, m[way + r.WAY_POOL], day, m[lot + r.CURE])


@called
def place(m: Pointer, lot: int, way: int, cast: int, pool: int, day: int) -> None:
    """In the layout that was last found; without a `cast`, on a new one."""
    keep_layout(m)
    join(m, lot, way, cast if cast else open_cast(m, pool, day, m[lot + r.CURE], as_int64(1)))


@called
def insert(m: Pointer, rng: RandomStream, weights: Weights, lot: int, most: float) -> bool:
    """Unless it would add more than `most`. A few places are passed over by chance, so that ties vary."""
    best, best_way, best_cast, best_pool, best_day = most, 0, 0, 0, 0
    anchor, entry = last_day_in_time(m, lot, m[lot + r.CURE]), m[lot + r.WAYS]
    count, blink, tries = piece_count(m, lot), m[r.KNOBS + 0], m[r.KNOBS + 1]
    while m[entry]:
        way = m[entry]
        kind = m[way + r.WAY_KIND]
        entry += 1
        if m[kind + r.KIND_PLANT] != m[m[lot + r.BATCH] + r.PLANT]:
            continue
        area, wide = m[way + r.WAY_AREA], m[way + r.WAY_WIDE]
        opening = m[kind + r.KIND_COST] + weights.spread * fill_term(m, kind, area, wide, count)
        for step in range(-1, 2, 2):
            day, reach = anchor if step < 0 else anchor + 1, m[r.KNOBS + 2]
            while m[lot + r.FIRST_DAY] <= day <= m[lot + r.LAST_DAY] and reach > 0:
                cast = m[m[kind + r.CASTS_ON] + day] if m[kind + r.MOST] > count else 0
                timing = timing_price(m, weights, lot, stripping_day(m, kind, day + m[lot + r.CURE]))
                if timing > best:
                    break
                reach -= 1
                if (cast or timing + opening <= best) and suits(m, lot, way, day):
                    while cast:
                        if may_share(m, lot, way, cast):
                            total_area, total_wide = m[cast + r.AREA] + area, m[cast + r.WIDE] + wide
                            fill = fill_term(m, kind, total_area, total_wide, m[cast + r.COUNT] + count)
                            price = timing + weights.spread * (fill - m[cast + r.FILL])
                            if m[cast + r.HELD] != m[lot + r.CURE]:
                                price += curing_price(m, weights, lot, way, cast)
                            if (
                                price < best
                                and below(rng, 100) >= blink
                                and lay_out(m, rng, kind, cast, lot, tries)
                            ):
                                best, best_way, best_cast = price, way, cast
                        cast = m[cast + r.NEXT_CAST]
                    price = timing + opening
                    if price < best or (price == best and step < 0):
                        pool = pool_for(m, lot, way, day)
                        if (
                            pool
                            and below(rng, 100) >= blink
                            and lay_out(m, rng, kind, as_int64(0), lot, 8 * tries)
                        ):
                            best, best_way, best_cast, best_pool, best_day = price, way, 0, pool, day
                day += step
    if best_way:
        place(m, lot, best_way, best_cast, best_pool, best_day)
    return best_way != 0
