"""What a rule builds its arrays from."""

from typing import NamedTuple

from precast_workers.model.instance import Component, Instance, Plant


class Scope(NamedTuple):
    """One part of an instance. Plants and components are numbered by their places in these lists."""

    instance: Instance
    plants: list[Plant]
    components: list[Component]

    @property
    def stages(self) -> int:
        return len(self.instance.stages)

    def binds(self, limit: int | None) -> bool:
        """Whether there are more components than a limit has room for."""
        return limit is not None and limit < len(self.components)
