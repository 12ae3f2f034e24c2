"""Shares a plan out among islands, so that all their changes can be kept together.

A region is a set of whole casts, with its own share of what is left of each carrier, mould and limit on each
day. Whatever an island does within that, the merged plan can be made.
"""

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.numbering import Plan
from precast_workers.engine.casts.problem import Problem
from precast_workers.engine.runtime.compiled import Ints

BY_KIND = (0.3,0.3)
REGION_LOTS = 150
SKEW = 3
_MOST_STRANDS = 64


def region_count(problem: Problem, islands: int) -> int:
    """Further islands search the same regions, and the best change of each is kept."""
    return min(max(len(problem.lots) // REGION_LOTS, 1), islands)


def region_memory(problem: Problem, plan: Plan, region: int, count: int, chance: np.random.RandomState) -> Ints:
    """Every island must draw the same from `chance`.

    The casts are sorted into strands, and each strand by day. The strands are joined to a ring, which is cut
    into runs of equally many pieces.
    """
    if count == 1:
        return problem.memory(plan)
    casts, cast_of, sizes = np.unique(plan[r.PLAN_CAST], return_inverse=True, return_counts=True)
    kinds, days = problem.kinds[plan[r.PLAN_POOL, casts]], problem.supplies.row_days
    strands = _strands(kinds, problem.families[casts], chance)
    places = strands * days + plan[r.PLAN_DAY, casts] + chance.random_sample(len(casts))
    order, total = np.argsort(places, kind="stable"), int(sizes.sum())
    in_ring = (np.cumsum(sizes[order]) + chance.randint(total)) % total * count // total
    memory = problem.memory(plan, (in_ring[np.argsort(order)][cast_of] == region).astype(np.int64))

    # A strand's claim on a day goes to the region of its nearest cast.
    shape = strands.max() + 1, days
    wanted = np.arange(shape[0] * days).reshape(shape) + chance.random_sample(shape)
    firsts = np.searchsorted(strands[order], np.arange(shape[0] + 1))
    nearest = np.searchsorted((places[order][1:] + places[order][:-1]) / 2, wanted)
    owners = in_ring[np.clip(nearest, firsts[:-1, None], firsts[1:, None] - 1)]
    claims = chance.randint(1, 33, shape) ** SKEW * np.bincount(strands)[:, None]
    draws = np.array([problem.supplies.rows_of(np.unique(kinds[strands == own])) for own in range(shape[0])]).T
    _keep_share(problem.supplies.rows_in(memory[r.HEAD_SIZE :]), draws, claims, owners - region, chance)
    return memory


def _strands(kinds: Ints, families: Ints, chance: np.random.RandomState) -> Ints:
    """One for all casts lets them compete for a day. One for each kind or family lets pieces get far."""
    draw = chance.random_sample()
    keys = kinds * (draw >= BY_KIND[0]) + (families << 32) * (draw >= BY_KIND[0] + BY_KIND[1])
    names, strands = np.unique(keys, return_inverse=True)
    return chance.permutation(len(names))[strands] % _MOST_STRANDS


def _keep_share(rows: Ints, draws: Ints, claims: Ints, owners: Ints, chance: np.random.RandomState) -> None:
    """That of owner 0. `draws` says by row and strand who needs what; the others go by strand and day.

    Claims are uneven, since a crumb of everything would let nobody open a cast.
    """
    draws = draws | ~draws.any(axis=1, keepdims=True) & 1
    rounding, total = chance.random_sample(rows.shape[1]), draws @ claims
    before, through = (
        np.minimum((rows * (draws @ (claims * (owners < end)) / total) + rounding).astype(np.int64), rows)
        for end in (0, 1)
    )
    rows[:] = through - before
