"""Every stage but curing has one station, which takes the components one at a time and in order."""

from precast_workers.model.component import Component
from precast_workers.model.passage import Wait
from precast_workers.model.rules.rule import Hold, PlantKeys, Rule


class StationRule(Rule[PlantKeys]):
    cause = "station"
    only_delays = True
    one_station_in_order = True
    is_queue = True

    def acts_on(self, stage: int) -> bool:
        return stage != self.process.curing_stage

    def earliest(self, component: Component, stage: int, ready: int) -> int:
        return self.passages[-1].operations[stage].end if self.passages else ready

    def hold(self, component: Component, stage: int, wait: Wait) -> Hold:
        return Hold("Station busy", subject=stage)
