"""Default settings, and how a budget is cut into slices. Only a time limit looks at the hardware."""

from math import ceil, sqrt

from precast_workers.engine.effort import full_anneal
from precast_workers.engine.part import Part
from precast_workers.model import limits
from precast_workers.model.errors import InputError
from precast_workers.model.instance import Instance
from precast_workers.model.search import Search

#: The paper's NP and G.
MODE_POPULATION = 100
MODE_GENERATIONS = 100
#: A differential mutation needs a parent and three others.
MODE_LEAST_ISLAND = 4
HYBRID_ISLANDS = 2
HYBRID_MOST_MEMBERS = 3
#: In the hybrid, a generation gives each member this many moves.
HYBRID_MOVES = 1000
EXACT_ISLANDS = 8
UNLIMITED = 2**62
#: A short run is cut into about this many epochs. More would spend a cluster's time on commits.
EPOCHS = 8
#: Under a time limit there are more, so that islands which take turns on a slot get even shares.
TIMED_EPOCHS = 20


def settle(instance: Instance, parts: list[Part], search: Search, slots: int) -> Search:
    """`search` with every default filled in."""
    _require_exact_costs(instance)
    islands = search.islands or _default_islands(search, parts, slots)
    population = search.population
    if search.algorithm == "mode":
        population = population or max(MODE_POPULATION, MODE_LEAST_ISLAND * islands)
    elif search.algorithm == "hybrid":
        population = population or islands * _hybrid_members(instance, parts, search, islands, slots)
    settled = search.model_copy(update={"islands": islands, "population": population})
    _require_feasible(settled, instance, parts)
    evaluations = _as_evaluations(settled, search, parts, first=True)
    if evaluations is None and search.time_limit is None:
        evaluations = _default_evaluations(settled, parts)
    return settled.model_copy(update={"evaluations": evaluations, "generations": None})


def extend(
    search: Search, more: Search, parts: list[Part], evaluations_done: int, seconds_done: float
) -> Search:
    """Adds a budget. One of another kind than the job's counts from where the job stands."""
    evaluations = _as_evaluations(search, more, parts, first=False)
    if evaluations is not None:
        so_far = search.evaluations or ceil(evaluations_done / search.seeds)
        return Search.of(**search.model_dump() | {"evaluations": so_far + evaluations, "time_limit": None})
    if more.time_limit is not None:
        limit = max(search.time_limit or 0, seconds_done) + more.time_limit
        return Search.of(**search.model_dump() | {"evaluations": None, "time_limit": limit})
    return search


def island_evaluations(search: Search, parts: list[Part], part: Part) -> int:
    """An island's share of its run's evaluations: the same all round a ring, so that it ends together."""
    if search.evaluations is None:
        return UNLIMITED
    if search.algorithm == "mode":
        share = search.evaluations // len(parts)
    else:
        share = search.evaluations * max(part.free, 1) // sum(max(other.free, 1) for other in parts)
    return max(share // (search.islands or 1), 1)


def evaluations_per_second(search: Search, instance: Instance, part: Part) -> int:
    """A rough rate for one core. It sizes slices, so it must not be measured: answers would vary."""
    row = 20 + 3 * len(instance.stages)  # nanoseconds to place one component
    if search.algorithm == "mode":
        return ceil(1e9 / (len(part.options) * (row + 30) + 500))
    if search.algorithm == "exact":
        return ceil(1e9 / (row * (2 + part.free)))
    if search.algorithm == "neh":
        return ceil(1e9 / (row * len(part.options)))
    return ceil(1e9 / (row * (10 + sqrt(len(part.options)))))


def slice_evaluations(search: Search, total: int, done: int, rate: int) -> int:
    """About a second of work, but less for a short run and for the first plan."""
    # Once it has cooled a little, the hybrid gives most moves up early and runs well above its rate.
    most = 3 * rate if search.algorithm == "hybrid" else rate
    size = min(max(total // EPOCHS, rate // 10), most) if done else rate // 10
    left = max(total - done, 0)
    return left if left < 1.25 * size else max(size, 1)


def slice_seconds(limit: float, elapsed: float, turns: float, *, first: bool) -> float:
    """Like `slice_evaluations`; `turns` is how many islands take turns on each slot."""
    size = min(max(limit / turns / TIMED_EPOCHS, 0.05), 0.1 if first else 1)
    left = max(limit - elapsed, 0)
    return min(size, limit / turns, left)


def _default_islands(search: Search, parts: list[Part], slots: int) -> int:
    if search.algorithm == "exact":
        return EXACT_ISLANDS if max(part.free for part in parts) > 8 else 1
    if search.algorithm != "hybrid":
        return 1
    wanted = HYBRID_ISLANDS if search.time_limit is None else ceil(slots / (search.seeds * len(parts)))
    return min(wanted, search.population or wanted, limits.ISLANDS)


def _hybrid_members(instance: Instance, parts: list[Part], search: Search, islands: int, slots: int) -> int:
    """Per island, as many as the budget can anneal properly: one long run beats several hasty ones."""
    largest = max(parts, key=lambda part: part.free)
    if search.time_limit is not None:
        cores = min(slots / (search.seeds * len(parts)), islands)
        moves = search.time_limit * cores * evaluations_per_second(search, instance, largest)
    else:
        moves = (search.evaluations or _default_evaluations(search, parts) or 0) / len(parts)
    return min(max(int(moves / islands / full_anneal(largest.free)), 1), HYBRID_MOST_MEMBERS)


def _default_evaluations(search: Search, parts: list[Part]) -> int | None:
    if search.algorithm == "mode":
        return (search.population or 1) * (MODE_GENERATIONS + 1) * len(parts)
    if search.algorithm == "hybrid":
        return sum(min(300_000 * max(part.free, 1), 40_000_000) for part in parts)
    return None


def _as_evaluations(search: Search, budget: Search, parts: list[Part], *, first: bool) -> int | None:
    if budget.generations is None:
        return budget.evaluations
    if search.algorithm in ("neh", "exact"):
        raise InputError(f"--generations: {search.algorithm} has none; use --evaluations or --time-limit")
    per_member = HYBRID_MOVES if search.algorithm == "hybrid" else 1
    # The first population is scored before the first generation.
    total = (search.population or 1) * per_member * (budget.generations + first) * len(parts)
    return min(max(total, 1), limits.EVALUATIONS)


def _require_exact_costs(instance: Instance) -> None:
    if instance.longest_exact_lateness < instance.horizon + instance.furthest_due:
        raise InputError(
            "the cost rates are too large, or have too many decimals, to be summed exactly over this "
            "order book; round them, or give them in a larger unit of money"
        )


def _require_feasible(search: Search, instance: Instance, parts: list[Part]) -> None:
    islands, population = search.islands or 1, search.population or 0
    least = {"mode": MODE_LEAST_ISLAND, "hybrid": 1}.get(search.algorithm, 0)
    if population < least * islands:
        raise InputError(
            f"--population {population}: {islands} islands need at least {least * islands} members"
        )
    if population // islands * len(instance.components) > limits.POPULATION_CELLS:
        raise InputError(
            f"--population {population}: an island's members x components is limited to "
            f"{limits.POPULATION_CELLS:,}; use fewer members or more islands"
        )
    if (count := search.seeds * islands * len(parts)) > limits.ISLANDS_PER_JOB:
        raise InputError(f"seeds x islands x plants is {count:,}; the limit is {limits.ISLANDS_PER_JOB:,}")
    if search.algorithm == "neh" and islands > 1:
        raise InputError("--islands: neh builds one set of plans and has no population to split")
    size = max(part.free + 2 * (len(part.plants) - 1) for part in parts)
    budgeted = search.evaluations is not None or search.time_limit is not None
    if search.algorithm == "exact" and size > limits.EXACT_COMPONENTS and not budgeted:
        raise InputError(
            f"--algorithm exact: this order book has size {size} (unfrozen components, and 2 for each "
            f"further plant); beyond {limits.EXACT_COMPONENTS} a proof may take days. "
            "Give --time-limit or --evaluations to try anyway"
        )
