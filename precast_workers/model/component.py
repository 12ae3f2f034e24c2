"""One row of an order book."""

from functools import cached_property
from typing import Annotated

from pydantic import Field

from precast_workers.model import limits
from precast_workers.model.dates import Moment, OrDate
from precast_workers.model.fields import Amount, Hours, Money, Name, Record
from precast_workers.model.units import to_seconds


class Component(Record):
    """One piece to make. In a file, `due` and `release` may be dates; here they are hours from hour 0."""

    id: Name
    mould: Name | None = None
    hours: tuple[Hours, ...] = Field(max_length=limits.STAGES)
    due: Moment | None = None
    late_cost: Money = 0
    early_cost: Money = 0
    release: Annotated[Hours, OrDate] = 0
    plant: Name | None = None
    site: Name | None = None
    family: Name | None = Field(None, description="For changeovers; the mould type if left out.")
    uses: dict[Name, Amount] | None = Field(None, description="By resource, for `daily_limits`.")

    @property
    def changeover_family(self) -> str | None:
        return self.family or self.mould

    @cached_property
    def seconds(self) -> tuple[int, ...]:
        return tuple(to_seconds(hours) for hours in self.hours)
