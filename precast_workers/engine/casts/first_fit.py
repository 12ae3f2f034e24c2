"""The careful planner's rule: each lot goes on the first cast with room, begun some days ahead."""

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.inserting import curing_price, may_share, place, pool_for, suits
from precast_workers.engine.casts.journal import Weights, begin, rise, undo
from precast_workers.engine.casts.loads import choose_plant, last_day_in_time
from precast_workers.engine.casts.packer import lay_out
from precast_workers.engine.runtime.compiled import Ints, Pointer, as_int64, called, kernel, pointer
from precast_workers.engine.runtime.random_stream import RandomStream


@called
def _fit_on(
    m: Pointer, rng: RandomStream, weights: Weights, lot: int, day: int, tries: int, opens: bool
) -> bool:
    """Puts a lot on one of a day's casts, or with `opens` on a new one."""
    entry = m[lot + r.WAYS]
    while m[entry]:
        way = m[entry]
        kind = m[way + r.WAY_KIND]
        entry += 1
        if m[kind + r.KIND_PLANT] != m[m[lot + r.BATCH] + r.PLANT] or not suits(m, lot, way, day):
            continue
        cast = m[m[kind + r.CASTS_ON] + day] if m[kind + r.MOST] > 1 and not opens else 0
        while cast and not (
            may_share(m, lot, way, cast)
            and (
                m[cast + r.HELD] == m[lot + r.CURE]
                or curing_price(m, weights, lot, way, cast) < weights.late
                or (
                    m[lot + r.FIRST_DAY] == m[lot + r.LAST_DAY]
                    and curing_price(m, weights, lot, way, cast) < 1e300
                )
            )
            and lay_out(m, rng, kind, cast, lot, tries)
        ):
            cast = m[cast + r.NEXT_CAST]
        pool = pool_for(m, lot, way, day) if opens else 0
        if cast or (pool and lay_out(m, rng, kind, as_int64(0), lot, 64 * tries)):
            place(m, lot, way, cast, pool, day)
            return True
    return False


@called
def _fit(m: Pointer, rng: RandomStream, weights: Weights, lot: int, lead: int, tries: int) -> bool:
    in_time, first = last_day_in_time(m, lot, m[lot + r.CURE]), m[lot + r.FIRST_DAY]
    start, days = max(in_time - lead, first), m[lot + r.LAST_DAY] + 1 - first
    for day in range(start, in_time + 1):
        if _fit_on(m, rng, weights, lot, day, tries, day < 0):
            return True
    for step in range(days):
        # The days before the start come last.
        day = first + (start - first + step) % days
        for opens in range(start <= day <= in_time, 2):
            if _fit_on(m, rng, weights, lot, day, tries, opens > 0):
                return True
    return False


@kernel
def first_fit(memory: Ints, stream: RandomStream, weights: Weights, lots: Ints, lead: int, tries: int) -> int:
    """Returns the index of the first lot that finds no place, or their number.

    A batch goes to the plant that suits those of its lots best that come next.
    """
    m, rng, first = pointer(memory, 0), pointer(stream, 0), 0
    while first < len(lots):
        batch, end = m[lots[first] + r.BATCH], first
        while end < len(lots) and m[lots[end] + r.BATCH] == batch:
            end += 1
        entry = m[batch + r.PLANTS]
        if m[entry + 1] and not m[batch + r.PLACED]:
            best, least = m[entry], np.inf
            while m[entry]:
                begin(m)
                choose_plant(m, batch, m[entry])
                fits = True
                for index in range(first, end):
                    fits = fits and _fit(m, rng, weights, lots[index], lead, tries)
                if fits and rise(m, weights) < least:
                    best, least = m[entry], rise(m, weights)
                undo(m)
                entry += 1
            choose_plant(m, batch, best)
        for index in range(first, end):
            if not _fit(m, rng, weights, lots[index], lead, tries):
                return index
        first = end
    return first
