"""The timetable of one plan in plain Python, as the rules allow it. The kernels are held equal to it.

Times are seconds from hour 0.
"""

from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction

from precast_workers.model.line.bare_line import BareLine
from precast_workers.model.line.begun_work import take_up
from precast_workers.model.line.instance import Instance, Plant
from precast_workers.model.line.passage import Passage
from precast_workers.model.line.plan import HeldUntil, Sequences
from precast_workers.model.units import HOUR, MONEY_SCALE, to_hours, to_seconds


class Line(BareLine):
    def __init__(self, instance: Instance, plant: Plant) -> None:
        super().__init__(instance, plant)
        if instance.history:
            take_up(self, instance.history.at_plant(plant.name))
        #: How many of the passages are those of the history's components.
        self.begun = len(self.passages)


@dataclass(frozen=True)
class Timetable:
    """Every operation of a plan, by plant name."""

    lines: dict[str, Line]

    @classmethod
    def of(
        cls,
        instance: Instance,
        sequences: Sequences,
        held_until: HeldUntil | None = None,
        *,
        plants: Collection[str] | None = None,
    ) -> "Timetable":
        """Of some `plants`, or of all. The history's components come first, wherever `sequences` has them."""
        lines = {p.name: Line(instance, p) for p in instance.plants if plants is None or p.name in plants}
        holds = {id_: to_seconds(hours) for id_, hours in (held_until or {}).items()}
        components, begun = instance.by_id, instance.begun
        for name, line in lines.items():
            for id_ in sequences.get(name, ()):
                if id_ not in begun:
                    line.append(components[id_], holds.get(id_, 0))
        return cls(lines)

    @property
    def instance(self) -> Instance:
        return next(iter(self.lines.values())).instance

    @property
    def sequences(self) -> Sequences:
        return {
            name: [passage.component.id for passage in line.passages] for name, line in self.lines.items()
        }

    @property
    def held_until(self) -> HeldUntil:
        """The holds that make a difference."""
        return {
            id_: to_hours(until) for line in self.lines.values() for id_, until in line.held_until.items()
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
        stages = range(len(self.instance.stages))
        return [sum(line.idle_seconds(stage) for line in self.lines.values()) for stage in stages]
