"""Carriers that are down, moulds that are away, extra days and other limits, each with its sentence."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

from precast_workers.model import limits
from precast_workers.model.calendars.calendar import day_range
from precast_workers.model.casts.day_names import day_name
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.plant import CarrierOutage, CastPlant, DailyLimit, MouldsAway
from precast_workers.model.casts.replan.carrier_names import carrier_named
from precast_workers.model.messages.errors import did_you_mean
from precast_workers.model.messages.message import Command, Message, Option, problem, some_of, warning
from precast_workers.model.plant_changes import Absence, DatedLimit, ExtraShift, edited, moulds_owned


class FloorChanges(NamedTuple):
    carriers_down: Sequence[Absence] = ()
    moulds_away: Sequence[Absence] = ()
    extra_shifts: Sequence[ExtraShift] = ()
    limits: Sequence[DatedLimit] = ()


class PlantEditor:
    """Each edit gives a plant's new keys, or raises ValueError."""

    def __init__(self, instance: CastInstance, at: date, notify: Callable[[str], None]) -> None:
        self._instance, self._at, self._notify = instance, at, notify
        self._has_several = False
        self.read_back: list[str] = []

    def changed(self, plants: Sequence[CastPlant], changes: FloorChanges) -> list[CastPlant]:
        self._has_several = len(plants) > 1
        edits: list[tuple[Any, Callable[[CastPlant, Any], dict[str, Any]]]] = [
            # First, since a limit may be for the extra day.
            *((own, self._extra_day) for own in changes.extra_shifts),
            *((own, self._carrier_down) for own in changes.carriers_down),
            *((own, self._mould_away) for own in changes.moulds_away),
            *((own, self._limit) for own in changes.limits),
        ]
        return edited({plant.name: plant for plant in plants}, edits)

    def _carrier_down(self, plant: CastPlant, absence: Absence) -> dict[str, Any]:
        kind, number = carrier_named(plant, absence.what)
        name, at = f"{kind} {number}" if number else f"every {kind}", self._at
        current = [
            own
            for own in plant.outages
            if own.carrier == kind and own.first <= at <= own.last
            if number is None or own.number in (None, number)
        ]
        if absence.until is None:
            if not current:
                raise ValueError(f"has no outage that could end on {self._name(at)}")
            self._say(plant, f"{name} is back from {self._name(at)}")
            return {"outages": self._ended(plant, current, number)}
        last = self._last_day(absence.place, absence.until)
        first = self._first_day(absence.place, absence.first or at)
        if first > at:
            current = []
        if longer := [own.last for own in current if own.last > last]:
            cause = f"a longer outage goes on until {self._name(max(longer))}; to shorten it, "
            self._notify(
                warning(problem(absence.place, cause, "first say that it is back now", Command(" (=now)")))
            )
        self._say(plant, f"{name} is down {self._span(first, last)}")
        within = [own for own in current if own.last <= last and number in (None, own.number)]
        new = CarrierOutage.model_validate({"carrier": kind, "number": number, "from": first, "to": last})
        return {"outages": [*(own for own in self._ended(plant, within, number) if own != new), new]}

    def _ended(
        self, plant: CastPlant, outages: list[CarrierOutage], number: int | None
    ) -> list[CarrierOutage]:
        """The plant's, with these over for that carrier. One of a whole kind goes on for the others."""
        kept = [own for own in plant.outages if own not in outages]
        for own in outages:
            if own.first < self._at:
                kept.append(own.replaced(to=self._at - timedelta(1)))
            if number and own.number is None:
                others = (n for n in range(1, plant.carriers[own.carrier].count + 1) if n != number)
                kept += [own.replaced(number=other, **{"from": self._at}) for other in others]
        return kept

    def _mould_away(self, plant: CastPlant, absence: Absence) -> dict[str, Any]:
        if absence.first:
            raise ValueError(f"a mould is away from {self._name(self._at)} on; give only the last day")
        mould, owned = absence.what, moulds_owned(plant.moulds, absence.what)
        others = [own for own in plant.moulds_away if own.mould != mould]
        still = [own for own in plant.moulds_away if own.mould == mould and plant.back_on(own) > self._at]
        if absence.until is None:
            if not still:
                raise ValueError(f"no mould {mould!r} is away")
            self._say(plant, f"every mould {mould} is back from {self._name(self._at)}")
            return {"moulds_away": others}
        self._last_day(absence.place, absence.until)
        if (gone := sum(own.count for own in still)) >= owned:
            raise ValueError(f"the plant has {owned} of mould {mould!r}, and none is left to go")
        away = MouldsAway(mould=mould, until=self._moment(absence.until))
        if (last := plant.back_on(away) - timedelta(1)) < self._at:
            raise ValueError(f"it is back before work begins on {self._name(self._at)}")
        if gone:
            cause = f"comes on top of an earlier one, so {gone + 1} of {owned} moulds {mould} are away; "
            self._notify(
                warning(
                    problem(
                        absence.place,
                        cause,
                        "to change a date, first say that it is back now",
                        Command(" (=now)"),
                    )
                )
            )
        self._say(plant, f"one {'more ' * bool(gone)}mould {mould} is away {self._span(self._at, last)}")
        return {"moulds_away": [*others, *still, away]}

    def _extra_day(self, plant: CastPlant, extra: ExtraShift) -> dict[str, Any]:
        day = self._name(self._last_day(extra.place, extra.day))
        if plant.works_on(extra.day):
            cause = f"{day} is a working day already, and a cast plan counts no hours. For more work on it, "
            raise ValueError(Message(cause, "raise its ", Option("limit")))
        if not (calendar := extra.added_to(plant.calendar)).shifts_on(extra.day.toordinal()):
            raise ValueError(
                Message(
                    "the plant has no usual shifts", Command(f"; give some, as in {extra.day}=07:00-12:00")
                )
            )
        if extra.shifts and plant.daily_limits:
            cause = "a cast plan counts no hours, so the day has its full limits; lower them with "
            self._notify(problem(extra.place, cause, Option("limit")))
        self._say(plant, f"{day} is a working day")
        return {"calendar": calendar}

    def _limit(self, plant: CastPlant, new: DatedLimit) -> dict[str, Any]:
        if (old := plant.daily_limits.get(new.resource)) is None:
            there = f"; it has limits of {some_of(plant.daily_limits)}" * bool(plant.daily_limits)
            hint = did_you_mean(new.resource, plant.daily_limits) or there
            raise ValueError(f"the plant has no daily limit of {new.resource!r}{hint}")
        last, first = self._last_day(new.place, new.last), self._first_day(new.place, new.first)
        if plant.next_workday(first) > last:
            cause = f"the plant does not work {self._span(first, last)}; open a day with "
            raise ValueError(Message(cause, Option("extra_shift")))
        self._say(plant, f"the limit of {new.resource} is {new.amount:,.10g} {self._span(first, last)}")
        return {"daily_limits": plant.daily_limits | {new.resource: _with_span(old, first, last, new.amount)}}

    def _moment(self, until: float | date) -> date:
        if isinstance(until, date):
            return until
        if not abs(until) <= limits.HOURS:
            raise ValueError(f"must lie between hour 0 and hour {limits.HOURS:,}")
        return self._instance.start + timedelta(hours=until)

    def _first_day(self, place: str, day: date) -> date:
        if day < self._at:
            self._notify(problem(place, f"the days before {self._name(self._at)} are history"))
        return max(day, self._at)

    def _last_day(self, place: str, until: float | date) -> date:
        day = date.fromordinal(self._moment(until).toordinal())
        if day < self._at:
            raise ValueError(Message(f"{day} lies before ", Option("at"), f", {self._at}"))
        if (days := (day - self._instance.first_day).days) >= limits.CAST_DAYS:
            raise ValueError(f"{day} is {days:,} days after the start; the limit is {limits.CAST_DAYS:,}")
        if (day - self._at).days > limits.USUAL_ABSENCE_DAYS:
            self._notify(warning(problem(place, f"{day} is far off; check the year")))
        return day

    def _name(self, day: date) -> str:
        return day_name(day, self._at)

    def _span(self, first: date, last: date) -> str:
        return (
            f"on {self._name(last)}" if first == last else f"from {self._name(first)} to {self._name(last)}"
        )

    def _say(self, plant: CastPlant, words: str) -> None:
        sentence = f"at {plant.name}, {words}." if self._has_several else f"{words}."
        self.read_back.append(sentence[0].upper() + sentence[1:])


def _with_span(limit: DailyLimit, first: date, last: date, amount: float) -> DailyLimit:
    """Its dates are cut so that none overlap, and no rule of precedence can hide the new ones."""
    spans = [(day_range(f"{first}/{last}"), amount), *limit.spans]
    runs: list[tuple[int, int, float]] = []
    for begin, end in pairwise(sorted({edge for span, _ in spans for edge in (span.start, span.stop)})):
        if (own := next((own for span, own in spans if begin in span), None)) is not None:
            runs.append((runs.pop()[0] if runs and runs[-1][1:] == (begin, own) else begin, end, own))
    days = ((dict.fromkeys(map(date.fromordinal, (begin, end - 1))), own) for begin, end, own in runs)
    return limit.replaced(dates={"/".join(map(str, ends)): own for ends, own in days})
