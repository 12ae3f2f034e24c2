"""Turns the search's points into plans. Each is scored again, so that no kernel bug reaches a user."""

from collections.abc import Sequence
from fractions import Fraction

from precast_workers.engine.fronts.front import LONGEST_TIE, Point, combine_by_moves, decode_plan
from precast_workers.jobs.job import Job
from precast_workers.model.changes import plan_changes
from precast_workers.model.errors import InputError, PrecastError
from precast_workers.model.plan import check_sequences
from precast_workers.model.result import MovesRow, Plan, Rescheduling
from precast_workers.model.timetable import Timetable
from precast_workers.model.units import HOUR, to_hours


class Plans:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._before = before = job.rescheduling
        self._running = before.running.timetable(before.previous_instance) if before else None

    def on_front(self, point: Point) -> Plan:
        timetable = self._timetable(point)
        _require_equal("makespan", point.makespan, timetable.makespan)
        return self._plan(timetable, point.moved)

    def with_table_of_moves(
        self, front: list[Plan], by_moves: Sequence[Sequence[Point]]
    ) -> tuple[Rescheduling | None, list[Plan]]:
        """The job's situation with its `by_moves`, and the plans of that table which the front lacks."""
        before = self._before
        # Older engines kept no such fronts.
        if before is None or not front or not any(by_moves):
            return before, []
        points = combine_by_moves(by_moves, before.move_limits[-1])
        plans, rows = list(front), []
        for most in [*before.move_limits, *([None] if before.max_moves is None else [])]:
            within = [point for point in points if most is None or point.makespan <= most]
            rivals = [plan for plan in plans if most is None or _moved(plan) <= most]
            rivals += map(self._of_moves, within[-1:])
            if best := min(rivals, key=lambda plan: (plan.cost, plan.makespan, _moved(plan)), default=None):
                plans += [] if best in plans else [best]
                number = plans.index(best) + 1
                rows.append(MovesRow(most_moves=most, makespan=best.makespan, cost=best.cost, plan=number))
        return before.model_copy(update={"by_moves": rows}), plans[len(front) :]

    def _of_moves(self, point: Point) -> Plan:
        moved, _, makespan, _ = point
        timetable = self._timetable(point)
        _require_equal("makespan", makespan, min(timetable.makespan, LONGEST_TIE))
        return self._plan(timetable, moved)

    def _plan(self, timetable: Timetable, moved: int) -> Plan:
        if self._before is None or self._running is None:
            return Plan.of(timetable)
        changes = plan_changes(self._running, self._before, timetable)
        _require_equal("moves", moved, len(changes.moved))
        return Plan.of(timetable, changes)

    def _timetable(self, point: Point) -> Timetable:
        job, instance = self._job, self._job.instance
        plants = [instance.plants[index].name for part in job.parts for index in part.plants]
        sequences_by_number, held_by_number = decode_plan(point.permutation)
        # An older engine's points have the frozen components too.
        named = {
            plant: list(
                dict.fromkeys([*job.frozen.get(plant, ()), *(instance.components[i].id for i in sequence)])
            )
            for plant, sequence in zip(plants, sequences_by_number, strict=True)
        }
        try:
            sequences = check_sequences(instance, named, "the search's plan")
        except InputError as error:
            raise PrecastError(f"internal error: {error}") from error
        held_until = {
            instance.components[index].id: to_hours(until) for index, until in held_by_number.items()
        }
        timetable = Timetable.of(instance, sequences, held_until | job.frozen_holds)
        _require_equal("cost", Fraction(point.cost, HOUR * instance.cost_scale), timetable.cost)
        return timetable


def _moved(plan: Plan) -> int:
    return len(plan.changes.moved) if plan.changes else 0


def _require_equal(what: str, found: object, true: object) -> None:
    if found != true:
        raise PrecastError(
            f"internal error: the search scored a plan's {what} as {found}, but its timetable gives {true}"
        )
