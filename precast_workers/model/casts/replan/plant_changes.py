"""Other plants that hold from a replan's day on, and leave the past alone."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from precast_workers.model.calendars.calendar import Calendar
from precast_workers.model.casts.day_names import day_name
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.plan import Cast
from precast_workers.model.casts.plant import CastPlant
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import some_of, warning


def from_today(
    instance: CastInstance, plants: Sequence[CastPlant], at: date, casts: Sequence[Cast]
) -> tuple[CastPlant, ...]:
    """The days before `at` stay open or closed, so what was stripped then still was.

    A plant or a kind of carrier that the `casts` before `at` name stays, with a count of 0.
    """
    if len(plants) == len(instance.plants) == 1:
        plants = [plants[0].replaced(name=instance.plants[0].name)]
    past = [cast for cast in casts if cast.date < at]
    first = min([instance.first_day, *(cast.date for cast in past)])
    new = {plant.name: plant for plant in plants}
    for old in instance.plants:
        kinds = {cast.carrier for cast in past if cast.plant == old.name}
        if old.name in new or kinds:
            plant = new.get(old.name) or _shut(instance, old, past)
            gone = {kind: own.replaced(count=0) for kind, own in old.carriers.items() if kind in kinds}
            new[old.name] = plant.replaced(
                carriers=plant.carriers | {k: own for k, own in gone.items() if k not in plant.carriers},
                calendar=_with_past(plant.calendar, old.calendar, first, at),
            )
    return tuple(new.values())


def without_past(plant: CastPlant, before: date) -> CastPlant:
    """Without the outages, loans and limits that ended before a day. Old casts still need the calendar."""
    return plant.replaced(
        outages=[outage for outage in plant.outages if outage.last >= before],
        moulds_away=[away for away in plant.moulds_away if plant.back_on(away) > before],
        daily_limits={
            name: limit.replaced(dates={k: own for k, own in limit.dates.items() if k[-10:] >= str(before)})
            for name, limit in plant.daily_limits.items()
        },
    )


def replacing_notices(
    instance: CastInstance, plants: Sequence[CastPlant], at: date, source: str
) -> Iterator[str]:
    """Of the `plants` that a file gives."""
    if tuple(plants) != instance.plants:
        yield f"{source} gives the plant from {day_name(at, at)} on."
    for new in plants:
        if (old := instance.plant_named.get(new.name)) and (lost := list(_lost(new, old, at))):
            yield warning(f"{source}: ends what the running plan had for {old.name!r}: {some_of(lost)}")


def _lost(new: CastPlant, old: CastPlant, at: date) -> Iterator[str]:
    """What a flag may have set on an earlier day, and the new plant lacks."""
    for own in old.outages:
        numbers = [own.number] if own.number else range(1, old.carriers[own.carrier].count + 1)
        ends = max(own.first, at), own.last
        if own.last >= at and not all(new.is_down(own.carrier, n, day) for n in numbers for day in ends):
            name = f"{own.carrier} {own.number}" if own.number else f"every {own.carrier}"
            yield f"the outage of {name} until {day_name(own.last, at)}"
    for away in old.moulds_away:
        backs = (new.back_on(own) for own in new.moulds_away if own.mould == away.mould)
        if old.back_on(away) > max([at, *backs]):
            yield f"mould {away.mould} away until {day_name(away.until, at)}"
    for name, limit in old.daily_limits.items():
        for key in limit.dates:
            other = new.daily_limits.get(name)
            if any(other is None or other.on(day) != limit.on(day) for day in _ends(key, at)):
                yield f"the limit of {name} on {key}"
    for key in old.calendar.dates or ():
        if any(new.works_on(day) != old.works_on(day) for day in _ends(key, at)):
            yield f"the shifts of {key}"


def _ends(days: str, at: date) -> list[date]:
    """The first and the last that are still to come."""
    first, last = date.fromisoformat(days[:10]), date.fromisoformat(days[-10:])
    return [max(first, at), last] if last >= at else []


def _shut(instance: CastInstance, plant: CastPlant, past: Sequence[Cast]) -> CastPlant:
    made = {placed.id for cast in past for placed in cast.pieces}
    for piece in instance.planned:
        if not (piece.id in made or piece.carriers or piece.mould or piece.plant):
            raise InputError(
                f"the new plants lack {plant.name!r}, where pieces have been cast. It stays without carriers "
                f"and moulds, but {piece.id!r} needs neither: give that piece a mould or a plant"
            )
    return plant.replaced(carriers={}, moulds={}, moulds_away=(), outages=(), daily_limits={})


def _with_past(new: Calendar, old: Calendar, first: date, at: date) -> Calendar:
    usual = new.shifts or (("08:00", "16:00"),)
    days = (first + timedelta(offset) for offset in range((at - first).days))
    differing = {
        str(day): usual if was_open else ()
        for day in days
        if (was_open := bool(old.shifts_on(day.toordinal()))) != bool(new.shifts_on(day.toordinal()))
    }
    return new.replaced(dates=(new.dates or {}) | differing) if differing else new
