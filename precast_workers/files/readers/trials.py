"""Reads the changes of a what-if: plant files, and keys with new values."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import permutations
from os import PathLike, fspath
from typing import Any, overload

from precast_workers.files.cells.shifts import read_shifts, read_weekdays
from precast_workers.files.containers.detection import is_file
from precast_workers.files.containers.json_toml import clean_strings, load_json
from precast_workers.files.options import Notify, ReadContext, ReadOptions
from precast_workers.files.readers.cast_replans import read_new_frame
from precast_workers.files.readers.instances import read_new_plants
from precast_workers.model import limits
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.studies.plant_keys import CastPlantKeys
from precast_workers.model.casts.studies.questions import CastTrial
from precast_workers.model.fields import Record
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.studies.plant_keys import LinePlantKeys
from precast_workers.model.line.studies.questions import Trial
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Message, Option, and_list, problem, some_of
from precast_workers.model.plant_keys import AnyTrial, KeyPath, PlantKeys, Setting, plant_data

#: A plant file, "KEY=VALUE", or values by key.
Change = str | PathLike[str] | Mapping[str, Any]

_NEXT_SETTING = re.compile(r";(?=[^;=]+=)")
_NO_LIMIT = ("none", "null", "unlimited")
_LONGEST_SHOWN = 60


@overload
def read_trials(
    instance: Instance, changes: Iterable[Change], options: ReadOptions, notify: Notify
) -> list[Trial]: ...
@overload
def read_trials(
    instance: CastInstance, changes: Iterable[Change], options: ReadOptions, notify: Notify
) -> list[CastTrial]: ...
def read_trials(
    instance: Instance | CastInstance, changes: Iterable[Change], options: ReadOptions, notify: Notify
) -> list[Trial] | list[CastTrial]:
    """An error lists the problems of every change."""
    if len(changes := list(changes)) > limits.TRIALS:
        raise InputError.at(
            Option("changes"), f"there are {len(changes):,} trials; the limit is {limits.TRIALS}"
        )
    if isinstance(instance, CastInstance):
        return _trials(instance, CastPlantKeys(instance), changes, options, notify)
    return _trials(instance, LinePlantKeys(instance), changes, options, notify)


def _trials(
    instance: Instance | CastInstance,
    keys: PlantKeys[AnyTrial],
    changes: list[Change],
    options: ReadOptions,
    notify: Notify,
) -> list[AnyTrial]:
    trials: list[AnyTrial] = []
    problems: list[str] = []
    for change in changes:
        try:
            if isinstance(change, Mapping):
                trials.append(_of_values(keys, change))
            elif not isinstance(change, str) or is_file(change, options.uploads) or "=" not in change:
                trials.append(_of_file(instance, keys, ReadContext(fspath(change), options, notify)))
            else:
                trials.append(_of_text(keys, change))
        except InputError as error:
            problems += error.messages
    if problems:
        raise InputError(*problems)
    for trial in trials:
        if trial.plants == tuple(plant.name for plant in instance.plants):
            notify(problem(_place(trial.change), "changes nothing"))
    return trials


def _place(change: str) -> str:
    return Message(Option("changes"), f" {_shortened(change)}")


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_SHOWN else text[: _LONGEST_SHOWN - 3] + "..."


def _of_file(instance: Instance | CastInstance, keys: PlantKeys[AnyTrial], context: ReadContext) -> AnyTrial:
    source = context.source
    if not is_file(source, context.options.uploads):
        if keys.find(source):
            raise InputError.at(_place(source), f"give its new value, as in {source}=3")
        raise InputError.at(_place(source), f"is neither a plant file nor KEY=VALUE, as in {keys.example}")
    plants: Sequence[Record]
    if isinstance(instance, Instance):
        plants = read_new_plants(context, instance)
    elif not (plants := read_new_frame(context, instance).get("plants", ())):
        raise InputError(f"{source}: gives no plants")
    if len(plants) == len(instance.plants) == 1:
        plants = (plants[0].replaced(name=instance.plants[0].name),)
    changed = keys.checked(list(plants), source)
    old, new = ({name: plant_data(plant) for name, plant in own.items()} for own in (keys.plants, changed))
    facts = [f"without {name}" for name in old if name not in new]
    for name, data in new.items():
        if name not in old:
            facts.append(f"with {name}")
        elif other := [key for key in old[name] | data if old[name].get(key) != data.get(key)]:
            facts.append(f"{name}: " * (len(new) > 1) + f"other {and_list(other).replace('_', ' ')}")
    return keys.trial(source, some_of(facts, 4) or "the same plants", changed)


def _of_text(keys: PlantKeys[AnyTrial], change: str) -> AnyTrial:
    settings = []
    for text in _NEXT_SETTING.split(clean_strings(change, "")):
        # A name may hold an equals sign too.
        cuts = [(text[: sign.start()].strip(), text[sign.end() :].strip()) for sign in re.finditer("=", text)]
        key, value = next((cut for cut in cuts if keys.find(cut[0])), cuts[0] if cuts else (text, ""))
        settings.append(_setting(keys, key, value, change))
    return _trial(keys, settings, change)


def _of_values(keys: PlantKeys[AnyTrial], values: Mapping[str, Any]) -> AnyTrial:
    change = "; ".join(f"{key}={_shown(value)}" for key, value in values.items())
    if not values:
        raise InputError.at(Option("changes"), "a change is empty")
    return _trial(keys, [_setting(keys, str(k), v, change) for k, v in values.items()], change)


def _trial(keys: PlantKeys[AnyTrial], settings: list[Setting], change: str) -> AnyTrial:
    for one, other in permutations(settings, 2):
        if one.plant == other.plant and other.path[: len(one.path)] == one.path:
            raise InputError.at(_place(change), f"sets {keys.dotted(other.plant, other.path)} twice")
    changed, facts = keys.with_settings(settings, _place(change)), []
    for plant, path, _ in settings:
        old, new = (_shortened(_shown(keys.value_at(own[plant], path))) for own in (keys.plants, changed))
        facts.append(f"{keys.dotted(plant, path)} from {old} to {new}")
    return keys.trial(change, "; ".join(facts), changed)


def _shown(value: Any) -> str:
    if isinstance(value, list) and value and all(isinstance(own, list) for own in value):
        return ",".join("-".join(map(str, own)) for own in value)
    if isinstance(value, str):
        return value
    text = "none" if value is None else json.dumps(value, ensure_ascii=False, default=str)
    return text.removesuffix(".0")


def _setting(keys: PlantKeys[Any], key: str, value: Any, change: str) -> Setting:
    if (found := keys.find(key)) is None:
        raise InputError.at(_place(change), keys.unknown(key))
    try:
        return keys.setting(*found, _value(keys, value, found[1]) if isinstance(value, str) else value)
    except InputError as error:
        raise InputError.saying(_place(change), error) from None
    except ValueError as error:
        raise InputError.at(_place(change), f"{key}: {error}") from None


def _value(keys: PlantKeys[Any], text: str, path: KeyPath) -> Any:
    """JSON, or what a cell of a plant's sheet would hold. The model checks it."""
    if not text:
        raise ValueError("has no value; none lifts a limit")
    if text[0] in "[{":
        return clean_strings(load_json(text, ""), "")  # The caller puts the place in front.
    if path[-1:] == ("shifts",) or (len(path) == 3 and path[0] == "calendar"):
        return [] if text.lower() in ("closed", "none") else read_shifts(text, "closed, or ")
    if text.lower() in _NO_LIMIT:
        if keys.needs_number(path):
            raise ValueError(f"must be a number, not {text}")
        return [] if path[0] == "calendar" and path[-1] in ("workdays", "holidays") else None
    if path == ("calendar", "workdays"):
        return read_weekdays(text)
    if path == ("calendar", "holidays"):
        return [day.strip() for day in text.split(",")]
    if text[0] == "+":
        raise ValueError("give the new number, not what is added")
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
        raise ValueError(f"{text} could be a decimal or a thousand; write {text}0 or {text.replace('.', '')}")
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return text
