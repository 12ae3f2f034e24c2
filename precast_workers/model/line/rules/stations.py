"""Every stage but curing has equal stations, each of which takes its components in the plan's order."""

from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import Field

from precast_workers.model import limits
from precast_workers.model.fields import Name
from precast_workers.model.line.passage import Station, Wait
from precast_workers.model.line.rules.rule import PlantKeys, Rule, WaitReason
from precast_workers.model.line.rules.workbook import Column, Help, Sheet
from precast_workers.model.line_keys import StationNumber
from precast_workers.model.messages.errors import Flaw, KeyPath, did_you_mean
from precast_workers.model.orders.component import Component
from precast_workers.model.process import Process

STAGE_COLUMN = Column("stage", "stage", "stage", "stage, stage name, 工序", needed=True)


class StationKeys(PlantKeys):
    stations: dict[Name, StationNumber] = Field(default_factory=dict, description="By stage; 1 if left out.")

    def station_counts(self, process: Process) -> list[int]:
        """Per stage; 1 for curing."""
        return [self.stations.get(stage.name, 1) for stage in process.stages]


def stage_flaws(process: Process, name: str, path: KeyPath) -> Iterator[Flaw]:
    """Why `name` is not a stage with stations."""
    if name not in process.stage_numbers:
        hint = (
            did_you_mean(name, process.stage_numbers)
            or f"; the stages are {', '.join(process.stage_numbers)}"
        )
        yield Flaw(path, f"there is no stage {name!r}{hint}")
    elif process.stage_numbers[name] == process.curing_stage:
        yield Flaw(path, f"{name!r} is the curing stage, which has no stations; 'curing_places' limits it")


class StationRule(Rule[StationKeys]):
    key = "stations"
    since_format = 2
    sheets = (
        Sheet(
            "Stations",
            "stations, 工位",
            key,
            (
                STAGE_COLUMN,
                Column(
                    "stations",
                    "count",
                    "stations",
                    "stations, count, number, number of stations, quantity, 工位数, 数量",
                    needed=True,
                ),
            ),
            may_be_a_note=True,
        ),
    )
    help = (Help("Stations", "stage, stations", "As: finishing | 2. A stage without a row has one station."),)
    cause = "station"
    only_delays = True
    is_queue = True

    @staticmethod
    def plant_flaws(process: Process, plant: StationKeys) -> Iterator[Flaw]:
        for name in plant.stations:
            yield from stage_flaws(process, name, ("stations", name))
        if (count := sum(plant.stations.values())) > limits.STATIONS_PER_PLANT:
            yield Flaw(("stations",), f"add up to {count:,}; the limit is {limits.STATIONS_PER_PLANT:,}")

    @staticmethod
    def summary(process: Process, plant: StationKeys) -> Iterator[str]:
        if plant.stations:
            counts = enumerate(zip(process.stages, plant.station_counts(process), strict=True))
            listed = (
                f"{count} for {s.name}" for index, (s, count) in counts if index != process.curing_stage
            )
            yield f"stations {', '.join(listed)}"

    @classmethod
    def binds(cls, plant: StationKeys, components: Sequence[Component], now: int) -> bool:
        return any(count > 1 for count in plant.stations.values())

    def acts_on(self, stage: int) -> bool:
        return stage != self.process.curing_stage

    def earliest(self, component: Component, station: Station, ready: int) -> int:
        return station.done

    def reason(self, component: Component, stage: int, wait: Wait) -> WaitReason:
        return WaitReason("Station busy", f"station for {self.process.stages[stage].name}", stage)

    def one_more(self, reason: WaitReason) -> dict[str, Any]:
        name, counts = self.process.stages[reason.subject].name, self.plant.stations
        return {"stations": counts | {name: counts.get(name, 1) + 1}}
