"""Differential evolution on permutations, after Santucci, Baioletti and Milani (2016).

The difference `b - c` of two permutations is the list of swaps that turns `c` into `b`. Scaling it by F
keeps each swap with probability F, and adding it to `a` makes those swaps in `a`. So `c + 1 (b - c)` is `b`,
and the steps shrink as a population converges, just as they do for real vectors.
"""

from precast_workers.engine.chance import Dice, below, uniform
from precast_workers.engine.compiled import Order, inlined


@inlined
def _load(source: Order, target: Order, where: Order) -> None:
    for position in range(len(source)):
        target[position] = source[position]
        where[source[position]] = position


@inlined
def _bring(genes: Order, where: Order, gene: int, position: int) -> None:
    """Swaps `gene` into `position`."""
    origin, displaced = where[gene], genes[position]
    genes[position], genes[origin] = gene, displaced
    where[gene], where[displaced] = position, origin


@inlined
def mutate(a: Order, b: Order, c: Order, scale: float, mutant: Order, scratch: Order, dice: Dice) -> int:
    """mutant = a + scale (b - c). Returns how many swaps that took."""
    walker, where = scratch[0], scratch[1]
    _load(a, mutant, where)
    _load(c, walker, where)
    # Starting anywhere spreads the choice among the many equally short lists of swaps.
    position, swaps = below(dice, len(a)), 0
    for _ in range(len(a)):
        position = position + 1 if position + 1 < len(a) else 0
        origin = where[b[position]]
        if origin != position:
            _bring(walker, where, b[position], position)
            if uniform(dice) < scale:
                mutant[position], mutant[origin] = mutant[origin], mutant[position]
                swaps += 1
    return swaps


@inlined
def cross(parent: Order, mutant: Order, rate: float, trial: Order, scratch: Order, dice: Dice) -> None:
    """Binomial crossover: each position takes the mutant's gene with probability `rate`, and one surely."""
    where = scratch[1]
    _load(parent, trial, where)
    sure = below(dice, len(parent))
    for position in range(len(parent)):
        if position == sure or uniform(dice) < rate:
            _bring(trial, where, mutant[position], position)
