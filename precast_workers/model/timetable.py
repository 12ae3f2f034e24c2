"""The timetable of one plan in plain Python, as the rules allow it. The kernels are held equal to it.

Times are seconds from hour 0. Equation numbers are the paper's.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from precast_workers.model.instance import Component, Instance, Plant
from precast_workers.model.passage import Operation, Passage, Wait
from precast_workers.model.plan import Sequences
from precast_workers.model.rules.registry import RULES, implementing
from precast_workers.model.rules.rule import Rule
from precast_workers.model.units import HOUR, MONEY_SCALE, millionths, to_seconds

__all__ = ["Line", "Operation", "Passage", "Timetable", "Wait"]


class Line:
    """One plant's timetable, built up one component at a time."""

    def __init__(self, instance: Instance, plant: Plant) -> None:
        self.instance = instance
        self.plant = plant
        self.passages: list[Passage] = []
        self.working_time = plant.calendar.working_time(instance.origin)
        self.pour_windows = plant.calendar.pour_windows(instance.origin)
        self.rules = [rule(self) for rule in RULES]
        #: For each stage, the rules that can hold it up at this plant. No other rule is asked.
        self.rules_at = [
            [rule for rule in self.rules if rule.acts_on(stage)] for stage in range(len(instance.stages))
        ]
        acting = set().union(*self.rules_at)
        self.rules_in_force = [rule for rule in self.rules if rule in acting]
        self._recording = [rule for rule in self.rules_in_force if type(rule) in implementing("record")]

    def append(self, component: Component) -> None:
        passage = self.try_next(component)
        self.passages.append(passage)
        for rule in self._recording:
            rule.record(passage)

    def try_next(self, component: Component) -> Passage:
        """How `component` would run if it came next."""
        operations: list[Operation] = []
        # Before the first stage a component is only an order, so its turn is what it waits from.
        end = self.passages[-1].operations[0].end if self.passages else 0
        for index, stage in enumerate(self.instance.stages):
            seconds = component.seconds[index]
            if stage.kind == "curing":  # eq. 7-8
                start = end
                end, waits = self._wait(component, index, start + seconds)
            elif stage.kind == "continuous":  # eq. 6
                start, waits = self._wait(component, index, end)
                end = start + seconds
            else:  # eq. 4-5
                start, waits = self._wait(component, index, end)
                end = self.working_time.after_working(start, seconds)
            operations.append(Operation(start, end, waits))
        return self._deliver(component, tuple(operations))

    def leaves(self, position: int, stage: int) -> int:
        """When a component clears a station: once it is done and no rule keeps it there."""
        moment = self.passages[position].operations[stage].end
        for rule in self._blocking[stage]:
            moment = max(moment, rule.leaves(position, stage))
        return moment

    @cached_property
    def _blocking(self) -> list[list[Rule[Any]]]:
        return [[rule for rule in asked if type(rule) in implementing("leaves")] for asked in self.rules_at]

    def idle_seconds(self, stage: int) -> int:
        """A stage's idle time as the paper's Table 6 counts it."""
        if not self.passages:
            return 0
        first, last = self.passages[0].operations[stage], self.passages[-1].operations[stage]
        if stage == self.instance.curing_stage:
            return last.start - first.start
        return last.end - first.start - sum(passage.component.seconds[stage] for passage in self.passages)

    def _wait(self, component: Component, stage: int, ready: int) -> tuple[int, tuple[Wait, ...]]:
        """The first moment from `ready` on that the rules allow, and the waits until then."""
        waits: tuple[Wait, ...] = ()
        for rule in self.rules_at[stage]:
            allowed = rule.earliest(component, stage, ready)
            if allowed > ready:
                waits += (Wait(rule.cause, ready, allowed),)
                ready = allowed
        return ready, waits

    def _deliver(self, component: Component, operations: tuple[Operation, ...]) -> Passage:  # eq. 2
        transport = self.plant.transport_to(component.site)
        delivery = operations[-1].end + to_seconds(transport.hours)
        lateness = 0 if component.due is None else delivery - to_seconds(component.due)
        rate = component.late_cost if lateness > 0 else component.early_cost
        cost = millionths(rate) * abs(lateness) + millionths(transport.cost) * HOUR
        return Passage(component, operations, delivery, lateness, cost)


@dataclass(frozen=True)
class Timetable:
    """Every operation of a plan, by plant name."""

    lines: dict[str, Line]

    @classmethod
    def of(cls, instance: Instance, sequences: Sequences) -> "Timetable":
        lines = {plant.name: Line(instance, plant) for plant in instance.plants}
        for name, ids in sequences.items():
            for id_ in ids:
                lines[name].append(instance.by_id[id_])
        return cls(lines)

    @property
    def sequences(self) -> Sequences:
        return {
            name: [passage.component.id for passage in line.passages] for name, line in self.lines.items()
        }

    @property
    def passages(self) -> list[Passage]:
        return [passage for line in self.lines.values() for passage in line.passages]

    @property
    def makespan(self) -> int:
        return max((passage.end for passage in self.passages), default=0)

    @property
    def cost(self) -> Fraction:
        return Fraction(sum(passage.cost_units for passage in self.passages), HOUR * MONEY_SCALE)

    def idle_seconds(self) -> list[int]:
        """Each stage's idle time, summed over the plants."""
        lines = list(self.lines.values())
        return [
            sum(line.idle_seconds(stage) for line in lines) for stage in range(len(lines[0].instance.stages))
        ]
