"""Population annealing (Hukushima and Iba, 2003): plans cool side by side, and good ones replace bad ones.

What an annealing run can reach is settled while it is hot, largely by luck. Selection spends the rest of the
budget on the lucky runs, and that is how more islands give better plans.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from precast_workers.engine.line.local_search.weights import Weights
from precast_workers.engine.line.problem import narrowed
from precast_workers.engine.runtime.compiled import Ints, Permutation

#: Selections within an island, per phase.
GENERATIONS = 24
REPLACED_SHARE = 0.25
#: A score is a moving average over about this many turns, because one turn's is mostly noise.
MEMORY = 3
_UNSCORED = 2**62


class Population(NamedTuple):
    """An island's members."""

    permutations: Permutation
    #: Per member, the makespan and the cost of the best plans that it has lately passed through. That
    #: says more of its prospects than the plan on which it happens to stand.
    scores: Ints

    @classmethod
    def of(cls, permutations: list[Permutation]) -> "Population":
        return cls(np.array(permutations), np.full((len(permutations), 2), _UNSCORED, np.int64))

    @classmethod
    def loaded(cls, permutations: NDArray[Any], scores: Ints) -> "Population":
        return cls(permutations.astype(np.int64), scores)

    def stored(self) -> tuple[NDArray[Any], Ints]:
        return narrowed(self.permutations), self.scores

    def update(self, member: int, permutation: Permutation, best: tuple[int, int] | None) -> None:
        """Records where a turn of annealing left a member, and the best plan on its way."""
        self.permutations[member] = permutation
        if best is None:
            return
        if self.scores[member, 0] == _UNSCORED:
            self.scores[member] = best
        self.scores[member] += (np.array(best) - self.scores[member]) // MEMORY

    def ranked(self, weights: Weights) -> Ints:
        """The members, best first."""
        return np.argsort(weights.value(self.scores[:, 0], self.scores[:, 1]), kind="stable")

    def best(self, weights: Weights) -> "Population":
        first = self.ranked(weights)[:1]
        return Population(self.permutations[first], self.scores[first])

    def select(self, weights: Weights) -> None:
        """Copies of the best members take the places of the worst."""
        ranked = self.ranked(weights)
        if count := int((len(ranked) + 1) * REPLACED_SHARE):  # So that three members select too.
            worst, best = ranked[-count:], ranked[:count]
            self.permutations[worst], self.scores[worst] = self.permutations[best], self.scores[best]

    def admit(self, migrants: "Population", weights: Weights) -> None:
        """Another island's members take the places of those here that are worse."""
        both = Population(
            np.concatenate([self.permutations, migrants.permutations]),
            np.concatenate([self.scores, migrants.scores]),
        )
        kept = np.sort(both.ranked(weights)[: len(self.scores)])
        self.permutations[:], self.scores[:] = both.permutations[kept], both.scores[kept]
