"""The temperature and the weights, as a search goes on. All are multiples of what a piece costs."""

from typing import NamedTuple

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.journal import Weights
from precast_workers.engine.casts.numbering import Plan
from precast_workers.engine.casts.problem import Problem
from precast_workers.engine.runtime.compiled import Floats

#: The share of the budget that goes to the least late plan. The rest trades late days for cost.
LEAST_LATE = 0.92
#: Of that share, the end, in which only the true objectives count.
_SETTLING = 0.03
#: From the first to the last of each. Late days are cheap at first, so that loads can change places.
P = dict(T0=0.6, T1=0.01, A0=2, A1=0.1, W0=30, W1=300, B0=0.5, B1=0.1, X0=10, X1=0.3, XT=0.02)
#: Beyond any cost.
_LATE_FIRST = 2.0**62
#: Evenly spaced quantiles of the exponential distribution. Rounding hides how processors differ.
_QUANTILES: Floats = np.round(-np.log((np.arange(256) + 0.5) / 256), 6)


class Setting(NamedTuple):
    weights: Weights
    allowances: Floats
    #: What a late day is worth in the plan that is kept.
    late_price: float


def unit_of(problem: Problem, plan: Plan) -> float:
    """A piece's share of a cast and a few days in the yard, in the baseline."""
    kinds = problem.kinds[plan[r.PLAN_POOL, np.unique(plan[r.PLAN_CAST])]]
    casts = int(problem.memory()[kinds + r.KIND_COST].sum())
    return max(casts / plan.shape[1] + 3 * problem.mean_rate, problem.dearest / 100)


def setting_at(problem: Problem, unit: float, progress: float, *, trading: bool) -> Setting:
    day = unit / problem.least_priority
    if trading:
        share = min(max(progress - LEAST_LATE, 0) / (1 - LEAST_LATE), 1)
        late = _between((P["X0"], P["X1"]), share) * day
        return Setting(Weights(late, 0.0, 0.0), _QUANTILES * (P["XT"] * unit), late)
    share = min(progress / (LEAST_LATE * (1 - _SETTLING)), 1)
    late, heat = _between((P["W0"], P["W1"]), share) * day, _between((P["T0"], P["T1"]), share) * unit
    if share == 1:
        return Setting(Weights(late * 1000, 0.0, 0.0), _QUANTILES * (heat / 10), _LATE_FIRST)
    overdue = late * _between((P["B0"], P["B1"]), share) / r.WHOLE
    spread = _between((P["A0"], P["A1"]), share) * problem.dearest / r.WHOLE**2
    return Setting(Weights(late, overdue, spread), _QUANTILES * heat, _LATE_FIRST)


def _between(ends: tuple[float, float], share: float) -> float:
    return float(f"{ends[0] * (ends[1] / ends[0]) ** share:.5g}")
