"""Shares a plan out among islands, so that all their changes can be kept together.

A region is a set of whole casts, with its own share of what is left of each carrier, mould and limit on each
day. Whatever an island does within that, the merged plan can be made.
"""

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.numbering import Plan
from precast_workers.engine.casts.problem import Problem
from precast_workers.engine.runtime.compiled import Ints
from precast_workers.engine.runtime.random_stream import generator, random_stream

#: The least lots of a region, epoch by epoch in turn. Small ones keep many islands busy, and large ones let
#: pieces get far. Islands beyond the number of regions search the same ones, and the best change counts.
_LEAST_LOTS = (375, 750, 1_500)


class Region:
    """An island's own, in one epoch.

    The casts are sorted into tracks, and each track by day. The tracks are joined to a ring, which is cut
    into runs of equally many pieces. One track for all lets casts compete for a day, and one for each kind
    of carrier gives longer spans of days.
    """

    def __init__(
        self, problem: Problem, plan: Plan, seed: int, epoch: int, island: int, islands: int
    ) -> None:
        count = min(max(len(problem.lots) // _LEAST_LOTS[epoch % len(_LEAST_LOTS)], 1), islands)
        self.number, self.is_whole, self._supplies = island % count, count == 1, problem.supplies
        #: By column of the plan.
        self.is_own: Ints | None = None
        if self.is_whole:
            return
        self._chance = chance = generator(random_stream((seed, epoch)))
        casts, cast_of, sizes = np.unique(plan[r.PLAN_CAST], return_inverse=True, return_counts=True)
        kinds = problem.kinds[plan[r.PLAN_POOL, casts]]
        names, tracks = np.unique(kinds * chance.randint(2), return_inverse=True)
        tracks = chance.permutation(len(names))[tracks]
        places = tracks * self._supplies.row_days + plan[r.PLAN_DAY, casts] + chance.random_sample(len(casts))
        order, total = np.argsort(places, kind="stable"), int(sizes.sum())
        self._kinds, self._tracks, self._places = kinds[order], tracks[order], places[order]
        self._regions = (np.cumsum(sizes[order]) + chance.randint(total)) % total * count // total
        self.is_own = (self._regions[np.argsort(order)][cast_of] == self.number).astype(np.int64)

    def keep_share(self, rows: Ints) -> None:
        """Of what is left or overdrawn. Each track that draws on a row has a claim on each of its days.

        Claims are uneven, since a crumb of everything would let nobody open a cast.
        """
        if self.is_whole:
            return
        sizes, chance = np.bincount(self._tracks), self._chance
        shape, ends = (len(sizes), rows.shape[1]), np.cumsum(sizes)[:, None]
        # A claim goes to the region of the track's nearest cast.
        places = np.arange(shape[0] * shape[1]).reshape(shape) + chance.random_sample(shape)
        nearest = np.searchsorted((self._places[1:] + self._places[:-1]) / 2, places)
        owners = self._regions[np.clip(nearest, ends - sizes[:, None], ends - 1)]
        claims = chance.randint(1, 33, shape) ** 3 * sizes[:, None]
        kinds = (np.unique(self._kinds[self._tracks == track]) for track in range(len(sizes)))
        draws = np.array([self._supplies.rows_of(own) for own in kinds]).T
        draws[~draws.any(axis=1)] = 1
        amounts, rounding, total = np.abs(rows), chance.random_sample(shape[1]), draws @ claims
        before, through = (
            np.minimum(
                (amounts * (draws @ (claims * (owners < end)) / total) + rounding).astype(np.int64), amounts
            )
            for end in (self.number, self.number + 1)
        )
        rows[:] = np.sign(rows) * (through - before)
