"""The first plan: the pins, and around them a careful planner's rule, with the habit that suits best."""

from itertools import compress

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.anneal import anneal, is_short
from precast_workers.engine.casts.cooling import allowances_at
from precast_workers.engine.casts.first_fit import Habit, first_fit
from precast_workers.engine.casts.journal import HARD, Weights
from precast_workers.engine.casts.numbering import Plan
from precast_workers.engine.casts.problem import Problem
from precast_workers.engine.runtime.compiled import Ints, as_ints
from precast_workers.engine.runtime.random_stream import random_stream
from precast_workers.model import limits
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.pins import clash
from precast_workers.model.casts.ways import need_dates
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import some_of

#: Calendar days. The first is the safest, and the best few are also tried with the other habits.
_LEADS, _BEST_LEADS = (limits.CAST_DAYS, 28, 21, 17, 14, 12, 10, 8, 7, 6, 5, 4, 3, 2, 1, 0), 4
_LOOK_BACK = 7
#: A planner tries one layout for each cast, but a pin has to be kept if it can be.
_FOR_PINS = Habit(limits.CAST_DAYS, 0, 256)
#: Beyond the last date, for loads that are late.
_SPARE_DAYS = 28
#: Evaluations that pins get for each lot, within bounds, to find room.
_PIN_WORK, _LEAST_PIN_WORK, _MOST_PIN_WORK = 10_000, 300_000, 15_000_000
_PIN_HEAT = 0.05
#: After each round of those, on the toll of a cell that is overdrawn and of one that is not.
_TOLL_FACTORS, _MOST_TOLL = (1.5, 0.95), 4096


class _TooFewDays(Exception):
    def __init__(self, placed: float) -> None:
        #: About the share of the lots that found a day.
        self.placed = placed


def first_plan(instance: CastInstance) -> tuple[Problem, Plan]:
    """With a problem of enough days. Raises `InputError` if pins clash, or if no plan ends in time."""
    dates = [own for piece in instance.to_cast for own in (piece.release, piece.cast_on) if own]
    dates += (load.due for load in instance.loads if load.due)
    days = (max([instance.first_day, *dates]) - instance.first_day).days + _SPARE_DAYS
    while True:
        problem = Problem(instance, min(days, limits.CAST_DAYS))
        try:
            plan = _best_habit(problem)
        except _TooFewDays as error:
            days = int(days * max(1.3 / error.placed, 2))
            continue
        if (last := int(plan[r.PLAN_DAY].max())) < days - _SPARE_DAYS // 2 or days >= limits.CAST_DAYS:
            return problem, plan
        days = last + _SPARE_DAYS


def _best_habit(problem: Problem) -> Plan:
    plants, lots = problem.instance.plants, problem.lot_at
    # These go first, or others might take their dates.
    urgent = list(compress(lots, need_dates(lots.values(), plants)))
    start = _with_pins(problem, urgent)
    memory, rest = problem.memory(), problem.lots[~np.isin(problem.lots, urgent)]
    best: list[tuple[tuple[int, int], Plan]] = []

    def figures(order: Ints, lead: int, look_back: int) -> tuple[float, ...]:
        memory[: len(start)] = start
        memory[len(start) : 2 * len(start)], memory[r.JOURNAL_END] = 0, memory[r.JOURNAL]
        if (placed := _fit(memory, order, Habit(lead, look_back, 1))) < len(order):
            if not best:
                raise _no_day(problem, lots[order[placed]], (placed + 1) / len(order))
            return (np.inf,)
        own = int(memory[r.LATE]), int(memory[r.COST])
        if not best or own < best[0][0]:
            best[:] = [(own, problem.plan_in(memory))]
        return own

    figures(rest, _LEADS[0], 0)
    by_urgency = _by_urgency(memory, rest)
    for lead in sorted(_LEADS, key=lambda own: figures(rest, own, _LOOK_BACK))[:_BEST_LEADS]:
        for order, look_back in ((rest, 0), (by_urgency, 0), (by_urgency, _LOOK_BACK)):
            figures(order, lead, look_back)
    return best[0][1]


def _by_urgency(memory: Ints, lots: Ints) -> Ints:
    """Of loads that are due together the most important goes first, and within a load what takes longest."""
    pieces = memory[lots + r.PIECES]
    loads, days = memory[pieces + r.LOAD], memory[lots + r.CURE] + memory[pieces + r.AGE]
    dues = memory[loads + r.DUE]
    order: Ints = np.lexsort((-days, loads, -memory[loads + r.PRIORITY], dues, dues == r.UNDATED))
    return lots[order]


def _fit(memory: Ints, lots: Ints, habit: Habit) -> int:
    return first_fit(memory, random_stream(()), Weights(2.0**62, 0.0, 0.0, HARD), lots, habit)


def _with_pins(problem: Problem, lots: list[int]) -> Ints:
    """The memory's records once these are placed. What finds no room overdraws, until a search mends it."""
    memory, placed = problem.memory(), 0
    pieces = problem.lot_at
    order = as_ints(sorted(lots, key=lambda own: not any(piece.cast_at for piece in pieces[own])))
    while (placed := placed + _fit(memory, order[placed:], _FOR_PINS)) < len(order):
        lot = pieces[order[placed]]
        if not any(piece.cast_on for piece in lot):
            raise _no_day(problem, lot, 0.1)
        if not _fit(memory, order[placed : placed + 1], _FOR_PINS._replace(overdraws=True)):
            raise InputError(_without_day(lot))
        placed += 1
    if memory[r.SHORT]:
        _mend(problem, memory, order)
    if memory[r.SHORT]:
        lot = next(pieces[own] for own in order[::-1] if is_short(memory, own))
        others = [pieces[own] for own in lots if pieces[own] is not lot]
        raise InputError(clash(lot, others, problem.instance.plants) or _without_day(lot))
    return memory[: memory[r.STAMPS]]


def _mend(problem: Problem, memory: Ints, lots: Ints) -> None:
    own = memory[memory[r.OWN] :][: len(problem.lots)]
    own[: len(lots)], memory[r.OWN_COUNT] = lots, len(lots)
    rng, size, unit = random_stream(()), 5_000 + 20 * len(lots), problem.dearest + problem.mean_rate
    plan, unbeatable = np.zeros((r.PLAN_ROWS, 0), np.int64), as_ints([0, -1])
    supplies, tables, tolls = problem.supplies, memory[r.HEAD_SIZE :], np.ones(1)
    weights = Weights(0.0, 0.0, 2 * unit / r.WHOLE**2, unit / r.WHOLE)
    for _ in range(min(max(_PIN_WORK * len(lots), _LEAST_PIN_WORK), _MOST_PIN_WORK) // size):
        anneal(memory, rng, weights, allowances_at(unit * _PIN_HEAT), size, 0.0, plan, unbeatable)
        if not memory[r.SHORT]:
            break
        # What stays overdrawn gets dearer, until the trouble moves to where it can be mended.
        tolls = np.clip(tolls * np.where(supplies.rows_in(tables) < 0, *_TOLL_FACTORS), 1, _MOST_TOLL)
        supplies.write_prices(tables, tolls, 0)
        memory[r.SHORT] = supplies.shortage(tables)
    supplies.write_prices(tables, 1, 0)
    own[:], memory[r.OWN_COUNT] = problem.lots, len(problem.lots)


def _no_day(problem: Problem, lot: list[Piece], placed: float) -> Exception:
    return _TooFewDays(placed) if problem.days < limits.CAST_DAYS else InputError(_without_day(lot))


def _without_day(lot: list[Piece]) -> str:
    names = some_of(repr(piece.id) for piece in lot)
    cause = f"component {names}: no day was found with a free carrier, moulds and room in the daily limits"
    if len(lot) > 1:
        cause = f"cast_with {lot[0].cast_with!r}: no layout and day were found for {names} together"
    return f"{cause}. A plan covers at most {limits.CAST_DAYS:,} days"
