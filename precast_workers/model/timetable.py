"""The timetable of one plan, rule by rule in plain Python. The kernels are held equal to it.

Times are seconds from hour 0. Equation numbers are the paper's.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from precast_workers.model.instance import Component, Instance, Plant
from precast_workers.model.plan import Sequences
from precast_workers.model.units import HOUR, MONEY_SCALE, millionths, to_seconds

Cause = Literal["station", "release", "buffer", "mould", "curing_place", "calendar"]


class Wait(NamedTuple):
    cause: Cause
    start: int
    end: int


class Operation(NamedTuple):
    start: int
    end: int
    #: Why it started no sooner, in order of time and without overlap. Curing waits at its end, for a shift.
    waits: tuple[Wait, ...]


class Passage(NamedTuple):
    """One component's way down the line."""

    component: Component
    operations: tuple[Operation, ...]
    delivery: int
    #: Seconds delivered after the due date; negative if before it, and 0 without one.
    lateness: int
    #: Penalty and transport, in millionths of the currency times seconds per hour.
    cost_units: int

    @property
    def start(self) -> int:
        return self.operations[0].start

    @property
    def end(self) -> int:
        return self.operations[-1].end

    @property
    def cost(self) -> Fraction:
        return Fraction(self.cost_units, HOUR * MONEY_SCALE)


class Line:
    """One plant's timetable, built up one component at a time."""

    def __init__(self, instance: Instance, plant: Plant) -> None:
        self.instance = instance
        self.plant = plant
        self.passages: list[Passage] = []
        self.working_time = plant.calendar.working_time(instance.origin)
        self.pour_windows = plant.calendar.pour_windows(instance.origin)
        self._buffers = instance.buffers(plant)
        self._moulds_freed: dict[str | None, list[int]] = defaultdict(list)

    def append(self, component: Component) -> None:
        passage = self.try_next(component)
        self.passages.append(passage)
        self._moulds_freed[component.mould].append(passage.operations[self.instance.demoulding_stage].end)

    def try_next(self, component: Component) -> Passage:
        """How `component` would run if it came next."""
        operations: list[Operation] = []
        # Before the first stage a component is only an order, so its turn is what it waits from.
        ready = self.passages[-1].operations[0].end if self.passages else 0
        for index, stage in enumerate(self.instance.stages):
            if stage.kind == "curing":
                operations.append(self._cure(ready, component.seconds[index]))
            else:
                operations.append(self._work(component, index, ready))
            ready = operations[-1].end
        return self._deliver(component, tuple(operations))

    def leaves(self, position: int, stage: int) -> int:
        """When a component clears a station: once it is done and the buffer behind has room (eq. 10)."""
        end, room = self.passages[position].operations[stage].end, self._buffers[stage]
        if room is None or position < room:
            return end
        return max(end, self.passages[position - room].operations[stage + 1].start)

    def idle_seconds(self, stage: int) -> int:
        """A stage's idle time as the paper's Table 6 counts it."""
        if not self.passages:
            return 0
        first, last = self.passages[0].operations[stage], self.passages[-1].operations[stage]
        if stage == self.instance.curing_stage:
            return last.start - first.start
        return last.end - first.start - sum(passage.component.seconds[stage] for passage in self.passages)

    def _work(self, component: Component, stage: int, ready: int) -> Operation:
        waits = []
        for cause, allowed in self._limits(component, stage):
            if allowed > ready:
                waits.append(Wait(cause, ready, allowed))
                ready = allowed
        seconds = component.seconds[stage]
        if seconds == 0:
            start = end = ready
        elif self.instance.stages[stage].kind == "continuous":  # eq. 6
            start = self.pour_windows.first_fit(ready, seconds)
            end = start + seconds
        else:  # eq. 4-5
            start = self.working_time.next_open(ready)
            end = self.working_time.after_working(start, seconds)
        if start > ready:
            waits.append(Wait("calendar", ready, start))
        return Operation(start, end, tuple(waits))

    def _limits(self, component: Component, stage: int) -> Iterator[tuple[Cause, int]]:
        """Each limit on an operation, with the earliest start that it allows."""
        if stage == 0:
            yield "release", to_seconds(component.release)
        if self.passages:
            yield "station", self.passages[-1].operations[stage].end
            yield "buffer", self.leaves(len(self.passages) - 1, stage)
        if stage == 0:  # eq. 9
            moulds, freed = self.plant.mould_count(component.mould), self._moulds_freed[component.mould]
            if moulds is not None and len(freed) >= moulds:
                yield "mould", freed[-moulds]
        places = self.plant.curing_places
        if stage + 1 == self.instance.curing_stage and places is not None and len(self.passages) >= places:
            yield (
                "curing_place",
                self.passages[-places].operations[stage + 2].start - component.seconds[stage],
            )

    def _cure(self, start: int, seconds: int) -> Operation:  # eq. 7-8
        cured = start + seconds
        end = self.working_time.next_open_or_closing(cured)
        return Operation(start, end, (Wait("calendar", cured, end),) if end > cured else ())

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
