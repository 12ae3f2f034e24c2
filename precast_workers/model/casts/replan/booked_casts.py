"""Puts booked pieces together into casts, and finds the carrier where a booking does not say."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import NamedTuple

from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.plan import Cast, Placed
from precast_workers.model.casts.replan.slot import Slot


class Made(NamedTuple):
    """What is known of a piece that was cast."""

    id: str
    slot: Slot
    #: Its cast in the running plan. A piece on hold has none.
    planned: Cast | None
    #: Whether its row still has the planned carrier, beside another date.
    has_old_carrier: bool = False


class BookedCasts:
    def __init__(self, instance: CastInstance, made: Iterable[Made], coming: Sequence[Cast]) -> None:
        """`coming` are the running plan's later casts, whose carriers are the last to be guessed."""
        self._instance = instance
        self._casts: list[tuple[Slot, list[Placed]]] = []
        self._on: dict[Slot, list[Placed]] = {}
        self._held: set[Slot] = set()
        self._wanted = {day for cast in coming for day in self._days(Slot.of(cast), cast.pieces)}
        #: The casts that are taken to lie on a carrier that no row names.
        self.guessed: list[tuple[Slot, list[Placed]]] = []
        groups: dict[tuple[Slot, object], list[Made]] = defaultdict(list)
        for own in made:
            groups[own.slot, id(own.planned) if own.planned and own.slot.carrier else own.id].append(own)
        others = [group for group in groups.values() if not self._take_as_planned(group)]
        others = [group for group in others if not self._take_old_carrier(group)]
        for group in sorted(others, key=lambda own: own[0].slot.number is None):
            self._take(group)

    @property
    def casts(self) -> list[Cast]:
        return [Cast(**slot._asdict(), pieces=pieces) for slot, pieces in self._casts]

    def is_free(self, slot: Slot) -> bool:
        return slot not in self._held and slot not in self._wanted

    def _take_as_planned(self, group: list[Made]) -> bool:
        slot, planned = group[0].slot, group[0].planned
        if is_planned := planned is not None and slot == Slot.of(planned):
            self._open(slot, _places(group))
        return is_planned

    def _take_old_carrier(self, group: list[Made]) -> bool:
        """It is believed only if that carrier was free. Other rows may then name it."""
        planned = group[0].planned
        if planned is None or not any(own.has_old_carrier for own in group):
            return False
        slot, pieces = group[0].slot._replace(number=planned.number), _places(group)
        if is_free := not self._days(slot, pieces) & self._held:
            self._open(slot, pieces)
        return is_free

    def _take(self, group: list[Made]) -> None:
        slot, pieces = group[0].slot, _places(group)
        if slot.carrier and slot.number is None:
            slot = self._likeliest(slot, pieces, group[0].planned)
            self.guessed.append((slot, pieces))
        elif slot.carrier and (there := self._on.get(slot)):
            end = max(own.x + self._length(own) for own in there)
            there += [own.model_copy(update={"x": round(own.x + end, 3)}) for own in pieces]
            self._held |= self._days(slot, pieces)
            return
        self._open(slot, pieces)

    def _likeliest(self, slot: Slot, pieces: list[Placed], planned: Cast | None) -> Slot:
        plant = self._instance.plant_named[slot.plant]
        usual = planned.number if planned and (planned.plant, planned.carrier) == slot[1:3] else None

        def doubts(number: int) -> tuple[bool, ...]:
            days = self._days(slot._replace(number=number), pieces)
            is_down = plant.is_down(slot.carrier or "", number, slot.date)
            return bool(days & self._held), number != usual, is_down, bool(days & self._wanted)

        numbers = range(1, plant.carriers[slot.carrier or ""].count + 1)
        return slot._replace(number=min(numbers, key=doubts, default=usual or 1))

    def _open(self, slot: Slot, pieces: list[Placed]) -> None:
        self._casts.append((slot, pieces))
        self._on.setdefault(slot, pieces)
        self._held |= self._days(slot, pieces)

    def _days(self, slot: Slot, pieces: Iterable[Placed]) -> set[Slot]:
        cure_days = max(self._instance.by_id[own.id].cure_days for own in pieces)
        return {slot._replace(date=slot.date + timedelta(day)) for day in range(cure_days)}

    def _length(self, placed: Placed) -> float:
        piece = self._instance.by_id[placed.id]
        return (piece.width if placed.turned else piece.length) or 0


def _places(group: list[Made]) -> list[Placed]:
    """As the running plan has laid them."""
    planned, ids = group[0].planned, {own.id for own in group}
    return [own for own in planned.pieces if own.id in ids] if planned else [Placed(id=group[0].id)]
