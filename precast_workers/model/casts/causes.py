"""What held a late load up."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import cache, cached_property, partial
from typing import Literal, NamedTuple

from precast_workers.model.casts.day_names import day_name
from precast_workers.model.casts.lead_time import last_day_to_cast, ready_if_cast
from precast_workers.model.casts.loads import Load, lots_of
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.plant import CastPlant
from precast_workers.model.casts.replan.setbacks import Setbacks
from precast_workers.model.casts.room import Room, Shortage
from precast_workers.model.casts.schedule import Delivery, Schedule
from precast_workers.model.messages.message import and_list, counted

#: Of the working days that would have been in time, the last so many are looked at.
DAYS_LOOKED_AT = 15

_LACKS = {
    "limit": "too little {} left",
    "mould": "no free {} mould",
    "carrier": "no {} space",
    "outage": "no {} in service",
}


class Cause(NamedTuple):
    kind: Literal[
        "erection", "start", "release", "pin", "history", "cure", "room", "frozen", "moves", "no one limit"
    ]
    sentence: str


class _Soonest(NamedTuple):
    """In an empty plant, or as it was cast."""

    ready: date
    cast: date
    piece: Piece


class Causes:
    def __init__(self, schedule: Schedule, setbacks: Setbacks | None = None) -> None:
        self._schedule, self._start = schedule, schedule.instance.today
        self._setbacks = setbacks or Setbacks(schedule.instance)
        self._day = partial(day_name, start=self._start)
        self._room = cache(lambda name: Room(schedule, schedule.instance.plant_named[name]))

    @cached_property
    def _lot_of(self) -> dict[str, list[Piece]]:
        return {piece.id: lot for lot in lots_of(self._schedule.instance.components) for piece in lot}

    def in_words(self, delivery: Delivery) -> str:
        return " ".join(cause.sentence for cause in self.of(delivery))

    def of(self, delivery: Delivery) -> Iterator[Cause]:
        """At least one for a late load. Each adds to the delay, or would by itself make it late."""
        load, plant, behind = delivery.load, delivery.plant, delivery.behind
        if load.due is None or not delivery.days_late:
            return
        travel = timedelta(plant.travel_days(load.site))
        wanted, last = load.due - travel, self._last_in_empty(None, load)
        if (soonest := last.ready if last else self._schedule.instance.first_day) > wanted:
            yield self._of_dates(delivery, load.due, last)
            wanted = plant.next_workday(soonest)
        if behind and behind.arrives > load.due:
            name, day = behind.load.name, self._day(behind.arrives)
            arrives = "arrived" if behind.arrives < self._start else "arrives"
            yield Cause("erection", f"It is erected after load {name}, which {arrives} on {day}.")
            wanted = max(wanted, plant.next_workday(behind.arrives - travel))
        if delivery.ready > wanted:
            yield from self._of_plan(delivery, wanted)

    def _is_cast(self, piece: Piece) -> bool:
        return self._schedule.pour_of[piece.id].cast.date < self._start

    def _soonest(self, plant: CastPlant | None, piece: Piece) -> _Soonest:
        """Without a plant, at the one where the plan has it."""
        lot, pour = self._lot_of[piece.id], self._schedule.pour_of[piece.id]
        if self._is_cast(piece):
            return _Soonest(self._schedule.ready(piece), pour.cast.date, piece)
        plant = plant or pour.plant
        day = plant.next_workday(max(self._start, *(own.cast_on or own.release or date.min for own in lot)))
        return _Soonest(ready_if_cast(plant, day, _cure_days(lot), piece.age_days), day, piece)

    def _last_in_empty(self, plant: CastPlant | None, load: Load) -> _Soonest | None:
        return max((self._soonest(plant, p) for p in load.planned), key=lambda own: own.ready, default=None)

    def _of_dates(self, delivery: Delivery, due: date, last: _Soonest | None) -> Cause:
        load, pins = delivery.load, {piece.plant for piece in delivery.load.pieces} - {None}
        days = delivery.plant.travel_days(load.site)
        trip = f", and the trip takes {counted(days, 'day')}" * bool(days)
        if last is None:
            start = self._day(self._schedule.instance.first_day)
            return Cause("start", f"It is in stock, but the plan starts on {start}{trip}.")
        ready = f"{'cured and aged' if last.piece.age_days else 'stripped'} by {self._day(last.ready)}"
        if self._is_cast(last.piece):
            cast, verb = f"was cast on {self._day(last.cast)}", "was" if last.ready < self._start else "is"
            again = ", after it had failed" * (last.piece.id in self._setbacks.recast)
            return Cause("history", f"{last.piece.id} {cast}{again}, and {verb} {ready}{trip}.")
        could = not any(map(self._is_cast, load.planned)) and any(
            (own := self._last_in_empty(plant, load))
            and own.ready + timedelta(plant.travel_days(load.site)) <= due
            for plant in self._schedule.instance.plants
            if plant is not delivery.plant and (not pins or plant.name in pins)
        )
        verdict = f"It cannot be on time from {delivery.plant.name}" if could else "No plan can be on time"
        lot = self._lot_of[last.piece.id]
        cause, release = Cause("start", f"can be cast on {self._day(last.cast)} at the soonest"), self._start
        if any(piece.cast_on for piece in lot):
            cause = Cause("pin", f"is pinned to {self._day(last.cast)}")
        elif (release := max(piece.release or date.min for piece in lot)) > self._start:
            cause = Cause("release", f"is released on {self._day(release)}")
        who = last.piece.id if len(lot) == 1 else f"the cast of {last.piece.id}"
        sentence = f"{verdict}: {who} {cause.sentence}, and is then {ready}{trip}."
        return cause._replace(sentence=self._setbacks.of(last.piece) + sentence)

    def _of_plan(self, delivery: Delivery, wanted: date) -> Iterator[Cause]:
        """Each piece could be ready by `wanted` in an empty plant. The last that had no room is named."""
        schedule, limit = self._schedule, self._setbacks.limit_on_moves
        late = [piece for piece in delivery.load.planned if schedule.ready(piece) > wanted]
        for piece in sorted(late, key=schedule.ready, reverse=True):
            if cause := self._of_piece(piece, wanted):
                yield cause._replace(sentence=self._setbacks.of(piece) + cause.sentence)
                if limit and cause.kind == "room":
                    yield Cause("moves", f"This plan may move {limit} to make room.")
                return
        who = late[0].id if len(late) == 1 else f"any one of {len(late):,} pieces"
        kept = f"was found that kept {who} from being ready by {self._day(wanted)}"
        if limit and any(map(self._setbacks.has_home, late)):
            yield Cause("moves", f"No limit of the plant {kept}, but this plan may move {limit}.")
            return
        yield Cause(
            "no one limit",
            f"{self._setbacks.of(late[0])}No limit {kept}. "
            + ("They may not fit together, or t" if late[1:] else "T")
            + "he plan may be cheaper so, or a longer search may mend it.",
        )

    def _of_piece(self, piece: Piece, wanted: date) -> Cause | None:
        pour, lot = self._schedule.pour_of[piece.id], self._lot_of[piece.id]
        plant, frozen_until = pour.plant, self._setbacks.frozen_until
        last = last_day_to_cast(plant, wanted, _cure_days(lot), piece.age_days)
        if pour.cast.date <= last:
            slow = max(pour.pieces, key=lambda own: own.cure_days)
            cures = f"cures for {counted(slow.cure_days, 'day')}"
            return Cause("cure", f"{piece.id} shares its cast with {slow.id}, which {cures}.")
        first = self._soonest(plant, piece).cast
        need = f"To be ready by {self._day(wanted)}, {piece.id} had to be cast"
        if lacks := self._lacks(plant, lot, first, last):
            return Cause("room", f"{need} {lacks}.")
        if first < frozen_until and (last < frozen_until or self._lacks(plant, lot, frozen_until, last)):
            frozen = f"the days before {self._day(frozen_until)} are frozen"
            full = ", and the others had no room for it" * (last >= frozen_until)
            return Cause("frozen", f"{need} by {self._day(last)}, but {frozen}{full}.")
        return None

    def _lacks(self, plant: CastPlant, lot: Sequence[Piece], first: date, last: date) -> str | None:
        """None if one of the days had room."""
        counts, days, day = Counter[Shortage](), list[date](), last
        while day >= first and len(days) < DAYS_LOOKED_AT:
            if not (shortages := self._room(plant.name).shortages(lot, day)):
                return None
            counts.update(shortages)
            days.append(day)
            day = plant.last_workday(day - timedelta(1))
        # A limit is short on most days of a full plan, so what else is as often short says more.
        ranked = sorted(counts, key=lambda own: (-counts[own], own.of == "limit"))
        lacks = {_LACKS[own.of].format(own.name): counts[own] for own in ranked}
        at = f" at {plant.name}" * (len(self._schedule.instance.plants) > 1)
        if len(days) == 1:
            return f"on {self._day(last)}, which had {and_list(list(lacks))}{at}"
        span = f"{'last ' * (day >= first)}{len(days)} working days, from {self._day(days[-1])},"
        each = and_list([f"{words} on {counted(count, 'day')}" for words, count in lacks.items()])
        return f"by {self._day(last)}. None of the {span} had room for it{at}: {each}"


def _cure_days(lot: Sequence[Piece]) -> int:
    return max(piece.cure_days for piece in lot)
