"""What the pickers offer: this plant's stations, carriers, moulds, limits, sites and pieces."""

import calendar
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Any, NamedTuple

from precast_workers.model.calendars.calendar import WEEKDAYS
from precast_workers.model.casts.day_names import long_day_name
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.piece import PINS
from precast_workers.model.line.instance import Instance
from precast_workers.model.messages.errors import InputError
from precast_workers.model.plant_keys import open_days
from precast_workers.web.forms.fields import LABELS
from precast_workers.web.forms.pickers import (
    CAST_CHANGES,
    CAST_TRIALS,
    LINE_CHANGES,
    LINE_TRIALS,
    Offered,
    Picker,
    Row,
)

#: Words, by the value that the form sends.
Choices = dict[str, str]
_WEEKDAYS: Choices = dict(zip(WEEKDAYS, calendar.day_name, strict=True))


class _Number(NamedTuple):
    words: str
    now: float


class PlantChoices:
    def __init__(self, instance: Instance | CastInstance) -> None:
        self._instance, casts = instance, isinstance(instance, CastInstance)
        self.changes = CAST_CHANGES if casts else LINE_CHANGES
        self.trials = CAST_TRIALS if casts else LINE_TRIALS
        self._numbers = {
            self._before(plant, ".") + key: _Number(self._at(plant, words), now)
            for plant in instance.plants
            for key, words, now in self._numbers_of(plant)
        }

    def by_field(self) -> dict[str, Choices]:
        """By picker and part, as in "limit.what"."""
        instance = self._instance
        own = self._of_casts(instance) if isinstance(instance, CastInstance) else self._of_line(instance)
        return own | {
            "mould_away.what": self._of_each(lambda plant: {mould: mould for mould in plant.moulds or ()}),
            "extra_shift.plant": self._plants(":"),
            "try_number.what": {
                key: f"{words}: now {now:,.10g}" for key, (words, now) in self._numbers.items()
            },
            "try_day.plant": self._plants("."),
            "try_weekday.plant": self._plants("."),
            "try_weekday.weekday": _WEEKDAYS,
        }

    def offered(self, pickers: Mapping[str, Picker], choices: Mapping[str, Choices]) -> dict[str, Offered]:
        """Without those for which the plant has nothing to choose, or no dates."""
        return {
            name: Offered(picker.field, picker.title, picker.parts)
            for name, picker in pickers.items()
            if choices.get(f"{name}.what", True)
            and (self._instance.start or all(part.input != "date" for part in picker.parts))
        }

    def trial_in_words(self, row: Row) -> str | None:
        """None for what the page does not offer."""
        if "amount" in row:
            own = self._numbers.get(row["what"])
            return own and f"{own.words} from {own.now:,.10g} to {row['amount']}"
        plant = next((own for own in self._instance.plants if self._before(own, ".") == row["plant"]), None)
        if plant is None:
            return None
        if "day" in row:
            day = self._coming_day(row["day"])
            days, is_open = f"on {long_day_name(day)}", bool(plant.calendar.shifts_on(day.toordinal()))
        else:
            days, is_open = (
                f"every {_WEEKDAYS.get(row['weekday'])}",
                row["weekday"] in open_days(plant.calendar),
            )
        if "from" in row:
            days += f" from {row['from']} to {row['to']}" + ", in place of the usual hours" * is_open
        elif is_open:
            cause = (
                f"the plant works {days} already, and a cast plan counts no hours; try a higher daily limit"
            )
            raise InputError(f"{LABELS['changes']}: {cause}")
        return self._at(plant, f"work {days}")

    def _coming_day(self, text: str) -> date:
        """Work on a day that has passed would seem to be worth nothing."""
        instance = self._instance
        first = (
            instance.today if isinstance(instance, CastInstance) else instance.date_at(instance.now).date()
        )
        try:
            day = date.fromisoformat(text)
        except ValueError:
            raise InputError(f"{LABELS['changes']}: {text[:40]!r} is no date") from None
        if day < first:
            cause = f"{long_day_name(day)} lies before the plan's first day, {long_day_name(first)}"
            raise InputError(f"{LABELS['changes']}: {cause}")
        return day

    def _of_line(self, instance: Instance) -> dict[str, Choices]:
        def stations(plant: Any) -> Choices:
            return {
                name: words
                for stage, count in zip(instance.stages, plant.station_counts(instance), strict=True)
                if stage.kind != "curing"
                for name, words in _numbered(stage.name, count, f"{stage.name}, all stations")
            }

        return {"station_down.what": self._of_each(stations)}

    def _of_casts(self, instance: CastInstance) -> dict[str, Choices]:
        def carriers(plant: Any) -> Choices:
            named = (_numbered(kind, own.count, f"every {kind}") for kind, own in plant.carriers.items())
            return {name: words for own in named for name, words in own}

        def single_carriers(plant: Any) -> Choices:
            return _as_they_are(f"{k} {n + 1}" for k, own in plant.carriers.items() for n in range(own.count))

        pieces = instance.to_cast
        return {
            "carrier_down.what": self._of_each(carriers),
            "limit.what": self._of_each(lambda plant: _as_they_are(plant.daily_limits)),
            "shift.what": _as_they_are(
                sorted({p.erection for p in instance.planned if p.erection and p.due})
            ),
            "pin.piece": _as_they_are(piece.id for piece in pieces),
            "pin.carrier": {"": "any"} | self._of_each(single_carriers),
            "unpin.what": _as_they_are(p.id for p in pieces if any(getattr(p, key) for key in PINS)),
        }

    def _numbers_of(self, plant: Any) -> Iterator[tuple[str, str, float]]:
        """Each one's key, its words, and what it is now."""
        if isinstance(instance := self._instance, CastInstance):
            for kind, carrier in plant.carriers.items():
                yield f"carriers.{kind}.count", f"carriers of the kind {kind}", carrier.count
            for resource, own in plant.daily_limits.items():
                yield f"daily_limits.{resource}", f"daily limit of {resource}", own.limit
        else:
            for stage, count in zip(instance.stages, plant.station_counts(instance), strict=True):
                if stage.kind != "curing":
                    yield f"stations.{stage.name}", f"{stage.name} stations", count
            for key in ("pallets", "curing_places"):
                if count := getattr(plant, key):
                    yield key, key.replace("_", " "), count
            yield "calendar.overtime_hours", "hours of overtime for pours", plant.calendar.overtime_hours
        for mould, count in (plant.moulds or {}).items():
            yield f"moulds.{mould}", f"moulds of type {mould}", count

    def _of_each(self, choices_of: Any) -> Choices:
        return {
            self._before(plant, ":") + value: self._at(plant, words)
            for plant in self._instance.plants
            for value, words in choices_of(plant).items()
        }

    def _plants(self, sign: str) -> Choices:
        return {self._before(plant, sign): plant.name for plant in self._instance.plants}

    def _before(self, plant: Any, sign: str) -> str:
        return f"{plant.name}{sign}" * (len(self._instance.plants) > 1)

    def _at(self, plant: Any, words: str) -> str:
        return self._before(plant, ": ") + words


def _numbered(name: str, count: int, all_of_them: str) -> Iterator[tuple[str, str]]:
    if count > 1:
        yield from ((f"{name} {number}", f"{name} {number}") for number in range(1, count + 1))
    if count:
        yield name, all_of_them if count > 1 else name


def _as_they_are(names: Iterable[str]) -> Choices:
    return {name: name for name in names}
