"""Turns the search's points into plans. Each is scored again, so that no kernel bug reaches a user."""

from collections.abc import Sequence

from precast_workers.engine.fronts.front import LONGEST_TIE, Point
from precast_workers.engine.line.part import Part
from precast_workers.engine.line.points import combine, combine_by_moves, decode_plan
from precast_workers.jobs.line.fitting import better_fitting
from precast_workers.jobs.line.job import LineJob
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.plan import check_sequences
from precast_workers.model.line.replan.moves import plan_changes
from precast_workers.model.line.result import MovesRow, Plan, Rescheduling, Result
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.messages.errors import InputError, PrecastError
from precast_workers.model.units import to_hours


class Plans:
    """A job's plans, from a front and a front by moves for each of its parts."""

    def __init__(
        self, job: LineJob, fronts: Sequence[Sequence[Point]], by_moves: Sequence[Sequence[Point]] = ()
    ) -> None:
        self._job = job
        self._before = before = job.rescheduling
        self._running = before.running.timetable(before.previous_instance) if before else None
        self.without_risk: str | None = None
        self.front = [self._on_front(point) for point in combine(fronts)]
        fitted = better_fitting(job.instance, self.front) if self.front and not before else []
        self.front += fitted
        # Older engines kept no fronts by moves.
        self._within_limits = self._cheapest_by_limit(by_moves) if self.front and any(by_moves) else []
        if self.front and job.search.uncertainty is not None:
            self._add_risk(job.search.uncertainty)
        self._less_late: list[Plan] = []
        if self.front and (fitted or job.search.robust or not job.prices.is_cost):
            self._rank_by_figures()

    def with_table_of_moves(self) -> tuple[Rescheduling | None, list[Plan]]:
        """The job's situation with its `by_moves`, and the plans that get a number beside the front's."""
        before, search = self._before, self._job.search
        if before is None or not self._within_limits:
            return before, self._less_late
        plans, rows = [*self.front, *self._less_late], []
        for most in [*before.move_limits, *([None] if before.max_moves is None else [])]:
            rivals = [plan for plan in (*plans, *self._within_limits) if most is None or _moved(plan) <= most]
            if best := min(rivals, key=lambda plan: (*plan.by_cost(search), _moved(plan)), default=None):
                plans += [] if best in plans else [best]
                number = plans.index(best) + 1
                rows.append(MovesRow(most_moves=most, makespan=best.makespan, cost=best.cost, plan=number))
        return before.model_copy(update={"by_moves": rows}), plans[len(self.front) :]

    def _on_front(self, point: Point) -> Plan:
        timetable = self._timetable(point)
        self._require_scored("makespan", point.first, timetable.makespan)
        return self._plan(timetable, point.tie)

    def _cheapest_by_limit(self, by_moves: Sequence[Sequence[Point]]) -> list[Plan]:
        limits = self._before.move_limits if self._before else [0]
        points = combine_by_moves(by_moves, limits[-1])
        within = ([point for point in points if point.first <= most] for most in limits)
        return [self._of_moves(point) for point in dict.fromkeys(own[-1] for own in within if own)]

    def _add_risk(self, percent: float) -> None:
        from precast_workers.jobs.line.risk import TOO_LONG, with_risk  # Loads numba.

        count = len(self.front)
        plans = with_risk(self._job.instance, [*self.front, *self._within_limits], percent, self._before)
        if plans is None:
            self.without_risk = TOO_LONG
        else:
            self.front, self._within_limits = plans[:count], plans[count:]

    def _rank_by_figures(self) -> None:
        """The search has ranked them by its prices, or on its own scenarios.

        A plan that falls out stays beside the front if it is as cheap as one on it, and less late.
        """
        search, least = self._job.search, min(plan.by_cost(None)[0] for plan in self.front)
        found = [plan for plan in self.front if plan.by_cost(None)[0] == least]
        self.front = []
        for plan in sorted(found, key=lambda plan: plan.objectives(search)):
            if not self.front or plan.objectives(search)[1] < self.front[-1].objectives(search)[1]:
                self.front.append(plan)
        every = Result(front=self.front, calmer_plans=found, instance=self._job.instance, search=search)
        for plan in (every.recommended, min(every.plans, key=lambda plan: plan.by_cost(search))):
            self._less_late += [] if plan in (*self.front, *self._less_late) else [plan]

    def _of_moves(self, point: Point) -> Plan:
        moved, _, makespan, _ = point
        timetable = self._timetable(point)
        self._require_scored("makespan", makespan, min(timetable.makespan, LONGEST_TIE))
        return self._plan(timetable, moved)

    def _plan(self, timetable: Timetable, moved: int) -> Plan:
        if self._before is None or self._running is None:
            return Plan.of(timetable)
        changes = plan_changes(self._running, self._before, timetable)
        require_equal("moves", moved, len(changes.moved))
        return Plan.of(timetable, changes)

    def _timetable(self, point: Point) -> Timetable:
        timetable = timetable_of(self._job.instance, self._job.parts, point.plan, self._before)
        self._require_scored("cost", point.second, self._job.prices.total(timetable))
        return timetable

    def _require_scored(self, what: str, found: object, true: object) -> None:
        """A robust search's figures are means, which are not reported."""
        if not self._job.search.robust:
            require_equal(what, found, true)


def timetable_of(
    instance: Instance, parts: Sequence[Part], permutation: bytes, before: Rescheduling | None = None
) -> Timetable:
    frozen, frozen_holds = (before.frozen, before.frozen_holds) if before else ({}, {})
    plants = [instance.plants[index].name for part in parts for index in part.plants]
    sequences_by_number, held_by_number = decode_plan(permutation)
    # An older engine's points have the frozen components too.
    named = {
        plant: list(dict.fromkeys([*frozen.get(plant, ()), *(instance.components[i].id for i in own)]))
        for plant, own in zip(plants, sequences_by_number, strict=True)
    }
    try:
        sequences = check_sequences(instance, named, "the search's plan")
    except InputError as error:
        raise PrecastError(f"internal error: {error}") from error
    held_until = {instance.components[index].id: to_hours(until) for index, until in held_by_number.items()}
    return Timetable.of(
        instance, sequences, held_until | ((before and before.kept_holds) or {}) | frozen_holds
    )


def _moved(plan: Plan) -> int:
    return len(plan.changes.moved) if plan.changes else 0


def require_equal(what: str, found: object, true: object) -> None:
    if found != true:
        raise PrecastError(
            f"internal error: the search scored a plan's {what} as {found}, but its timetable gives {true}"
        )
