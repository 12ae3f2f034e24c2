"""What leads a search to the fast end of the front.

A plan usually ends a night too late because the components of a scarce mould trail behind the rest. Many of
them must each come forward before the makespan gains anything. So for a while they pay for ending after a
deadline well before the best makespan, which rewards every such step.
"""

import numpy as np

from precast_workers.engine.line.archive import COST, MAKESPAN
from precast_workers.engine.line.problem import Problem
from precast_workers.engine.line.rules.calendar import CLOSES
from precast_workers.engine.line.starts import append_all
from precast_workers.engine.line.timetable.shop import CURING, TIMES, Shop
from precast_workers.engine.runtime.compiled import Floats, Ints, Permutation
from precast_workers.model.units import DAY

#: A mould type is busy if it has at least this share of the busiest one's work per mould.
BUSY = 0.7
#: A plan is cheap if it costs at most this many times the cheapest.
CHEAP = 1.2
#: A moment is a good deal sooner than another if it is below this share of it.
SOONER = 0.95
#: A plan is hardly faster than another if its makespan is above this share of the other's.
HARDLY_SOONER = 0.99


def _mould_seconds(shop: Shop) -> Floats:
    """Per component: how long it occupies a mould, over the number of them; 0 if they are not scarce."""
    moulds = shop.rules.moulds
    occupied = shop.components[:, TIMES : TIMES + moulds.last_stage + 1].sum(axis=1)
    owned = (moulds.counts[:, moulds.types] * shop.allowed).sum(axis=0)
    return np.where(owned < np.bincount(moulds.types)[moulds.types], occupied / owned, 0)


def of_busy_moulds(shop: Shop) -> Floats:
    """Per component, 1 if its mould type is among the busiest, else 0."""
    types = shop.rules.moulds.types
    load = np.bincount(types, _mould_seconds(shop))
    return ((load > 0) & (load >= BUSY * load.max()))[types].astype(float)


def most_mould_work_first(problem: Problem, random: np.random.RandomState) -> Permutation:
    """A random plan in which the mould type with the most work left always comes next."""
    waiting = random.permutation(problem.count)
    types, occupied = problem.shop.rules.moulds.types[waiting], _mould_seconds(problem.shop)[waiting]
    left = np.zeros(len(waiting))
    for mould in np.unique(types[occupied > 0]):
        left[types == mould] = np.cumsum(occupied[types == mould])
    return append_all(problem, waiting[np.lexsort((-left, problem.shop.rules.releases[waiting]))])


def mean_operation(shop: Shop) -> float:
    """Seconds at a station: the scale of what one neighbour does to the makespan."""
    return max(float(shop.components[:, TIMES:][:, shop.kinds != CURING].mean()), 1)


def _closings(shop: Shop) -> Ints:
    return shop.calendars.spans[shop.calendars.numbers, :, CLOSES]


def _cheap_makespan(makespans: Ints, costs: Ints) -> int:
    return int(makespans[costs <= CHEAP * costs[-1]][0])


def makespan_cap(shop: Shop, makespans: Ints, costs: Ints) -> int:
    """When work stops for the last night before a front's cheap plans end; 0 if no plan ends by then."""
    closings = _closings(shop)
    cap = int(closings[closings <= _cheap_makespan(makespans, costs) - DAY // 2].max(initial=0))
    return cap if cap >= makespans[0] else 0


def fastest_cap(shop: Shop, fastest: int) -> int:
    """When work stops for the night on the day on which the fastest plan ends."""
    closings = _closings(shop)
    return int(closings[closings <= fastest + DAY // 2].max(initial=fastest))


def is_far_from_cheap(shop: Shop, makespans: Ints, costs: Ints) -> bool:
    """Whether a front's fastest plan ends on a day a good deal sooner than its cheap ones."""
    fastest, cheap = fastest_cap(shop, int(makespans[0])), _cheap_makespan(makespans, costs)
    sooner = fastest - shop.now < SOONER * (cheap - shop.now)
    return sooner and makespan_cap(shop, makespans, costs) > 0


def has_little_to_gain(shop: Shop, makespans: Ints) -> bool:
    """Whether a front's fastest plan is hardly faster than its cheapest."""
    return bool(makespans[0] - shop.now > HARDLY_SOONER * (makespans[-1] - shop.now))


def gain_per_second(keys: Ints, cap: float) -> float:
    """The most cost that an archive's plans save for each second beyond a cap."""
    makespans, costs = keys[:, MAKESPAN], keys[:, COST]
    within = costs[max(int((makespans <= cap).sum()) - 1, 0)]
    return float(((within - costs) / np.maximum(makespans - cap, DAY // 2)).max())
