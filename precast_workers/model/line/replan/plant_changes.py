"""The plants as they are from a replan's moment on: those of a new file, and the changes of every day."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from types import MappingProxyType
from typing import Any, NamedTuple

from precast_workers.model import limits
from precast_workers.model.calendars.calendar import shift_spans
from precast_workers.model.calendars.dates import hours_from_start
from precast_workers.model.line.instance import Instance, Plant, hours_between, shifted_plant
from precast_workers.model.line.plan import list_ids
from precast_workers.model.line.rules.moulds import MouldsAway
from precast_workers.model.line.rules.outages import Outage
from precast_workers.model.line.rules.stations import stage_flaws
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import (
    Command,
    Message,
    Option,
    and_list,
    counted,
    problem,
    some_of,
    warning,
)
from precast_workers.model.plant_changes import Absence, ExtraShift, edited, moulds_owned
from precast_workers.model.units import DAY, seconds_into_day, to_seconds

#: A plant's new keys, and the change in words.
_Edited = tuple[dict[str, Any], str]


class PlantChanges(NamedTuple):
    #: With their times in the running plan's hours.
    plants: Sequence[Plant] = ()
    source: str = ""
    stations_down: Sequence[Absence] = ()
    moulds_away: Sequence[Absence] = ()
    extra_shifts: Sequence[ExtraShift] = ()
    #: The instance's `norms` and `columns`, where they change.
    reading: Mapping[str, Any] = MappingProxyType({})


def counted_from(plant: Plant, own: Instance, running: Instance) -> Plant:
    """A plant of instance `own`, with its moments in the hours of `running`."""
    return Plant.model_validate(shifted_plant(plant.model_dump(), hours_between(own.origin, running.origin)))


def changed_plants(
    instance: Instance, changes: PlantChanges, at: float, busy: set[str], notify: Callable[[str], None]
) -> tuple[list[Plant], list[str]]:
    """With a sentence for each change of every day. `busy` names the plants where components have begun."""
    plants = {plant.name: plant for plant in _replaced(instance, changes, at, busy, notify)}
    read_back: list[str] = []

    def saying(edit: Callable[..., _Edited], plant: Plant, change: object) -> dict[str, Any]:
        keys, words = edit(instance, plant, change, at)
        sentence = f"at {plant.name}, {words}." if len(plants) > 1 else f"{words}."
        read_back.append(sentence[0].upper() + sentence[1:])
        return keys

    edits = [
        *((own, partial(saying, partial(_station_down, notify=notify))) for own in changes.stations_down),
        *((own, partial(saying, partial(_mould_away, notify=notify))) for own in changes.moulds_away),
        *((own, partial(saying, _extra_shift)) for own in changes.extra_shifts),
    ]
    return edited(plants, edits), read_back


def without_past(plant: Plant, instance: Instance, before: float) -> Plant:
    """Without the outages, loans and dated shifts that ended before an hour."""
    # A night shift and its overtime reach into the next days.
    day = str(instance.date_at(to_seconds(before) - 2 * DAY).date())
    dates = {key: shifts for key, shifts in (plant.calendar.dates or {}).items() if key[-10:] >= day}
    return plant.replaced(
        outages=[outage for outage in plant.outages if outage.to >= before],
        moulds_away=[away for away in plant.moulds_away if away.until >= before],
        calendar=plant.calendar.replaced(dates=dates or None),
    )


def _replaced(
    instance: Instance, changes: PlantChanges, at: float, busy: set[str], notify: Callable[[str], None]
) -> Sequence[Plant]:
    if not (plants := changes.plants):
        return instance.plants
    if len(plants) == len(instance.plants) == 1:
        plants = [plants[0].model_copy(update={"name": instance.plants[0].name})]
    by_name = {plant.name: plant for plant in plants}
    if gone := sorted(busy - by_name.keys()):
        raise InputError(f"{changes.source}: has no plant {list_ids(gone)}, where components have begun")
    if tuple(plants) != instance.plants:
        notify(f"{changes.source} gives the plant from {instance.describe_moment(at)} on.")
    for old in instance.plants:
        if old.name in by_name and (lost := list(_lost(instance, old, by_name[old.name], at))):
            notify(
                warning(f"{changes.source}: ends what the running plan had for {old.name!r}: {some_of(lost)}")
            )
    return plants


def _lost(instance: Instance, old: Plant, new: Plant, at: float) -> Iterator[str]:
    """What a flag may have set on an earlier day."""
    for outage in old.outages:
        stages = ((own.stage, own.station) for own in new.outages if own.to >= outage.to)
        if outage.to > at and (outage.stage, outage.station) not in stages:
            yield f"the outage of {outage.stage} until {instance.describe_moment(outage.to)}"
    for away in old.moulds_away:
        if away.until > at and max(new.away_until(away.mould), default=0) < to_seconds(away.until):
            yield f"mould {away.mould} away until {instance.describe_moment(away.until)}"
    today = str(instance.date_at(to_seconds(at)).date())
    for days in old.calendar.dates or ():
        if days[-10:] >= today and days not in (new.calendar.dates or ()):
            yield f"the shifts of {days}"


def _until(
    instance: Instance, plant: Plant, absence: Absence, at: float, notify: Callable[[str], None]
) -> float:
    if absence.until is None:
        return at
    until = hours_from_start(absence.until, instance.start, [plant.calendar], "after overtime")
    if to_seconds(until) < to_seconds(at):
        then, now = instance.describe_moment(until), instance.describe_moment(at)
        raise ValueError(Message(f"{then} lies before ", Option("at"), f", {now}"))
    if until - at > 24 * limits.USUAL_ABSENCE_DAYS:
        notify(warning(problem(absence.place, f"{_when(instance, until)} is far off; check the year")))
    return until


def _when(instance: Instance, hours: float) -> str:
    if instance.start is None:
        return instance.describe_moment(hours)
    return f"{instance.date_at(to_seconds(hours)):%a %Y-%m-%d %H:%M}"


def _span(instance: Instance, at: float, until: float) -> str:
    return f"from {_when(instance, at)} until {_when(instance, until)}"


def _station_down(
    instance: Instance, plant: Plant, absence: Absence, at: float, notify: Callable[[str], None]
) -> _Edited:
    stage, station = absence.what, None
    if stage not in instance.stage_numbers and (numbered := re.fullmatch(r"(.+?)[ :.](\d{1,9})", stage)):
        stage, station = numbered[1], int(numbered[2])
    for flaw in stage_flaws(instance, stage, ()):
        raise ValueError(flaw.cause)
    count = plant.stations.get(stage, 1)
    if station is not None and not 1 <= station <= count:
        raise ValueError(f"{stage!r} has {counted(count, 'station')}")
    until = _until(instance, plant, absence, at, notify)

    def is_replaced(outage: Outage) -> bool:
        same = station is None or outage.station == station or count == 1
        is_within = absence.until is None or outage.to <= until
        return outage.stage == stage and same and is_within and outage.from_ <= at < outage.to

    if absence.until is None and not any(map(is_replaced, plant.outages)):
        raise ValueError("it has no outage of its own that could end now")
    outages = [own.model_copy(update={"to": at}) if is_replaced(own) else own for own in plant.outages]
    outages.append(Outage.model_validate({"stage": stage, "station": station, "from": at, "to": until}))
    for own in outages:
        if (
            own.stage == stage
            and (own.station in (None, station) or count == 1)
            and own.from_ <= at <= until < own.to
        ):
            cause = f"a longer outage goes on until {instance.describe_moment(own.to)}; to shorten it, "
            notify(
                warning(problem(absence.place, cause, "first say that it is back now", Command(" (=now)")))
            )
    name = f"{stage} station {station}" if station else f"{'every' if count > 1 else 'the'} {stage} station"
    state = (
        f"back from {_when(instance, at)}" if absence.until is None else f"down {_span(instance, at, until)}"
    )
    return {"outages": [own for own in outages if own.span[0] < own.span[1]]}, f"{name} is {state}"


def _mould_away(
    instance: Instance, plant: Plant, absence: Absence, at: float, notify: Callable[[str], None]
) -> _Edited:
    mould, owned = absence.what, moulds_owned(plant.moulds, absence.what)
    until = _until(instance, plant, absence, at, notify)
    others = [away for away in plant.moulds_away if away.mould != mould]
    still = [away for away in plant.moulds_away if away.mould == mould and away.until > at]
    if absence.until is None:
        if not still:
            raise ValueError(f"no mould {mould!r} is away")
        return {"moulds_away": others}, f"every mould {mould} is back from {_when(instance, at)}"
    if sum(away.count for away in still) >= owned:
        raise ValueError(f"the plant has {owned} of mould {mould!r}, and none is left to go")
    words = f"one {'more ' * bool(still)}mould {mould} is away {_span(instance, at, until)}"
    return {"moulds_away": [*others, *still, MouldsAway(mould=mould, until=until)]}, words


def _extra_shift(instance: Instance, plant: Plant, extra: ExtraShift, at: float) -> _Edited:
    calendar = plant.calendar
    if instance.start is None:
        raise ValueError("a date needs the instance to have a 'start'")
    usual, added = calendar.shifts_on(extra.day.toordinal()), shift_spans(extra.shifts or calendar.shifts)
    midnight = (extra.day - instance.start.date()).days * DAY - seconds_into_day(instance.start)
    if extra.shifts is None and set(added) <= set(usual) and str(extra.day) not in (calendar.dates or ()):
        raise ValueError(
            Message(
                "adds nothing to that day's shifts; give others", Command(f", as in {extra.day}=16:00-20:00")
            )
        )
    if midnight + max((end for _, end in added), default=DAY) <= to_seconds(at):
        raise ValueError(Message("ends before ", Option("at"), f", {instance.describe_moment(at)}"))
    hours = and_list([f"from {start[:5]} to {end[:5]}" for start, end in extra.shifts or calendar.shifts])
    return {"calendar": extra.added_to(calendar)}, f"{extra.day:%a %Y-%m-%d} has an extra shift {hours}"
