"""Default settings, and how a budget is cut into slices. Only a time limit looks at the hardware."""

from math import ceil

from precast_workers.engine.line.catalogue import ALGORITHMS
from precast_workers.engine.line.part import Part
from precast_workers.model import limits
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.result import Rescheduling
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Option, naming
from precast_workers.model.search import Search

UNLIMITED = 2**62
#: Under a time limit a run has this many epochs, so that islands which take turns on a slot get even shares.
TIMED_EPOCHS = 20
_LONG_RUN_EPOCHS, _LARGE_BOOK, _MOST_STRETCH = 64, 300, 3


def settle(
    instance: Instance, parts: list[Part], search: Search, slots: int, replan: Rescheduling | None = None
) -> Search:
    """`search` with every default filled in."""
    algorithm = ALGORITHMS[search.algorithm]
    settled = search.model_copy(update={"islands": search.islands or algorithm.islands(search, parts, slots)})
    population = search.population or algorithm.population(settled, instance, parts, slots)
    settled = settled.model_copy(update={"population": population})
    _require_feasible(settled, instance, parts)
    evaluations = as_evaluations(settled, search, parts, first=True)
    if evaluations is None and search.time_limit is None:
        evaluations = algorithm.evaluations(settled, parts)
        if evaluations and replan:
            evaluations = int(evaluations * algorithm.replan_share(replan.max_moves))
    return settled.model_copy(update={"evaluations": evaluations, "generations": None})


def may_be_exact(search: Search) -> bool:
    return "algorithm" not in search.model_fields_set and not search.just_in_time


def evaluations_in(seconds: float, instance: Instance, part: Part) -> int:
    return ceil(seconds * ALGORITHMS["hybrid"].evaluations_per_second(instance, part))


def refuse_uncertainty(search: Search, study: str) -> None:
    if search.uncertainty is not None:
        raise InputError.at(Option("uncertainty"), f"a {study} takes the hours as they are stated")


def island_evaluations(search: Search, parts: list[Part], part: Part) -> int:
    """An island's share of its run's evaluations: the same all round a ring, so that it ends together."""
    if search.evaluations is None:
        return UNLIMITED
    weight = ALGORITHMS[search.algorithm].part_weight
    share = search.evaluations * weight(part) // sum(map(weight, parts))
    return max(share // (search.islands or 1), 1)


def slice_evaluations(search: Search, part: Part, total: int, done: int, rate: int) -> int:
    """About a second of work, but less for a short run and for the first plan."""
    algorithm = ALGORITHMS[search.algorithm]
    epochs = algorithm.epochs(search.islands or 1)
    most = int(_longest(algorithm.longest_slice * rate, total, part))
    size = min(max(total // epochs, rate // 10), most) if done else rate // 10
    left = max(total - done, 0)
    return left if left < 1.25 * size else max(size, 1)


def slice_seconds(limit: float, part: Part, elapsed: float, turns: float, *, first: bool) -> float:
    """Like `slice_evaluations`; `turns` is how many islands take turns on each slot."""
    size = min(max(limit / turns / TIMED_EPOCHS, 0.05), 0.1 if first else _longest(1, limit / turns, part))
    left = max(limit - elapsed, 0)
    return min(size, limit / turns, left)


def _longest(usual: float, total: float, part: Part) -> float:
    """A large order book's slices cost Redis more, so a long run has fewer and longer ones."""
    return max(usual, min(total / _LONG_RUN_EPOCHS, usual * min(part.free / _LARGE_BOOK, _MOST_STRETCH)))


def as_evaluations(search: Search, budget: Search, parts: list[Part], *, first: bool) -> int | None:
    if budget.generations is None:
        return budget.evaluations
    if (per_member := ALGORITHMS[search.algorithm].generation_size) is None:
        raise InputError.at(
            Option("generations"),
            f"{search.algorithm} has none; ",
            naming("use {evaluations} or {time_limit}"),
        )
    # The first population is scored before the first generation.
    total = (search.population or 1) * per_member * (budget.generations + first) * len(parts)
    return min(max(total, 1), limits.EVALUATIONS)


def _require_feasible(search: Search, instance: Instance, parts: list[Part]) -> None:
    islands, population = search.islands or 1, search.population or 0
    least = ALGORITHMS[search.algorithm].least_members
    if population < least * islands:
        raise InputError.saying(
            Option("population"), f" {population}: {islands} islands need at least {least * islands} members"
        )
    if population // islands * len(instance.components) > limits.POPULATION_CELLS:
        raise InputError.saying(
            Option("population"),
            f" {population}: an island's members x components is limited to "
            f"{limits.POPULATION_CELLS:,}; use fewer members or more islands",
        )
    if (count := search.seeds * islands * len(parts)) > limits.ISLANDS_PER_JOB:
        raise InputError(f"seeds x islands x plants is {count:,}; the limit is {limits.ISLANDS_PER_JOB:,}")
    ALGORITHMS[search.algorithm].check(search, parts)
