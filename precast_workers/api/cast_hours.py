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
from precast_workers.model.casts.schedule import Pour, held_by_history
from precast_workers.model.line.cast_day import CastDay
from precast_workers.model.line.day_fit import with_due_dates
from precast_workers.model.line.instance import Instance, parse_instance
from precast_workers.model.line.rules.changeover import ChangeoverRule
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
    hours = _cast_hours(instance, pours, coming, line.curing_stage, source)
    pallets = {name: _carriers_at_hand(instance, plant, kind, dates) for name, plant in plants.items()}
    ids = [_name(pour, with_plant=len(instance.plants) > 1) for pour in pours]
    data = {
        "format": 2,
        "name": f"{(instance.name or 'Casts')[:100]}: {kind[:50]} {span}",
        "start": start,
        "stages": line.stages,
        "plants": [
            own | {"pallets": own["pallets"] or pallets[own["name"]]}
            for own in plants_from(line, start)
            if own["name"] in plants
        ],
        "components": [
            {"id": id_, "hours": own} | _about(pour) for id_, own, pour in zip(ids, hours, pours, strict=True)
        ],
        "cast_days": {
            id_: CastDay(day=pour.cast.date, stripped=pour.stripped)
            for id_, pour in zip(ids, pours, strict=True)
        },
    }
    made = with_due_dates(parse_instance(data, source))
    notify(f"{source}: plan {number} has {counted(len(pours), 'cast')} on a {kind} {span}")
    for cause in _doubts(made):
        notify(warning(f"{source}: {cause}"))
    return made


def _doubts(line: Instance) -> Iterator[str]:
    curing = line.curing_stage
    if uncured := [own.id for own in line.components if curing is not None and not own.hours[curing]]:
        yield f"there are no curing hours for {some_of(uncured)}, which means 0"
    if any(plant.changeover for plant in line.plants):
        yield from ChangeoverRule.component_doubts(line.plants, line.components)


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


def _carriers_at_hand(instance: CastInstance, plant: CastPlant, kind: str, dates: Sequence[date]) -> int:
    """The most on any of the days, since a line has one count for all of them."""
    held, numbers = held_by_history(instance)[0], range(1, plant.carriers[kind].count + 1)
    return max(
        sum(not (plant.is_down(kind, n, day) or (plant.name, kind, n, day) in held) for n in numbers)
        for day in dates
    )


def _cast_hours(
    instance: CastInstance, pours: Sequence[Pour], coming: Iterable[Pour], curing: int | None, source: str
) -> list[list[float]]:
    """For each of the `pours`, by stage."""
    stages, kind = instance.stage_names, str(pours[0].cast.carrier)
    carriers = {
        p.name: by_name(p.carriers[kind].hours, stages) for p in instance.plants if kind in p.carriers
    }
    timed = _piece_hours(instance, pours, coming, source)
    if any(carriers.values()) and (bare := [p.plant.name for p in pours if not carriers[p.plant.name]]):
        cause = f"the carrier {kind!r} has no hours at {bare[0]!r}, unlike at another plant"
        raise InputError.at(source, f"{cause}; give it some, be it 0")
    hours = []
    for pour in pours:
        parts = [carriers[pour.plant.name], *(timed[piece.id] for piece in pour.pieces)]
        by_stage = ([part.get(stage, 0) for part in parts] for stage in stages)
        hours.append([round(max(own) if at == curing else sum(own), 6) for at, own in enumerate(by_stage)])
        if not any(own for at, own in enumerate(hours[-1]) if at != curing):
            pieces = some_of([repr(piece.id) for piece in pour.pieces])
            raise InputError.at(
                source,
                f"there are no hours of work for the carrier {kind!r} or for {pieces} on it; "
                "give `hours` by stage to the carrier, the norms or the pieces, and plan the casts again. "
                f"The stages are {', '.join(stages)}",
            )
    return hours


def _piece_hours(
    instance: CastInstance, pours: Sequence[Pour], coming: Iterable[Pour], source: str
) -> dict[str, dict[str, float]]:
    """By id. A piece may lack hours only if all that are to come on its kind of carrier do."""
    norms, timed, problems = instance.norm_book(), {}, []
    pieces = [piece for pour in pours for piece in pour.pieces]
    for piece in pieces:
        flaws = hours_flaws(piece.hours, instance.stage_names, ())
        problems += [f"piece {piece.id!r}, hours: {cause}" for _, cause in flaws]
        try:
            timed[piece.id] = norms.hours_of(piece)
        except KeyError as error:
            problems.append(f"piece {piece.id!r} has no {error.args[0]}, which its norm's hours go by")
    bare = [repr(id_) for id_, own in timed.items() if not own]
    if bare and any(norms.gives_hours(piece) for pour in coming for piece in pour.pieces):
        problems.append(
            f"there are no hours for {some_of(bare)}, though other pieces on a {pours[0].cast.carrier} "
            "have some; give them or their norms `hours`, be it 0"
        )
    if problems:
        raise InputError(*(problem(source, cause) for cause in problems))
    return timed
