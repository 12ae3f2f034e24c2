"""The history that a progress table gives. Bookings are facts; only what cannot be true is refused."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, timedelta

from precast_workers.model import limits
from precast_workers.model.casts.day_names import day_name
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.plan import Cast, CastPlan
from precast_workers.model.casts.replan.booked_casts import BookedCasts, Made
from precast_workers.model.casts.replan.booked_pieces import BookedPieces
from precast_workers.model.casts.replan.bookings import Booked, Booking, Bookings
from precast_workers.model.casts.replan.carrier_names import carrier_named
from precast_workers.model.casts.replan.slot import Slot
from precast_workers.model.messages.errors import InputError, did_you_mean
from precast_workers.model.messages.message import (
    Message,
    Option,
    counted,
    in_reading_order,
    problem,
    some_of,
    warning,
)

_MOST_NAMED = 20


def as_reported(
    instance: CastInstance, running: CastPlan, at: date, bookings: Bookings, notify: Callable[[str], None]
) -> Booked:
    planned = {placed.id: cast for cast in running.casts for placed in cast.pieces}
    pieces, source = BookedPieces(instance, planned, at), bookings.source
    rows = pieces.rows(bookings, notify)
    booked, problems = _made(instance, planned, at, rows)
    if problems := [*bookings.problems, *pieces.problems, *problems]:
        raise InputError(*in_reading_order(dict.fromkeys(problems)))

    listed = {row.id for row in rows}
    due = [id_ for id_, cast in planned.items() if instance.today <= cast.date < at]
    stays = [id_ for id_, cast in planned.items() if cast.date < instance.today and id_ not in listed]
    if unlisted := [id_ for id_ in due if id_ not in listed]:
        others = counted(len(unlisted), "piece")
        if any(row.day for row in bookings.rows):
            cause = f"has no row for {others} that should have been cast, and so they count as not cast"
            notify(warning(f"{source}: {cause}: {some_of(map(repr, unlisted), _MOST_NAMED)}"))
        else:
            stays += unlisted
            said = f"{source}: books no cast, so all that it does not list followed the plan: {others}"
            notify(said if rows else warning(said))
    made = [Made(id_, Slot.of(planned[id_]), planned[id_]) for id_ in stays]
    made += [own for own in booked.values() if own.slot.date < at]
    built = BookedCasts(instance, made, [cast for cast in running.casts if cast.date >= at])
    for said in _doubts(instance, planned, at, listed, booked, built):
        notify(warning(f"{source}: {said}"))

    if today := _of_today([own for own in booked.values() if own.slot.date == at], built):
        cause = (
            f"books {counted(len(today), 'piece')} on {day_name(at, at)} itself, so that day is frozen. "
            "Such bookings are pins; a replan of a later day takes them as history, whatever rule they break"
        )
        notify(problem(source, cause))
    is_cast = {*stays, *booked}
    return Booked(
        _in_order(built.casts, running),
        [id_ for id_, cast in planned.items() if cast.date < at and id_ not in is_cast],
        {id_: f"{slot.carrier} {slot.number}" if slot.number else None for id_, slot in today.items()},
        at,
        {id_: slot.plant for id_, slot in today.items() if len(instance.plants) > 1},
    )


def _of_today(made: Sequence[Made], built: BookedCasts) -> dict[str, Slot]:
    """A row that still has the carrier of another day is believed only if nothing else is on that one."""
    slots = {own.id: own.slot for own in made}
    named = set(slots.values())
    for own in made:
        if own.planned and own.has_old_carrier:
            slot = own.slot._replace(number=own.planned.number)
            slots[own.id] = slot if slot not in named and built.is_free(slot) else own.slot
    return slots


def _made(
    instance: CastInstance, planned: Mapping[str, Cast], at: date, rows: Sequence[Booking]
) -> tuple[dict[str, Made], list[str]]:
    """By id, and what is wrong. A row with a date beats one without, which an export may go on listing."""
    made: dict[str, Made] = {}
    problems: list[str] = []
    first: dict[str, Booking] = {}
    for row in rows:
        if row.day is None:
            continue
        try:
            if row.day > at:
                cause = f"{row.id!r} is cast on {row.day}, which is after "
                raise ValueError(Message(cause, Option("at"), f", {at}; leave the cell empty until it is"))
            if (instance.first_day - row.day).days > limits.CAST_DAYS:
                raise ValueError(f"{row.day} is over ten years before the start; leave it empty if not cast")
            other = first.setdefault(row.id, row)
            if other.day != row.day:
                raise ValueError(f"has {row.id!r} cast on {row.day}, and another row has it on {other.day}")
            own = _piece(instance, row, row.day, planned.get(row.id))
            if row.id in made and other.carrier and row.carrier and made[row.id].slot != own.slot:
                raise ValueError(
                    f"has {row.id!r} on {row.carrier}, and another row has it on {other.carrier}"
                )
            if row.id not in made or row.carrier:
                made[row.id], first[row.id] = own, row
        except ValueError as error:
            problems.append(problem(row.place, error))
    return made, problems


def _piece(instance: CastInstance, row: Booking, day: date, planned: Cast | None) -> Made:
    piece, plants = instance.by_id[row.id], instance.plant_named
    able = (own.name for own in instance.plants if own.carriers.keys() & piece.carriers)
    usual = planned.plant if planned else piece.plant or next(able, instance.plants[0].name)
    name = row.plant or usual
    if not (
        plant := plants.get(name) or {k.casefold(): own for k, own in plants.items()}.get(name.casefold())
    ):
        raise ValueError(f"there is no plant {name!r}{did_you_mean(name, plants)}")
    kinds = [planned.carrier, *piece.carriers] if planned else piece.carriers
    kind, number = next((own for own in kinds if own in plant.carriers), None), None
    # It may be gone from the plant since.
    is_old = planned is not None and row.carrier == f"{planned.carrier} {planned.number}"
    if row.carrier and not is_old:
        kind, number = carrier_named(plant, row.carrier, kind)
        is_old = planned is not None and (kind, number) == (planned.carrier, planned.number)
    if planned and (plant.name, kind) == (planned.plant, planned.carrier) and (is_old or number is None):
        slot = Slot(day, plant.name, kind, planned.number if day == planned.date else None)
        return Made(row.id, slot, planned, is_old)
    return Made(row.id, Slot(day, plant.name, kind, None if is_old else number), planned)


def _doubts(
    instance: CastInstance,
    planned: Mapping[str, Cast],
    at: date,
    listed: set[str],
    booked: Mapping[str, Made],
    built: BookedCasts,
) -> Iterator[str]:
    def named(slot: Slot) -> str:
        return day_name(slot.date, at) + f" on {slot.carrier} {slot.number}" * bool(slot.number)

    now = {id_: own.slot for id_, own in booked.items()}
    if corrected := [
        f"{id_!r} ({named(now[id_]) if id_ in now else 'not cast'}, and not {named(Slot.of(cast))})"
        for id_, cast in planned.items()
        if cast.date < instance.today and id_ in listed and now.get(id_) != Slot.of(cast)
    ]:
        yield f"corrects what was history already: {some_of(corrected)}"
    new = {id_: own.date for id_, own in now.items() if id_ not in planned or planned[id_].date != own.date}
    if early := [f"{id_!r} on {day}" for id_, day in new.items() if day < instance.first_day]:
        yield f"has casts before the start, {instance.first_day}; check the dates: {some_of(early)}"
    if curing := [
        f"{pieces[0].id!r} on {slot.carrier} {slot.number}"
        for slot, pieces in built.guessed
        if slot.date + timedelta(max(instance.by_id[own.id].cure_days for own in pieces)) > at
    ]:
        yield f"took the casts still curing to lie as follows; give 'cast at' if not: {some_of(curing)}"


def _in_order(casts: list[Cast], running: CastPlan) -> list[Cast]:
    """By date, and then as the running plan has them."""
    rank = {placed.id: index for index, cast in enumerate(running.casts) for placed in cast.pieces}
    return sorted(casts, key=lambda cast: (cast.date, rank.get(cast.pieces[0].id, len(rank))))
