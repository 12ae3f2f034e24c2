"""Where and when a piece is cast."""

from datetime import date
from typing import NamedTuple

from precast_workers.model.casts.plan import Cast


class Slot(NamedTuple):
    """A carrier on a day. Without a carrier, it is all of that day's own moulds."""

    date: date
    plant: str
    carrier: str | None
    #: Also None where a booking does not tell it.
    number: int | None

    @classmethod
    def of(cls, cast: Cast) -> "Slot":
        return cls(cast.date, cast.plant, cast.carrier, cast.number)

    @property
    def name(self) -> str:
        return f"{self.carrier} {self.number}" if self.carrier else "own mould"
