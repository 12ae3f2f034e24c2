"""How long a search that follows a job will take. A form's time is for the whole of a what-if."""

from dataclasses import replace
from typing import Any

from precast_workers.jobs.casts import budget as cast_budget
from precast_workers.jobs.casts.job import CastJob
from precast_workers.jobs.line import budget as line_budget
from precast_workers.model.search import Search
from precast_workers.web.formatting import counted, duration
from precast_workers.web.forms.fields import BUDGETS

#: What a cluster spends on a slice beside its search, about.
_SLICE_SECONDS = 0.012
_SHORTEST_LIMIT = 0.05
#: By this factor, an estimate may well be too high.
_DOUBT = 2
_USUAL, _QUICK, *_ = BUDGETS


def timed(job: Any, search: Search) -> tuple[Any, str]:
    """The job to queue for the form's `search`, and how long it will take."""
    job, aside = _for_whole_study(job, search), ""
    if search.time_limit == _QUICK.seconds:
        own = {key: value for key, value in search if key in search.model_fields_set - {"time_limit"}}
        usual = _with_search(job, Search.of(**own))
        if job.outline.study == "what-if" and _seconds(usual) <= _seconds(job):
            job, aside = usual, f" That is “{_USUAL.title}”, since “{_QUICK.title}” would be no quicker."
        elif _seconds(usual) < _DOUBT * _seconds(job):
            time = f", at about {_rounded(_seconds(usual))}" * (_seconds(usual) < _seconds(job))
            aside = f" “{_USUAL.title}” may be as quick or quicker{time}."
    whole = " for the whole study" * bool(job.outline.study)
    return job, f"About {_rounded(_seconds(job))}{whole}, on {counted(job.slots, 'idle core')}.{aside}"


def _for_whole_study(job: Any, search: Search) -> Any:
    """A what-if's job has a time limit for each of its searches, which take turns on the cores."""
    if search.time_limit is None or job.outline.study != "what-if":
        return job
    turns = max(job.island_count / job.slots, 1)
    each = max(round(search.time_limit / turns, 2), _SHORTEST_LIMIT)
    return _with_search(job, search.model_copy(update={"time_limit": each, "islands": job.search.islands}))


def _with_search(job: Any, search: Search) -> Any:
    return replace(job, search=search).settled()


def _seconds(job: Any) -> float:
    search, cores = job.search, min(job.slots, job.island_count)
    if search.time_limit is not None:
        searching = job.time_limit or search.time_limit * job.island_count / cores
    elif isinstance(job, CastJob):
        searching = cast_budget.seconds_for(search.evaluations or 0) * job.front_count / cores
    else:
        per_second = min(line_budget.evaluations_in(1, job.instance, part) for part in job.parts)
        searches = job.rings_per_seed if job.outline.study else 1
        searching = (search.evaluations or 0) / per_second * searches / cores
    return float(searching + (job.outline.slices or 0) * _SLICE_SECONDS / cores)


def _rounded(seconds: float) -> str:
    return duration(max(round(seconds, -1 if seconds > 30 else 0), 1))
