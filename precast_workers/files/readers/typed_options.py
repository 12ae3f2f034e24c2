"""Moments, ids, and a plant's changes of every day, as people type them into options."""

import csv
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date, datetime
from typing import Any

from pydantic import TypeAdapter, ValidationError

from precast_workers.files.cells.dates import DateParser
from precast_workers.files.cells.shifts import read_shifts
from precast_workers.files.options import DateOrderName, Notify
from precast_workers.model import limits
from precast_workers.model.calendars.calendar import Shifts
from precast_workers.model.calendars.dates import as_date, hours_from_start
from precast_workers.model.line.instance import Instance
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Message, Option, problem
from precast_workers.model.plant_changes import Absence, ExtraShift

#: Hours from hour 0, a date, or "now".
When = float | str | date
#: One or more texts such as "casting 2=2027-03-04", or the same as a dict.
Pairs = str | Iterable[str] | Mapping[Any, Any]


def read_moment(
    instance: Instance,
    when: When,
    place: str,
    order: DateOrderName | None = None,
    *,
    may_be_negative: bool = False,
) -> float:
    """Hours from hour 0. A date alone means the start of that day's work."""
    try:
        moment = (
            datetime.now().replace(second=0, microsecond=0)
            if _is_now(when)
            else _moment(when, instance, order)
        )
        hours = hours_from_start(moment, instance.start, [p.calendar for p in instance.plants], "start")
    except ValueError as error:
        raise InputError.at(place, error) from None
    if hours < 0 and not may_be_negative:
        first = f"; hour 0 is {instance.start:%Y-%m-%d %H:%M}" if instance.start else ""
        raise InputError.at(place, f"must lie between hour 0 and hour {limits.HOURS:,}{first}")
    return hours


def split_ids(text: str, known: Collection[str]) -> list[str]:
    """Ids between commas; one that holds a comma goes in double quotes."""
    if text in known:
        return [text]
    try:
        ids = [id_ for row in csv.reader(text.splitlines(), skipinitialspace=True) for id_ in row]
    except csv.Error as error:
        raise InputError(f"cannot read the list of ids: {error}") from None
    return [id_ if id_ in known else id_.strip() for id_ in ids if id_.strip()]


def read_absences(instance: Instance, given: Pairs, name: str, order: DateOrderName | None) -> list[Absence]:
    absences = []
    for place, plant, text in _entries(instance, given, name):
        what, _, when = (part.strip() for part in text.rpartition("="))
        try:
            if not (what and when):
                raise ValueError("say until when, as in NAME=2027-03-04T12:00")
            absences.append(
                Absence(place, plant, what, None if _is_now(when) else _moment(when, instance, order))
            )
        except ValueError as error:
            raise InputError.at(place, error) from None
    return absences


def read_extra_shifts(
    instance: Instance, given: Pairs, name: str, order: DateOrderName | None, notify: Notify
) -> list[ExtraShift]:
    extras = []
    for place, plant, text in _entries(instance, given, name):
        when, _, hours = (part.strip() for part in text.partition("="))
        try:
            if type(day := DateParser([when], order, instance.start).read(when)) is not date:
                raise ValueError("must be a date, alone or with its shifts, as in 2027-03-06=07:00-12:00")
            doubts: list[str] = []
            shifts = (
                TypeAdapter(Shifts).validate_python(read_shifts(hours, "", doubts.append)) if hours else None
            )
        except ValueError as error:
            cause = (
                error.errors()[0].get("ctx", {}).get("error", "has too many shifts")
                if isinstance(error, ValidationError)
                else error
            )
            raise InputError.at(place, cause) from None
        for doubt in doubts:
            notify(problem(place, doubt))
        extras.append(ExtraShift(place, plant, day, shifts))
    return extras


def _entries(instance: Instance, given: Pairs, name: str) -> Iterator[tuple[str, str | None, str]]:
    """Each one's place for a message, the plant that it begins with, and the rest."""
    if isinstance(given, Mapping):
        given = [str(key) if value is None else f"{key}={value}" for key, value in given.items()]
    for text in [given] if isinstance(given, str) else map(str, given):
        named = (plant.name for plant in instance.plants if text.startswith(f"{plant.name}:"))
        plant = max(named, key=len, default=None)
        yield Message(Option(name), f" {text}"), plant, text if plant is None else text[len(plant) + 1 :]


def _is_now(when: When) -> bool:
    return isinstance(when, str) and when.strip().lower() == "now"


def _moment(when: When, instance: Instance, order: DateOrderName | None) -> float | date:
    if isinstance(when, str) and (day := DateParser([when], order, instance.start).read(when)):
        return day
    if moment := as_date(when):
        return moment
    try:
        return float(str(when))
    except ValueError:
        raise ValueError("must be hours, or a local date such as 2027-03-02T10:30") from None
