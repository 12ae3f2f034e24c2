"""A cast plan's default settings, and how its budget is cut into slices."""

from bisect import bisect
from math import ceil

from precast_workers.model import limits
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Option
from precast_workers.model.search import Search

#: Of one core, about. No plan depends on the hardware's true rate.
_PER_SECOND = 1_500_000
#: The default budget: so many for each piece, within these bounds.
_PER_PIECE, _LEAST, _MOST = 12_000, 400_000, 60_000_000
#: From each of these numbers of pieces on, the default of two islands is doubled.
_MORE_ISLANDS = (1_000, 4_000)
#: Further islands would mostly wait for each other.
_LEAST_PER_ISLAND = 190
_SHORTEST_SECONDS, _LONGEST_SECONDS = 0.02, 1
_ONLY_FOR_LINES = (
    "algorithm",
    "population",
    "crossover",
    "generations",
    "just_in_time",
    "uncertainty",
    "robust",
)


def refuse_line_settings(search: Search) -> None:
    for name in _ONLY_FOR_LINES:
        if getattr(search, name) != Search.model_fields[name].default:
            raise InputError.at(Option(name), "is for line plans, and a cast plan has no such setting")


def settle(search: Search, pieces: int, slots: int, share: float = 1) -> Search:
    """`search` with every default filled in. Only a time limit looks at the hardware.

    The default budget is that share of a new plan's.
    """
    refuse_line_settings(search)
    if (search.islands or 0) > limits.CAST_ISLANDS:
        cause = f"a cast plan takes at most {limits.CAST_ISLANDS}; use further cores for more "
        raise InputError.at(Option("islands"), cause, Option("seeds"))
    usual = 2 << bisect(_MORE_ISLANDS, pieces * share)
    if search.time_limit:
        usual = min(ceil(slots / search.seeds), max(pieces // _LEAST_PER_ISLAND, 8), limits.CAST_ISLANDS)
    islands = search.islands or usual
    if (count := search.seeds * islands) > limits.ISLANDS_PER_JOB:
        raise InputError(f"seeds x islands is {count:,}; the limit is {limits.ISLANDS_PER_JOB:,}")
    usual = max(round(min(_PER_PIECE * pieces, _MOST) * share), _LEAST)
    evaluations = search.evaluations if search.has_budget else usual
    return search.model_copy(update={"islands": islands, "evaluations": evaluations})


def seconds_for(evaluations: int) -> float:
    """On one core, roughly."""
    return evaluations / _PER_SECOND


def _epochs(islands: int) -> int:
    """The smaller the regions are, the more often they must be drawn anew for pieces to get far."""
    return 40 + 10 * min(islands, 16)


def slice_evaluations(total: int, done: int, islands: int, pieces: int) -> int:
    """Of an island's `total`. Setting a slice up takes about as long as an evaluation for each piece."""
    least = min(max(3_000, 4 * pieces), total // 16)
    size = min(max(total // _epochs(islands), least, 1), _LONGEST_SECONDS * _PER_SECOND)
    left = max(total - done, 0)
    return left if left < 1.25 * size else size


def slices_of(search: Search, islands: int, pieces: int) -> int:
    """About how many an island with a clock of its own takes."""
    if search.time_limit is not None:
        return 1 + ceil(search.time_limit / slice_seconds(search.time_limit, 0, islands, pieces, 1))
    total = max((search.evaluations or 0) // islands, 1)
    return 1 + round(total / slice_evaluations(total, 0, islands, pieces))


def slice_seconds(limit: float, elapsed: float, islands: int, pieces: int, turns: float) -> float:
    """`turns` is how many islands take turns on each slot. Many at once fill Redis with their messages."""
    least = max(_SHORTEST_SECONDS, islands / turns / 200, 8 * pieces / _PER_SECOND)
    size = min(max(limit / turns / _epochs(islands), min(least, limit / turns / 16)), _LONGEST_SECONDS)
    return min(size, max(limit - elapsed, 0))
