"""Finds room for the lots that only certain dates can take, or the fewest of them that clash."""

from collections.abc import Callable

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.anneal import anneal, is_short, lift_overdrawn
from precast_workers.engine.casts.cooling import allowances_at
from precast_workers.engine.casts.first_fit import Habit, fit
from precast_workers.engine.casts.journal import Weights
from precast_workers.engine.casts.numbering import Plan
from precast_workers.engine.casts.problem import Problem
from precast_workers.engine.runtime.compiled import Ints, as_ints
from precast_workers.engine.runtime.random_stream import random_stream
from precast_workers.model import limits
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.pins import clash, held_days
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import some_of

#: A planner tries one layout for each cast, but a pin has to be kept if it can be.
_FOR_PINS = Habit(limits.CAST_DAYS, 0, 256)
#: Evaluations that pins get for each lot, within bounds, to find room.
_WORK, _LEAST_WORK, _MOST_WORK = 10_000, 300_000, 15_000_000
#: Those of each try at a smaller clash, for each lot, and of all tries together.
_TRY, _ALL_TRIES = 2_000, 8_000_000
_HEAT = 0.05
#: After each round, on the toll of a cell that is overdrawn and of one that is not.
_TOLL_FACTORS, _MOST_TOLL = (1.5, 0.95), 4096


class NoDay(Exception):
    def __init__(self, lot: list[Piece], placed: float) -> None:
        #: `placed` is about the share of the lots that found a day.
        self.lot, self.placed = lot, placed


def with_pins(problem: Problem, kept: Plan | None, lots: list[int]) -> Ints:
    """The memory's records once these are placed. Other lots of the kept plan give way where they must."""
    work = min(max(_WORK * len(lots), _LEAST_WORK), _MOST_WORK)
    memory = _placed(problem, kept, lots, work)
    if memory[r.SHORT] and kept is not None:
        memory = _placed(problem, None, lots, work)
    if memory[r.SHORT]:
        raise InputError(_clash(problem, lots, [lot for lot in lots if is_short(memory, lot)]))
    problem.begin_at(memory, problem.lots)
    return memory[: memory[r.STAMPS]]


def _placed(problem: Problem, kept: Plan | None, lots: list[int], work: int) -> Ints:
    """What finds no room overdraws, until a search mends it."""
    memory, pieces, placed = problem.memory(kept), problem.lot_at, 0
    habit = _FOR_PINS if kept is None else _FOR_PINS._replace(tries=0)
    loose = (lot for lot in lots if not memory[lot + r.CAST])
    order = as_ints(sorted(loose, key=lambda own: not any(piece.cast_at for piece in pieces[own])))
    while (placed := placed + fit(memory, order[placed:], habit)) < len(order):
        lot = pieces[order[placed]]
        if not (held_days(lot) or kept is not None):
            raise NoDay(lot, 0.1)
        if not fit(memory, order[placed : placed + 1], habit._replace(overdraws=True)):
            if kept is not None:
                return _placed(problem, None, lots, work)
            raise InputError(without_day(lot))
        placed += 1
    if memory[r.SHORT]:
        _give_way(problem, memory, lots)
    if memory[r.SHORT]:
        _mend(problem, memory, as_ints(lots), work)
    return memory


def _give_way(problem: Problem, memory: Ints, pinned: list[int]) -> None:
    """The smallest casts give up a carrier, and the largest lots all else."""
    lots = problem.lots[(memory[problem.lots + r.CAST] > 0) & ~np.isin(problem.lots, pinned)]
    casts, has_pin = memory[lots + r.CAST], memory[as_ints(pinned) + r.CAST]
    lift_overdrawn(memory, lots[np.lexsort((casts, memory[casts + r.COUNT], np.isin(casts, has_pin)))], True)
    lift_overdrawn(memory, lots[np.argsort(-memory[lots + r.BULK], kind="stable")], False)


def _mend(problem: Problem, memory: Ints, lots: Ints, work: int) -> None:
    problem.begin_at(memory, lots)
    rng, size, unit = random_stream(()), 5_000 + 20 * len(lots), problem.dearest + problem.mean_rate
    plan, unbeatable = np.zeros((r.PLAN_ROWS, 0), np.int64), as_ints([0, -1, 0])
    supplies, tables, tolls = problem.supplies, memory[r.HEAD_SIZE :], np.ones(1)
    weights = Weights(0.0, 0.0, 2 * unit / r.WHOLE**2, unit / r.WHOLE, unit / 4)
    for _ in range(max(work // size, 1)):
        anneal(memory, rng, weights, allowances_at(unit * _HEAT), size, 0.0, plan, unbeatable)
        if not memory[r.SHORT]:
            break
        # What stays overdrawn gets dearer, until the trouble moves to where it can be mended.
        tolls = np.clip(tolls * np.where(supplies.rows_in(tables) < 0, *_TOLL_FACTORS), 1, _MOST_TOLL)
        supplies.write_prices(tables, tolls, 0)
        problem.recount_shortage(memory)
    supplies.write_prices(tables, 1, 0)


def _clash(problem: Problem, lots: list[int], short: list[int]) -> str:
    """Names a set of which no pin can be spared. Large lots are suspected first, which keeps it small."""
    pieces, memory, left = problem.lot_at, problem.memory(), _ALL_TRIES

    def clashes(some: list[int]) -> bool:
        nonlocal left
        if left <= 0 or not _placed(problem, None, some, work := _TRY * (10 + len(some)))[r.SHORT]:
            return False
        left -= work
        return True

    days = {day for lot in short for day in held_days(pieces[lot])}
    ranked = sorted(lots, key=lambda own: (not any(p.cast_at for p in pieces[own]), -memory[own + r.BULK]))
    nearby = [lot for lot in ranked if days & held_days(pieces[lot])]
    suspects = nearby if nearby and (len(nearby) == len(lots) or clashes(nearby)) else ranked
    needed = _needed([], suspects, clashes)
    # Pins on carriers clash in small sets, and so do the largest users of a limit.
    by_use = sorted(suspects, key=lambda own: -sum(sum(p.uses.values()) for p in pieces[own]))
    if len(needed) > 2 and by_use != suspects:
        needed = min(needed, _needed([], by_use, clashes), key=len)
    *others, lot = (pieces[own] for own in sorted(needed, key=lots.index))
    return clash(lot, others, problem.instance) or without_day(lot)


def _needed(given: list[int], lots: list[int], clashes: Callable[[list[int]], bool]) -> list[int]:
    """Junker's QuickXplain: those of the lots that a clash needs beside the given ones, which have none."""
    if len(lots) == 1:
        return lots
    first, second = lots[: len(lots) // 2], lots[len(lots) // 2 :]
    if clashes(given + first):
        return _needed(given, first, clashes)
    second = _needed(given + first, second, clashes)
    return second if clashes(given + second) else _needed(given + second, first, clashes) + second


def without_day(lot: list[Piece]) -> str:
    names = some_of(repr(piece.id) for piece in lot)
    cause = f"component {names}: no day was found with a free carrier, moulds and room in the daily limits"
    if len(lot) > 1:
        cause = f"cast_with {lot[0].cast_with!r}: no layout and day were found for {names} together"
    return f"{cause}. A plan covers at most {limits.CAST_DAYS:,} days"
