"""The unit of work. A slice advances one island by one epoch, as a pure function of its inputs.

A driver (the local runner, or the cluster) needs no knowledge of algorithms:

1. `first_slices` are due at the start.
2. To run a due slice, pass `run_slice` its island's latest state and the migrants addressed to it.
3. To commit the outcome, atomically: keep `state` and `summary` for the island, add `migrants` to
   those of each of `migrants_for`, merge `found` and `found_by_moves` into the two archives of `part`, and
   give each of `successors` one signal.
   A successor that has all the signals it needs becomes due, or is parked if the outcome is `spent`.
4. The job is done when nothing is due or running. With more budget, parked slices become due.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from precast_workers.engine.algorithms.slice_budget import Aim, IslandSettings, SliceBudget
from precast_workers.engine.fronts.front import Point, by_moves, merge, unpack
from precast_workers.jobs import budget
from precast_workers.jobs.job import Island, Job
from precast_workers.jobs.packing import pack_migrants, pack_state, spread, unpack_migrants, unpack_state
from precast_workers.jobs.summary import IslandSummary

if TYPE_CHECKING:
    from precast_workers.engine.problem import Problem

#: The most plans that an island passes to its neighbour per epoch.
MIGRANTS = 8


class SliceId(NamedTuple):
    #: Numbered through the whole job; `Job.island` says which one it is.
    island: int
    epoch: int


class Successor(NamedTuple):
    slice: SliceId
    #: How many slices signal it.
    needs: int


class Outcome(NamedTuple):
    part: int
    state: bytes
    summary: bytes
    #: Plans that this slice added to the island's front, and that no other slice has reported.
    found: list[Point]
    evaluations: int
    migrants: bytes
    migrants_for: Sequence[SliceId]
    successors: list[Successor]
    #: The budget is used up.
    spent: bool
    #: In a replan, plans that it added to the island's front of moves against cost.
    found_by_moves: Sequence[Point] = ()


def first_slices(job: Job) -> list[SliceId]:
    return [SliceId(island, 0) for island in range(job.island_count)]


def island_settings(job: Job, island: Island, aim: Aim = Aim.FRONT) -> IslandSettings:
    members = (job.search.population or 0) // job.ring_size
    return IslandSettings(island.number, job.ring_size, members, job.search.crossover, aim)


def neighbour_of(job: Job, slice_id: SliceId) -> SliceId:
    """The slice that gets this one's migrants."""
    number = job.island(slice_id.island).number
    partner = (number + job.algorithm.partner_distance(job.ring_size, slice_id.epoch)) % job.ring_size
    return SliceId(slice_id.island - number + partner, slice_id.epoch + 1)


def problem_of(job: Job, part: int) -> "Problem":
    from precast_workers.engine.problem import Problem

    return Problem(
        job.instance,
        job.parts[part],
        job.rescheduling,
        just_in_time=bool(job.search.just_in_time),
        robust_against=job.search.uncertainty if job.search.robust else None,
        by_moves=job.study is None,
    )


def is_spent(job: Job, island: Island, summary: IslandSummary) -> bool:
    """Whether too few of an island's evaluations are left for another slice."""
    total = budget.island_evaluations(job.search, job.parts, job.parts[island.part])
    least = job.algorithm.least_evaluations(island_settings(job, island).population)
    return total - summary.budget_spent < least


class Slicer:
    """Runs the slices of one job. Keep it for the job's next slice: it holds the arrays it has built."""

    def __init__(self, job: Job) -> None:
        job.require_runnable()
        self.job = job
        self._problems: dict[int, Problem] = {}

    def run_slice(
        self,
        slice_id: SliceId,
        state: bytes | None,
        migrants: bytes | None,
        elapsed: float,
        interrupted: Callable[[], bool] = lambda: False,
    ) -> Outcome:
        """`elapsed` is the job's running time so far, in seconds.

        When `interrupted` turns true the slice ends within milliseconds. Its plans are valid, but its state
        is not the one that an undisturbed run would have.
        """
        # Loads numba, which clients can do without.
        from precast_workers.engine.algorithms.dispatch import advance

        job, search = self.job, self.job.search
        island = job.island(slice_id.island)
        summary, known, known_by_moves, engine_state = unpack_state(state)
        if state and not known and job.inherited:
            known = unpack(job.inherited[island.part])
        problem = self._problem(island.part)
        total = budget.island_evaluations(search, job.parts, job.parts[island.part])
        allowed = self._slice_budget(island.part, total, summary, elapsed, interrupted)
        settings = island_settings(job, island)
        stream = (island.seed, island.part, island.number, slice_id.epoch)
        arrived, message = unpack_migrants(migrants)
        output = advance(
            f"promise.{search.algorithm}" if job.study else search.algorithm,
            problem,
            settings,
            engine_state,
            known,
            arrived,
            allowed,
            stream,
            message,
            known_by_moves,
        )
        calm = merge(output.by_moves, by_moves(output.front, max(problem.move_limits, default=-1)))

        summary = summary.after(output, elapsed, allowed.elapsed())
        ring = job.ring_size > 1 and job.algorithm.migrates
        own = SliceId(slice_id.island, slice_id.epoch + 1)
        neighbour = neighbour_of(job, slice_id)
        successors = [Successor(own, 2), Successor(neighbour, 2)] if ring else [Successor(own, 1)]
        if search.time_limit is None:
            spent = is_spent(job, island, summary)
        else:
            spent = elapsed + allowed.elapsed() >= search.time_limit
        return Outcome(
            part=island.part,
            state=pack_state(summary, output.front, calm, output.state),
            summary=summary.to_bytes(),
            found=sorted(set(output.front) - set(known) - set(arrived)),
            evaluations=output.evaluations,
            migrants=pack_migrants(spread(output.front, MIGRANTS), output.message) if ring else b"",
            migrants_for=[neighbour] if ring and not output.complete else [],
            successors=[] if output.complete else successors,
            spent=spent,
            found_by_moves=sorted(set(calm) - set(known_by_moves)),
        )

    def _problem(self, part: int) -> "Problem":
        if part not in self._problems:
            self._problems[part] = problem_of(self.job, part)
        return self._problems[part]

    def _slice_budget(
        self, part: int, total: int, summary: IslandSummary, elapsed: float, interrupted: Callable[[], bool]
    ) -> SliceBudget:
        job, done = self.job, summary.budget_spent
        rate = job.algorithm.evaluations_per_second(job.instance, job.parts[part])
        if job.search.time_limit is None:
            size = budget.slice_evaluations(job.search, job.parts[part], total, done, rate)
            left = max(total - done, 1)
            return SliceBudget(size, None, size / left, left, interrupted)
        turns = max(job.island_count / job.slots, 1)
        seconds = budget.slice_seconds(job.search.time_limit, job.parts[part], elapsed, turns, first=not done)
        seconds_left = max((job.search.time_limit - elapsed) / turns, seconds, 1e-9)
        return SliceBudget(
            budget.UNLIMITED, seconds, seconds / seconds_left, int(seconds_left * rate), interrupted
        )
