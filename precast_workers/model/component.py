"""One row of an order book."""

from functools import cached_property
from typing import Annotated

from pydantic import BeforeValidator, Field

from precast_workers.model import limits
from precast_workers.model.dates import as_date
from precast_workers.model.fields import Hours, Money, Name, Numeric, Record
from precast_workers.model.units import to_seconds


def _undated(value: object) -> object:
    # The instance has already turned into hours every date that it could.
    if as_date(value) is not None:
        raise ValueError("is a date, which needs the instance to have a valid 'start'")
    return value


_Moment = BeforeValidator(_undated, json_schema_input_type=float | str)


class Component(Record):
    """One piece to make. In a file, `due` and `release` may be dates; here they are hours from hour 0."""

    id: Name
    mould: Name | None = None
    hours: tuple[Hours, ...] = Field(max_length=limits.STAGES)
    due: Annotated[float, Field(ge=-limits.HOURS, le=limits.HOURS), Numeric, _Moment] | None = None
    late_cost: Money = 0
    early_cost: Money = 0
    release: Annotated[Hours, _Moment] = 0
    plant: Name | None = None
    site: Name | None = None

    @cached_property
    def seconds(self) -> tuple[int, ...]:
        return tuple(to_seconds(hours) for hours in self.hours)
