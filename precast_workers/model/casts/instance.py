"""Format 3: the plants and the order book of a cast plan."""

from datetime import date
from functools import cached_property
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from precast_workers.model import limits
from precast_workers.model.casts.consistency import Consistency
from precast_workers.model.casts.loads import Load, loads_of
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.plant import CastPlant
from precast_workers.model.fields import Name, Record
from precast_workers.model.messages.errors import Inconsistent, Locator
from precast_workers.model.parsing import parse, require_format
from precast_workers.model.plan_kinds import CAST_FORMAT
from precast_workers.model.process import Start

__all__ = ["CAST_FORMAT", "CastInstance", "parse_cast_instance"]


class CastInstance(Record):
    """Everything that a cast plan is made for."""

    format: Literal[3] = 3
    name: Name | None = None
    start: Start
    plants: tuple[CastPlant, ...] = Field(min_length=1, max_length=limits.CAST_PLANTS)
    components: tuple[Piece, ...] = Field(min_length=1, max_length=limits.COMPONENTS)

    @field_validator("components", mode="before")
    @classmethod
    def _few_enough(cls, components: object) -> object:
        if isinstance(components, list | tuple) and len(components) > limits.COMPONENTS:
            raise ValueError(f"has {len(components):,} entries; the limit is {limits.COMPONENTS:,}")
        return components

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if flaws := Consistency(self.first_day, self.plants, self.components).flaws(self.loads):
            raise Inconsistent(flaws)
        return self

    @property
    def first_day(self) -> date:
        return self.start.date()

    @cached_property
    def loads(self) -> list[Load]:
        return loads_of(self.components)

    @cached_property
    def by_id(self) -> dict[str, Piece]:
        return {piece.id: piece for piece in self.components}

    @cached_property
    def plant_named(self) -> dict[str, CastPlant]:
        return {plant.name: plant for plant in self.plants}

    @property
    def to_cast(self) -> list[Piece]:
        return [piece for piece in self.components if piece.status == "open"]

    def to_data(self) -> dict[str, Any]:
        """The instance as a file holds it, with defaults left out."""
        return {"format": self.format} | self.model_dump(mode="json", exclude_defaults=True)


def parse_cast_instance(
    data: object, source: str = "instance", locate: Locator | None = None
) -> CastInstance:
    """Validates an instance; `source` names its file in the messages."""
    require_format(data, source, CAST_FORMAT)
    return parse(CastInstance, data, source, locate)
