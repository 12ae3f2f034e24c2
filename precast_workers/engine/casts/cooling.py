"""A run's phases, and its temperature and weights in each. All are multiples of what a piece costs."""

from bisect import bisect
from math import log
from typing import NamedTuple

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.journal import HARD, Weights
from precast_workers.engine.casts.numbering import Plan
from precast_workers.engine.casts.problem import Problem
from precast_workers.engine.runtime.compiled import Floats, Ints

#: A short anneal within the limits gives a good plan soon. The long one may overdraw them at a rising price,
#: and is closed within them. The rest of the budget trades late days for cost.
OPENING, PRICED, CLOSING, TRADING = range(4)
#: The shares of the budget at which they end.
ENDS = (0.08, 0.84, 0.92)
#: From here on, the price of an overdraft rises steeply.
_STEEP = 0.68
#: The end of each anneal, in which only the true objectives count.
_SETTLING = 0.04

# Each goes from its first value to its last.
_HEAT, _OPENING_HEAT, _TRADING_HEAT = (0.6, 0.03), (0.2, 0.01), (0.05, 0.01)
_WARM_HEAT = (0.2, 0.03)
_LATE_DAY, _TRADED_DAY = (10, 30), (10, 0.005)
_OVERDUE, _SPREAD = (0.25, 0.1), (3, 0.5)
# Prices of a piece's worth of a supply. Each pair goes from a book without late loads to one with many.
#: That of an overdraft: at first, and where it begins to rise steeply. It ends at the last.
_FIRST_SHORT, _STEEP_SHORT, _LAST_SHORT = (0.05, 2), (1, 30), 2_000
#: The first two for a run from a good plan, which a cheap overdraft would pull apart.
_WARM_SHORT = (0.5, 2), (3, 30)
#: A rent that has been raised by one doubling.
_RENT = (0.03, 0.4)
#: Late days for each load, from which on they are many.
_MANY_LATE = 1 / 8

#: What a replan's move has to save. At the end of an anneal it only settles ties.
_MOVE, LEAST_MOVE = 0.04, 1e-3

#: Beyond any cost.
LATE_FIRST = 2.0**62
#: Evenly spaced quantiles of the exponential distribution. Rounding hides how processors differ.
_QUANTILES: Floats = np.array([round(-log((step + 0.5) / 256), 6) for step in range(256)])


class Setting(NamedTuple):
    weights: Weights
    allowances: Floats
    #: What a late day is worth in the plan that is reported.
    late_price: float

    def held(self, used: float) -> "Setting":
        """As a schedule that stays the same."""
        return self


def unit_of(problem: Problem, plan: Plan, memory: Ints) -> float:
    """A piece's share of a cast and a few days in the yard, in the baseline."""
    kinds = problem.kinds[plan[r.PLAN_POOL, np.unique(plan[r.PLAN_CAST])]]
    casts = int(memory[kinds + r.KIND_COST].sum())
    return max(casts / max(plan.shape[1], 1) + 3 * problem.mean_rate, problem.dearest / 100)


def allowances_at(heat: float) -> Floats:
    """By how much a neighbour may be worse. Each is as likely."""
    return _QUANTILES * heat


def phase_at(progress: float) -> int:
    return bisect(ENDS, progress)


class Cooling(NamedTuple):
    problem: Problem
    unit: float
    phase: int
    #: Those of the least late plan so far.
    late_days: int
    #: A factor on the weight of a late day.
    urgency: float = 1
    #: Whether the run began from a good plan, of which a cooler anneal keeps much.
    is_warm: bool = False

    def at(self, progress: float) -> Setting:
        unit, day = self.unit, self.unit / self.problem.least_priority
        if self.phase == TRADING:
            share = _share(progress, ENDS[CLOSING], 1)
            late, heat = between(_TRADED_DAY, share) * day, between(_TRADING_HEAT, share) * unit
            return Setting(Weights(late, 0.0, self._spread(1), HARD, _MOVE * unit), allowances_at(heat), late)
        first, last = (0, ENDS[OPENING]) if self.phase == OPENING else (ENDS[OPENING], ENDS[CLOSING])
        share = _share(progress, first, last - _SETTLING * (last - first))
        heat = (
            between(_OPENING_HEAT if self.phase == OPENING else _WARM_HEAT if self.is_warm else _HEAT, share)
            * unit
        )
        late, short = between(_LATE_DAY, share) * day * self.urgency, self._short(progress)
        if self.phase != PRICED:
            late, short = late * (10 if self.phase == OPENING else 100), HARD
        if share == 1 and self.phase != PRICED:
            return Setting(
                Weights(late * 100, 0.0, 0.0, HARD, LEAST_MOVE), allowances_at(heat / 10), LATE_FIRST
            )
        weights = Weights(
            late, late * between(_OVERDUE, share) / r.WHOLE, self._spread(share), short, _MOVE * unit
        )
        return Setting(weights, allowances_at(heat), LATE_FIRST)

    def _spread(self, share: float) -> float:
        return between(_SPREAD, share) * self.problem.dearest / r.WHOLE**2

    def rent(self, progress: float) -> float:
        """As a share of an overdraft's price, since one weight serves both."""
        return self._price(_RENT) / self._short(progress)

    def _short(self, progress: float) -> float:
        first, steep = map(self._price, _WARM_SHORT if self.is_warm else (_FIRST_SHORT, _STEEP_SHORT))
        if progress <= _STEEP:
            return between((first, steep), _share(progress, ENDS[OPENING], _STEEP))
        return between((steep, _LAST_SHORT * self.unit / r.WHOLE), _share(progress, _STEEP, ENDS[PRICED]))

    def _price(self, ends: tuple[float, float]) -> float:
        problem = self.problem
        per_load = (self.late_days - problem.sunk) / problem.least_priority / max(problem.open_loads, 1)
        return between(ends, _share(per_load, 0, _MANY_LATE)) * self.unit / r.WHOLE


def _share(value: float, first: float, last: float) -> float:
    return min(max(value - first, 0) / (last - first), 1)


def between(ends: tuple[float, float], share: float) -> float:
    return float(f"{ends[0] * (ends[1] / ends[0]) ** share:.5g}")
