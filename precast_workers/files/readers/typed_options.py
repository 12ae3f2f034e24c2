"""Moments, ids, and a plant's changes of every day, as people type them into options."""

import csv
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date, datetime, timedelta
from typing import Any

from pydantic import TypeAdapter, ValidationError

from precast_workers.files.cells.dates import DateParser
from precast_workers.files.cells.numbers import NumberParser
from precast_workers.files.cells.shifts import read_shifts
from precast_workers.files.options import DateOrderName, Notify, ReadOptions
from precast_workers.model import limits
from precast_workers.model.calendars.calendar import Shifts
from precast_workers.model.calendars.dates import DayPart, as_date, hours_from_start
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.line.instance import Instance
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Message, Option, problem
from precast_workers.model.plant_changes import Absence, DatedLimit, ExtraShift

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
    alone: DayPart = "start",
) -> float:
    """Hours from hour 0. A date alone means the start of that day's work, or its end."""
    try:
        moment = (
            datetime.now().replace(second=0, microsecond=0)
            if _is_now(when)
            else _moment(when, instance.start, order)
        )
        hours = hours_from_start(moment, instance.start, [p.calendar for p in instance.plants], alone)
    except ValueError as error:
        raise InputError.at(place, error) from None
    if hours < 0 and not may_be_negative:
        first = f"; hour 0 is {instance.start:%Y-%m-%d %H:%M}" if instance.start else ""
        raise InputError.at(place, f"must lie between hour 0 and hour {limits.HOURS:,}{first}")
    return hours


def read_day(start: datetime, when: When, place: str, order: DateOrderName | None = None) -> date:
    """For a plan that counts no hours. A time of day is dropped."""
    try:
        moment = date.today() if _is_now(when) else _moment(when, start, order)
        if not isinstance(moment, date):
            moment = start + timedelta(hours=hours_from_start(moment, start, (), "start"))
    except (ValueError, OverflowError) as error:
        raise InputError.at(place, error) from None
    return date.fromordinal(moment.toordinal())


def split_ids(text: str, known: Collection[str]) -> list[str]:
    """Ids between commas; one that holds a comma goes in double quotes."""
    if text in known:
        return [text]
    try:
        ids = [id_ for row in csv.reader(text.splitlines(), skipinitialspace=True) for id_ in row]
    except csv.Error as error:
        raise InputError(f"cannot read the list of ids: {error}") from None
    return [id_ if id_ in known else id_.strip() for id_ in ids if id_.strip()]


def read_absences(
    instance: Instance | CastInstance, given: Pairs, name: str, order: DateOrderName | None
) -> list[Absence]:
    absences = []
    for place, plant, text in _entries(instance, given, name):
        what, _, when = (part.strip() for part in text.rpartition("="))
        try:
            if not (what and when):
                clock = "T12:00" * isinstance(instance, Instance)
                raise ValueError(f"say until when, as in NAME=2027-03-04{clock}")
            if isinstance(instance, CastInstance) and _ends(when):
                first, last = _days(when, instance.start, order)
                absences.append(Absence(place, plant, what, last, first))
            else:
                until = None if _is_now(when) else _moment(when, instance.start, order)
                absences.append(Absence(place, plant, what, until))
        except ValueError as error:
            raise InputError.at(place, error) from None
    return absences


def read_extra_shifts(
    instance: Instance | CastInstance, given: Pairs, name: str, order: DateOrderName | None, notify: Notify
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


def read_limits(instance: CastInstance, given: Pairs, name: str, options: ReadOptions) -> list[DatedLimit]:
    read = []
    for place, plant, text in _entries(instance, given, name):
        resource, _, rest = (part.strip() for part in text.rpartition("="))
        number, _, days = (part.strip() for part in rest.partition("@"))
        try:
            if not (resource and number and days):
                raise ValueError("give a resource, its limit and the day, as in labour=150@2027-03-04")
            if not 0 <= (amount := NumberParser(options.decimal).number(number)) <= limits.AMOUNT:
                raise ValueError(f"the limit must lie between 0 and {limits.AMOUNT:,}")
            first, last = _days(days, instance.start, options.date_order)
        except ValueError as error:
            raise InputError.at(place, error) from None
        read.append(DatedLimit(place, plant, resource, amount, first, last))
    return read


def _ends(text: str) -> list[str]:
    """Those of a range, or nothing. A date may have strokes of its own."""
    parts = text.split("/")
    half = len(parts) // 2
    return ["/".join(parts[:half]), "/".join(parts[half:])] if len(parts) in (2, 6) else []


def _days(text: str, start: datetime, order: DateOrderName | None) -> tuple[date, date]:
    """The ends of a range, or one day twice."""
    ends = _ends(text) or [text, text]
    parser = DateParser(ends, order, start)
    first, last = (date.today() if _is_now(end) else parser.read(end.strip()) for end in ends)
    if first is None or last is None:
        raise ValueError("give a date such as 2027-03-04, or a range: 2027-03-04/2027-03-08")
    if last.toordinal() < first.toordinal():
        raise ValueError("the range ends before it begins")
    return date.fromordinal(first.toordinal()), date.fromordinal(last.toordinal())


def _entries(
    instance: Instance | CastInstance, given: Pairs, name: str
) -> Iterator[tuple[str, str | None, str]]:
    """Each one's place for a message, the plant that it begins with, and the rest."""
    for text in texts_of(given):
        named = (plant.name for plant in instance.plants if text.startswith(f"{plant.name}:"))
        plant = max(named, key=len, default=None)
        yield Message(Option(name), f" {text}"), plant, text if plant is None else text[len(plant) + 1 :]


def texts_of(given: Pairs) -> list[str]:
    if isinstance(given, Mapping):
        return [str(key) if value is None else f"{key}={value}" for key, value in given.items()]
    return [given] if isinstance(given, str) else list(map(str, given))


def _is_now(when: When) -> bool:
    return isinstance(when, str) and when.strip().lower() == "now"


def _moment(when: When, start: datetime | None, order: DateOrderName | None) -> float | date:
    if isinstance(when, str) and (day := DateParser([when], order, start).read(when)):
        return day
    if moment := as_date(when):
        return moment
    try:
        return float(str(when))
    except ValueError:
        raise ValueError("must be hours, or a local date such as 2027-03-02T10:30") from None
