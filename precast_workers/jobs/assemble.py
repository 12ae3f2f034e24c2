"""Builds a job's result from its archives and its islands' summaries."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from importlib.metadata import version

from precast_workers.engine.bounds import makespan_bound
from precast_workers.engine.fronts.front import Point, combine, decode_plan, merge
from precast_workers.jobs.job import Job
from precast_workers.jobs.seeds import seed_figures
from precast_workers.jobs.summary import IslandSummary
from precast_workers.model.changes import plan_changes
from precast_workers.model.errors import InputError, PrecastError
from precast_workers.model.night_shifts import corrected
from precast_workers.model.plan import check_sequences
from precast_workers.model.result import JobState, Plan, Result
from precast_workers.model.timetable import Timetable
from precast_workers.model.units import HOUR, to_hours

_STATION_CHOICE = (
    "The proof covers every sequence, with each component taking the station that ends it first. "
    "Another choice of stations might do better."
)


def assemble(
    job: Job,
    archives: Sequence[Sequence[Point]],
    summaries: Mapping[int, bytes],
    *,
    seconds: float,
    state: JobState = "done",
    job_id: str | None = None,
    error: str | None = None,
) -> Result:
    """`archives` has one front per part; `summaries` has the islands that have run, by their index."""
    islands = {index: IslandSummary.from_bytes(data) for index, data in summaries.items()}
    fronts = [merge(archive) for archive in archives]
    seeds, spread, convergence = seed_figures(job, fronts, islands)
    outline = job.outline
    plant_fronts = {
        job.instance.plants[part.plants[0]].name: [outline.objectives(p.makespan, p.cost) for p in front]
        for part, front in zip(job.parts, fronts, strict=True)
    }
    proven = job.algorithm.proves and _any_run_complete(job, islands)
    result = Result(
        evaluations=sum(island.evaluations for island in islands.values()),
        proven_optimal=proven,
        proof_limit=_STATION_CHOICE if proven and _has_parallel_stations(job) else None,
        front=_plans(job, combine(fronts)),
        state=state,
        job_id=job_id,
        error=error,
        version=version("precast-workers"),
        search=job.search,
        seconds=round(seconds, 3),
        makespan_bound=to_hours(makespan_bound(job.instance, job.frozen, job.frozen_holds)),
        seeds=seeds,
        spread=spread,
        convergence=convergence,
        plant_fronts=plant_fronts if len(job.parts) > 1 else None,
        rescheduling=job.rescheduling,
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


def _plans(job: Job, front: list[Point]) -> list[Plan]:
    before = job.rescheduling
    if before is None:
        return [Plan.of(_verified(job, point)) for point in front]
    running = before.running.timetable(before.previous_instance)
    timetables = (_verified(job, point) for point in front)
    return [Plan.of(timetable, plan_changes(running, before.baseline, timetable)) for timetable in timetables]


def _verified(job: Job, point: Point) -> Timetable:
    """Scores a plan again by the plain timetable, so that no kernel bug reaches a user as a plan."""
    instance = job.instance
    plants = [instance.plants[index].name for part in job.parts for index in part.plants]
    sequences_by_number, held_by_number = decode_plan(point.permutation)
    named = {
        plant: [instance.components[index].id for index in sequence]
        for plant, sequence in zip(plants, sequences_by_number, strict=True)
    }
    try:
        sequences = check_sequences(instance, named, "the search's plan")
    except InputError as error:
        raise PrecastError(f"internal error: {error}") from error
    if any(sequences[plant][: len(ids)] != ids for plant, ids in job.frozen.items()):
        raise PrecastError("internal error: the search moved a frozen component")
    held_until = {instance.components[index].id: to_hours(until) for index, until in held_by_number.items()}
    timetable = Timetable.of(instance, sequences, held_until | job.frozen_holds)
    found = point.makespan, Fraction(point.cost, HOUR * instance.cost_scale)
    if found != (timetable.makespan, timetable.cost):
        raise PrecastError(
            f"internal error: the search scored a plan as ({found[0]} s, {found[1]}), "
            f"but its timetable gives ({timetable.makespan} s, {timetable.cost})"
        )
    return timetable
