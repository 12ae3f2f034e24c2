"""What a replan is told about the orders."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from precast_workers.model.casts.piece import PINS
from precast_workers.model.casts.trucks import LoadLabels
from precast_workers.model.orders.order import Orders

#: What a planner often knows and the order system does not. A table without such a column leaves it alone.
PLANNERS_KEYS = ("release", "priority", *PINS)


@dataclass(frozen=True)
class CastOrders(Orders):
    """With what only a table's columns tell."""

    #: Of a table that names no loads.
    load_labels: LoadLabels | None = None
    #: Those of `PLANNERS_KEYS` for which it has no column.
    unsaid: Sequence[str] = ()
    #: For each row of an update, its values of the columns that families go by.
    traits: Sequence[Mapping[str, object]] = ()
    #: By such a column, the name of the label that the plan's pieces have for it.
    trait_labels: Mapping[str, str] = field(default_factory=dict)


class Pin(NamedTuple):
    #: For a message.
    place: str
    #: An id or a mark.
    name: str
    cast_on: date | None = None
    cast_at: str | None = None
    plant: str | None = None


class Shift(NamedTuple):
    #: For a message.
    place: str
    erection: str
    days: int
