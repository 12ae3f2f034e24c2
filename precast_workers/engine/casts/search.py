"""One slice of one island. All islands of a run begin it from the same plan, and each changes a region."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.anneal import anneal
from precast_workers.engine.casts.baseline import first_plan
from precast_workers.engine.casts.cooling import LEAST_LATE, setting_at, unit_of
from precast_workers.engine.casts.messages import Change, Course, changes_in, joined, merged, split
from precast_workers.engine.casts.numbering import Plan, decode, encode
from precast_workers.engine.casts.problem import Problem
from precast_workers.engine.casts.regions import region_count, region_memory
from precast_workers.engine.fronts.front import Point, merge
from precast_workers.engine.runtime.compiled import Ints
from precast_workers.engine.runtime.random_stream import generator, random_stream
from precast_workers.engine.slices import SliceBudget, SliceOutput
from precast_workers.model.casts.instance import CastInstance, parse_cast_instance

#: A slice has at least so many calls of the kernel, each at its own temperature and of at most so much work.
_LEAST_CALLS, _LONGEST_CALL = 4, 10_000


class Turn(NamedTuple):
    """Which slice this is."""

    seed: int
    island: int
    islands: int
    epoch: int
    #: The share of the run's budget that is gone before it, and after it.
    begins: float
    ends: float


def begin_run(problem: Problem, plan: Plan) -> SliceOutput:
    """The first island's first slice sends out the baseline. The others have nothing to do in theirs."""
    memory, course = problem.memory(plan), Course(problem.days, unit_of(problem, plan), False, (0, 0, 0))
    message = Change(0, course, 0, (0, 0, 0, 0), np.arange(plan.shape[1]), plan).to_bytes()
    baseline = [_point(memory[r.LATE :], plan)]
    return SliceOutput(b"", baseline, 0, message=message, side_front=baseline)


def advance(
    problem_of: Callable[[int], Problem], state: bytes, migrants: bytes, turn: Turn, budget: SliceBudget
) -> SliceOutput:
    """`problem_of` takes a number of days. The output's front has only this slice's plans."""
    changes = changes_in(migrants)
    course, (before, least_late) = changes[0].course, split(state) if state else (b"", b"")
    problem, plan = problem_of(course.days), merged(decode(before) if before else None, changes)
    if course.is_trading:
        least_late = least_late or encode(plan)
    elif least_late:  # The job was resumed with more budget.
        plan, least_late = decode(least_late), b""
    count = region_count(problem, turn.islands)
    region, rng = turn.island % count, random_stream(turn[:4])
    memory = region_memory(problem, plan, region, count, generator(random_stream((turn.seed, turn.epoch))))
    best, figures = plan.copy(), memory[r.LATE : r.COST + 1].copy()
    found, done = [_point(figures, best)], 0
    call = min(max(budget.evaluations // _LEAST_CALLS, 1), _LONGEST_CALL)
    weights = setting_at(problem, course.unit, turn.begins, trading=course.is_trading).weights
    while memory[r.OWN_COUNT] and (used := budget.used(done)) < 1:
        progress = turn.begins + (turn.ends - turn.begins) * used
        weights, allowances, price = setting_at(problem, course.unit, progress, trading=course.is_trading)
        size = min(call, budget.evaluations - done)
        done += anneal(memory, rng, weights, allowances, size, price, best, figures)
        if tuple(figures) != found[-1][:2]:
            found = [*found[: None if course.is_trading else 1], _point(figures, best)]
    after = problem.plan_in(memory, plan)
    columns = np.flatnonzero((after != plan).any(axis=0))
    course = course._replace(is_trading=turn.ends >= LEAST_LATE, weights=weights)
    totals = memory[r.LATE : r.SPREAD + 1].tolist()
    message = Change(turn.island, course, region, totals, columns, after[:, columns]).to_bytes()
    # An evaluation budget is booked as it was given, so that all islands end together.
    spent = budget.evaluations if budget.seconds is None and not budget.over() else done
    return SliceOutput(joined(encode(plan), least_late), merge(found), spent, message=message)


def _point(figures: Ints, plan: Plan) -> Point:
    return Point(int(figures[0]), int(figures[1]), 0, encode(plan))


@cache
def load_kernels() -> None:
    """A slice of a tiny run calls them all."""
    instance: CastInstance = parse_cast_instance(
        {"start": "2001-01-01T08:00", "plants": [{}], "components": [{"id": "A"}]}
    )
    problem, plan = first_plan(instance)
    message = begin_run(problem, plan).message
    advance(lambda _: problem, b"", message, Turn(0, 0, 1, 1, 0, 1), SliceBudget(1, None, 1, 1))
