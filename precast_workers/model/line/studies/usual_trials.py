"""The trials of a what-if that names none: one more of each thing that can be scarce, and longer hours."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from precast_workers.model.calendars.calendar import Shifts, shift_spans
from precast_workers.model.line.instance import Instance, Plant
from precast_workers.model.line.studies.plant_keys import LinePlantKeys
from precast_workers.model.line.studies.questions import Trial
from precast_workers.model.plant_keys import Idea, KeyPath, one_more, open_days, saturdays
from precast_workers.model.units import DAY, HOUR

_MORE_OVERTIME_HOURS = 2
#: A second shift is as long as the day allows, within these bounds.
_SHORTEST_SHIFT, _LONGEST_SHIFT = 4 * HOUR, 8 * HOUR


def usual_trials(instance: Instance, notify: Callable[[str], None]) -> list[Trial]:
    made: dict[str, Counter[str | None]] = {plant.name: Counter() for plant in instance.plants}
    for component in instance.components:
        if len(begun.ends if (begun := instance.begun.get(component.id)) else ()) < len(instance.stages):
            for plant in instance.plants_for(component):
                made[plant.name][component.mould] += 1
    busy = [plant for plant in instance.plants if made[plant.name]]
    others = [(p.name, idea) for p in busy for idea in (*_equipment(instance, p), *_hours(instance, p))]
    pieces = {(plant.name, mould): made[plant.name][mould] for plant in busy for mould in plant.moulds or ()}
    return LinePlantKeys(instance).usual_trials(Counter(pieces), others, notify)


def _equipment(instance: Instance, plant: Plant) -> Iterator[Idea]:
    for stage, count in zip(instance.stages, plant.station_counts(instance), strict=True):
        if stage.kind != "curing":
            yield one_more(f"{stage.name} station", ("stations", stage.name), count)
    if plant.pallets:
        yield one_more("pallet", ("pallets",), plant.pallets)
    if plant.curing_places and instance.curing_stage is not None:
        yield one_more("curing place", ("curing_places",), plant.curing_places)


def _hours(instance: Instance, plant: Plant) -> Iterator[Idea]:
    calendar = plant.calendar
    if calendar.longest_pour < float("inf") and any(stage.kind == "continuous" for stage in instance.stages):
        more = calendar.overtime_hours + _MORE_OVERTIME_HOURS
        yield f"{_MORE_OVERTIME_HOURS} h more overtime for pours", {("calendar", "overtime_hours"): more}
    yield from saturdays(calendar)
    own = calendar.weekdays or {}
    longer: dict[KeyPath, Any] = {
        ("calendar", "weekdays", day) if day in own else ("calendar", "shifts"): (*shifts, second)
        for day, shifts in open_days(calendar).items()
        if (second := _second_shift(shifts))
    }
    if longer:
        yield "a second shift", longer


def _second_shift(shifts: Shifts) -> tuple[str, str] | None:
    spans = shift_spans(shifts)
    first, last = min(spans)[0], max(end for _, end in spans)
    if (length := min(first + DAY - last, _LONGEST_SHIFT)) < _SHORTEST_SHIFT or last >= DAY:
        return None
    opens, closes = (f"{at // HOUR % 24:02}:{at // 60 % 60:02}" for at in (last, last + length))
    return opens, "24:00" if closes == "00:00" else closes
