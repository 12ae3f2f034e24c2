"""The kinds of job. Outside their own folders, only this module names them."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from precast_workers.jobs.casts.job import CastJob
from precast_workers.jobs.casts.promise import CastPromiseJob
from precast_workers.jobs.casts.replan import CastReplanJob
from precast_workers.jobs.casts.taken_offer import CastOfferJob
from precast_workers.jobs.casts.what_if import CastWhatIfJob
from precast_workers.jobs.job import JOB_FORMAT, IncompatibleJob, Job, OnCompile, Outline
from precast_workers.jobs.line.migration import StoredSolveJob
from precast_workers.jobs.line.promise import PromiseJob
from precast_workers.jobs.line.solve import SolveJob
from precast_workers.jobs.line.taken_offer import LineOfferJob
from precast_workers.jobs.line.what_if.job import WhatIfJob
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.rescheduling import CastRescheduling
from precast_workers.model.casts.result import CastResult
from precast_workers.model.casts.studies.answers import CastPromise, CastWhatIf
from precast_workers.model.casts.studies.questions import CastPromiseQuestion, CastWhatIfQuestion
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.result import Rescheduling, Result, instance_of
from precast_workers.model.line.studies.answers import Promise, WhatIf
from precast_workers.model.line.studies.questions import PromiseQuestion, WhatIfQuestion
from precast_workers.model.parsing import parse
from precast_workers.model.search import Progress, Search

#: What a client takes and gives.
__all__ = ["Answer", "CastInstance", "CastResult", "Instance", "Result"]
Answer = Result | CastResult | WhatIf | Promise | CastWhatIf | CastPromise

KINDS: dict[str, type[Job]] = {
    kind.kind: kind
    for kind in (
        *(StoredSolveJob, WhatIfJob, PromiseJob, LineOfferJob),
        *(CastJob, CastReplanJob, CastPromiseJob, CastWhatIfJob, CastOfferJob),
    )
}


def create_job(
    instance: Instance | CastInstance,
    search: Search,
    rescheduling: Rescheduling | CastRescheduling | None = None,
    slots: int = 2,
    study: WhatIfQuestion | PromiseQuestion | CastWhatIfQuestion | CastPromiseQuestion | None = None,
    unpinned: CastInstance | None = None,
) -> Job:
    """Fills in the defaults, and refuses what cannot run."""
    given: dict[str, Any] = {"instance": instance, "search": search, "slots": max(slots, 1)}
    if isinstance(rescheduling, CastRescheduling):
        kind = CastPromiseJob if study else CastReplanJob
        return kind(rescheduling=rescheduling, **given).carried_on(unpinned).settled()
    if isinstance(study, CastWhatIfQuestion):
        return CastWhatIfJob(study=study, **given).settled()
    if isinstance(instance, CastInstance):
        return CastJob(**given).settled()
    if isinstance(study, WhatIfQuestion):
        return WhatIfJob(study=study, **given).settled()
    return (PromiseJob if study else SolveJob)(rescheduling=rescheduling, **given).settled()


def with_baseline(result: CastResult) -> CastResult:
    """For a replan's result that no job has made: the running plan, with as few moves as can be."""
    assert result.rescheduling is not None
    before = result.rescheduling.model_copy(update={"max_moves": None})
    job = CastReplanJob(instance=result.instance, rescheduling=before, search=Search()).carried_on()
    return result.model_copy(update={"baseline": job.baseline})


def instance_in(result: Result | CastResult) -> Instance | CastInstance:
    return result.instance if isinstance(result, CastResult) else instance_of(result)


def offer_job(taken: Result | CastResult, search: Search) -> Job:
    return (CastOfferJob if isinstance(taken, CastResult) else LineOfferJob)(result=taken, search=search)


def stored_job(spec_json: str | bytes, book_json: str | bytes) -> Job:
    """One from another engine version can be read, but runs only once it is adopted."""
    spec = json.loads(spec_json)
    if spec["format"] > JOB_FORMAT:
        raise IncompatibleJob(f"the job has format {spec['format']}; this release reads up to {JOB_FORMAT}")
    if (name := _name(spec.get("kind"), spec.get("study", {}).get("kind"))) not in KINDS:
        raise IncompatibleJob(f"the job is of the kind {name!r}, which this release does not have")
    search = parse(Search, spec["search"], "the stored job")
    return KINDS[name].from_data(
        spec, json.loads(book_json), search=search, slots=spec["slots"], engine=spec["engine"]
    )


def progress_of(
    outline: Outline, slices_done: int, evaluations: int, seconds: float, bests: Sequence[tuple[int, int]]
) -> Progress:
    """`bests` has an entry for each part that has a plan yet. An unknown kind gets no figures."""
    search, fraction = outline.search, None
    if outline.slices is not None:
        fraction = slices_done / outline.slices
    elif search.time_limit is not None:
        fraction = seconds / search.time_limit
    elif search.evaluations is not None:
        fraction = evaluations / (search.evaluations * search.seeds)
    kind = KINDS.get(_name(outline.kind, outline.study), Job)
    return Progress(
        fraction=fraction and min(fraction, 1),
        slices_done=slices_done,
        evaluations=evaluations,
        seconds=round(seconds, 3),
        **(kind.best_figures(outline, bests) if len(bests) == outline.parts else {}),
    )


def warm_up(only: Mapping[str, Mapping[str, Any]] | None = None, on_compile: OnCompile = None) -> None:
    """Loads the kernels of every kind, or those that `only` has by kind; see `Job.kernels`."""
    for name, kernels in (only or {name: {} for name in KINDS}).items():
        KINDS[name].load_kernels(on_compile, **kernels)


def _name(kind: str | None, study: str | None) -> str:
    """Releases up to 1.1 stored no kind."""
    return kind or study or SolveJob.kind
