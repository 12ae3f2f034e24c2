"""Temperatures are measured on the instance, so that one schedule fits any scale of times and costs."""

from statistics import median

from precast_workers.engine.local_search.anneal import Temperature
from precast_workers.engine.local_search.searcher import Searcher

#: A search is hot at the temperature at which it accepts this share of its moves for the worse.
HOT_UPHILL = 0.1
_ADJUSTMENTS = 10


def power(base: float, exponent: float) -> float:
    """Rounded, so that no machine's last digit can change a search."""
    return float(f"{base**exponent:.5g}")


def measure_hot(searcher: Searcher, odds: float, components: int, moves: int) -> float:
    weights = searcher.weights(odds)
    permutation, temperatures = (
        searcher.best(weights),
        [float(searcher.value(weights).min() - weights.per_second * searcher.now) / components / 30],
    )
    for _ in range(_ADJUSTMENTS):
        steered = Temperature(temperatures[-1], HOT_UPHILL, rough=True)
        run = searcher.steer(permutation, weights, steered, moves // _ADJUSTMENTS)
        permutation = run.permutation
        temperatures.append(run.temperature)
    return median(temperatures[_ADJUSTMENTS // 2 :])
