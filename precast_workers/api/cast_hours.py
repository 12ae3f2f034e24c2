"""Turns the next days' casts of one kind of carrier into the instance of a line plan."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any

from precast_workers.files.options import Notify
from precast_workers.files.readers.cast_line import empty_line, plants_from
from precast_workers.model import limits
from precast_workers.model.casts.hours import by_name, hours_flaws
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.plant import CastPlant
from precast_workers.model.casts.result import CastResult
from precast_workers.model.casts.schedule import Pour
from precast_workers.model.line.cast_day import CastDay
from precast_workers.model.line.day_fit import with_due_dates
from precast_workers.model.line.instance import Instance, parse_instance
from precast_workers.model.messages.errors import InputError, did_you_mean
from precast_workers.model.messages.message import Option, and_list, counted, problem, some_of, warning


def line_of_casts(
    result: CastResult, carrier: str | None, days: int | None, source: str, notify: Notify
) -> Instance:
    """Of the cast plan that is laid out."""
    if result.is_empty:
        raise InputError(f"{source}: has no plan yet")
    instance, number = result.instance, result.number_to_show()
    kind = _kind(instance, carrier, source)
    if days is not None and (type(days) is not int or not 1 <= days <= limits.CAST_DAYS):
        raise InputError.at(
            Option("days"), f"must be a whole number from 1 to {limits.CAST_DAYS:,}, not {days!r}"
        )
    dates = list(islice(_working_days(instance, kind), days or 1))
    span = f"on {dates[0]}" if len(dates) == 1 else f"from {dates[0]} to {dates[-1]}"
    coming = [pour for pour in result.schedule(result.pick(number)).coming if pour.cast.carrier == kind]
    if not (pours := [pour for pour in coming if pour.cast.date <= dates[-1]]):
        cause = f"plan {number} has no cast on a {kind} {span}"
        if not coming:
            raise InputError.at(source, f"{cause}, nor on any later day")
        first = min(own.cast.date for own in coming)
        reach = next(count for count, day in enumerate(_working_days(instance, kind), 1) if day >= first)
        raise InputError.at(
            source, f"{cause}; the first is on {first}, which ", Option("days"), f" {reach} reaches"
        )

    line, plants = empty_line(instance, source), {pour.plant.name: pour.plant for pour in pours}
    start = min(_work_begins(plant, dates[0]) for plant in plants.values())
    timed = _piece_hours(instance, pours, coming, source)
    ids = [_name(pour, with_plant=len(instance.plants) > 1) for pour in pours]
    data = {
        "format": 2,
        "name": f"{(instance.name or 'Casts')[:100]}: {kind[:50]} {span}",
        "start": start,
        "stages": line.stages,
        "plants": [
            own | {"pallets": own["pallets"] or plants[own["name"]].carriers[kind].count}
            for own in plants_from(line, start)
            if own["name"] in plants
        ],
        "components": [
            {"id": id_, "hours": _hours(pour, timed, line)} | _about(pour)
            for id_, pour in zip(ids, pours, strict=True)
        ],
        "cast_days": {
            id_: CastDay(day=pour.cast.date, stripped=pour.stripped)
            for id_, pour in zip(ids, pours, strict=True)
        },
    }
    made = with_due_dates(parse_instance(data, source))
    notify(f"{source}: plan {number} has {counted(len(pours), 'cast')} on a {kind} {span}")
    curing = made.curing_stage
    if uncured := [own.id for own in made.components if curing is not None and not own.hours[curing]]:
        notify(warning(f"{source}: there are no curing hours for {some_of(uncured)}, which means 0"))
    return made


def _kind(instance: CastInstance, carrier: str | None, source: str) -> str:
    kinds = list(dict.fromkeys(kind for plant in instance.plants for kind in plant.carriers))
    there = f"there are {and_list(kinds)}" if kinds[1:] else f"there is {kinds[0] if kinds else 'none'}"
    if carrier is None:
        cause = "is a cast plan; to plan its next days by the hour, name a kind of carrier with "
        raise InputError.at(source, cause, Option("carrier", "KIND"), f": {there}")
    if carrier not in kinds:
        hint = did_you_mean(str(carrier), kinds) or f"; {there}"
        raise InputError.at(Option("carrier"), f"no plant has a carrier {carrier!r}{hint}")
    return carrier


def _working_days(instance: CastInstance, kind: str) -> Iterator[date]:
    """From today on, those on which any plant with such carriers works."""
    having = [plant for plant in instance.plants if kind in plant.carriers]
    plants, day = [plant for plant in having if plant.carriers[kind].count] or having, instance.today
    while True:
        yield (day := min(plant.next_workday(day) for plant in plants))
        day += timedelta(1)


def _work_begins(plant: CastPlant, day: date) -> datetime:
    return datetime.combine(day, time()) + timedelta(seconds=plant.calendar.day_span(day)[0])


def _name(pour: Pour, *, with_plant: bool) -> str:
    """As "Tue 2 Mar pallet 3". A name has no comma, so that a list of them can be typed."""
    cast = pour.cast
    return (
        f"{cast.plant} " * with_plant
        + f"{cast.date:%a} {cast.date.day} {cast.date:%b} {cast.carrier} {cast.number}"
    )


def _about(pour: Pour) -> dict[str, Any]:
    projects = dict.fromkeys(piece.project for piece in pour.pieces if piece.project)
    labels = {"pieces": ", ".join(piece.id for piece in pour.pieces), "projects": ", ".join(projects)}
    return {
        "release": _work_begins(pour.plant, pour.cast.date),
        "plant": pour.plant.name,
        "family": pour.pieces[0].family,
        "labels": {name: text for name, text in labels.items() if text},
    }


def _piece_hours(
    instance: CastInstance, pours: Sequence[Pour], coming: Iterable[Pour], source: str
) -> dict[str, dict[str, float]]:
    """By id. No hours count as 0 only where no piece, or no carrier, of the kind has any."""
    stages, norms, kind = instance.stage_names, instance.norm_book(), pours[0].cast.carrier
    timed = {piece.id: norms.hours_of(piece) for pour in coming for piece in pour.pieces}
    pieces = [piece for pour in pours for piece in pour.pieces]
    problems = [
        f"piece {p.id!r}, hours: {cause}" for p in pieces for _, cause in hours_flaws(p.hours, stages, ())
    ]
    carriers = {own.name: own.carriers[kind].hours for own in instance.plants if kind in own.carriers}
    if not any(timed.values()) and not any(carriers.values()):
        problems.append(
            f"neither the carrier {kind!r} nor its pieces have hours; give `hours` by stage to the carrier, "
            f"the norms or the pieces, and plan the casts again. The stages are {', '.join(stages)}"
        )
    if any(timed.values()) and (bare := [repr(piece.id) for piece in pieces if not timed[piece.id]]):
        problems.append(
            f"there are no hours for {some_of(bare)}, though other pieces on a {kind} have some; "
            "give them or their norms `hours`, be it 0"
        )
    if any(carriers.values()):
        problems += [
            f"the carrier {kind!r} has no hours at {name!r}, unlike at another plant; give it some, be it 0"
            for name in dict.fromkeys(pour.plant.name for pour in pours)
            if not carriers[name]
        ]
    if problems:
        raise InputError(*(problem(source, cause) for cause in problems))
    return timed


def _hours(pour: Pour, timed: dict[str, dict[str, float]], line: Instance) -> list[float]:
    stages = list(line.stage_numbers)
    bare = by_name(pour.carrier.hours if pour.carrier else None, stages)
    parts = [bare, *(timed[own.id] for own in pour.pieces)]
    return [
        round((max if index == line.curing_stage else sum)([own.get(stage, 0) for own in parts]), 6)
        for index, stage in enumerate(stages)
    ]
