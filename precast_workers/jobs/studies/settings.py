"""A study's default settings, and what it refuses."""

from math import ceil, perm

from precast_workers.engine.algorithms.catalogue import ALGORITHMS
from precast_workers.engine.part import Part, is_serial
from precast_workers.jobs import budget
from precast_workers.model import limits
from precast_workers.model.errors import InputError
from precast_workers.model.instance import Instance
from precast_workers.model.option_names import option
from precast_workers.model.result import Rescheduling
from precast_workers.model.search import Algorithm, Search
from precast_workers.model.studies.questions import try_option

#: The work of a study with the default budget, roughly in seconds of one core. That of a promise is for up
#: to 200 components, and grows with them.
_WHAT_IF_SECONDS, _PROMISE_SECONDS = 160, 10
#: However many trials there are, each gets this share of the default budget of `solve`.
_LEAST_SHARE = 0.05
#: The population is sized for this share of the budget, which is about what one round has.
_ROUND_SHARE = 0.4
#: A promise tries every plan if there are at most so many.
_FEW_PLANS = 10**8


def controls(algorithm: Algorithm) -> int:
    """How many searches of the base a what-if runs. Chance has no say in `neh` and `exact`."""
    return 3 if ALGORITHMS[algorithm].migrates else 1


def settle_what_if(instance: Instance, parts: list[Part], search: Search, slots: int, trials: int) -> Search:
    """The budget is that of one trial, and a time limit that of each of its islands."""
    _refuse_uncertainty(search, "what-if")
    algorithm, searches = ALGORITHMS[search.algorithm], controls(search.algorithm) + trials
    if search.algorithm == "hybrid":
        enough = ceil(slots / (searches * search.seeds)) if search.time_limit else 0
        islands = search.islands or min(max(enough, 2), search.population or limits.ISLANDS)
        search = search.model_copy(update={"islands": islands})
        if not search.has_budget:
            usual = algorithm.evaluations(search, parts) or 0
            share = _evaluations_in(_WHAT_IF_SECONDS / searches, instance, parts[0])
            search = search.model_copy(
                update={"evaluations": min(max(share, int(usual * _LEAST_SHARE)), usual)}
            )
        if search.population is None and search.generations is None:
            round_ = {
                "evaluations": search.evaluations and ceil(search.evaluations * _ROUND_SHARE),
                "time_limit": search.time_limit and search.time_limit * _ROUND_SHARE,
            }
            members = algorithm.population(
                search.model_copy(update=round_), instance, parts, islands * search.seeds
            )
            search = search.model_copy(update={"population": members})
    settled = budget.settle(instance, parts, search, slots)
    count = searches * settled.seeds * (settled.islands or 1)
    if count > min(limits.TRIAL_CELLS // len(instance.components), limits.ISLANDS_PER_JOB):
        raise InputError(
            f"{trials:,} trials and the base take {count:,} islands; "
            f"the limits are {limits.ISLANDS_PER_JOB:,} islands, and {limits.TRIAL_CELLS:,} for islands x "
            f"components. Give fewer trials with {try_option()}, or fewer seeds or islands"
        )
    return settled


def settle_promise(
    instance: Instance, part: Part, search: Search, slots: int, before: Rescheduling
) -> Search:
    """Where there are few plans and no algorithm is named, all of them are tried, whatever the budget."""
    _refuse_uncertainty(search, "promise")
    if search.algorithm not in ("hybrid", "exact"):
        raise InputError(
            f"{option('algorithm')} {search.algorithm}: a promise is searched by hybrid or exact"
        )
    is_open = "algorithm" not in search.model_fields_set and not search.just_in_time
    if is_open and part.free <= limits.EXACT_COMPONENTS and _plans(part) <= _FEW_PLANS:
        exact = {"algorithm": "exact", "evaluations": None, "generations": None, "seeds": 1}
        # The limit of `exact` counts plants more dearly than plans are counted here.
        islands = search.islands or ALGORITHMS["exact"].islands(search, [part], slots)
        budget.require_solvable(instance, [part], search)
        return search.model_copy(update=exact | {"islands": islands})
    if search.algorithm == "hybrid" and not search.has_budget:
        usual = budget.settle(instance, [part], search, slots, before).evaluations or 0
        quick = _evaluations_in(_PROMISE_SECONDS * max(part.free / 200, 1), instance, part)
        search = search.model_copy(update={"evaluations": min(usual, quick)})
    return budget.settle(instance, [part], search, slots, before)


def _plans(part: Part) -> int:
    """At most: the orders of the free components, with the cuts between the plants."""
    return perm(part.free + len(part.plants) - 1, part.free)


def _evaluations_in(seconds: float, instance: Instance, part: Part) -> int:
    """The rate that sizes slices is about twice too high for a parallel line."""
    rate = ALGORITHMS["hybrid"].evaluations_per_second(instance, part)
    return ceil(seconds * rate / (1 if is_serial(instance, instance.plants) else 2))


def _refuse_uncertainty(search: Search, study: str) -> None:
    if search.uncertainty is not None:
        raise InputError(f"{option('uncertainty')}: a {study} takes the hours as they are stated")
