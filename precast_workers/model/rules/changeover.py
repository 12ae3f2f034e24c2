"""A station needs working time between two components of different families, once the first has left."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated

from pydantic import Discriminator, Field, Tag

from precast_workers.model import limits
from precast_workers.model.component import Component
from precast_workers.model.fields import Hours, Name
from precast_workers.model.flaws import Flaw
from precast_workers.model.passage import Wait
from precast_workers.model.process import Process
from precast_workers.model.rules.calendar import CalendarKeys
from precast_workers.model.rules.rule import Hold, LineSoFar, Rule
from precast_workers.model.rules.stations import stage_flaws
from precast_workers.model.station import Station
from precast_workers.model.units import WEEK, to_seconds

#: The two ways to give a stage's changeover, as pydantic names them in the place of an error.
FIGURE, TABLE = "[figure]", "[table]"
Changeover = Annotated[
    Annotated[Hours, Tag(FIGURE)] | Annotated[dict[Name, dict[Name, Hours]], Tag(TABLE)],
    Discriminator(lambda value: TABLE if isinstance(value, Mapping) else FIGURE),
]


class ChangeoverKeys(CalendarKeys):
    changeover: dict[Name, Changeover] = Field(default_factory=dict)

    @property
    def changeover_tables(self) -> dict[str, dict[str, dict[str, float]]]:
        return {stage: table for stage, table in self.changeover.items() if isinstance(table, dict)}

    @property
    def tabled_families(self) -> set[str]:
        tables = self.changeover_tables.values()
        return {family for table in tables for old, row in table.items() for family in (old, *row)}


class ChangeoverRule(Rule[ChangeoverKeys]):
    key = "changeover"
    since_format = 2
    cause = "changeover"
    # Not `only_delays`: a component in between can shorten a changeover, or spare it.

    @staticmethod
    def plant_flaws(process: Process, plant: ChangeoverKeys) -> Iterator[Flaw]:
        for name in plant.changeover:
            yield from stage_flaws(process, name, ("changeover", name))
        if (count := len(plant.tabled_families)) > limits.FAMILIES:
            yield Flaw(
                ("changeover",), f"its tables name {count:,} families; the limit is {limits.FAMILIES:,}"
            )

    @staticmethod
    def lost_time(process: Process, plant: ChangeoverKeys, components: Sequence[Component]) -> int:
        longest = sum(
            max((hours for row in own.values() for hours in row.values()), default=0)
            if isinstance(own, dict)
            else own
            for own in plant.changeover.values()
        )
        return len(components) * to_seconds(longest) * WEEK // plant.calendar.weekly_seconds

    def __init__(self, line: LineSoFar[ChangeoverKeys]) -> None:
        super().__init__(line)
        self._by_stage = [self.plant.changeover.get(stage.name, 0) for stage in self.process.stages]

    def acts_on(self, stage: int) -> bool:
        return bool(self._by_stage[stage])

    def setup(self, component: Component, station: Station) -> int:
        old = None if station.last is None else station.last.changeover_family
        new, own = component.changeover_family, self._by_stage[station.stage]
        if old is None or new is None or old == new:
            return 0
        return to_seconds(own.get(old, {}).get(new, 0) if isinstance(own, dict) else own)

    def earliest(self, component: Component, station: Station, ready: int) -> int:
        return station.working_time.after_working(station.left, self.setup(component, station))

    def hold(self, component: Component, stage: int, wait: Wait) -> Hold:
        return Hold(f"Changeover at {self.process.stages[stage].name}", subject=stage)
