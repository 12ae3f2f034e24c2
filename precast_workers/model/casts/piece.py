"""One component of a cast plan."""

import re
from typing import Annotated

from pydantic import AfterValidator, ConfigDict, Discriminator, Field, Tag

from precast_workers.model import limits
from precast_workers.model.casts.fields import Day, Days, Length, Uses
from precast_workers.model.casts.hours import StageHours
from precast_workers.model.fields import FIGURE, TABLE, Amount, Money, Name, Numeric, Text
from precast_workers.model.orders.component import NORM_KEYS, Marked
from precast_workers.model.orders.order import Status

#: The keys that bind a piece until it is cast.
PINS = ("cast_on", "cast_at", "cast_with", "plant")
_CARRIER = re.compile(r"(.*\S)\s+0*([1-9]\d{0,8})", re.DOTALL | re.ASCII)


def _one_carrier(name: str) -> str:
    if not (match := _CARRIER.fullmatch(name.strip())):
        raise ValueError(f'must be a kind of carrier and its number, such as "table 2", not {name!r}')
    return f"{match[1]} {match[2]}"


def _listed(names: object) -> object:
    return tuple(dict.fromkeys(names)) or None if isinstance(names, tuple) else names


#: One name or several. Pydantic then reports only the reading that was meant.
Names = Annotated[
    Annotated[Name, Tag(FIGURE)] | Annotated[tuple[Name, ...], Tag(TABLE)],
    Discriminator(lambda given: TABLE if isinstance(given, list | tuple) else FIGURE),
]
Priority = Annotated[float, Field(ge=0, le=limits.PRIORITY), Numeric]


class Piece(Marked):
    model_config = ConfigDict(json_schema_extra=lambda schema: schema["properties"].update(NORM_KEYS))

    id: Name
    carrier: Annotated[Names | None, AfterValidator(_listed)] = Field(
        None, description="A kind, or those that will do. Without one, it is cast alone in its own mould."
    )
    mould: Name | None = None
    length: Length | None = None
    width: Length | None = None
    turn: bool = Field(False, description="Whether it may lie across the carrier.")
    weight: Amount | None = Field(None, description="In tonnes, for the load list.")
    family: Name | None = Field(None, description="Pieces share a cast only if this is equal.")
    cure_days: Annotated[Days, Field(ge=1)] = 1
    age_days: Days = Field(0, description="From stripping until it may travel.")
    uses: Uses = Field(default_factory=dict, description="By resource, for `daily_limits`.")
    release: Day | None = None
    due: Day | None = None
    priority: Priority = 1
    load: Name | None = Field(None, description="Pieces with one name travel together.")
    erection: Name | None = Field(None, description="Its loads arrive in the order of their due dates.")
    site: Name | None = None
    storage_cost: Money = Field(1, description="For each day from stripping until its load leaves.")
    status: Status = "open"
    cast_on: Day | None = None
    cast_at: Annotated[Name, AfterValidator(_one_carrier)] | None = None
    cast_with: Name | None = None
    plant: Name | None = None
    hours: StageHours | None = Field(None, description="By stage, for a plan by the hour.")
    late_cost: Money = Field(0, description="For a line plan.")
    early_cost: Money = Field(0, description="For a line plan.")
    labels: dict[str, Text] | None = Field(None, description="The planner's own columns, such as project.")

    @property
    def carriers(self) -> tuple[str, ...]:
        return (self.carrier,) if isinstance(self.carrier, str) else self.carrier or ()

    @property
    def pinned_carrier(self) -> tuple[str, int] | None:
        """The kind and the number of `cast_at`."""
        kind, _, number = (self.cast_at or "").rpartition(" ")
        return (kind, int(number)) if self.cast_at else None
