"""What each annealing phase minimises, and between which temperatures.

Temperatures are measured on the instance, so that one schedule fits any scale of times and costs.
"""

from statistics import median
from typing import NamedTuple

import numpy as np

from precast_workers.engine.line.algorithms.hybrid.fast_end import gain_per_second
from precast_workers.engine.line.algorithms.hybrid.schedule import Phase, is_plain_flow_shop
from precast_workers.engine.line.archive import MAKESPAN
from precast_workers.engine.line.local_search.anneal import Temperature
from precast_workers.engine.line.local_search.move_limit import tightness
from precast_workers.engine.line.local_search.searcher import Searcher
from precast_workers.engine.line.local_search.weights import Weights
from precast_workers.engine.line.timetable.shop import Shop
from precast_workers.engine.runtime.compiled import Floats


class Cooling(NamedTuple):
    #: See `Searcher.weights`; 0 where only the makespan counts.
    odds: float
    #: The first and the last temperature, as shares of the hot one, or without odds of the mean operation.
    first: float
    last: float
    #: The share of the phase for which its goal's deadline counts.
    hurried: float = 0
    #: See `Temperature.slope`.
    slope: float = 0.0
    #: If not 0, `first` suits this many components, and other order books start hotter. A small one can
    #: afford to try other broad orders. In a large one, a component has further to go to be very late.
    suits: int = 0
    #: The share of the odds that is left at the end.
    fading: float = 1.0
    #: See `Temperature.rough`.
    rough: bool = False

    def temperature(self, scale: float, components: int, cooled: float) -> Temperature:
        """`cooled` is the share of the phase that is gone."""
        ratio = components / (self.suits or components)
        first = self.first * power(max(1 / ratio, min(ratio, 3)), 0.5)
        return Temperature(
            scale * first * power(self.last / first, cooled), slope=self.slope, rough=self.rough
        )


COOLINGS = {
    Phase.REPAIR: Cooling(0.3, 0.25, 0.04),
    Phase.FEW_MOVES: Cooling(0.1, 0.6, 0.04),
    Phase.CHEAP: Cooling(0.5, 0.7, 0.09, slope=0.4, suits=100, rough=True),
    Phase.LEAST_MAKESPAN: Cooling(0, 0.15, 0.035, hurried=0.6, rough=True),
    Phase.NIGHT_SOONER: Cooling(4, 1.2, 0.05, hurried=0.25),
    Phase.EARLIEST_DAY: Cooling(4, 1.2, 0.05),
    Phase.CHEAPER: Cooling(0.5, 0.45, 0.07, slope=0.4),
    Phase.POLISH: Cooling(0.02, 0.25, 0.04),
    Phase.POLISH_FAST: Cooling(4, 0.3, 0.04),
}
#: With holds the cheapest plan ends long after the fastest, so the makespan must fade. At first it keeps
#: idle time out of the plan.
CHEAP_WITH_HOLDS = COOLINGS[Phase.CHEAP]._replace(fading=0.05)
#: A window is as wide in any order book.
CHEAP_IN_WINDOW = COOLINGS[Phase.CHEAP]._replace(first=1.0, suits=0)
#: The makespan of a nonstop line settles within a narrow range of temperatures.
CHEAP_WITHOUT_COSTS = Cooling(0.5, 0.65, 0.2, suits=100, rough=True)
#: What a component pays for each second beyond a cap, as a share of the makespan's weight.
CAP_RATE = 0.3


def cooling_of(phase: Phase, shop: Shop, most_moves: int) -> Cooling:
    if phase == Phase.FEW_MOVES:
        usual, ratio = COOLINGS[phase], tightness(most_moves)
        return usual._replace(first=usual.first * ratio * ratio, last=usual.last * ratio)
    if phase == Phase.CHEAP and is_plain_flow_shop(shop):
        return CHEAP_WITHOUT_COSTS
    return CHEAP_WITH_HOLDS if phase == Phase.CHEAP and shop.hold_step else COOLINGS[phase]


class Goal(NamedTuple):
    """The overruns that one phase counts. Rates are shares of the makespan's weight."""

    #: A share of the best makespan, and the rates beyond it for the busy moulds' components and the others.
    deadline: float = 0
    busy_rate: float = 0
    other_rate: float = 0
    #: Seconds, or 0. Once the deadline is lifted, work beyond this is charged and nothing before it is.
    cap: float = 0

    def weights(
        self, searcher: Searcher, phase: Phase, cooling: Cooling, busy: Floats, cooled: float
    ) -> Weights:
        """`cooled` is the share of the phase that is gone."""
        odds = cooling.odds * power(cooling.fading, cooled)
        weights = searcher.weights(odds) if odds else Weights(1.0, cost=0.0)
        if self.deadline and cooled < cooling.hurried:
            rates = np.maximum(busy * self.busy_rate, self.other_rate) * weights.per_second
            deadline = searcher.now + int(self.deadline * (searcher.keys[0, MAKESPAN] - searcher.now))
            return weights._replace(overrun_rates=rates, deadline=deadline)
        if phase == Phase.EARLIEST_DAY:
            # It must not leave its cap: the way back across a night is seldom found.
            weights = weights._replace(
                per_second=max(weights.per_second, gain_per_second(searcher.keys, self.cap))
            )
        if self.cap:
            rates = np.full(len(busy), CAP_RATE * weights.per_second)
            return weights._replace(floor=float(self.cap), overrun_rates=rates, deadline=int(self.cap))
        return weights


def choose_goal(phase: Phase, cap: int, random: np.random.RandomState) -> Goal:
    if phase == Phase.EARLIEST_DAY:
        return Goal(cap=cap)
    if phase == Phase.NIGHT_SOONER and cap:
        return Goal(deadline=0.6, busy_rate=0.15, other_rate=0.045, cap=cap)
    # Which deadline helps, and for which components, differs from one order book to the next.
    if phase == Phase.LEAST_MAKESPAN and random.randint(4):
        deadline, rate = random.uniform(0.8, 0.95), power(10, random.uniform(-1, 0))
        return Goal(deadline, busy_rate=rate, other_rate=rate * (random.randint(5) < 2))
    return Goal()


#: A search is hot at the temperature at which it accepts this share of its neighbours for the worse.
HOT_UPHILL = 0.1
_ADJUSTMENTS = 10


def power(base: float, exponent: float) -> float:
    """Rounded, so that no machine's last digit can change a search."""
    return float(f"{base**exponent:.5g}")


def measure_hot(
    searcher: Searcher, odds: float, components: int, neighbours: int, *, windowed: bool = False
) -> float:
    weights = searcher.weights(odds)
    permutation, temperatures = (
        searcher.best(weights),
        [float(searcher.value(weights).min() - weights.per_second * searcher.now) / components / 30],
    )
    for turn in range(_ADJUSTMENTS):
        steered = Temperature(temperatures[-1], HOT_UPHILL, rough=True)
        if windowed:
            slid = (3 * turn % _ADJUSTMENTS + 1) / (_ADJUSTMENTS + 2)  # So that the last few lie far apart.
            run = searcher.steer_window(slid, permutation, weights, steered, neighbours // _ADJUSTMENTS)
        else:
            run = searcher.steer(permutation, weights, steered, neighbours // _ADJUSTMENTS)
            permutation = run.permutation
        temperatures.append(run.temperature)
    return median(temperatures[_ADJUSTMENTS // 2 :])
