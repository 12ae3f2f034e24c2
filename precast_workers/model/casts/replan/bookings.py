"""What the floor has cast before a replan's day, by the running plan or by a progress table."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from types import MappingProxyType
from typing import NamedTuple

from precast_workers.model.casts.day_names import day_name
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.plan import Cast, CastPlan
from precast_workers.model.messages.message import Message, Option, counted, warning

#: More working days than these without a progress table suggest a mistyped day.
_USUAL_GAP = 5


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
    #: A tap is known to be about the recast, and not about a piece that has failed.
    is_tapped: bool = False

    @classmethod
    def as_planned(cls, id_: str, cast: Cast) -> "Booking":
        return cls(id_, cast.date, cast.carrier and f"{cast.carrier} {cast.number}", cast.plant)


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


def taken_as_cast(casts: Sequence[Cast], at: date) -> str:
    """A sentence on the casts that a replan without a progress table makes history."""
    days, count = [cast.date for cast in casts], sum(len(cast.pieces) for cast in casts)
    span = " to ".join(day_name(day, at) for day in sorted({min(days), max(days)}))
    are = "is" if count == 1 else "are"
    return f"{counted(count, 'piece')} of {span} {are} taken as cast, without a progress table."


def tell_of_long_gap(
    instance: CastInstance, running: CastPlan, at: date, notify: Callable[[str], None]
) -> None:
    """For a replan without a progress table."""
    casts = [cast for cast in running.casts if instance.today <= cast.date < at]
    first = min((cast.date for cast in casts), default=at)
    days = (first + timedelta(number) for number in range((at - first).days))
    if (gap := sum(any(plant.works_on(day) for plant in instance.plants) for day in days)) > _USUAL_GAP:
        said = f"{taken_as_cast(casts, at)} {gap:,} working days have passed; check "
        notify(warning(Message(said, Option("at"), f" {at}, or give ", Option("progress"))))


def unreported(instance: CastInstance, running: CastPlan, at: date) -> list[Cast]:
    """The casts before `at` that no progress table has covered."""
    expected = as_planned(instance, running, at)
    return [cast for cast in expected.casts if cast.date >= (expected.reported_until or date.min)]
