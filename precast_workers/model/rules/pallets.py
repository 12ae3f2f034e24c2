"""Every component holds a pallet for as long as it would hold a mould."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any

from pydantic import Field

from precast_workers.model.component import Component
from precast_workers.model.fields import Count
from precast_workers.model.passage import Passage, Wait
from precast_workers.model.rules.rule import Hold, LineSoFar, PlantKeys, Pool, Rule
from precast_workers.model.rules.stock import Stock
from precast_workers.model.station import Station


class PalletKeys(PlantKeys):
    pallets: Annotated[Count, Field(ge=1)] | None = None


class PalletRule(Rule[PalletKeys]):
    key = "pallets"
    since_format = 2
    cause = "pallet"
    only_delays = True
    pool_word = "pallet"
    takes_blame = True

    def __init__(self, line: LineSoFar[PalletKeys]) -> None:
        super().__init__(line)
        self._pallets = Stock(self.plant.pallets or 0)

    def acts_on(self, stage: int) -> bool:
        return stage == 0 and self.plant.pallets is not None

    def earliest(self, component: Component, station: Station, ready: int) -> int:
        return self._pallets.free_at

    def record(self, passage: Passage) -> None:
        self._pallets.take(until=passage.operations[self.process.demoulding_stage].end)

    def pools(self, components: Sequence[Component]) -> Iterator[Pool]:
        if self.plant.pallets is not None:
            yield Pool(
                "pallets", self.plant.pallets, components, 0, self.process.demoulding_stage, colour="blue"
            )

    def hold(self, component: Component, stage: int, wait: Wait) -> Hold:
        return Hold("No free pallet", "pallet", colour="orange")

    def one_more(self, hold: Hold) -> dict[str, Any]:
        return {"pallets": (self.plant.pallets or 0) + 1}
