"""Carries a job over from an earlier engine, whose islands' states this one cannot read.

The front and the budget spent are kept. Each ring that was under way begins again at epoch 0, from the front.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from precast_workers.engine.algorithms.slice_budget import ENGINE_VERSION
from precast_workers.engine.fronts.front import Point, decode_plan, pack
from precast_workers.jobs.job import IncompatibleJob, Job
from precast_workers.jobs.packing import pack_state
from precast_workers.jobs.slices import SliceId, first_slices, is_spent, problem_of
from precast_workers.jobs.summary import IslandSummary
from precast_workers.model import night_shifts
from precast_workers.model.errors import InputError
from precast_workers.model.units import to_hours


class Adoption(NamedTuple):
    """All that a driver keeps of the job from now on."""

    job: Job
    notice: str
    archives: list[list[Point]]
    summaries: dict[int, bytes]
    states: dict[int, bytes]
    due: list[SliceId]
    parked: list[SliceId]
    #: Nothing is kept, and the whole budget is there again.
    is_restart: bool = False


def adopt(stored: Job, archives: Sequence[Sequence[Point]], summaries: Mapping[int, bytes]) -> Adoption:
    job = _for_this_engine(stored)
    islands = {index: IslandSummary.from_bytes(data) for index, data in summaries.items()}
    notice = _notice(stored, job, sum(summary.evaluations for summary in islands.values()))
    if not islands or _obstacle(stored, job):
        empty: list[list[Point]] = [[] for _ in range(job.archive_count)]
        return Adoption(job, notice, empty, {}, {}, first_slices(job), [], is_restart=True)
    if stored.misread_nights:
        # Their figures and proofs were for other working hours.
        islands = {index: IslandSummary(summary.evaluations) for index, summary in islands.items()}
    fronts = [_scored_anew(job, part, front) for part, front in enumerate(archives)]
    adoption = Adoption(replace(job, inherited=tuple(map(pack, fronts))), notice, fronts, {}, {}, [], [])
    for first in range(0, job.island_count, job.ring_size):
        _add_ring(adoption, {index: islands.get(index) for index in range(first, first + job.ring_size)})
    return adoption


def _for_this_engine(stored: Job) -> Job:
    job = replace(stored, engine=ENGINE_VERSION, misread_nights={}, inherited=())
    if not (nights := stored.misread_nights):
        return job
    try:
        instance, before = night_shifts.in_present_reading(stored.instance, stored.rescheduling, nights)
    except InputError as error:
        raise IncompatibleJob(
            "an earlier release misread its night shift, and it cannot be worked as that is read now "
            f"({error.problems[0]}); check the order book, and submit it again"
        ) from None
    return replace(job, instance=instance, rescheduling=before)


def _obstacle(stored: Job, job: Job) -> str | None:
    """Why what was found cannot be built on."""
    if job.study or job.search.robust:
        return "its figures would not be comparable"
    return "components now fit other plants" if job.parts != stored.parts else None


def _notice(stored: Job, job: Job, evaluations: int) -> str:
    text = f"This job was stored with engine version {stored.engine}, and version {job.engine} took it over"
    if not evaluations:
        text += " before it began."
    elif obstacle := _obstacle(stored, job):
        text += f". It began again, because {obstacle}."
    else:
        text += (
            f" after {evaluations:,} evaluations. The search went on from the front found by then, so the "
            "same settings alone will not give the same plans."
        )
    if stored.misread_nights:
        text += (
            f" {night_shifts.misreading(stored.instance, stored.misread_nights)} All figures are for that."
        )
    return text


def _scored_anew(job: Job, part: int, front: Sequence[Point]) -> list[Point]:
    """An earlier engine's plans may list the frozen components, or have been timed by another rule."""
    from precast_workers.engine.problem import enter  # Loads numba.
    from precast_workers.engine.timetable.line import blank_rows

    problem = problem_of(job, part)
    if not (front and problem.count):
        return [problem.frozen_alone] if front else []
    ids = [component.id for component in job.instance.components]
    plants = [job.instance.plants[index].name for index in job.parts[part].plants]
    archive, table = problem.archive(len(front) + 2, []), blank_rows(problem.shop)
    for point in front:
        numbers, holds = decode_plan(point.permutation)
        sequences = {name: [ids[i] for i in own] for name, own in zip(plants, numbers, strict=True)}
        held = {ids[index]: to_hours(until) for index, until in holds.items()}
        enter(problem.shop, table, archive, problem.permutation_for(sequences, held))
    return problem.points(archive)


def _add_ring(adoption: Adoption, ring: Mapping[int, IslandSummary | None]) -> None:
    begun = {index: summary for index, summary in ring.items() if summary is not None}
    starts = [SliceId(index, 0) for index in ring]
    if not begun:
        adoption.due.extend(starts)
        return
    if len(begun) == len(ring) and all(summary.complete for summary in begun.values()):
        adoption.summaries.update({index: summary.to_bytes() for index, summary in begun.items()})
        return
    mean = -(-sum(summary.evaluations for summary in begun.values()) // len(ring))
    for index in ring:
        # A share of a proof is worth nothing: this engine may share the work out otherwise.
        summary = begun.get(index, IslandSummary())
        summary = summary._replace(complete=False, lead=summary.evaluations - mean)
        adoption.states[index] = pack_state(summary, [], [], b"")
        if index in begun:
            adoption.summaries[index] = summary.to_bytes()
    spent = is_spent(adoption.job, adoption.job.island(starts[0].island), IslandSummary(mean))
    (adoption.parked if spent else adoption.due).extend(starts)
