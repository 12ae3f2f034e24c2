"""The rows of a timetable. Times are seconds from hour 0."""

from fractions import Fraction
from typing import NamedTuple

from precast_workers.model.component import Component
from precast_workers.model.units import HOUR, MONEY_SCALE


class Wait(NamedTuple):
    #: The `cause` of the rule that made the operation wait.
    cause: str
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
