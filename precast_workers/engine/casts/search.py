"""One slice of one island. All islands of a run begin it from the same plan, and each changes a region."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.anneal import anneal, is_short, lift_overdrawn
from precast_workers.engine.casts.baseline import first_plan
from precast_workers.engine.casts.cooling import (
    OPENING,
    PRICED,
    TRADING,
    Cooling,
    Setting,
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
from precast_workers.engine.runtime.random_stream import RandomStream, random_stream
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


def begin_run(problem: Problem, plan: Plan, island: int = 0, *, is_warm: bool = False) -> SliceOutput:
    """Sends out a plan to begin from. If several islands do, the best one counts."""
    memory = problem.memory(plan)
    totals, phase = memory[r.LATE : r.COST + 1].tolist(), PRICED if is_warm else OPENING
    course = Course(problem.days, unit_of(problem, plan, memory), phase, (totals[1] + 1,), is_warm)
    message = Change(island, course, 0, totals, np.arange(plan.shape[1]), plan).to_bytes()
    return SliceOutput(b"", [point_of(memory, plan)], 0, message=message)


def advance(
    problem_of: Callable[[int], Problem], state: bytes, migrants: bytes, turn: Turn, budget: SliceBudget
) -> SliceOutput:
    """`problem_of` takes a number of days. The output's front has only this slice's plans."""
    changes, island = changes_in(migrants), Island.from_bytes(state)
    course, plan = changes[0].course, merged(decode(island.plan) if island.plan else None, changes)
    problem = problem_of(course.days)
    # Trading begins from the least late plan, and so does a job that is resumed after it.
    if course.phase != island.phase and TRADING in (course.phase, island.phase):
        plan = decode(_keep_if_better(island, problem.memory(plan), plan).plan)
    island.plan, island.phase = encode(plan), course.phase

    region = Region(problem, plan, turn.seed, turn.epoch, turn.island, turn.islands)
    memory, supplies = problem.memory(plan, region.is_own), problem.supplies
    is_workable, tables = not memory[r.SHORT], memory[r.HEAD_SIZE :]
    found = [point_of(memory, plan)] if is_workable else []
    kept = _keep_if_better(island, memory, plan)
    cooling = Cooling(problem, course.unit, course.phase, kept.first, is_warm=course.is_warm)
    if course.phase == PRICED:
        is_later, share = bool(memory[r.LATE] > kept.first), turn.ends - turn.begins
        tolls, rents = island.learn(supplies.spare_in(tables), is_later=is_later, share=share)
        supplies.write_prices(tables, tolls, rents * cooling.rent(turn.begins + share / 2))
    region.keep_share(supplies.rows_in(tables))
    problem.recount_shortage(memory)

    cooling = cooling._replace(urgency=float(factor_of(island.urgency)))
    to_beat = found[0] if found and course.phase == TRADING else kept

    def setting(used: float) -> Setting:
        return cooling.at(turn.begins + (turn.ends - turn.begins) * used)

    better, done = anneal_within(budget, memory, plan, to_beat, setting, random_stream(turn[:4]))
    # A region that overdraws nothing says nothing of the others.
    found += [kept, *(better if is_workable or region.is_whole else ())]

    after = problem.plan_in(memory, plan)
    columns = np.flatnonzero((after != plan).any(axis=0))
    totals = [*memory[r.LATE : r.SHORT].tolist(), int(memory[r.SHORT] + memory[r.RENT]), int(memory[r.MOVES])]
    course = course._replace(phase=phase_at(turn.ends), weights=cooling.at(turn.ends).weights)
    message = Change(turn.island, course, region.number, totals, columns, after[:, columns]).to_bytes()
    return SliceOutput(island.to_bytes(), merge(found), budget.booked(done), message=message)


def _keep_if_better(island: Island, memory: Ints, plan: Plan) -> Point:
    """The first plan of all overdraws nothing."""
    figures = memory[r.LATE], memory[r.COST]
    if island.kept is None or (not memory[r.SHORT] and figures < island.kept[:2]):
        island.kept = point_of(memory, plan)
    return island.kept


def anneal_within(
    budget: SliceBudget,
    memory: Ints,
    plan: Plan,
    to_beat: Point,
    setting: Callable[[float], Setting],
    rng: RandomStream,
    calls: int = _LEAST_CALLS,
) -> tuple[list[Point], int]:
    """The better plans that it met, and its evaluations. `setting` goes by the budget that is gone."""
    best, figures = plan.copy(), as_ints(to_beat[:3])
    call, found, done = min(max(budget.evaluations // calls, 1), _LONGEST_CALL), list[Point](), 0
    while memory[r.OWN_COUNT] and (used := budget.used(done)) < 1:
        weights, allowances, late_price = setting(used)
        size, known = min(call, budget.evaluations - done), figures.copy()
        done += anneal(memory, rng, weights, allowances, size, late_price, best, figures)
        if (figures != known).any():
            found = merge(found, [Point(int(figures[0]), int(figures[1]), int(figures[2]), encode(best))])
    return found, done


def point_of(memory: Ints, plan: Plan) -> Point:
    tie = memory[r.MOVES] * r.TIES_PER_MOVE + memory[r.UNREST]
    return Point(int(memory[r.LATE]), int(memory[r.COST]), int(tie), encode(plan))


@cache
def load_kernels() -> None:
    """A slice of a tiny run calls them all."""
    instance = parse_cast_instance({"start": "2001-01-01T08:00", "plants": [{}], "components": [{"id": "A"}]})
    problem, plan = first_plan(instance)
    message = begin_run(problem, plan).message
    is_short(problem.memory(plan), problem.lots[0])
    lift_overdrawn(problem.memory(plan), problem.lots, False)
    advance(lambda _: problem, b"", message, Turn(0, 0, 1, 1, 0, 1), SliceBudget(1, None, 1, 1))
