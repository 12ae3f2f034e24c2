"""What must hold between the parts of an instance."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from precast_workers.model import limits
from precast_workers.model.errors import did_you_mean
from precast_workers.model.units import DAY, HOUR, to_hours

if TYPE_CHECKING:
    from precast_workers.model.instance import Component, Instance

KeyPath = tuple[str | int, ...]


class Flaw(NamedTuple):
    path: KeyPath
    cause: str


class Inconsistent(ValueError):
    """Carries flaws through pydantic with their places intact."""

    def __init__(self, flaws: list[Flaw]) -> None:
        super().__init__("; ".join(f"{'.'.join(map(str, path))}: {cause}" for path, cause in flaws))
        self.flaws = flaws


def find_inconsistencies(instance: Instance) -> Iterator[Flaw]:
    flaws = [
        *_repeats("stages", "name", (stage.name for stage in instance.stages)),
        *_repeats("plants", "name", (plant.name for plant in instance.plants)),
        *_repeats("components", "id", (component.id for component in instance.components)),
        *_line_flaws(instance),
        *_plant_flaws(instance),
    ]
    sites = {site for plant in instance.plants for site in plant.transport}
    for index, component in enumerate(instance.components):
        for path, cause in _component_flaws(instance, component, sites):
            flaws.append(Flaw(("components", index, *path), cause))
    yield from flaws
    if not flaws and (years := instance.horizon // (365 * DAY)) > limits.HORIZON_YEARS:
        cause = f"hold about {years:,} years of work on this calendar; the limit is {limits.HORIZON_YEARS}"
        yield Flaw(("components",), cause)


def _repeats(section: str, key: str, names: Iterable[str]) -> Iterator[Flaw]:
    seen = set()
    for index, name in enumerate(names):
        if name in seen:
            yield Flaw((section, index, key), f"duplicate {key} {name!r}")
        seen.add(name)


def _line_flaws(instance: Instance) -> Iterator[Flaw]:
    for index, stage in enumerate(instance.stages):
        if stage.kind != "curing":
            continue
        if index != instance.curing_stage:
            yield Flaw(("stages", index), "a line has at most one curing stage")
        elif index == 0 or instance.stages[index - 1].kind != "continuous":
            yield Flaw(("stages", index), "a curing stage must follow a continuous stage")
        elif index == len(instance.stages) - 1:
            yield Flaw(("stages", index), "a curing stage cannot be the last stage")


def _plant_flaws(instance: Instance) -> Iterator[Flaw]:
    gaps = len(instance.stages) - 1
    for index, plant in enumerate(instance.plants):
        if isinstance(plant.buffer, tuple) and len(plant.buffer) != gaps:
            cause = f"has {len(plant.buffer)} entries, but there are {gaps} gaps between stages"
            yield Flaw(("plants", index, "buffer"), cause)
        path = ("plants", index, "calendar", "holidays")
        if plant.calendar.holidays and instance.start is None:
            yield Flaw(path, "are dates, which need the instance to have a 'start'")
        elif any((day - instance.origin.date()).days * 24 > limits.HOURS for day in plant.calendar.holidays):
            yield Flaw(path, f"{max(plant.calendar.holidays)} is more than a century after the start")


def _component_flaws(instance: Instance, component: Component, sites: set[str]) -> Iterator[Flaw]:
    if sites and component.site is not None and component.site not in sites:
        hint = did_you_mean(component.site, sites)
        yield Flaw(("site",), f"no plant has transport to {component.site!r}{hint}")
    if len(component.hours) != len(instance.stages):
        cause = f"has {len(component.hours)} times, but the line has {len(instance.stages)} stages"
        yield Flaw(("hours",), cause)
    elif not instance.plants_for(component):
        yield _why_no_plant(instance, component)


def _why_no_plant(instance: Instance, component: Component) -> Flaw:
    plants = [plant for plant in instance.plants if component.plant in (None, plant.name)]
    if not plants:
        hint = did_you_mean(component.plant or "", (plant.name for plant in instance.plants))
        return Flaw(("plant",), f"there is no plant {component.plant!r}{hint}")
    equipped = [plant for plant in plants if plant.has_mould(component.mould)]
    if not equipped:
        owner = "no plant has a" if component.plant is None else f"plant {component.plant!r} has no"
        known = (mould for plant in plants for mould, count in (plant.moulds or {}).items() if count)
        hint = did_you_mean(component.mould or "", known)
        return Flaw(("mould",), f"{owner} mould of type {component.mould!r}{hint}")
    pour = instance.longest_pour(component)
    stage = next(
        index
        for index, stage in enumerate(instance.stages)
        if stage.kind == "continuous" and component.seconds[index] == pour
    )
    window = max(plant.calendar.longest_pour for plant in equipped) / HOUR
    cause = f"a pour of {to_hours(pour):g} h fits no pour window; the longest is {window:g} h"
    return Flaw(("hours", stage), cause)
