"""How a run's budget is cut into phases. All islands of a run go through the same phases together."""

from collections.abc import Iterator
from enum import IntEnum
from math import sqrt

import numpy as np

from precast_workers.engine.line.catalogue import Aim, IslandSettings, short_anneal
from precast_workers.engine.line.local_search.anneal import TINY
from precast_workers.engine.line.local_search.move_limit import NO_LIMIT
from precast_workers.engine.line.problem import Problem
from precast_workers.engine.line.timetable.shop import EARLY_RATE, LATE_RATE, NONSTOP_LINE, Shop
from precast_workers.engine.runtime.compiled import Floats


class Phase(IntEnum):
    #: Mends the running plan of a replan, at a temperature that keeps most of it.
    REPAIR = 0
    #: Anneals mostly for cost.
    CHEAP = 1
    #: Anneals for the makespan alone.
    LEAST_MAKESPAN = 2
    #: Anneals for the cheapest plan that ends a night sooner than the cheap ones do.
    NIGHT_SOONER = 3
    #: Short runs from the archive's plans, aimed at its gaps.
    FILL = 4
    #: Takes only neighbours that lose nothing.
    TIDY = 5
    #: Anneals for the cheapest plan that ends on the fastest plan's day. It shortens NIGHT_SOONER.
    EARLIEST_DAY = 6
    #: Anneals for the cheapest plan that moves only so many components of the running plan.
    FEW_MOVES = 7
    #: Anneals the cheapest plan so far for cost alone, at a temperature that keeps its broad order.
    POLISH = 8
    #: The same for a fast plan, and for both objectives.
    POLISH_FAST = 9
    #: Anneals the cheap plans once more. It takes the place of NIGHT_SOONER where that has little to gain.
    CHEAPER = 10


_Row = tuple[Phase, float, int]

#: The shares of CHEAP, LEAST_MAKESPAN, NIGHT_SOONER and FILL, by the budget in short anneals that they suit.
#: Between two, they change so gently that no phase gets less from a larger budget. A short budget goes to one
#: good plan: on a large order book the whole front lies close to it.
SHARES = {
    0.25: (0.93, 0.02, 0.0, 0.05),
    1.8: (0.88, 0.04, 0.0, 0.08),
    3: (0.62, 0.04, 0.23, 0.11),
    8: (0.55, 0.04, 0.32, 0.09),
    20: (0.42, 0.14, 0.24, 0.20),
}
TINY_SHARES = (0.06, 0.1, 0.06, 0.78)
#: Without nights the front is long and smooth, and even a short budget has to cover all of it.
NONSTOP_SHARES = (0.3, 0.02, 0.43, 0.25)
#: Where only the makespan counts, every phase would aim at the same plan, and one long anneal does better.
FLOW_SHOP_SHARES = (0.95, 0.0, 0.0, 0.05)
#: A robust search finds broad orders on one set of times, and polishes them on scenarios.
ROBUST_SHARES = {
    Phase.CHEAP: 0.55,
    Phase.POLISH: 0.3,
    Phase.LEAST_MAKESPAN: 0.03,
    Phase.POLISH_FAST: 0.08,
    Phase.FILL: 0.04,
}
#: A what-if compares only the two ends of each front.
AIMED_SHARES = {
    Aim.ENDS: {Phase.CHEAP: 0.76, Phase.LEAST_MAKESPAN: 0.21, Phase.POLISH: 0.03},
    Aim.MENDING: {Phase.POLISH: 0.8, Phase.LEAST_MAKESPAN: 0.2},
}
#: What NIGHT_SOONER leaves to EARLIEST_DAY, where the fastest plan ends long before the cheap ones.
EARLIEST_DAY_SHARE = 0.4
TIDY_SHARE = 0.01
#: A replan also tidies away moves that gain nothing.
REPLAN_TIDY_SHARE = 0.05
#: Beside the cycles' 1: the phase for each limit on moves, and that for no moves at all.
FEW_MOVES_SHARE, RUSH_ALONE_SHARE = 0.15, 0.04
#: About what a cycle needs per member, and a LEAST_MAKESPAN phase in all, in short anneals.
CYCLE_RUNS, LEAST_MAKESPAN_RUNS = 4, 1


def _is_dated(shop: Shop) -> bool:
    return bool(shop.components[:, [LATE_RATE, EARLY_RATE]].any())


def is_plain_flow_shop(shop: Shop) -> bool:
    """Whether the lines never stop, and have neither costs nor scarce moulds."""
    costs = _is_dated(shop) or shop.transport[..., 1].any()
    return bool((shop.layout == NONSTOP_LINE).all() and not costs and not shop.rules.moulds.scarce)


def plan_phases(problem: Problem, evaluations: int, island: IslandSettings) -> Floats:
    """A row per phase: its kind, the share of an island's `evaluations` that is spent when it ends, and
    its limit on moves."""
    runs = evaluations / short_anneal(problem.count)
    # A larger budget buys both more cycles and longer ones.
    cycles = min(max(round(sqrt(runs / island.population / CYCLE_RUNS)), 1), 100)
    cycle = list(_cycle(problem, runs / cycles, island))
    phases = [(kind, share / cycles, NO_LIMIT) for _ in range(cycles) for kind, share in cycle]
    if problem.baseline is not None:
        phases = _of_replan(problem, phases, runs)
    kinds, shares, limits = np.array(phases).T
    tidy = TIDY_SHARE if problem.baseline is None else REPLAN_TIDY_SHARE
    ends = np.cumsum(shares)
    return np.column_stack([[*kinds, Phase.TIDY], [*(ends / ends[-1] * (1 - tidy)), 1], [*limits, NO_LIMIT]])


def after_opening(phases: Floats, spent: float) -> Floats:
    """Behind a phase that is over: measuring the temperature can take longer than a replan's first phase."""
    spent = min(spent, 0.5)
    later = np.column_stack([phases[:, 0], spent + (1 - spent) * phases[:, 1], phases[:, 2]])
    return np.vstack([[Phase.TIDY, spent, NO_LIMIT], later])


def _of_replan(problem: Problem, cycles: list[_Row], runs: float) -> list[_Row]:
    """Each limit's phase starts from the best plan of the limit below it."""
    most = problem.max_moves
    limits = [limit for limit in problem.move_limits if limit < (problem.movable if most is None else most)]
    shares = {
        limit: FEW_MOVES_SHARE if limit else RUSH_ALONE_SHARE * problem.can_vary_unmoved for limit in limits
    }
    limited = [(Phase.FEW_MOVES, share, limit) for limit, share in shares.items() if share]
    if most is None:
        return [*limited, (Phase.REPAIR, 1 / min(max(runs, 0.2), 5), NO_LIMIT), *cycles]
    # A start from the due-date order would be far beyond the limit.
    within = [(Phase.FEW_MOVES if kind == Phase.CHEAP else kind, share, most) for kind, share, _ in cycles]
    return [*limited, (Phase.FEW_MOVES, 3 * FEW_MOVES_SHARE, most), *within]


def shares_for(runs: float) -> tuple[float, ...]:
    """Each phase's own budget is interpolated, and rounded so that it is the same on any machine."""
    runs, budgets = min(max(runs, min(SHARES)), max(SHARES)), np.array(list(SHARES))
    by_phase = np.array(list(SHARES.values())).T * budgets
    return tuple(round(float(np.interp(runs, budgets, own)) / runs, 4) for own in by_phase)


def _cycle(problem: Problem, runs: float, island: IslandSettings) -> Iterator[tuple[Phase, float]]:
    """`runs` is the cycle's budget, in short anneals."""
    if problem.robust_against is not None:
        yield from ROBUST_SHARES.items()
        return
    dated = _is_dated(problem.shop)
    if island.aim != Aim.FRONT and dated and problem.count > TINY:
        yield from AIMED_SHARES[island.aim].items()
        return
    # Cooperating islands are worth about the root of their number.
    shares = shares_for(runs * sqrt(island.islands / 2))
    if is_plain_flow_shop(problem.shop):
        shares = FLOW_SHOP_SHARES
    elif dated and (problem.shop.layout == NONSTOP_LINE).all():
        shares = NONSTOP_SHARES
    cheap, least_makespan, night_sooner, fill = TINY_SHARES if problem.count <= TINY else shares
    yield Phase.CHEAP, cheap
    # Without dates and scarce moulds, the other phases anneal for the makespan alone anyway.
    if dated or problem.shop.rules.moulds.scarce:
        # Whether a run gains the next night is a matter of luck, so several short ones beat a long one.
        trials = min(max(round(least_makespan * runs / LEAST_MAKESPAN_RUNS), 1), 16)
        yield from [(Phase.LEAST_MAKESPAN, least_makespan / trials)] * trials
    if night_sooner:
        yield from ((Phase.NIGHT_SOONER, night_sooner), (Phase.EARLIEST_DAY, 0))
    yield Phase.FILL, fill
