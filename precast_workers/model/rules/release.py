"""A component starts no earlier than its `release`."""

from precast_workers.model.component import Component
from precast_workers.model.passage import Wait
from precast_workers.model.rules.rule import Hold, PlantKeys, Rule
from precast_workers.model.station import Station
from precast_workers.model.units import to_seconds


class ReleaseRule(Rule[PlantKeys]):
    cause = "release"
    only_delays = True

    def acts_on(self, stage: int) -> bool:
        return stage == 0

    def earliest(self, component: Component, station: Station, ready: int) -> int:
        return to_seconds(component.release)

    def hold(self, component: Component, stage: int, wait: Wait) -> Hold:
        return Hold("Not yet released", colour="grey")
