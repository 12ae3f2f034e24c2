"""The keys of a line's plant that a what-if can change."""

from collections.abc import Iterator
from typing import Any

from precast_workers.model.fields import Record
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.studies.questions import Trial, with_plants
from precast_workers.model.messages.errors import Locator
from precast_workers.model.plant_keys import KeyPath, PlantKeys


class LinePlantKeys(PlantKeys[Trial]):
    trial_type, example = Trial, "stations.casting=2"

    def __init__(self, instance: Instance) -> None:
        self._instance, components = instance, instance.components
        self._plants = {plant.name: plant for plant in instance.plants}
        super().__init__(
            self._plants, (c.mould for c in components if c.mould), (c.site for c in components if c.site)
        )

    def own_paths(self, plant: str) -> Iterator[KeyPath]:
        own, instance = self._plants[plant], self._instance
        stations = [stage.name for stage in instance.stages if stage.kind != "curing"]
        yield from ((key, stage) for key in ("stations", "changeover") for stage in stations)
        resources = dict.fromkeys(
            [*own.daily_limits, *(r for c in instance.components for r in c.uses or ())]
        )
        yield from (("daily_limits", resource) for resource in resources)
        for stage, table in own.changeover_tables.items():
            yield from (("changeover", stage, old, new) for old, row in table.items() for new in row)

    def checked(self, plants: list[Any], source: str, locate: Locator | None = None) -> dict[str, Record]:
        return {plant.name: plant for plant in with_plants(self._instance, plants, source, locate).plants}

    def needs_number(self, path: KeyPath) -> bool:
        return path[0] == "stations" or super().needs_number(path)

    def value_at(self, plant: Record, path: KeyPath) -> Any:
        value = super().value_at(plant, path)
        return 1 if value is None and len(path) == 2 and path[0] == "stations" else value
