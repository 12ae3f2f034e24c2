"""A study's default settings, and what it refuses."""

from collections.abc import Sequence
from math import ceil, perm

from precast_workers.engine.algorithms.catalogue import ALGORITHMS, Exact
from precast_workers.engine.part import Part, is_serial, split
from precast_workers.jobs import budget
from precast_workers.model import limits
from precast_workers.model.errors import InputError
from precast_workers.model.instance import Instance
from precast_workers.model.option_names import option
from precast_workers.model.result import Rescheduling
from precast_workers.model.search import Algorithm, Search
from precast_workers.model.studies.questions import Trial, try_option

#: The work of a study with the default budget, roughly in seconds of one core. That of a promise is for up
#: to 200 components, and grows with them.
_WHAT_IF_SECONDS, _PROMISE_SECONDS = 160, 7
#: However many trials there are, each gets this share of the default budget of `solve`.
_LEAST_SHARE = 0.05
#: The population is sized for this share of the budget, which is about what one round has.
_ROUND_SHARE = 0.4
#: Up to this size, proving a front is quicker than annealing it.
_QUICK_PROOF = 9
#: A promise tries every plan if there are at most so many.
_FEW_PLANS = 10**8


def controls(algorithm: Algorithm) -> int:
    """How many searches of the base a what-if runs. Chance has no say in `neh` and `exact`."""
    return 3 if ALGORITHMS[algorithm].migrates else 1


def settle_what_if(
    instance: Instance, parts: list[Part], search: Search, slots: int, trials: Sequence[Trial]
) -> Search:
    """The budget is that of one trial, and a time limit that of each of its islands."""
    _refuse_uncertainty(search, "what-if")
    largest = Exact.size(parts)
    for trial in trials:
        changed = trial.applied_to(instance)
        own = split(changed, {}, together=True)
        budget.require_solvable(changed, own, search)
        largest = max(largest, Exact.size(own))
    if _may_be_exact(search) and not search.has_budget and largest <= _QUICK_PROOF:
        search = search.model_copy(update={"algorithm": "exact", "seeds": 1})
    searches = controls(search.algorithm) + len(trials)
    if search.algorithm == "hybrid":
        search = _for_annealed_trials(instance, parts, search, slots, searches)
    settled = budget.settle(instance, parts, search, slots)
    count = searches * settled.seeds * (settled.islands or 1)
    if count > min(limits.TRIAL_CELLS // len(instance.components), limits.ISLANDS_PER_JOB):
        raise InputError(
            f"{len(trials):,} trials and the base take {count:,} islands; "
            f"the limits are {limits.ISLANDS_PER_JOB:,} islands, and {limits.TRIAL_CELLS:,} for islands x "
            f"components. Give fewer trials with {try_option()}, or fewer seeds or islands"
        )
    return settled


def _for_annealed_trials(
    instance: Instance, parts: list[Part], search: Search, slots: int, searches: int
) -> Search:
    hybrid = ALGORITHMS["hybrid"]
    enough = ceil(slots / (searches * search.seeds)) if search.time_limit else 0
    islands = search.islands or min(max(enough, 2), search.population or limits.ISLANDS, limits.ISLANDS)
    search = search.model_copy(update={"islands": islands})
    if not search.has_budget:
        usual = hybrid.evaluations(search, parts) or 0
        share = _evaluations_in(_WHAT_IF_SECONDS / searches, instance, parts[0])
        search = search.model_copy(update={"evaluations": min(max(share, int(usual * _LEAST_SHARE)), usual)})
    if search.population or search.generations is not None:
        return search
    one_round = {
        "evaluations": search.evaluations and ceil(search.evaluations * _ROUND_SHARE),
        "time_limit": search.time_limit and search.time_limit * _ROUND_SHARE,
    }
    members = hybrid.population(search.model_copy(update=one_round), instance, parts, islands * search.seeds)
    return search.model_copy(update={"population": members})


def settle_promise(
    instance: Instance, part: Part, search: Search, slots: int, before: Rescheduling
) -> Search:
    """Where there are few plans and no algorithm is named, all of them are tried, whatever the budget."""
    _refuse_uncertainty(search, "promise")
    if search.algorithm not in ("hybrid", "exact"):
        raise InputError(
            f"{option('algorithm')} {search.algorithm}: a promise is searched by hybrid or exact"
        )
    if _may_be_exact(search) and part.free <= limits.EXACT_COMPONENTS and _plans(part) <= _FEW_PLANS:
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


def _may_be_exact(search: Search) -> bool:
    return "algorithm" not in search.model_fields_set and not search.just_in_time


def _plans(part: Part) -> int:
    """At most: the orders of the free components, with the cuts between the plants."""
    return perm(part.free + len(part.plants) - 1, part.free)


def _evaluations_in(seconds: float, instance: Instance, part: Part) -> int:
    """The rate that sizes slices is two to three times too high for a parallel line."""
    rate = ALGORITHMS["hybrid"].evaluations_per_second(instance, part)
    return ceil(seconds * rate / (1 if is_serial(instance, instance.plants) else 3))


def _refuse_uncertainty(search: Search, study: str) -> None:
    if search.uncertainty is not None:
        raise InputError(f"{option('uncertainty')}: a {study} takes the hours as they are stated")
