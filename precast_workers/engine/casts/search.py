"""One slice of one island. All islands of a run begin it from the same plan, and each changes a region."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.anneal import anneal, is_short
from precast_workers.engine.casts.baseline import first_plan
from precast_workers.engine.casts.cooling import (
    OPENING,
    PRICED,
    TRADING,
    Cooling,
    phase_at,
    unit_of,
)
from precast_workers.engine.casts.island import Island, factor_of
from precast_workers.engine.casts.messages import Change, Course, changes_in, merged
from precast_workers.engine.casts.numbering import Plan, decode, encode
from precast_workers.engine.casts.problem import Problem
from precast_workers.engine.casts.regions import Region
from precast_workers.engine.fronts.front import Point, merge
from precast_workers.engine.runtime.compiled import Ints, as_ints
from precast_workers.engine.runtime.random_stream import random_stream
from precast_workers.engine.slices import SliceBudget, SliceOutput
from precast_workers.model.casts.instance import parse_cast_instance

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
    memory = problem.memory(plan)
    course = Course(problem.days, unit_of(problem, plan, memory), OPENING, (0,))
    message = Change(0, course, 0, (), np.arange(plan.shape[1]), plan).to_bytes()
    baseline = [_point(memory[r.LATE :], encode(plan))]
    return SliceOutput(b"", baseline, 0, message=message, side_front=baseline)


def advance(
    problem_of: Callable[[int], Problem], state: bytes, migrants: bytes, turn: Turn, budget: SliceBudget
) -> SliceOutput:
    """`problem_of` takes a number of days. The output's front has only this slice's plans."""
    changes, island = changes_in(migrants), Island.from_bytes(state)
    course, plan = changes[0].course, merged(decode(island.plan) if island.plan else None, changes)
    problem = problem_of(course.days)
    # Trading begins from the least late plan, and so does a job that is resumed after it.
    if course.phase != island.phase and TRADING in (course.phase, island.phase):
        plan = decode(_keep_if_better(island, problem.memory(plan), encode(plan)).plan)
    island.plan, island.phase = encode(plan), course.phase

    region = Region(problem, plan, turn.seed, turn.epoch, turn.island, turn.islands)
    memory, supplies = problem.memory(plan, region.is_own), problem.supplies
    is_workable, tables = not memory[r.SHORT], memory[r.HEAD_SIZE :]
    found = [_point(memory[r.LATE :], island.plan)] if is_workable else []
    kept = _keep_if_better(island, memory, island.plan)
    cooling = Cooling(problem, course.unit, course.phase, kept.first)
    if course.phase == PRICED:
        is_later, share = bool(memory[r.LATE] > kept.first), turn.ends - turn.begins
        tolls, rents = island.learn(supplies.spare_in(tables), is_later=is_later, share=share)
        supplies.write_prices(tables, tolls, rents * cooling.rent(turn.begins + share / 2))
    region.keep_share(supplies.rows_in(tables))
    memory[r.SHORT] = supplies.shortage(tables)

    cooling = cooling._replace(urgency=float(factor_of(island.urgency)))
    better, done = _anneal(
        memory, plan, found[0] if found and course.phase == TRADING else kept, cooling, turn, budget
    )
    # A region that overdraws nothing says nothing of the others.
    found += [kept, *(better if is_workable or region.is_whole else ())]

    after = problem.plan_in(memory, plan)
    columns = np.flatnonzero((after != plan).any(axis=0))
    totals = [*memory[r.LATE : r.SHORT].tolist(), int(memory[r.SHORT] + memory[r.RENT])]
    course = course._replace(phase=phase_at(turn.ends), weights=cooling.at(turn.ends).weights)
    message = Change(turn.island, course, region.number, totals, columns, after[:, columns]).to_bytes()
    # An evaluation budget is booked as it was given, so that all islands end together.
    spent = budget.evaluations if budget.seconds is None and not budget.over() else done
    return SliceOutput(island.to_bytes(), merge(found), spent, message=message)


def _keep_if_better(island: Island, memory: Ints, plan: bytes) -> Point:
    """The first plan of all is the baseline, which overdraws nothing."""
    figures = memory[r.LATE], memory[r.COST]
    if island.kept is None or (not memory[r.SHORT] and figures < island.kept[:2]):
        island.kept = _point(memory[r.LATE :], plan)
    return island.kept


def _anneal(
    memory: Ints, plan: Plan, to_beat: Point, cooling: Cooling, turn: Turn, budget: SliceBudget
) -> tuple[list[Point], int]:
    """The better plans that it met, and its evaluations."""
    best, figures, rng = plan.copy(), as_ints(to_beat[:2]), random_stream(turn[:4])
    call, found, done = min(max(budget.evaluations // _LEAST_CALLS, 1), _LONGEST_CALL), list[Point](), 0
    while memory[r.OWN_COUNT] and (used := budget.used(done)) < 1:
        weights, allowances, late_price = cooling.at(turn.begins + (turn.ends - turn.begins) * used)
        size, known = min(call, budget.evaluations - done), figures.copy()
        done += anneal(memory, rng, weights, allowances, size, late_price, best, figures)
        if (figures != known).any():
            found = merge(found, [_point(figures, encode(best))])
    return found, done


def _point(figures: Ints, plan: bytes) -> Point:
    return Point(int(figures[0]), int(figures[1]), 0, plan)


@cache
def load_kernels() -> None:
    """A slice of a tiny run calls them all."""
    instance = parse_cast_instance({"start": "2001-01-01T08:00", "plants": [{}], "components": [{"id": "A"}]})
    problem, plan = first_plan(instance)
    message = begin_run(problem, plan).message
    is_short(problem.memory(plan), problem.lots[0])
    advance(lambda _: problem, b"", message, Turn(0, 0, 1, 1, 0, 1), SliceBudget(1, None, 1, 1))
