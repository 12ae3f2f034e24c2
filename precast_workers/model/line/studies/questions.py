"""What a job is asked beside its order book, if it is a study."""

from typing import Any, Literal

from precast_workers.model.fields import Record
from precast_workers.model.line.instance import Instance, Plant, parse_instance
from precast_workers.model.messages.errors import Locator
from precast_workers.model.study import PlantTrial


class Trial(PlantTrial):
    def plants_of(self, base: Instance) -> list[Plant]:
        unchanged = {plant.name: plant for plant in base.plants}
        return [unchanged[own] if isinstance(own, str) else Plant.model_validate(own) for own in self.plants]

    def applied_to(self, base: Instance) -> Instance:
        return with_plants(base, self.plants_of(base), self.change)


class Allowance(Record):
    """A budget for each trial. With neither figure, its search runs to its end."""

    evaluations: int | None = None
    time_limit: float | None = None


class WhatIfQuestion(Record):
    kind: Literal["what-if"] = "what-if"
    trials: tuple[Trial, ...]
    #: One for the job's own budget, and one for each that `resume` has added.
    allowances: tuple[Allowance, ...] = ()


class PromiseQuestion(Record):
    """The job's `rescheduling` has the enquiry."""

    kind: Literal["promise"] = "promise"


def with_plants(base: Instance, plants: list[Any], source: str, locate: Locator | None = None) -> Instance:
    fields = {name: getattr(base, name) for name in Instance.model_fields}
    return parse_instance(fields | {"plants": plants}, source, locate)
