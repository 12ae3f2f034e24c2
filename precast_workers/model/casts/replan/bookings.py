"""What the floor has cast before a replan's day, by the running plan or by a progress table."""

from collections.abc import Mapping, Sequence
from datetime import date
from types import MappingProxyType
from typing import NamedTuple

from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.plan import Cast, CastPlan


class Booking(NamedTuple):
    """One row of a progress table."""

    id: str
    #: None means that it was not cast.
    day: date | None
    #: As it was typed.
    carrier: str | None = None
    plant: str | None = None
    #: Where it stands in the user's file.
    place: str = ""
    #: With a number, `id` may be a mark, and so many of its pieces are meant.
    pieces: int | None = None


class Bookings(NamedTuple):
    rows: Sequence[Booking]
    source: str = "progress"
    #: What was wrong with the rows that could not be read, to be told together with the rest.
    problems: Sequence[str] = ()


class Booked(NamedTuple):
    #: The whole history, by date. It may hold pieces that are on hold or pinned.
    casts: list[Cast]
    #: Planned before the replan's day, and not cast.
    missed: list[str]
    #: Cast on the replan's day itself, and so to be pinned to it; each with its "table 2", if that is known.
    today: dict[str, str | None]
    reported_until: date | None
    #: Of those, by id, where there are several plants.
    plants_today: Mapping[str, str] = MappingProxyType({})


def as_planned(instance: CastInstance, running: CastPlan, at: date) -> Booked:
    since = [cast for cast in running.casts if instance.today <= cast.date < at]
    reported_until = instance.history.reported_until if instance.history else None
    return Booked([*instance.past_casts, *sorted(since, key=lambda cast: cast.date)], [], {}, reported_until)


def unreported(instance: CastInstance, running: CastPlan, at: date) -> list[Cast]:
    """The casts before `at` that no progress table has covered."""
    expected = as_planned(instance, running, at)
    return [cast for cast in expected.casts if cast.date >= (expected.reported_until or date.min)]
