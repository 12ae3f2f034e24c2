"""A plant's dotted keys, such as `moulds.A`, and the trial of a what-if in which some have other values."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, Generic, NamedTuple, TypeVar

from precast_workers.model import limits
from precast_workers.model.calendars.calendar import WEEKDAYS, Calendar, Shifts
from precast_workers.model.fields import Record
from precast_workers.model.messages.errors import InputError, Locator, did_you_mean
from precast_workers.model.messages.message import Message, naming, problem
from precast_workers.model.study import PlantTrial
from precast_workers.model.transport import Transport

KeyPath = tuple[str, ...]
#: A description, and new values by key.
Idea = tuple[str, dict[KeyPath, Any]]
AnyTrial = TypeVar("AnyTrial", bound=PlantTrial)


class Setting(NamedTuple):
    plant: str
    path: KeyPath
    #: None takes the key out, which lifts a limit.
    value: Any


class PlantKeys(ABC, Generic[AnyTrial]):
    """Only keys that bear on this order book are known, so that a slip is not tried in silence."""

    trial_type: type[AnyTrial]
    example: str

    def __init__(self, plants: Mapping[str, Record], moulds: Iterable[str], sites: Iterable[str]) -> None:
        """`moulds` and `sites` have an entry for each piece that has one."""
        self.plants, self._pieces, self._sites = plants, Counter(moulds), list(sites)
        self._known: dict[str, tuple[str, KeyPath]] = {}
        for name in plants:
            for path in self._paths(name):
                self._known.setdefault(self.dotted(name, path), (name, path))

    @abstractmethod
    def own_paths(self, plant: str) -> Iterator[KeyPath]:
        """Below the plant's keys, beside those of calendars, moulds and transport."""

    @abstractmethod
    def checked(self, plants: list[Any], source: str, locate: Locator | None = None) -> dict[str, Record]:
        """The plants by name, if the order book can be made with them."""

    def setting(self, plant: str, path: KeyPath, value: Any) -> Setting:
        return Setting(plant, path, value)

    def needs_number(self, path: KeyPath) -> bool:
        """Whether taking the key out would give a default, and lift no limit."""
        return path == ("calendar", "overtime_hours")

    def _paths(self, plant: str) -> Iterator[KeyPath]:
        own = dict(self.plants[plant])
        yield from ((key,) for key in own if key != "name")
        yield from (("calendar", key) for key in Calendar.model_fields)
        yield from (("calendar", "weekdays", day) for day in WEEKDAYS)
        yield from (("moulds", mould) for mould in (*(own["moulds"] or ()), *self._pieces))
        for site in dict.fromkeys([*own["transport"], *self._sites]):
            yield from [("transport", site), *(("transport", site, key) for key in Transport.model_fields)]
        yield from self.own_paths(plant)

    def dotted(self, plant: str, path: KeyPath) -> str:
        return ".".join(path if len(self.plants) == 1 else (plant, *path))

    def find(self, key: str) -> tuple[str, KeyPath] | None:
        only, *others = self.plants
        for own in (key,) if others else (key, key.removeprefix(f"{only}.")):
            if own in self._known:
                return self._known[own]
            table, _, days = own.rpartition(".")
            if table in self._known and _is_by_date((known := self._known[table])[1]):
                return known[0], (*known[1], days)
        return None

    def unknown(self, key: str) -> str:
        """Why there is no such key."""
        if whole := next((own for plant in self.plants if self.find(own := f"{plant}.{key}")), None):
            return f"there are {len(self.plants)} plants, so begin with one, as in {whole!r}"
        deeper = next((own for own in self._known if own.endswith(f".{key}")), None)
        hint = f"; did you mean {deeper!r}?" if deeper else did_you_mean(key, self._known)
        keys = ", ".join(dict.fromkeys(path[0] for _, path in self._known.values()))
        return f"there is no key {key!r}{hint or f'; those of a plant are {keys}'}"

    def value_at(self, plant: Record, path: KeyPath) -> Any:
        """None where the plant has none."""
        value: Any = plant.model_dump(mode="json")
        for key in path:
            value = value.get(key) if isinstance(value, dict) else None
        return value

    def data_of(self, plant: Record) -> dict[str, Any]:
        """For settings to be written into."""
        return plant_data(plant)

    def with_settings(self, settings: Sequence[Setting], source: str) -> dict[str, Record]:
        plants = {name: self.data_of(plant) for name, plant in self.plants.items()}
        for plant, path, value in settings:
            table = plants[plant]
            if path[0] == "moulds" and len(path) == 2:
                # A type that the table leaves out cannot be made at all. A mould for each piece is no limit.
                table.setdefault("moulds", dict(self._pieces))
                value = max(self._pieces[path[1]], 1) if value is None else value
            for key in path[:-1]:
                table = table.setdefault(key, {})
            table.pop(path[-1], None)
            if value is not None:
                table[path[-1]] = value

        def locate(path: tuple[str | int, ...]) -> str | None:
            is_key = path[:1] == ("plants",) and path[2:]
            return problem(source, ".".join(map(str, path[2:]))) if is_key else None

        return self.checked(list(plants.values()), source, locate)

    def trial(self, change: str, description: str, plants: Mapping[str, Record]) -> AnyTrial:
        own = (
            name if plant == self.plants.get(name) else plant_data(plant) for name, plant in plants.items()
        )
        return self.trial_type(change=change, description=description, plants=tuple(own))

    def usual_trials(
        self, pieces: Counter[tuple[str, str]], others: list[tuple[str, Idea]], notify: Callable[[str], None]
    ) -> list[AnyTrial]:
        """One more mould of each type that `pieces` counts at a plant, and the other ideas.

        Of more than a what-if may have, those of the mould types with the fewest pieces are left out.
        """
        kept = dict(pieces.most_common(max(limits.TRIALS - len(others), 0)))
        moulds = [
            (name, one_more(f"mould of type {mould}", ("moulds", mould), count))
            for name, plant in self.plants.items()
            for mould, count in (dict(plant)["moulds"] or {}).items()
            if kept.get((name, mould))
        ]
        if (wanted := len(others) + sum(map(bool, pieces.values()))) > limits.TRIALS:
            limit = f"Of {wanted:,} usual trials, {limits.TRIALS} are run, which is the limit. "
            left_out = "The mould types with the fewest pieces are the first to be left out; "
            notify(Message(limit, left_out, naming("name them with {changes}.")))
        return list(islice(self._trials([*moulds, *others]), limits.TRIALS))

    def _trials(self, ideas: list[tuple[str, Idea]]) -> Iterator[AnyTrial]:
        for plant, (description, values) in ideas:
            change = "; ".join(f"{self.dotted(plant, path)}={_typed(own)}" for path, own in values.items())
            with suppress(InputError):  # Such as a station beyond their limit.
                changed = self.with_settings([self.setting(plant, *own) for own in values.items()], change)
                yield self.trial(change, f"{plant}: " * (len(self.plants) > 1) + description, changed)


def plant_data(plant: Record) -> dict[str, Any]:
    return plant.model_dump(mode="json", exclude_defaults=True)


def one_more(what: str, path: KeyPath, count: int) -> Idea:
    return f"one more {what}", {path: count + 1}


def open_days(calendar: Calendar) -> dict[str, Shifts]:
    """Those of an ordinary week."""
    usual = dict.fromkeys(calendar.workdays, calendar.shifts) | (calendar.weekdays or {})
    return {day: usual[day] for day in WEEKDAYS if usual.get(day)}


def saturdays(calendar: Calendar) -> Iterator[Idea]:
    if "sat" not in (week := open_days(calendar)):
        usual = Counter(week.values()).most_common(1)[0][0]
        yield "work on Saturdays", {("calendar", "weekdays", "sat"): usual}


def _is_by_date(path: KeyPath) -> bool:
    return path == ("calendar", "dates") or (path[0], *path[2:]) == ("daily_limits", "dates")


def _typed(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(map("-".join, value))
    text = f"{value:.15g}"
    # Three decimals could be taken for a thousand.
    return text + "0" * (len(text.partition(".")[2]) == 3)
