"""The instance format: a line's stages, the plants, and the order book."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from precast_workers.model import limits
from precast_workers.model.calendars.calendar import Calendar
from precast_workers.model.calendars.dates import DayPart, dates_to_hours
from precast_workers.model.fields import Count, Name
from precast_workers.model.line.cast_day import CastDay
from precast_workers.model.line.consistency import find_inconsistencies, order_flaws
from precast_workers.model.line.history import BegunComponent, Failure, History
from precast_workers.model.line.plant import Plant
from precast_workers.model.line.rules.registry import RULES, implementing
from precast_workers.model.messages.errors import Flaw, Inconsistent, Locator
from precast_workers.model.orders.component import PROJECT, TYPE, Component
from precast_workers.model.orders.norms import Norm, NormBook, filled_rows, norm_flaws
from precast_workers.model.orders.order import Order, Status, marks_of
from precast_workers.model.parsing import parse
from precast_workers.model.plan_kinds import require_line_format
from precast_workers.model.process import DEFAULT_STAGES, Process, Stage
from precast_workers.model.transport import Transport
from precast_workers.model.units import DAY, WEEK, seconds_into_day, to_seconds, whole_scale

__all__ = ["DEFAULT_STAGES", "INSTANCE_FORMAT", "Component", "Instance", "Plant", "Stage", "Transport"]

INSTANCE_FORMAT = 2
_DATED_KEYS: dict[str, DayPart] = {"due": "end", "release": "start"}


class Instance(Process):
    """Everything that is to be scheduled. Times are hours from hour 0, which is `start`."""

    columns: dict[Name, Name] | None = Field(
        None, max_length=limits.COLUMNS, description="What a table's headings mean, by heading."
    )
    norms: dict[Name, Norm] | None = Field(None, max_length=limits.NORMS, description="By type.")
    plants: tuple[Plant, ...] = Field((Plant(),), min_length=1, max_length=limits.PLANTS)
    components: tuple[Component, ...] = Field(min_length=1, max_length=limits.COMPONENTS)
    on_hold: tuple[Component, ...] = Field((), max_length=limits.COMPONENTS, description="Not planned.")
    orders: tuple[Order, ...] = Field((), description="Which pieces each row of a table stands for.")
    left_out: dict[Status, Count] = Field(default_factory=dict, description="Of the last whole order book.")
    promised: tuple[Name, ...] = Field((), description="The ids whose due dates go before all cost.")
    history: History | None = None
    cast_days: dict[Name, CastDay] | None = Field(None, description="By id, of the casts of a cast plan.")

    @field_validator("norms")
    @classmethod
    def _norms_fit_the_line(cls, norms: dict[str, Norm] | None, info: ValidationInfo) -> object:
        stages = [stage.name for stage in info.data.get("stages", ())]
        if norms and stages and (flaws := list(norm_flaws(norms, stages))):
            raise Inconsistent(flaws)
        return norms

    @field_validator("plants", mode="before")
    @classmethod
    def _plant_dates_to_hours(cls, plants: object, info: ValidationInfo) -> object:
        if (start := info.data.get("start")) is None or not isinstance(plants, list | tuple):
            return plants
        return [_plant_in_hours(plant, start) if isinstance(plant, Mapping) else plant for plant in plants]

    @field_validator("components", "on_hold", mode="before")
    @classmethod
    def _dates_to_hours(cls, components: object, info: ValidationInfo) -> object:
        start = info.data.get("start")
        if not isinstance(components, list | tuple):
            return components
        if len(components) > limits.COMPONENTS:
            raise ValueError(f"has {len(components):,} entries; the limit is {limits.COMPONENTS:,}")
        stages = [stage.name for stage in info.data.get("stages", ())]
        if stages and "norms" in info.data:
            components = filled_rows(NormBook(info.data["norms"], stages), components)
        elif any(isinstance(row, Mapping) and TYPE in row for row in components):
            raise Inconsistent([])  # The stages or the norms are wrong, and say why.
        if start is None or not components:
            return components
        plants = info.data.get("plants", (Plant(),))
        # One by one, so that the copies do not all take memory at once.
        return (_in_hours(row, start, plants) if isinstance(row, Mapping) else row for row in components)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        flaws = find_inconsistencies(self, self.plants, self.components, self.history)
        if flaws := [*flaws, *order_flaws(self.components, self.on_hold, self.orders, self.promised)]:
            raise Inconsistent(flaws)
        if self.cast_days and self.start is None:
            raise Inconsistent([Flaw(("cast_days",), "are dates, which need the instance to have a 'start'")])
        if (years := self.horizon // (365 * DAY)) > (most := limits.HORIZON_YEARS):
            cause = f"hold about {years:,} years of work on this calendar; the limit is {most}"
            raise Inconsistent([Flaw(("components",), cause)])
        if self.least_format == 2:
            # So that an older release asks for an upgrade, and does not call the keys unknown.
            self.__dict__["format"] = 2
        return self

    @property
    def least_format(self) -> int:
        """The earliest format that has all its keys."""
        calendars = (key for plant in self.plants for key in (plant.calendar.weekdays, plant.calendar.dates))
        of_pieces = (key for c in self.pieces for key in (c.family, c.uses))
        newer = (self.history, self.cast_days, *calendars, *of_pieces)
        given = (r.since_format for r in RULES for plant in self.plants if getattr(plant, r.key, None))
        return max([2 if any(key is not None for key in newer) else 1, *given])

    def has_keys_of_format_2(self) -> bool:
        """Its history aside. Only programs written for release 1.1 ask this."""
        return self.model_copy(update={"history": None}).least_format >= 2

    def to_data(self) -> dict[str, Any]:
        """The instance as a file holds it, with defaults left out."""
        return {"format": self.format} | self.model_dump(mode="json", exclude_defaults=True)

    def norm_book(self) -> NormBook:
        return NormBook(self.norms, list(self.stage_numbers))

    def label_names(self) -> list[str]:
        """The project first, and the others as the order book has them."""
        names = dict.fromkeys(name for component in self.pieces for name in component.labels or ())
        return sorted(names, key=lambda name: name != PROJECT)

    @property
    def pieces(self) -> tuple[Component, ...]:
        """The components, and those on hold."""
        return self.components + self.on_hold

    def projects(self) -> dict[str, str | None]:
        """By id, the forgotten components too."""
        past = self.history
        forgotten = {id_: (past.forgotten_projects or {}).get(id_) for id_ in past.forgotten} if past else {}
        return forgotten | {component.id: component.project for component in self.pieces}

    def marks(self) -> list[tuple[str, str | None]]:
        """Every name by which a table may mean one of its pieces, each with its project."""
        return marks_of(self.orders, self.projects())

    def due_of(self, row: Mapping[str, Any]) -> float | None:
        """In hours, of a row that is not yet checked."""
        return self._hours_of(row, "due")

    def release_of(self, row: Mapping[str, Any]) -> float | None:
        return self._hours_of(row, "release")

    def _hours_of(self, row: Mapping[str, Any], key: str) -> float | None:
        moment = row.get(key)
        if self.start and isinstance(moment, date | str):
            moment = _in_hours({key: moment, "plant": row.get("plant")}, self.start, self.plants)[key]
        return moment if isinstance(moment, int | float) and abs(moment) <= limits.HOURS else None

    def stated_moment(self, hours: float | None) -> str | float:
        """As `at` takes it. None is the start."""
        return f"{self.date_at(to_seconds(hours or 0)):%Y-%m-%dT%H:%M}" if self.start else hours or 0

    def day_of(self, hours: float) -> int:
        """The calendar day, from 0, on which something ends that ends then. Midnight ends a day."""
        return (to_seconds(hours) + seconds_into_day(self.origin) - 1) // DAY

    def trip_of(self, component: Component, plant: Plant) -> Transport:
        """A finished piece has had its trip, whatever the plant's table says now."""
        begun = self.begun.get(component.id)
        return (begun and begun.trip) or plant.transport_to(component.site)

    @cached_property
    def by_id(self) -> dict[str, Component]:
        return {component.id: component for component in self.components}

    @property
    def begun(self) -> dict[str, BegunComponent]:
        """The components of the history, by id."""
        return self.history.by_id if self.history else {}

    @cached_property
    def failed(self) -> dict[str, Failure]:
        """The pieces that failed inspection, by the ids that they have since."""
        return {id_: begun.failed for id_, begun in self.begun.items() if begun.failed}

    @property
    def now(self) -> int:
        """The second until which the history reaches."""
        return to_seconds(self.history.at) if self.history else 0

    def buffers(self, plant: Plant) -> list[int | None]:
        """The room behind each stage; None where it is unlimited or does not apply."""
        return plant.buffer_sizes(self)

    def plants_for(self, component: Component) -> list[Plant]:
        """The plants that may make a component."""
        if begun := self.begun.get(component.id):
            return [plant for plant in self.plants if plant.name == begun.plant]
        return [plant for plant in self.plants if plant.can_make(self, component)]

    @cached_property
    def cost_scale(self) -> int:
        """The least factor that makes every amount of money a whole number."""
        return whole_scale(self._amounts())

    def _amounts(self) -> Iterator[float]:
        for component in self.components:
            yield from (component.late_cost, component.early_cost)
        yield from (trip.cost for trip in self.trips)

    @property
    def trips(self) -> list[Transport]:
        past = (begun.trip for begun in self.begun.values() if begun.trip)
        return [*past, *(trip for plant in self.plants for trip in plant.transport.values())]

    @cached_property
    def horizon(self) -> int:
        """Roughly when the order book would end if its operations ran one after another, in seconds."""
        return self.horizon_of(self.components)

    def horizon_of(self, components: Sequence[Component]) -> int:
        work = sum(sum(component.seconds) for component in components)
        curing = 0 if self.curing_stage is None else sum(c.seconds[self.curing_stage] for c in components)
        weekly = min(plant.calendar.weekly_seconds for plant in self.plants)
        last_release = max(to_seconds(max(component.release for component in components)), self.now)
        lost = max(
            sum(rule.lost_time(self, plant, components) for rule in implementing("lost_time"))
            for plant in self.plants
        )
        return last_release + curing + lost + (work - curing) * WEEK // weekly + WEEK

    @property
    def furthest_due(self) -> int:
        """The largest distance of a due date, less transport, from hour 0, in seconds."""
        transport = max((trip.hours for trip in self.trips), default=0)
        return to_seconds(max(abs(component.due or 0) for component in self.components) + transport)


def _in_hours(row: Mapping[str, Any], start: datetime, plants: tuple[Plant, ...]) -> Mapping[str, Any]:
    own = [plant for plant in plants if plant.name == row.get("plant")] or plants
    hours = dates_to_hours(row, _DATED_KEYS, start, [plant.calendar for plant in own])
    if "release" in hours:
        hours["release"] = max(hours["release"], 0)
    return {**row, **hours} if hours else row


def _plant_in_hours(plant: Mapping[str, Any], start: datetime) -> dict[str, Any]:
    converted, calendar = dict(plant), Calendar()
    with suppress(ValueError):  # The field reports a bad calendar.
        calendar = Calendar.model_validate(plant.get("calendar", {}))
    for rule in RULES:
        if rule.dated_keys and isinstance(rows := plant.get(rule.key), list | tuple):
            converted[rule.key] = [
                {**row, **dates_to_hours(row, rule.dated_keys, start, [calendar])}
                if isinstance(row, Mapping)
                else row
                for row in rows
            ]
    return converted


def parse_instance(data: object, source: str = "instance", locate: Locator | None = None) -> Instance:
    """Validates an instance; `source` names its file in the messages."""
    require_line_format(data, source)
    return parse(Instance, data, source, locate)


def hours_between(old: datetime, new: datetime) -> float:
    """What has to be added to an hour that counts from `old`."""
    return (old - new) / timedelta(hours=1)


def shifted_component(row: Any, hours: float) -> dict[str, Any]:
    """A release at hour 0 is no date, and stays."""
    moved = {key: row[key] + hours for key in ("due", "release") if type(row.get(key)) in (int, float)}
    if "release" in moved:
        moved["release"] = max(moved["release"], 0) if row["release"] else 0
    return {**row, **moved}


def shifted_plant(plant: dict[str, Any], hours: float) -> dict[str, Any]:
    """`plant` is a plant's whole dump."""
    return plant | {
        rule.key: [row | {key: row[key] + hours for key in rule.dated_keys} for row in plant[rule.key]]
        for rule in RULES
        if rule.dated_keys
    }
