"""The result format."""

import json
from functools import cached_property
from hashlib import sha256
from os import PathLike
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainSerializer, model_serializer, model_validator

from precast_workers.model.fields import Output
from precast_workers.model.line.day_fit import fits_of
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.plan import HeldUntil, Sequences, check_holds, check_sequences
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Option
from precast_workers.model.parsing import parse
from precast_workers.model.plan_kinds import is_for_casts, not_for_a_line, require_line_format
from precast_workers.model.search import JobState, Milestone, Objectives, Search, SeedResult, Spread
from precast_workers.model.units import to_hours, to_money

RESULT_FORMAT = 2
MOVE_LIMITS = (0, 5, 10, 20)
#: It is written as its own file would have it.
CompactInstance = Annotated[Instance, PlainSerializer(lambda own: own.to_data(), dict[str, Any])]


class PlanChanges(Output):
    """What a new plan changes on the floor, against the running plan, and saves, against the baseline."""

    #: The fewest components whose moving explains the new order, and those that change plant.
    moved: list[str]
    #: Hours by which a component starts later (negative: earlier); unchanged ones are left out.
    start_shifts: dict[str, float]
    newly_late: list[str]
    saved_hours: float
    saved_cost: float


class Risk(Output):
    """What a plan comes to when its times vary. Its order and its holds are kept, and its times slide."""

    #: By how many per cent a time may differ from its hours.
    uncertainty: float
    scenarios: int
    mean_makespan: float
    #: One scenario in ten lies below a p10, and one in ten above a p90.
    p10_makespan: float
    p90_makespan: float
    mean_cost: float
    p10_cost: float
    p90_cost: float
    #: For each component with a due date, the share of the scenarios in which it is not late.
    on_time: dict[str, float]


class Plan(Output):
    makespan: float
    cost: float
    sequences: Sequences
    #: Only in a just-in-time plan.
    held_until: HeldUntil | None = None
    changes: PlanChanges | None = None
    risk: Risk | None = None
    #: The lateness of the components that have no late cost, added up.
    unpriced_late_hours: float | None = None
    #: By id, the hours by which it misses a promised date.
    broken_promises: dict[str, float] | None = None
    #: Only where the components are casts. By id, the hours by which one is poured after its day.
    do_not_fit: dict[str, float] | None = None
    #: Likewise, the hours by which one is stripped after the day on which the cast plan counts on it.
    stripped_late: dict[str, float] | None = None

    @classmethod
    def of(cls, timetable: Timetable, changes: PlanChanges | None = None) -> "Plan":
        makespan, cost = to_hours(timetable.makespan), to_money(timetable.cost)
        late = [passage for passage in timetable.passages if passage.lateness > 0]
        promised, fits = set(timetable.instance.promised), fits_of(timetable)
        poured = {own.component.id: to_hours(own.poured_late) for own in fits if own.poured_late}
        stripped = {own.component.id: to_hours(own.stripped_late) for own in fits if own.stripped_late}
        return cls(
            do_not_fit=poured if fits else None,
            stripped_late=stripped if fits else None,
            unpriced_late_hours=to_hours(sum(p.lateness for p in late if not p.component.late_cost)) or None,
            broken_promises={p.component.id: to_hours(p.lateness) for p in late if p.component.id in promised}
            or None,
            makespan=makespan,
            cost=cost,
            sequences=timetable.sequences,
            held_until=timetable.held_until or None,
            changes=changes,
        )

    def timetable(self, instance: Instance) -> Timetable:
        return Timetable.of(instance, self.sequences, self.held_until)

    @property
    def digest(self) -> str:
        """Unlike its number, it still names the plan after more search has changed the front."""
        return sha256(json.dumps([self.sequences, self.held_until], sort_keys=True).encode()).hexdigest()

    @property
    def missed_days(self) -> tuple[int, int]:
        """How many casts do not fit their day, and how many are stripped late."""
        return len(self.do_not_fit or ()), len(self.stripped_late or ())

    def objectives(self, search: Search | None) -> Objectives:
        """What that search ranks plans by: the two means if it is robust, else makespan and cost."""
        if search and search.robust and self.risk:
            return self.risk.mean_makespan, self.risk.mean_cost
        return self.makespan, self.cost

    def by_cost(self, search: Search | None) -> tuple[float, ...]:
        """Sorts the cheapest first. Promises go before cost, and lateness settles a tie."""
        makespan, cost = self.objectives(search)
        return sum((self.broken_promises or {}).values()), cost, self.unpriced_late_hours or 0, makespan


class Lag(Output):
    """A line against the running plan. Operations are counted since the last progress table, curing aside."""

    #: In working hours; negative if it is ahead.
    hours_behind: float
    operations_done: int
    operations_expected: int


class MovesRow(Output):
    """The cheapest plan found that moves at most so many components."""

    #: None for any number.
    most_moves: int | None
    makespan: float
    cost: float
    #: Its number, for `Result.pick`.
    plan: int

    @model_serializer
    def _with_null(self) -> dict[str, Any]:
        return dict(self)


class Rescheduling(Output):
    """The situation that a reschedule starts from."""

    at: float
    freeze: float = 0
    frozen: Sequences
    added: list[str] = Field(default_factory=list)
    #: Those of them that a promise is asked about, if its export has added others too.
    enquiry: list[str] | None = None
    dropped: list[str] = Field(default_factory=list)
    updated: list[str] = Field(default_factory=list)
    recast: list[str] | None = None
    #: Those that must now wait, or were on hold. Placing them is no move.
    waiting: list[str] | None = None
    #: Those that this replan has put on hold.
    put_on_hold: list[str] | None = None
    #: The running plan's holds that every new plan keeps, beside those of the frozen components.
    kept_holds: HeldUntil | None = None
    #: How many finished components this replan has left out.
    forgotten: int | None = None
    #: Each outage, loan and extra shift that it was given, in a sentence.
    read_back: list[str] | None = None
    max_moves: int | None = None
    #: By plant, if a progress table was given.
    progress: dict[str, Lag] | None = None
    #: The stamp of the latest of the floor's taps that this replan, or one before it, has read.
    taps_until: float | None = None
    #: By piece, the steps of the taps that were new to this replan. One that is gone has been taken back.
    taps_read: dict[str, list[str]] | None = None
    #: Only in a result.
    by_moves: list[MovesRow] | None = None
    #: The running plan, and the instance that it was made for.
    running: Plan
    previous_instance: CompactInstance
    #: The running plan with the rush orders put at the end.
    baseline: Plan
    #: Per stage: the running plan's idle time, and the work that the rush orders bring.
    idle_hours: list[float]
    rush_hours: list[float]

    @property
    def asked_about(self) -> list[str]:
        """In a promise."""
        return self.enquiry or self.added

    @property
    def newcomers(self) -> list[str]:
        """The components that have no place in the running plan."""
        return [*self.added, *(self.recast or ()), *(self.waiting or ())]

    @cached_property
    def movable(self) -> Sequences:
        """The running plan's order of the components that a new plan could move."""
        fixed = {*self.newcomers, *(id_ for ids in self.frozen.values() for id_ in ids)}
        return {
            name: [id_ for id_ in ids if id_ not in fixed] for name, ids in self.running.sequences.items()
        }

    @property
    def move_limits(self) -> list[int]:
        """Those of `by_moves`."""
        return [most for most in MOVE_LIMITS if self.max_moves is None or most <= self.max_moves]

    @property
    def frozen_holds(self) -> HeldUntil:
        held = self.running.held_until or {}
        return {id_: held[id_] for ids in self.frozen.values() for id_ in ids if id_ in held}


class Result(Output):
    format: Literal[1, 2] = 1
    evaluations: int = 0
    proven_optimal: bool = False
    #: What the proof leaves open, where plants can do more than a sequence says.
    proof_limit: str | None = None
    #: What a correction of the rules means for a result that an earlier release made.
    notice: str | None = None
    #: Those that the command gave on its input.
    warnings: list[str] | None = None
    #: Why the plans have no `risk`, though it was asked for.
    without_risk: str | None = None
    #: Sorted by makespan; no plan dominates another. Empty only while a job has found nothing yet.
    #: After a robust search, that holds for the means of their `risk`.
    #: Plans that a correction has timed anew keep their places, whatever their figures are now.
    front: list[Plan]
    #: Those plans' figures before the correction.
    figures_as_stored: list[Objectives] | None = None
    #: Plans beside the front: those of `rescheduling.by_moves`, and those that end later and are less late
    #: at the same cost. Their numbers follow the front's.
    calmer_plans: list[Plan] | None = None
    #: The number of the plan that was last written out for the floor.
    laid_out: int | None = None
    state: JobState = "done"
    job_id: str | None = None
    #: Why the job failed.
    error: str | None = None
    version: str | None = None
    search: Search | None = None
    #: Wall time of the search, compiling and queueing excluded.
    seconds: float | None = None
    #: No plan can end sooner than this many hours.
    makespan_bound: float | None = None
    seeds: list[SeedResult] = Field(default_factory=list)
    spread: Spread | None = None
    convergence: list[Milestone] = Field(default_factory=list)
    #: Where plants were solved apart: each one's own front.
    plant_fronts: dict[str, list[Objectives]] | None = None
    rescheduling: Rescheduling | None = None
    instance: CompactInstance | None = None

    @model_validator(mode="after")
    def _least_format(self) -> Self:
        """Format 2 only where a release that reads format 1 would fail, or show other times."""
        before = self.rescheduling
        plans = [*self.plans, *((before.running, before.baseline) if before else ())]
        instances = (self.instance, before and before.previous_instance)
        if (
            any(plan.held_until for plan in plans)
            or any(instance and instance.format == 2 for instance in instances)
            or (self.instance and any(plant.calendar.has_split_night for plant in self.instance.plants))
            or (self.search and (self.search.just_in_time or self.search.uncertainty is not None))
        ):
            self.__dict__["format"] = 2
        return self

    def to_data(self, *, timetables: bool = False) -> dict[str, Any]:
        """The result file as a dict. With `timetables`, each plan lists its operations."""
        data = self.model_dump(mode="json", exclude_none=True)
        if timetables:
            for plan, entry in zip(self.plans, data["front"] + data.get("calmer_plans", []), strict=True):
                entry["timetable"] = self.timetable_rows(plan)
        return data

    def to_json(self, *, timetables: bool = False) -> str:
        return json.dumps(self.to_data(timetables=timetables), ensure_ascii=False)

    @property
    def is_empty(self) -> bool:
        return not self.front

    @property
    def plans(self) -> list[Plan]:
        """All that have a number: the front's, then the calmer ones."""
        return [*self.front, *(self.calmer_plans or ())]

    def pick(self, number: int) -> Plan:
        """Plan `number`, counted from 1 as the tables show it."""
        if isinstance(number, str) or not 1 <= number <= len(self.plans):
            owner = "the result" if self.calmer_plans else "the front"
            raise InputError.saying(Option("pick"), f" {number}: {owner} has plans 1 to {len(self.plans)}")
        return self.plans[number - 1]

    def number_of(self, plan: Plan) -> int:
        return self.plans.index(plan) + 1

    def number_to_show(self, pick: int | None = None) -> int:
        """`pick`, or else the plan that was laid out, or else the recommended one."""
        if pick is None:
            return self.laid_out or self.number_of(self.recommended)
        self.pick(pick)
        return pick

    def lay_out(self, pick: int | None = None) -> Plan:
        """Notes the plan that the floor gets, which the next replan takes as running."""
        self.__dict__["laid_out"] = number = self.number_to_show(pick)
        self.__pydantic_fields_set__.add("laid_out")
        return self.pick(number)

    def timetable(self, plan: Plan) -> Timetable:
        return plan.timetable(instance_of(self))

    def timetable_rows(self, plan: Plan) -> list[dict[str, Any]]:
        """A row for each operation of a plan, with times in hours. Curing has no station."""
        return [
            {"id": passage.component.id, "plant": plant, "stage": stage.name}
            | ({} if stage.kind == "curing" else {"station": visit.station.number})
            | {"start": to_hours(operation.start), "end": to_hours(operation.end)}
            for plant, line in self.timetable(plan).lines.items()
            for passage, visits in zip(line.passages, line.visits, strict=True)
            for stage, operation, visit in zip(line.instance.stages, passage.operations, visits, strict=True)
        ]

    @property
    def may_hold_back(self) -> bool:
        """Whether its plans hold components back, or were free to."""
        return bool(self.search and self.search.just_in_time) or any(plan.held_until for plan in self.plans)

    @property
    def fastest(self) -> Plan:
        return min(self.front, key=lambda plan: plan.objectives(self.search))

    @property
    def cheapest(self) -> Plan:
        return min(self.front, key=lambda plan: plan.objectives(self.search)[::-1])

    @property
    def balanced(self) -> Plan:
        """The plan nearest to having both the best makespan and the best cost, each scaled to its range."""
        soonest, dearest = self.fastest.objectives(self.search)
        latest, least = self.cheapest.objectives(self.search)
        hours, money = (latest - soonest) or 1, (dearest - least) or 1

        def distance(plan: Plan) -> float:
            makespan, cost = plan.objectives(self.search)
            return ((makespan - soonest) / hours) ** 2 + ((cost - least) / money) ** 2

        return min(self.front, key=distance)

    @property
    def recommended(self) -> Plan:
        """The cheapest plan that ends on the balanced plan's day or sooner. Of casts, most must fit.

        A plan that takes up to a tenth more days is preferred if it costs less than half. Just in time,
        nobody wants to end sooner, so it is the cheapest of all.
        """
        instance, search = self.instance, self.search
        if instance is None:
            return self.balanced
        kept_holds = self.rescheduling and self.rescheduling.kept_holds
        if instance.cast_days or kept_holds or (search and search.just_in_time):
            return min(self.plans, key=lambda plan: (plan.missed_days, plan.by_cost(search)))

        def cheapest_by(day: int) -> Plan:
            in_time = (plan for plan in self.plans if instance.day_of(plan.objectives(search)[0]) <= day)
            return min(in_time, key=lambda plan: plan.by_cost(search))

        day = instance.day_of(self.balanced.objectives(search)[0])
        spare_days = max(day - instance.day_of(to_hours(instance.now)), 0) // 10
        plan, later = cheapest_by(day), cheapest_by(day + spare_days)
        return later if 2 * later.objectives(search)[1] < plan.objectives(search)[1] else plan


def instance_of(given: Result | Instance) -> Instance:
    if isinstance(given, str | PathLike):
        raise InputError(f"{given}: is a file's name; give what `read` or `read_result` returns for it")
    if is_for_casts(given):
        raise not_for_a_line("the result" if hasattr(given, "front") else "the instance")
    if (instance := given.instance if isinstance(given, Result) else given) is None:
        raise InputError("the result does not carry its instance")
    return instance


def parse_result(data: object, source: str = "result") -> Result:
    require_line_format(data, source)
    if isinstance(data, dict):
        require_line_format(data.get("instance"), source)
    result = parse(Result, data, source)
    if result.instance is not None:
        for number, plan in enumerate(result.plans, 1):
            check_sequences(result.instance, plan.sequences, f"{source}: plan {number}")
            check_holds(result.instance, plan.held_until or {}, f"{source}: plan {number}, held_until")
    rows = (result.rescheduling and result.rescheduling.by_moves) or ()
    for key, named in (("laid_out", result.laid_out), *(("by_moves", row.plan) for row in rows)):
        if named is not None and not 1 <= named <= len(result.plans):
            raise InputError(f"{source}: {key}: there is no plan {named}")
    if (before := result.rescheduling) is not None:
        check_sequences(before.previous_instance, before.running.sequences, f"{source}: running plan")
    return result
