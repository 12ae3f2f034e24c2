"""The field types of a cast plan. It counts in calendar days and whole millimetres."""

import reprlib
from datetime import date, datetime
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from precast_workers.model import limits
from precast_workers.model.calendars.dates import as_date
from precast_workers.model.fields import Amount, Name, Numeric


def millimetres(metres: float) -> int:
    return round(metres * 1000)


def _dated(value: object) -> date:
    if (moment := as_date(value)) is None:
        raise ValueError(f"must be a date such as 2027-03-12, not {reprlib.repr(value)}")
    if not 1900 <= moment.year < 9000:
        raise ValueError(f"must lie between the years 1900 and 9000, not in {moment.year}")
    return moment


def _day(value: object) -> date:
    moment = _dated(value)
    return moment.date() if isinstance(moment, datetime) else moment


def _a_millimetre_or_more(metres: float) -> float:
    if millimetres(metres) < 1:
        raise ValueError(f"must be at least 0.001 m, not {metres:g}")
    return metres


#: A time of day is dropped.
Day = Annotated[date, BeforeValidator(_day)]
DayOrMoment = Annotated[date | datetime, BeforeValidator(_dated)]
Days = Annotated[int, Field(ge=0, le=limits.CAST_DAYS), Numeric]
Distance = Annotated[float, Field(ge=0, le=limits.METRES), Numeric]
Length = Annotated[Distance, AfterValidator(_a_millimetre_or_more)]
Uses = Annotated[dict[Name, Amount], Field(max_length=limits.RESOURCES)]
