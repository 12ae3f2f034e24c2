"""The job that replans a cast plan: first under each limit on moves, and then freely."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil
from typing import TYPE_CHECKING, Any, Self

from precast_workers.engine.fronts.front import Point, merge
from precast_workers.engine.slices import SliceBudget, SliceOutput
from precast_workers.jobs.casts import budget
from precast_workers.jobs.casts.job import UNLIMITED, CastJob, agreed
from precast_workers.jobs.job import Job, RunFacts
from precast_workers.jobs.slices import Findings, Slice
from precast_workers.model.casts.instance import CastInstance, parse_cast_instance
from precast_workers.model.casts.plan import Cast, CastPlan
from precast_workers.model.casts.replan.moves import Homes
from precast_workers.model.casts.rescheduling import CastMovesRow, CastRescheduling, PinCost
from precast_workers.model.casts.schedule import Schedule
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Option, counted, some_of
from precast_workers.model.parsing import parse

if TYPE_CHECKING:
    from precast_workers.engine.casts.numbering import Plan
    from precast_workers.engine.casts.problem import Problem

MOVE_LIMITS = (0, 5, 10, 20)
#: Of a new plan's default budget.
_SHARE = 1 / 6
#: Of the budget, for the limits on moves; and the most evaluations and seconds of one slice of that.
_FOR_LIMITS, _LONGEST_SLICE = 0.15, (1_500_000, 2)
_MOST_PLANS = 3


@dataclass(frozen=True, kw_only=True)
class CastReplanJob(CastJob):
    kind = "cast-replan"

    rescheduling: CastRescheduling
    #: The running plan with the fewest moves, which `carried_on` finds.
    baseline: CastPlan | None = None

    @property
    def homes(self) -> Homes:
        return self.once("homes", lambda: Homes.of(self.instance, self.rescheduling))

    def carried_on(self, unpinned: CastInstance | None = None) -> Self:
        """With its baseline. What cannot be done is then bad input, and no failed job."""
        before = self.rescheduling
        if unpinned is None:
            baseline = self._with_fewest_moves(self.homes.casts)
        else:
            free = CastReplanJob(instance=unpinned, rescheduling=before, search=self.search)
            without = free._with_fewest_moves(self.homes.casts)
            baseline = self._with_fewest_moves(without.casts)
            cost = PinCost(
                late_days=round(baseline.late_days - without.late_days, 6),
                cost=round(baseline.cost - without.cost, 4),
                moves=len(self.homes.moved(baseline.casts)) - len(free.homes.moved(without.casts)),
            )
            before = before.model_copy(update={"pin_cost": cost})
        if before.max_moves is not None and len(moved := self.homes.moved(baseline.casts)) > before.max_moves:
            cause = f"the changes force {counted(len(moved), 'move')}, such as of {some_of(moved)}"
            raise InputError.saying(Option("max_moves"), f" {before.max_moves}: {cause}")
        return replace(self, rescheduling=before, baseline=baseline)

    def _with_fewest_moves(self, start: list[Cast]) -> CastPlan:
        from precast_workers.engine.casts.baseline import first_plan
        from precast_workers.engine.casts.few_moves import mended
        from precast_workers.engine.casts.kept import kept_plan
        from precast_workers.engine.casts.numbering import encode

        problem, plan = first_plan(self.instance, start, self.unbound_problem, self.homes.frozen_until)
        plan = mended(problem, kept_plan(problem, start), plan)
        return agreed(Schedule(self.instance, self.casts_in(encode(plan)))).plan

    def settled(self) -> Self:
        return replace(
            self, search=budget.settle(self.search, len(self.instance.to_cast), self.slots, _SHARE)
        )

    def to_data(self) -> tuple[dict[str, Any], dict[str, Any]]:
        own = {"rescheduling": self.rescheduling, "baseline": self.baseline}
        return {
            key: value and value.model_dump(mode="json") for key, value in own.items()
        }, self.instance.to_data()

    @classmethod
    def from_data(cls, own: dict[str, Any], book: dict[str, Any], **common: Any) -> Job:
        return cls(
            instance=parse_cast_instance(book, "the stored instance"),
            rescheduling=parse(CastRescheduling, own["rescheduling"], "the stored job"),
            baseline=parse(CastPlan, own["baseline"], "the stored job"),
            **common,
        )

    def first_plan(self, part: int) -> "tuple[Problem, Plan]":
        from precast_workers.engine.casts.baseline import first_plan

        def build() -> "tuple[Problem, Plan]":
            start = self.baseline.casts if self.baseline else ()
            problem, plan = first_plan(self.instance, start, self.unbound_problem, self.homes.frozen_until)
            return problem.bound(plan, self.rescheduling.max_moves), plan

        return self.once("first", build)

    def problem(self, part: int, days: int) -> "Problem":
        return self.first_plan(part)[0]

    @cached_property
    def _limits(self) -> list[int]:
        """Those of the table of moves. The first is the fewest that were found."""
        least, most = (
            len(self.homes.moved(self.baseline.casts if self.baseline else ())),
            self.rescheduling.max_moves,
        )
        usual = (own for own in MOVE_LIMITS if own > least and (most is None or own < most))
        return sorted({least, *usual, least if most is None else most})

    def advance(self, work: Slice, state: bytes, done: int) -> SliceOutput:
        from precast_workers.engine.casts.cooling import ENDS, OPENING
        from precast_workers.engine.casts.records import TIES_PER_MOVE

        if work.id.epoch and self.rescheduling.max_moves is None:
            output = self.anneal(work, state, done, (ENDS[OPENING], 1), self._first_share)
        else:
            output = self._within_limits(work, done)
        ranked = (by(point.tie // TIES_PER_MOVE, point) for point in (*output.front, *output.side_front))
        # Of those with many moves, the front has the best.
        return output._replace(side_front=merge(own for own in ranked if own.first <= self._limits[-1]))

    @property
    def _first_share(self) -> float:
        return self.within_a_slice(_FOR_LIMITS)

    def within_a_slice(self, share: float) -> float:
        """That share of an island's budget, unless it would take too long."""
        if self.search.time_limit is None:
            return min(share, _LONGEST_SLICE[0] / self.island_evaluations)
        return min(share, _LONGEST_SLICE[1] / self.search.time_limit)

    def _within_limits(self, work: Slice, done: int) -> SliceOutput:
        """The first slice goes through all limits. Under `max_moves`, the others go on with the last."""
        from precast_workers.engine.casts.few_moves import best_within
        from precast_workers.engine.casts.messages import changes_in, merged
        from precast_workers.engine.casts.numbering import decode
        from precast_workers.engine.casts.search import begin_run
        from precast_workers.engine.runtime.random_stream import random_stream

        (problem, plan), limits = self.first_plan(0), self._limits
        run, number = divmod(work.id.island, self.islands)
        if work.id.epoch:
            plan, limits = merged(plan, changes_in(work.migrants or b"")), limits[-1:]
        allowed = self.share_of_budget(self._first_share * (1 + bool(work.id.epoch)), work, done)
        rng = random_stream((self.seed_of(run), number, work.id.epoch))
        found, spent = best_within(problem, plan, limits, allowed, rng)
        output = begin_run(problem, decode(found[-1].plan), number, is_warm=True)
        return output._replace(front=merge(found), evaluations=allowed.booked(spent), side_front=found)

    def share_of_budget(self, share: float, work: Slice, done: int) -> SliceBudget:
        if (limit := self.search.time_limit) is None:
            total = self.island_evaluations
            size = max(min(ceil(total * share), total - done), 1)
            return SliceBudget(size, None, 1, size, work.interrupted)
        seconds = min(limit * share / max(self.island_count / self.slots, 1), max(limit - work.elapsed, 0))
        return SliceBudget(UNLIMITED, seconds, 1, UNLIMITED, work.interrupted)

    def answer(self, found: Findings, facts: RunFacts) -> Any:
        result = self.result(found, facts, _MOST_PLANS, baseline=self.baseline if found.fronts[0] else None)
        plans, rows = list(result.front), list[CastMovesRow]()
        most, calm = self.rescheduling.max_moves, merge(found.side_fronts[0])
        known: dict[bytes, CastPlan] = {}
        for limit in [*self._limits, *[None] * (most is None)] if plans else ():
            plan, within = plans[0], [own.plan for own in calm if limit is not None and own.first <= limit]
            if limit is not None and len(self.homes.moved(plan.casts)) > limit:
                if within and within[-1] not in known:
                    known[within[-1]] = agreed(Schedule(self.instance, self.casts_in(within[-1]))).plan
                plan = known[within[-1]] if within else self.baseline or plan
            plans += [plan] * (plan not in plans)
            figures = {"late_days": plan.late_days, "cost": plan.cost, "plan": plans.index(plan) + 1}
            rows.append(CastMovesRow(most_moves=limit, moves=len(self.homes.moved(plan.casts)), **figures))
        before = self.rescheduling.model_copy(update={"by_moves": rows})
        return result.model_copy(
            update={"calmer_plans": plans[len(result.front) :] or None, "rescheduling": before}
        )


def by(first: int, point: Point) -> Point:
    """For a front of something else against late days and then cost, which share the second objective."""
    return Point(first, _coarse(point.first, 20) << 37 | _coarse(point.second, 31), point.tie, point.plan)


def _coarse(number: int, bits: int) -> int:
    """Keeps the order of 63-bit numbers in 6 more than so many bits, and tells smaller ones apart."""
    shift = max(number.bit_length() - bits, 0)
    return (shift << bits - 1) + (number >> shift)
