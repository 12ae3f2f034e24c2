"""The first plan: what a running plan can keep, the pins, and around them a careful planner's rule."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from itertools import compress

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.first_fit import Habit, fit
from precast_workers.engine.casts.kept import kept_plan
from precast_workers.engine.casts.numbering import Plan
from precast_workers.engine.casts.pins import NoDay, with_pins, without_day
from precast_workers.engine.casts.problem import Problem
from precast_workers.engine.runtime.compiled import Ints
from precast_workers.model import limits
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.plan import Cast
from precast_workers.model.casts.ways import need_dates
from precast_workers.model.messages.errors import InputError

#: Calendar days. The first is the safest, and the best few are also tried with the other habits.
_LEADS, _BEST_LEADS = (limits.CAST_DAYS, 28, 21, 17, 14, 12, 10, 8, 7, 6, 5, 4, 3, 2, 1, 0), 4
_LOOK_BACK = 7
#: Beyond the last date, for loads that are late.
_SPARE_DAYS = 28


def first_plan(
    instance: CastInstance,
    start: Sequence[Cast] = (),
    problem_of: Callable[[int], Problem] | None = None,
    first_free: date | None = None,
) -> tuple[Problem, Plan]:
    """With a problem of enough days. It keeps of the casts in `start` what can still be made.

    Raises `InputError` if pins clash, or if no plan ends in time.
    """
    dates = [own for piece in instance.to_cast for own in (piece.release, piece.cast_on) if own]
    dates += [*(load.due for load in instance.loads if load.due), first_free or instance.today]
    days = (max(dates) - instance.first_day).days + _SPARE_DAYS
    if (
        last := max(((own.date - instance.first_day).days for own in start), default=0)
    ) >= days - _SPARE_DAYS // 2:
        days = last + _SPARE_DAYS
    while True:
        problem = (problem_of or partial(Problem, instance))(min(days, limits.CAST_DAYS))
        try:
            plan = _best_habit(problem, kept_plan(problem, start) if start else None)
        except NoDay as error:
            if days >= limits.CAST_DAYS:
                raise InputError(without_day(error.lot)) from None
            today = (instance.today - instance.first_day).days
            days = today + int((days - today) * max(1.3 / error.placed, 2))
            continue
        last = int(plan[r.PLAN_DAY].max(initial=0))
        if last < days - _SPARE_DAYS // 2 or days >= limits.CAST_DAYS:
            return problem, plan
        days = last + _SPARE_DAYS


def _best_habit(problem: Problem, kept: Plan | None) -> Plan:
    plants, lots = problem.instance.plants, problem.lot_at
    # These go first, or others might take their dates.
    start = with_pins(problem, kept, list(compress(lots, need_dates(lots.values(), plants))))
    memory, rest = problem.memory(), problem.lots[start[problem.lots + r.CAST] == 0]
    best: list[tuple[tuple[int, int], Plan]] = []

    def figures(order: Ints, lead: int, look_back: int) -> tuple[float, ...]:
        memory[: len(start)] = start
        memory[len(start) : 2 * len(start)], memory[r.JOURNAL_END] = 0, memory[r.JOURNAL]
        if (placed := fit(memory, order, Habit(lead, look_back, int(kept is None)))) < len(order):
            if not best:
                raise NoDay(lots[order[placed]], (placed + 1) / len(order))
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
