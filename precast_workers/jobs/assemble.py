"""Builds a job's result from its archives and its islands' summaries."""

from collections.abc import Mapping, Sequence
from importlib.metadata import version

from precast_workers.engine.bounds import makespan_bound
from precast_workers.engine.fronts.front import Point, merge
from precast_workers.jobs.job import Job
from precast_workers.jobs.plans import Plans
from precast_workers.jobs.seeds import seed_figures
from precast_workers.jobs.summary import IslandSummary
from precast_workers.model.night_shifts import corrected
from precast_workers.model.result import JobState, Result
from precast_workers.model.units import to_hours

_STATION_CHOICE = (
    "The proof covers every sequence, with each component taking the station that ends it first. "
    "Another choice of stations might do better."
)


def assemble(
    job: Job,
    archives: Sequence[Sequence[Point]],
    summaries: Mapping[int, bytes],
    *,
    by_moves: Sequence[Sequence[Point]] = (),
    seconds: float,
    state: JobState = "done",
    job_id: str | None = None,
    error: str | None = None,
    notice: str | None = None,
) -> Result:
    """`archives` and `by_moves` have one front per part; `summaries` has the islands that have run."""
    islands = {index: IslandSummary.from_bytes(data) for index, data in summaries.items()}
    fronts = [merge(archive) for archive in archives]
    seeds, spread, convergence = seed_figures(job, fronts, islands)
    outline = job.outline
    plant_fronts = {
        job.instance.plants[part.plants[0]].name: [outline.objectives(p.makespan, p.cost) for p in front]
        for part, front in zip(job.parts, fronts, strict=True)
    }
    proven = job.algorithm.proves and _any_run_complete(job, islands)
    plans = Plans(job, fronts, by_moves)
    before, calmer = plans.with_table_of_moves()
    result = Result(
        evaluations=sum(island.evaluations for island in islands.values()),
        proven_optimal=proven,
        proof_limit=_STATION_CHOICE if proven and _has_parallel_stations(job) else None,
        without_risk=plans.without_risk,
        front=plans.front,
        calmer_plans=calmer or None,
        state=state,
        job_id=job_id,
        error=error,
        notice=notice,
        version=version("precast-workers"),
        search=job.search,
        seconds=round(seconds, 3),
        makespan_bound=to_hours(makespan_bound(job.instance, job.frozen, job.frozen_holds)),
        seeds=seeds,
        spread=spread,
        convergence=convergence,
        plant_fronts=plant_fronts if len(job.parts) > 1 else None,
        rescheduling=before,
        instance=job.instance,
    )
    return corrected(result, job.misread_nights) if job.misread_nights else result


def _has_parallel_stations(job: Job) -> bool:
    return any(count > 1 for plant in job.instance.plants for count in plant.stations.values())


def _any_run_complete(job: Job, islands: Mapping[int, IslandSummary]) -> bool:
    per_run = len(job.parts) * job.ring_size
    return any(
        all(index in islands and islands[index].complete for index in range(first, first + per_run))
        for first in range(0, job.island_count, per_run)
    )
