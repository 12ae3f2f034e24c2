"""What keeps a lot from another day of a plan, while all other pieces stay where they lie."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import cache
from typing import Literal, NamedTuple

from precast_workers.model.casts.fields import millimetres
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.plant import Carrier, CastPlant
from precast_workers.model.casts.schedule import Pour, Schedule
from precast_workers.model.casts.ways import footprints, kinds_for, room_on
from precast_workers.model.units import limit_units, use_units


class Shortage(NamedTuple):
    of: Literal["limit", "mould", "carrier", "outage"]
    name: str


class Room:
    """Of one plant. Where it is in doubt it finds room, so a shortage that it names is certain."""

    def __init__(self, schedule: Schedule, plant: CastPlant) -> None:
        self._schedule, self._plant = schedule, plant
        self._used, self._moulds = Counter[tuple[date, str]](), Counter[tuple[date, str]]()
        self._taken: dict[tuple[str | None, date], set[int | None]] = defaultdict(set)
        self._casts: dict[tuple[str | None, date, str | None], list[Pour]] = defaultdict(list)
        self._spare, self._busy = cache(self._spare_units), cache(self._busy_numbers)
        self._down = cache(self._down_numbers)
        self._layouts: dict[int, _Layout] = {}
        for pour in schedule.pours:
            if pour.plant is plant:
                self._add(pour)

    def _add(self, pour: Pour) -> None:
        cast = pour.cast
        self._casts[cast.carrier, cast.date, pour.pieces[0].family].append(pour)
        for uses in (pour.carrier.uses if pour.carrier else {}, *(piece.uses for piece in pour.pieces)):
            for resource, amount in uses.items():
                self._used[cast.date, resource] += use_units(amount)
        # History may lie on a carrier that the plant no longer has.
        is_there = pour.carrier and 1 <= (cast.number or 0) <= pour.carrier.count
        for day in pour.held_days:
            if is_there:
                self._taken[cast.carrier, day].add(cast.number)
            self._moulds.update((day, piece.mould) for piece in pour.pieces if piece.mould)

    def shortages(self, lot: Sequence[Piece], day: date) -> list[Shortage]:
        """Empty if it has room. `day` is not the lot's own."""
        own = self._schedule.pour_of[lot[0].id]
        held = [day + timedelta(offset) for offset in range(max(piece.cure_days for piece in lot))]
        needs = {r: sum(use_units(p.uses.get(r, 0)) for p in lot) for r in self._plant.daily_limits}
        found = [Shortage("limit", r) for r, units in needs.items() if units > self._spare(day, r)]
        # What the lot holds now would be free.
        held = [other for other in held if not own.cast.date <= other < own.freed]
        for mould, count in Counter(piece.mould for piece in lot if piece.mould).items():
            there = ((self._plant.moulds_on(mould, other), other) for other in held)
            if any(most is not None and self._moulds[other, mould] + count > most for most, other in there):
                found.append(Shortage("mould", mould))
        by_kind = [list(self._on_kind(lot, kind, day, held, needs)) for kind in self._kinds(lot)]
        return list(dict.fromkeys(found + [s for each in by_kind if all(by_kind) for s in each]))

    def _kinds(self, lot: Sequence[Piece]) -> Iterator[str]:
        for kind in kinds_for(lot):
            carrier = self._plant.carriers.get(kind or "")
            if (
                kind
                and carrier
                and carrier.count
                and all(not carrier.length or footprints(p, carrier) for p in lot)
            ):
                yield kind

    def _on_kind(
        self, lot: Sequence[Piece], kind: str, day: date, held: list[date], needs: dict[str, int]
    ) -> Iterator[Shortage]:
        carrier = self._plant.carriers[kind]
        pin = next((own[1] for piece in lot if (own := piece.pinned_carrier)), None)
        casts = self._casts.get((kind, day, lot[0].family), ())
        if any(pin in (None, pour.cast.number) and self._layout(pour, carrier).takes(lot) for pour in casts):
            return
        busy = self._busy(kind, tuple(held))
        if None in busy or pin in busy or len(busy) == carrier.count:
            down = self._down(kind, tuple(held))
            is_down = None in down or pin in down or len(down) == carrier.count
            yield Shortage("outage" if is_down else "carrier", f"{kind} {pin}" if pin else kind)
            return
        for resource, units in needs.items():
            if units + use_units(carrier.uses.get(resource, 0)) > self._spare(day, resource):
                yield Shortage("limit", resource)

    def _spare_units(self, day: date, resource: str) -> int:
        return limit_units(self._plant.daily_limits[resource].on(day)) - self._used[day, resource]

    def _busy_numbers(self, kind: str, days: tuple[date, ...]) -> set[int | None]:
        return self._down(kind, days).union(*(self._taken.get((kind, day), ()) for day in days))

    def _down_numbers(self, kind: str, days: tuple[date, ...]) -> set[int | None]:
        """None stands for all of the kind."""
        return {
            own.number
            for own in self._plant.outages
            if own.carrier == kind and any(own.first <= day <= own.last for day in days)
        }

    def _layout(self, pour: Pour, carrier: Carrier) -> "_Layout":
        if id(pour) not in self._layouts:
            self._layouts[id(pour)] = _Layout(pour, carrier)
        return self._layouts[id(pour)]


class _Layout:
    """A cast's pieces as boxes in millimetres, each with its gap."""

    def __init__(self, pour: Pour, carrier: Carrier) -> None:
        self._carrier, self._room, self._count = carrier, room_on(carrier), len(pour.pieces)
        self._boxes: list[tuple[int, int, int, int]] = []
        for piece, placed in zip(pour.pieces, pour.cast.pieces, strict=True) if carrier.length else ():
            along, across = footprints(piece, carrier)[-1 if placed.turned else 0]
            x, y = millimetres(placed.x), millimetres(placed.y)
            self._boxes.append((y, y + across, x, x + along))
        self._boxes.sort()
        self._spare = self._room[0] * self._room[1] - sum((b - a) * (d - c) for a, b, c, d in self._boxes)

    def takes(self, lot: Sequence[Piece]) -> bool:
        carrier = self._carrier
        if carrier.piece_limit and self._count + len(lot) > carrier.piece_limit:
            return False
        sizes = [footprints(piece, carrier) for piece in lot if carrier.length]
        if sum(own[0][0] * own[0][1] for own in sizes) > self._spare:
            return False
        return not carrier.width or all(any(self._has_space(*size) for size in own) for own in sizes)

    def _has_space(self, along: int, across: int) -> bool:
        for x in sorted({0, *(box[3] for box in self._boxes if box[3] + along <= self._room[0])})[::-1]:
            y = 0
            for low, high, left, right in self._boxes:
                if left < x + along and x < right and low < y + across:
                    y = max(y, high)
            if y + across <= self._room[1]:
                return True
        return False
