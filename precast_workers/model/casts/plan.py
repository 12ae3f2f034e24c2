"""A cast plan, stored whole."""

import hashlib
from datetime import date

from precast_workers.model.fields import Output


class Placed(Output):
    """A piece's corner, in metres. `x` runs along the carrier."""

    id: str
    x: float = 0.0
    y: float = 0.0
    turned: bool = False


class Cast(Output):
    """One carrier's pieces on one day."""

    plant: str
    date: date
    #: Both are None for a piece in its own mould.
    carrier: str | None
    number: int | None
    pieces: list[Placed]


class CastPlan(Output):
    late_days: int | float
    cost: float
    #: By date, plant, kind of carrier and number.
    casts: list[Cast]

    @property
    def digest(self) -> str:
        """Tells plans apart, whatever their numbers are."""
        return hashlib.sha256(self.model_dump_json(include={"casts"}).encode()).hexdigest()[:32]
