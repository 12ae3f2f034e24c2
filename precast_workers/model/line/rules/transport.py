"""The trip to a component's `site` takes time and costs money. It holds nothing up on the line."""

from collections.abc import Iterator, Sequence

from pydantic import Field

from precast_workers.model.fields import Name
from precast_workers.model.line.rules.rule import PlantKeys, Rule
from precast_workers.model.line.rules.workbook import Column, Sheet
from precast_workers.model.messages.errors import Flaw, did_you_mean
from precast_workers.model.orders.component import Component
from precast_workers.model.process import Process
from precast_workers.model.transport import NO_TRANSPORT, Transport


class TransportKeys(PlantKeys):
    transport: dict[Name, Transport] = Field(default_factory=dict)

    def transport_to(self, site: str | None) -> Transport:
        return NO_TRANSPORT if site is None else self.transport.get(site, NO_TRANSPORT)


class TransportRule(Rule[TransportKeys]):
    key = "transport"
    sheets = (
        Sheet(
            "Transport",
            "transport, 运输",
            "transport",
            (
                Column("site", "name", "site", needed=True),
                Column(
                    "hours",
                    "hours",
                    "hours",
                    "hours, time, transport time, transport hours, 运输时间",
                    default=0,
                ),
                Column("cost", "money", "cost", "cost, transport cost, 运费, 运输费", default=0),
            ),
            samples=(("harbour", 2, 150), ("school", 1, 80)),
        ),
    )

    @staticmethod
    def component_flaws(plants: Sequence[TransportKeys], components: Sequence[Component]) -> Iterator[Flaw]:
        if sites := {site for plant in plants for site in plant.transport}:
            for index, component in enumerate(components):
                if component.site is not None and component.site not in sites:
                    hint = did_you_mean(component.site, sites)
                    yield Flaw((index, "site"), f"no plant has transport to {component.site!r}{hint}")

    @staticmethod
    def summary(process: Process, plant: TransportKeys) -> Iterator[str]:
        for site, trip in plant.transport.items():
            yield f"transport to {site}: {trip.hours:g} h, cost {trip.cost:.12g}"
