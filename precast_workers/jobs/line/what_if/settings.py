"""A what-if's default settings, and what it refuses."""

from collections.abc import Sequence
from math import ceil

from precast_workers.engine.line.catalogue import ALGORITHMS, Exact
from precast_workers.engine.line.part import Part, split
from precast_workers.jobs.line import budget
from precast_workers.model import limits
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.studies.questions import Trial
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import naming
from precast_workers.model.search import Algorithm, Search

#: The work of the default budget, roughly in seconds of one core.
_SECONDS = 160
#: However many trials there are, each gets this share of the default budget of `solve`.
_LEAST_SHARE = 0.05
#: The population is sized for this share of the budget, which is about what one round has.
_ROUND_SHARE = 0.4
#: Up to this size, proving a front is quicker than annealing it.
_QUICK_PROOF = 9


def controls(algorithm: Algorithm) -> int:
    """How many searches of the base a what-if runs. Chance has no say in `neh` and `exact`."""
    return 3 if ALGORITHMS[algorithm].migrates else 1


def settle_what_if(
    instance: Instance, parts: list[Part], search: Search, slots: int, trials: Sequence[Trial]
) -> Search:
    """The budget is that of one trial, and a time limit that of each of its islands."""
    budget.refuse_uncertainty(search, "what-if")
    largest = Exact.size(parts)
    for trial in trials:
        changed = trial.applied_to(instance)
        own = split(changed, {}, together=True)
        ALGORITHMS[search.algorithm].check(search, own)
        largest = max(largest, Exact.size(own))
    if budget.may_be_exact(search) and not search.has_budget and largest <= _QUICK_PROOF:
        search = search.model_copy(update={"algorithm": "exact", "seeds": 1})
    searches = controls(search.algorithm) + len(trials)
    if search.algorithm == "hybrid":
        search = _for_annealed_trials(instance, parts, search, slots, searches)
    settled = budget.settle(instance, parts, search, slots)
    count = searches * settled.seeds * (settled.islands or 1)
    if count > min(limits.TRIAL_CELLS // len(instance.components), limits.ISLANDS_PER_JOB):
        raise InputError.saying(
            f"{len(trials):,} trials and the base take {count:,} islands; the limits are "
            f"{limits.ISLANDS_PER_JOB:,} islands, and {limits.TRIAL_CELLS:,} for islands x ",
            naming("components. Give fewer trials with {changes}, or fewer seeds or islands"),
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
        share = budget.evaluations_in(_SECONDS / searches, instance, parts[0])
        search = search.model_copy(update={"evaluations": min(max(share, int(usual * _LEAST_SHARE)), usual)})
    if search.population or search.generations is not None:
        return search
    one_round = {
        "evaluations": search.evaluations and ceil(search.evaluations * _ROUND_SHARE),
        "time_limit": search.time_limit and search.time_limit * _ROUND_SHARE,
    }
    members = hybrid.population(search.model_copy(update=one_round), instance, parts, islands * search.seeds)
    return search.model_copy(update={"population": members})
