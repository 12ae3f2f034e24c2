"""What differs between a plain job, a what-if and a promise, so that a driver need not know."""

from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import Any

from precast_workers.engine.fronts.front import Point
from precast_workers.jobs.assemble import assemble
from precast_workers.jobs.job import Job
from precast_workers.jobs.slices import Slicer
from precast_workers.jobs.studies.promise_result import promise_result
from precast_workers.jobs.studies.what_if_result import what_if_result
from precast_workers.jobs.studies.what_if_slices import WhatIfSlicer
from precast_workers.jobs.summary import IslandSummary
from precast_workers.model.studies.answers import Answer

AnySlicer = Slicer | WhatIfSlicer


def slicer_for(job: Job) -> AnySlicer:
    return WhatIfSlicer(job) if job.kind == "what-if" else Slicer(job)


def answer_of(
    job: Job,
    archives: Sequence[Sequence[Point]],
    summaries: Mapping[int, bytes],
    by_moves: Sequence[Sequence[Point]],
    notice: str | None = None,
    **facts: Any,
) -> Answer:
    """Takes the arguments of `assemble`."""
    if job.study is None:
        return assemble(job, archives, summaries, by_moves=by_moves, notice=notice, **facts)
    islands = {index: IslandSummary.from_bytes(data) for index, data in summaries.items()}
    facts |= {
        "evaluations": sum(island.evaluations for island in islands.values()),
        "proven_optimal": job.algorithm.proves
        and sum(island.complete for island in islands.values()) == job.island_count,
        "seconds": round(facts["seconds"], 3),
        "version": version("precast-workers"),
        "search": job.search,
        "instance": job.instance,
    }
    if job.kind == "what-if":
        return what_if_result(job, archives, islands, **facts)
    return promise_result(job, archives[0], by_moves[0], **facts)
