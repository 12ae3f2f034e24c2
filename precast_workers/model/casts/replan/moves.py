"""Which pieces of a running plan could keep their day, and which of them a new plan moves."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from math import ceil

from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.loads import consignments_of, lots_of
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.plan import Cast
from precast_workers.model.casts.rescheduling import CastRescheduling
from precast_workers.model.casts.ways import Way, kinds_for, obstacle


class Homes:
    """A piece's **home** is its cast in the running plan, if it can keep that day and plant."""

    def __init__(self, instance: CastInstance, running: Iterable[Cast], freeze: float = 0) -> None:
        self._instance = instance
        self.casts = [cast for cast in running if cast.date >= instance.today]
        #: The days before it keep their pieces, and take no others.
        self.frozen_until: date = instance.today + timedelta(ceil(freeze / 24))
        planned = {placed.id: cast for cast in self.casts for placed in cast.pieces}
        plants = {
            piece.id: names
            for consignment in consignments_of(instance.loads)
            if (names := {p.plant for load in consignment for p in load.pieces if p.plant})
            for load in consignment
            for piece in load.pieces
        }
        #: By id.
        self.home_of = {
            piece.id: cast
            for lot in lots_of(instance.to_cast)
            for piece in lot
            if (cast := planned.get(piece.id))
            and cast.plant in plants.get(piece.id, [cast.plant])
            and self._can_stay(lot, cast)
        }
        #: The casts of which every piece could stay.
        self.whole = [cast for cast in self.casts if all(own.id in self.home_of for own in cast.pieces)]

    @classmethod
    def of(cls, instance: CastInstance, before: CastRescheduling) -> "Homes":
        return cls(instance, before.running.casts if before.running else (), before.freeze)

    def _can_stay(self, lot: Sequence[Piece], cast: Cast) -> bool:
        plant = self._instance.plant_named.get(cast.plant)
        if plant is None or any(
            piece.cast_on not in (None, cast.date) or (piece.release or cast.date) > cast.date
            for piece in lot
        ):
            return False
        if cast.carrier:
            held = (cast.date + timedelta(day) for day in range(max(piece.cure_days for piece in lot)))
            if any(plant.is_down(cast.carrier, cast.number or 0, day) for day in held):
                return False
        return any(obstacle(lot, Way(plant, kind), cast.date) is None for kind in kinds_for(lot))

    def moved(self, casts: Iterable[Cast]) -> list[str]:
        """In the order of a new plan's casts."""
        return [
            placed.id
            for cast in casts
            for placed in cast.pieces
            if (home := self.home_of.get(placed.id)) and (home.date, home.plant) != (cast.date, cast.plant)
        ]
