"""A plant, as a cast plan sees it: its days, carriers, moulds and daily limits."""

from collections.abc import Mapping
from datetime import date, datetime
from functools import cached_property
from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict, Discriminator, Field, Tag, model_serializer, model_validator
from pydantic.json_schema import SkipJsonSchema

from precast_workers.model import limits
from precast_workers.model.calendars.calendar import WEEKDAYS, AnyWeekday, Calendar, DayRange, day_range
from precast_workers.model.calendars.dates import Moment
from precast_workers.model.casts.fields import Day, DayOrMoment, Distance, Length, Uses
from precast_workers.model.casts.hours import StageHours
from precast_workers.model.fields import (
    FIGURE,
    TABLE,
    Amount,
    Count,
    Money,
    Name,
    Numeric,
    PositiveCount,
    Record,
)
from precast_workers.model.line_keys import Buffer, Changeover, StationNumber
from precast_workers.model.transport import NO_TRANSPORT, Transport
from precast_workers.model.units import seconds_into_day

#: The keys that only a plan by the hour uses, beside the stations' outages.
LINE_KEYS = ("stations", "pallets", "buffer", "curing_places", "changeover")
#: Hours from the start, or a date with or without a time.
_When = Annotated[
    Annotated[DayOrMoment, Tag(TABLE)] | Annotated[Moment, Tag(FIGURE)],
    Discriminator(lambda given: FIGURE if isinstance(given, int | float) else TABLE),
]


class Carrier(Record):
    """A kind of pallet, table, bed or battery mould."""

    count: Annotated[int, Field(ge=0, le=limits.CARRIERS), Numeric] = 1
    length: Length | None = None
    width: Length | None = Field(None, description="Without it, pieces lie end to end.")
    gap: Distance = Field(0, description="The least distance between two pieces.")
    most_pieces: PositiveCount | None = None
    cost: Money = Field(100, description="Of one cast.")
    uses: Uses = Field(default_factory=dict, description="Of one cast, beside those of its pieces.")
    hours: StageHours | None = Field(None, description="By stage, beside those of its pieces.")

    @property
    def piece_limit(self) -> int | None:
        """None where any number that fit may lie on it."""
        return self.most_pieces or (None if self.length else 1)


class DailyLimit(Record):
    limit: Amount
    weekdays: dict[AnyWeekday, Amount] = Field(default_factory=dict)
    dates: dict[DayRange, Amount] = Field(default_factory=dict, max_length=limits.DATES)

    @model_serializer(mode="wrap")
    def _as_it_is_written(self, dump: Any) -> Any:
        return dump(self) if self.weekdays or self.dates else self.limit

    @cached_property
    def spans(self) -> list[tuple[range, float]]:
        """The one that holds comes first: a date beats a range, and the later of two ranges the earlier."""
        ranked = sorted(self.dates.items(), key=lambda item: -len(item[0]))
        return [(day_range(key), amount) for key, amount in reversed(ranked)]

    def on(self, day: date) -> float:
        ordinal, usual = day.toordinal(), self.weekdays.get(WEEKDAYS[day.weekday()], self.limit)
        return next((amount for span, amount in self.spans if ordinal in span), usual)


def _as_limit(value: object) -> object:
    return value if isinstance(value, Mapping | DailyLimit) else {"limit": value}


class CarrierOutage(Record):
    """No cast holds the carrier on these days, both ends included."""

    model_config = ConfigDict(serialize_by_alias=True)

    carrier: Name
    number: PositiveCount | None = Field(None, description="Without it, all of the kind.")
    first: Day = Field(alias="from")
    last: Day = Field(alias="to")


class StationOutage(Record):
    """As in a line plan. It has no bearing on the cast plan."""

    model_config = ConfigDict(serialize_by_alias=True)

    stage: Name
    station: StationNumber | None = Field(None, description="Without it, the whole stage.")
    first: _When = Field(alias="from")
    last: _When = Field(alias="to")


def is_of_a_station(outage: object) -> bool:
    """Of an entry of a file's `outages`."""
    if isinstance(outage, Mapping):
        return "carrier" not in outage and ("stage" in outage or "station" in outage)
    return isinstance(outage, StationOutage)


class MouldsAway(Record):
    mould: Name
    count: Annotated[int, Field(ge=1, le=limits.MOULDS_AWAY), Numeric] = 1
    until: DayOrMoment = Field(description="A date alone includes that day.")


class CastPlant(Record):
    name: Name = "main"
    calendar: Calendar = Field(default_factory=Calendar)
    carriers: dict[Name, Carrier] = Field(default_factory=dict, max_length=limits.CARRIER_KINDS)
    moulds: dict[Name, Count] | None = Field(None, max_length=limits.MOULD_TYPES)
    moulds_away: tuple[MouldsAway, ...] = Field((), max_length=limits.MOULDS_AWAY)
    daily_limits: dict[
        Name, Annotated[DailyLimit, BeforeValidator(_as_limit, json_schema_input_type=Amount | DailyLimit)]
    ] = Field(default_factory=dict, max_length=limits.RESOURCES)
    outages: Annotated[
        tuple[CarrierOutage, ...],
        Field(max_length=limits.OUTAGES),
        BeforeValidator(lambda own: own, json_schema_input_type=tuple[CarrierOutage | StationOutage, ...]),
    ] = ()
    transport: dict[Name, Transport] = Field(default_factory=dict)
    stations: dict[Name, StationNumber] = Field(default_factory=dict, description="By stage; 1 if left out.")
    pallets: PositiveCount | None = Field(None, description="On the line. By default the carrier's count.")
    buffer: Buffer | None = None
    curing_places: PositiveCount | None = None
    changeover: dict[Name, Changeover] = Field(default_factory=dict, description="By stage.")
    #: A file lists them among `outages`.
    station_outages: SkipJsonSchema[tuple[StationOutage, ...]] = Field((), max_length=limits.OUTAGES)

    @model_validator(mode="before")
    @classmethod
    def _outages_apart(cls, data: Any) -> Any:
        listed = data.get("outages") if isinstance(data, Mapping) else None
        if not (isinstance(listed, list | tuple) and any(map(is_of_a_station, listed))):
            return data
        carriers = [own for own in listed if not is_of_a_station(own)]
        return {**data, "outages": carriers, "station_outages": list(filter(is_of_a_station, listed))}

    @model_serializer(mode="wrap")
    def _outages_together(self, dump: Any) -> Any:
        data = dump(self)
        if stations := data.pop("station_outages", None):
            data["outages"] = [*data.get("outages", ()), *stations]
        return data

    @property
    def has_line(self) -> bool:
        timed = any(carrier.hours for carrier in self.carriers.values())
        return timed or any(
            getattr(self, key) not in (None, {}, ()) for key in (*LINE_KEYS, "station_outages")
        )

    def works_on(self, day: date) -> bool:
        return bool(self.calendar.shifts_on(day.toordinal()))

    def next_workday(self, day: date) -> date:
        """That day itself, if the plant works on it."""
        ordinal = day.toordinal()
        while not self.calendar.shifts_on(ordinal):
            ordinal += 1
        return date.fromordinal(ordinal)

    def last_workday(self, day: date) -> date:
        """That day itself, or the last before it on which the plant works."""
        ordinal = day.toordinal()
        while not self.calendar.shifts_on(ordinal):
            ordinal -= 1
        return date.fromordinal(ordinal)

    def usual_limits(self, limit: DailyLimit) -> list[float]:
        """Those of the working days of an ordinary week."""
        return [limit.weekdays.get(WEEKDAYS[index], limit.limit) for index in self.calendar.working_weekdays]

    @cached_property
    def highest_limits(self) -> dict[str, float]:
        """No working day has a higher one. A calendar's `dates` may open any weekday."""
        highest = {}
        for name, limit in self.daily_limits.items():
            opened = [limit.limit, *limit.weekdays.values()] if self.calendar.dates else []
            highest[name] = max([*self.usual_limits(limit), *limit.dates.values(), *opened])
        return highest

    def back_on(self, away: MouldsAway) -> date:
        """The first day on which the moulds are there when work begins."""
        day = date.fromordinal(away.until.toordinal())
        in_time = isinstance(away.until, datetime) and (
            seconds_into_day(away.until) <= self.calendar.day_span(day)[0]
        )
        return day if in_time else date.fromordinal(day.toordinal() + 1)

    def moulds_on(self, mould: str, day: date) -> int | None:
        """None where moulds are no limit."""
        if self.moulds is None:
            return None
        away = (own.count for own in self.moulds_away if own.mould == mould and day < self.back_on(own))
        return self.moulds.get(mould, 0) - sum(away)

    def is_down(self, carrier: str, number: int, day: date) -> bool:
        return any(
            own.carrier == carrier and own.number in (None, number) and own.first <= day <= own.last
            for own in self.outages
        )

    def trip_to(self, site: str | None) -> Transport:
        return NO_TRANSPORT if site is None else self.transport.get(site, NO_TRANSPORT)

    def travel_days(self, site: str | None) -> int:
        return int(self.trip_to(site).hours // 24)
