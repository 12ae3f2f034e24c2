"""The careful planner's rule: each lot goes on the first cast with room, begun some days ahead."""

from typing import NamedTuple

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.casts import stripping_day
from precast_workers.engine.casts.homes import home_day
from precast_workers.engine.casts.inserting import curing_price, lack_for_lot, may_share, place, pool_for
from precast_workers.engine.casts.journal import HARD, Weights, begin, rise, undo
from precast_workers.engine.casts.loads import choose_plant, last_day_in_time
from precast_workers.engine.casts.overdraft import has_moulds_for
from precast_workers.engine.casts.packer import lay_out
from precast_workers.engine.runtime.compiled import Ints, Pointer, as_int64, called, inlined, kernel, pointer
from precast_workers.engine.runtime.random_stream import RandomStream, random_stream

#: Pieces that find no layout together on so many empty carriers will find none.
_MOST_MISFITS = 64


class Habit(NamedTuple):
    #: A new cast is begun so many days before the last day that is in time.
    lead: int
    #: A cast with room is taken even so many days before that.
    look_back: int
    #: New layouts to try for each cast. With none, a piece only takes a hole.
    tries: int
    #: Whether a new cast may take what is not there.
    overdraws: bool = False


@called
def _may_wait(m: Pointer, weights: Weights, lot: int, way: int, cast: int) -> bool:
    """Where the days of curing differ: whether that delays no load, unless a pin leaves no choice."""
    if m[cast + r.HELD] == m[lot + r.CURE]:
        return True
    most = weights.short if m[lot + r.FIRST_DAY] == m[lot + r.LAST_DAY] else weights.late
    return curing_price(m, weights, lot, way, cast) < most / 2 and has_moulds_for(m, lot, way, cast)


@inlined
def _suits(m: Pointer, lot: int, way: int, day: int, overdraws: bool) -> bool:
    kind = m[way + r.WAY_KIND]
    is_there = m[kind + r.KIND_PLANT] == m[m[lot + r.CONSIGNMENT] + r.PLANT]
    works = is_there and stripping_day(m, kind, day) == day
    return bool(works and (overdraws or not lack_for_lot(m, lot, way, day)))


@called
def _join_on(m: Pointer, rng: RandomStream, weights: Weights, lot: int, day: int, tries: int) -> bool:
    entry = m[lot + r.WAYS]
    while m[entry]:
        way, kind = m[entry], m[m[entry] + r.WAY_KIND]
        cast = (
            m[m[kind + r.CASTS_ON] + day] if m[kind + r.MOST] > 1 and _suits(m, lot, way, day, False) else 0
        )
        while cast:
            may_join = may_share(m, lot, way, cast) and _may_wait(m, weights, lot, way, cast)
            if may_join and lay_out(m, rng, kind, cast, lot, tries):
                place(m, lot, way, cast, as_int64(0), day)
                return True
            cast = m[cast + r.NEXT_CAST]
        entry += 1
    return False


@called
def _fit_lot(m: Pointer, rng: RandomStream, weights: Weights, lot: int, habit: Habit) -> bool:
    in_time, first = last_day_in_time(m, lot, m[lot + r.CURE]), m[lot + r.FIRST_DAY]
    start = max(min(home_day(m, lot, in_time - habit.lead), in_time), first)
    days, misfits = m[lot + r.LAST_DAY] + 1 - first, 0
    for day in range(max(start - habit.look_back, first), in_time + 1):
        if _join_on(m, rng, weights, lot, day, habit.tries):
            return True
    for step in range(days):
        # The days before the start come last.
        day, entry = first + (start - first + step) % days, m[lot + r.WAYS]
        if not start <= day <= in_time and _join_on(m, rng, weights, lot, day, habit.tries):
            return True
        while m[entry] and misfits < _MOST_MISFITS:
            way = m[entry]
            entry += 1
            if not _suits(m, lot, way, day, habit.overdraws):
                continue
            pool, short = pool_for(m, lot, way, day)
            short *= not habit.overdraws
            if not short and lay_out(m, rng, m[way + r.WAY_KIND], as_int64(0), lot, 64 * max(habit.tries, 1)):
                place(m, lot, way, as_int64(0), pool, day)
                return True
            misfits += not short
    return False


@kernel
def first_fit(memory: Ints, stream: RandomStream, weights: Weights, lots: Ints, habit: Habit) -> int:
    """Returns the index of the first lot that finds no place, or their number.

    A consignment goes to the plant that suits those of its lots best that come next.
    """
    m, rng, first = pointer(memory, 0), pointer(stream, 0), 0
    while first < len(lots):
        consignment, end = m[lots[first] + r.CONSIGNMENT], first
        while end < len(lots) and m[lots[end] + r.CONSIGNMENT] == consignment:
            end += 1
        entry = m[consignment + r.PLANTS]
        if m[entry + 1] and not m[consignment + r.PLACED]:
            best, least = m[entry], np.inf
            while m[entry]:
                begin(m)
                choose_plant(m, consignment, m[entry])
                fits = True
                for index in range(first, end):
                    fits = fits and _fit_lot(m, rng, weights, lots[index], habit)
                if fits and rise(m, weights) < least:
                    best, least = m[entry], rise(m, weights)
                undo(m)
                entry += 1
            choose_plant(m, consignment, best)
        for index in range(first, end):
            if not _fit_lot(m, rng, weights, lots[index], habit):
                return index
        first = end
    return first


def fit(memory: Ints, lots: Ints, habit: Habit) -> int:
    """Like `first_fit`, with the same chance each time."""
    return first_fit(memory, random_stream(()), Weights(2.0**62, 0.0, 0.0, HARD), lots, habit)
