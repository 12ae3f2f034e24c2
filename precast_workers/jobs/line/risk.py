"""What plans come to when times vary, judged on scenarios that no search has seen."""

from collections.abc import Callable, Sequence

import numpy as np

from precast_workers.engine.line.part import split
from precast_workers.engine.line.problem import Problem
from precast_workers.engine.line.scenarios.building import LATEST
from precast_workers.engine.line.scenarios.drawing import Scenarios
from precast_workers.engine.line.scenarios.placing import finish_times
from precast_workers.engine.runtime.compiled import Ints, announcing_compilation, as_ints
from precast_workers.engine.runtime.lanes import LANES, LaneArray, blank_lanes
from precast_workers.engine.runtime.random_stream import generator, random_stream
from precast_workers.model import limits
from precast_workers.model.line.instance import Component, Instance
from precast_workers.model.line.result import Plan, Rescheduling, Risk
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.line.uncertainty import with_seconds
from precast_workers.model.messages.errors import PrecastError
from precast_workers.model.units import HOUR, WEEK, to_seconds

TOO_LONG = f"The risk is left out: some scenarios end over {LATEST // (52 * WEEK)} years after the start."


def with_risk(
    instance: Instance, plans: Sequence[Plan], percent: float, before: Rescheduling | None = None
) -> list[Plan] | None:
    """None if a scenario ends too late to be timed. The scenarios depend on the instance alone."""
    problem = Problem(instance, split(instance, before.frozen if before else {}, together=True)[0], before)
    until = 2 * to_seconds(max(plan.makespan for plan in plans)) + 4 * WEEK
    while (risks := _risks(problem, Scenarios(problem, percent, until), plans, percent)) is None:
        if until >= LATEST:
            return None
        until *= 4
    return [plan.model_copy(update={"risk": risk}) for plan, risk in zip(plans, risks, strict=True)]


def load_kernel(on_compile: Callable[[], None] | None) -> None:
    """The one that `with_risk` needs, so that nobody waits for it unawares after a search."""
    idle = Instance(components=(Component(id="-", hours=(0,) * 6),))
    with announcing_compilation(on_compile):
        with_risk(idle, [Plan.of(Timetable.of(idle, {idle.plants[0].name: ["-"]}))], 0)


def _risks(
    problem: Problem, scenarios: Scenarios, plans: Sequence[Plan], percent: float
) -> list[Risk] | None:
    varied = [component.id for component in (*problem.scope.components, *scenarios.frozen)]
    settled = {p.component.id: p.end for line in problem.scope.lines for p in line.passages}
    settled = {id_: settled[id_] for id_ in sorted(settled.keys() - varied)}
    ids = [*varied, *settled]
    tallies = [_Tally(scenarios.instance, plan, ids) for plan in plans]
    permutations = [problem.permutation_for(plan.sequences, plan.held_until or {}) for plan in plans]
    ends, free = np.zeros((len(ids), LANES), np.int64), blank_lanes(problem.count, LANES)
    ends[len(varied) :] = as_ints([*settled.values()])[:, None]
    for block in range(limits.SCENARIOS // LANES):
        # No search's stream has a negative number.
        random = generator(random_stream((-1, block)))
        times, frozen_times = scenarios.times(random), scenarios.frozen_times(random)
        start, ends[problem.count : len(varied)] = scenarios.start(frozen_times)
        states = start.copied()
        for number, (tally, permutation) in enumerate(zip(tallies, permutations, strict=True)):
            finish_times(scenarios.shop, start, states, times, permutation, free)
            ends[: problem.count] = free
            if ends.max() >= scenarios.shop.until:
                return None
            if block == 0 and number in (0, len(plans) - 1):
                _check(scenarios.instance, plans[number], ids, np.vstack([times, frozen_times]), ends)
            tally.add(ends)
    return [tally.risk(percent) for tally in tallies]


def _check(instance: Instance, plan: Plan, ids: list[str], times: LaneArray, ends: Ints) -> None:
    """The plain timetable times the first lane again, so that no kernel bug reaches a user."""
    seconds = {c.id: c.seconds for c in instance.components} | dict(
        zip(ids, times[..., 0].tolist(), strict=False)
    )
    true = {p.component.id: p.end for p in plan.timetable(with_seconds(instance, seconds)).passages}
    if true != dict(zip(ids, ends[:, 0].tolist(), strict=True)):
        raise PrecastError("internal error: a scenario's times differ from those of its timetable")


class _Tally:
    """One plan's figures, scenario by scenario."""

    def __init__(self, instance: Instance, plan: Plan, ids: list[str]) -> None:
        plants = {id_: plant for plant in instance.plants for id_ in plan.sequences[plant.name]}
        components = [instance.by_id[id_] for id_ in ids]
        trips = [instance.trip_of(c, plants[c.id]) for c in components]
        self._transport = sum(trip.cost for trip in trips)
        self._dated = [place for place, c in enumerate(components) if c.due is not None]
        dated = [(components[place], trips[place]) for place in self._dated]
        self._ids = [c.id for c, _ in dated]
        self._due = as_ints([to_seconds(c.due or 0) - to_seconds(trip.hours) for c, trip in dated])[:, None]
        self._late = np.array([c.late_cost for c, _ in dated])[:, None]
        self._early = np.array([c.early_cost for c, _ in dated])[:, None]
        self._on_time = np.zeros(len(dated), np.int64)
        self._makespans: list[float] = []
        self._costs: list[float] = []

    def add(self, ends: Ints) -> None:
        lateness = ends[self._dated] - self._due
        self._on_time += (lateness <= 0).sum(axis=1)
        penalties = np.maximum(lateness * self._late, -lateness * self._early).sum(axis=0)
        self._costs += (penalties / HOUR + self._transport).tolist()
        self._makespans += (ends.max(axis=0) / HOUR).tolist()

    def risk(self, percent: float) -> Risk:
        count, figures = len(self._costs), {}
        for name, values in (("makespan", sorted(self._makespans)), ("cost", sorted(self._costs))):
            figures[f"mean_{name}"] = round(sum(values) / count, 4)
            figures[f"p10_{name}"] = round(values[count // 10], 4)
            figures[f"p90_{name}"] = round(values[count * 9 // 10], 4)
        chances = (round(times / count, 4) for times in self._on_time.tolist())
        on_time = dict(zip(self._ids, chances, strict=True))
        return Risk(uncertainty=percent, scenarios=count, on_time=on_time, **figures)
