"""A plant's dotted keys, such as `moulds.A`, and an order book in which some have other values."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from precast_workers.model.calendars.calendar import WEEKDAYS, Calendar
from precast_workers.model.line.instance import Instance, Plant
from precast_workers.model.line.studies.questions import plant_data, with_plants
from precast_workers.model.messages.errors import did_you_mean
from precast_workers.model.messages.message import problem
from precast_workers.model.transport import Transport

KeyPath = tuple[str, ...]


class Setting(NamedTuple):
    plant: Plant
    path: KeyPath
    #: None takes the key out, which lifts a limit.
    value: Any


class PlantKeys:
    """Only keys that bear on this order book are known, so that a slip is not tried in silence."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._known: dict[str, tuple[Plant, KeyPath]] = {}
        for plant in instance.plants:
            for path in _paths(instance, plant):
                self._known[self.dotted(plant, path)] = plant, path

    def dotted(self, plant: Plant, path: KeyPath) -> str:
        return ".".join(path if len(self._instance.plants) == 1 else (plant.name, *path))

    def find(self, key: str) -> tuple[Plant, KeyPath] | None:
        for own in (key, *self._without_only_plant(key)):
            if own in self._known:
                return self._known[own]
            table, _, days = own.rpartition(".")
            if table in self._known and (known := self._known[table])[1] == ("calendar", "dates"):
                return known[0], (*known[1], days)
        return None

    def unknown(self, key: str) -> str:
        """Why there is no such key."""
        plants = self._instance.plants
        if whole := next((own for plant in plants if self.find(own := f"{plant.name}.{key}")), None):
            return f"there are {len(plants)} plants, so begin with one, as in {whole!r}"
        deeper = next((own for own in self._known if own.endswith(f".{key}")), None)
        hint = f"; did you mean {deeper!r}?" if deeper else did_you_mean(key, self._known)
        keys = ", ".join(name for name in Plant.model_fields if name != "name")
        return f"there is no key {key!r}{hint or f'; those of a plant are {keys}'}"

    def _without_only_plant(self, key: str) -> list[str]:
        only, *others = self._instance.plants
        return [] if others else [key.removeprefix(f"{only.name}.")]


def _paths(instance: Instance, plant: Plant) -> Iterator[KeyPath]:
    components = instance.components
    stations = [stage.name for stage in instance.stages if stage.kind != "curing"]
    sites = dict.fromkeys([*plant.transport, *(c.site for c in components if c.site)])
    names: dict[str, Iterable[str]] = {
        "calendar": Calendar.model_fields,
        "moulds": dict.fromkeys([*(plant.moulds or ()), *(c.mould for c in components if c.mould)]),
        "stations": stations,
        "changeover": stations,
        "daily_limits": dict.fromkeys([*plant.daily_limits, *(r for c in components for r in c.uses or ())]),
        "transport": sites,
    }
    for key in Plant.model_fields:
        if key != "name":
            yield from [(key,), *((key, name) for name in names.get(key, ()))]
    yield from (("calendar", "weekdays", day) for day in WEEKDAYS)
    yield from (("transport", site, key) for site in sites for key in Transport.model_fields)
    for stage, table in plant.changeover_tables.items():
        yield from (("changeover", stage, old, new) for old, row in table.items() for new in row)


def value_at(plant: Plant, path: KeyPath) -> Any:
    """None where the plant has none."""
    value: Any = plant.model_dump(mode="json")
    for key in path:
        value = value.get(key) if isinstance(value, dict) else None
    return 1 if value is None and len(path) == 2 and path[0] == "stations" else value


def with_settings(instance: Instance, settings: Sequence[Setting], source: str) -> Instance:
    plants = {plant.name: plant_data(plant) for plant in instance.plants}
    pieces = Counter(component.mould for component in instance.components if component.mould)
    for plant, path, value in settings:
        table = plants[plant.name]
        if path[0] == "moulds" and len(path) == 2:
            # A type that the table leaves out cannot be made at all. A mould for each piece is no limit.
            table.setdefault("moulds", dict(pieces))
            value = max(pieces[path[1]], 1) if value is None else value
        for key in path[:-1]:
            table = table.setdefault(key, {})
        table.pop(path[-1], None)
        if value is not None:
            table[path[-1]] = value

    def locate(path: tuple[str | int, ...]) -> str | None:
        is_key = path[:1] == ("plants",) and path[2:]
        return problem(source, ".".join(map(str, path[2:]))) if is_key else None

    return with_plants(instance, list(plants.values()), source, locate)
