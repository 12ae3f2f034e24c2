"""A running plan as lists: one for each day and station, or kind of carrier."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

from precast_workers.model.calendars.calendar import Calendar
from precast_workers.model.casts.day_names import day_name
from precast_workers.model.taps import working_day


class Station(NamedTuple):
    """In a cast plan, it is a kind of carrier."""

    plant: str
    #: As the address has it.
    name: str


class Work(NamedTuple):
    """One piece on a list. Its moments count as those of a `Tap`."""

    piece: str
    stage: int
    plant: str
    carrier: str | None
    number: int | None
    start: int
    end: int


class Item(NamedTuple):
    work: Work
    mark: str
    #: Its times, or the number that it has in the drawing.
    lead: str
    details: Sequence[str]
    #: What must not be overlooked.
    note: str = ""
    #: It has failed, and the plan has another piece for it.
    is_replaced: bool = False


class Group(NamedTuple):
    """A cast, or all of a station's day."""

    items: list[Item]
    title: str = ""
    about: str = ""
    svg: str = ""
    is_wide: bool = False


class Lists(ABC):
    """Nobody changes it once it is made, so requests may share it."""

    #: What the state "begun" is called.
    begun_as: str

    def __init__(self, start: datetime, calendars: dict[str, Calendar], *, has_dates: bool) -> None:
        self.start, self.calendars, self.has_dates = start, calendars, has_dates
        #: In the order of their buttons.
        self.labels: dict[Station, str] = {}
        self.works: dict[Station, dict[date, list[Work]]] = defaultdict(lambda: defaultdict(list))

    @abstractmethod
    def groups(self, station: Station, day: date) -> list[Group]: ...

    @abstractmethod
    def item(self, work: Work, day: date) -> Item:
        """For a list other than that of its own `day`."""

    @abstractmethod
    def moment(self, plant: str, clock: datetime) -> int:
        """As a `Tap` has it."""

    @abstractmethod
    def day_of(self, plant: str, moment: int) -> date: ...

    @abstractmethod
    def moment_name(self, moment: int, day: date) -> str:
        """As short as the list of that day allows."""

    @abstractmethod
    def is_history(self, work: Work) -> bool: ...

    @abstractmethod
    def can_have(self, stage: int, moment: int) -> bool:
        """Whether a replan could take a tap of that stage and moment."""

    def days(self, station: Station) -> list[date]:
        return sorted(self.works.get(station, ()))

    def today(self, plant: str, clock: datetime) -> date:
        calendar = self.calendars.get(plant)
        return working_day(calendar, clock) if calendar else clock.date()

    def is_under_way(self, clock: datetime) -> bool:
        """Otherwise the clock says nothing about the plan."""
        return self.has_dates and clock.date() >= self.start.date()

    def day_name(self, day: date) -> str:
        return day_name(day, self.start) if self.has_dates else f"day {(day - self.start.date()).days + 1}"
