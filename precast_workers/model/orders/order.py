"""An order: one row of an order book, which stands for some pieces of a mark."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from pydantic import Field

from precast_workers.model import limits
from precast_workers.model.calendars.dates import Moment
from precast_workers.model.fields import Count, Name, Record, Text
from precast_workers.model.messages.errors import Locator
from precast_workers.model.messages.message import and_list

Row = Mapping[str, Any]
Status = Literal["open", "hold", "stock", "closed", "cancelled"]
#: Whether an export still has the rows whose pieces are finished.
FinishedRows = Literal["kept", "removed"]
#: An id as a quantity makes it of a mark.
PIECE = re.compile(r"(.+)-([1-9]\d{0,8})", re.DOTALL)
#: What a quantity can count. The first two do not say it fully.
QUANTITY, OPEN = "quantity", "open quantity"
ORDERED, TO_MAKE, TO_DELIVER = "ordered quantity", "quantity to make", "quantity to deliver"
MADE, DELIVERED = "made quantity", "delivered quantity"
TOO_MANY = f"takes the order book past the limit of {limits.COMPONENTS:,} components"
FATES = {"hold": "on hold", "stock": "in stock", "closed": "closed or delivered", "cancelled": "cancelled"}


class OnePiece(str):
    """An id that was pointed at. Typed, "W1" would be the mark of both W1 and W1-2."""

    def __str__(self) -> str:
        return self


class Order(Record):
    """A single piece whose id is its mark needs none."""

    mark: Name = Field(description="With the project in front, where the ids have it.")
    pieces: tuple[Name, ...] = Field((), max_length=10 * limits.COMPONENTS, description="Their ids.")
    row_id: Text | None = Field(None, description="From the table's column of unique ids.")
    due: Moment | None = Field(None, description="As the last export gave it, if its last piece differs.")
    made_elsewhere: Count = Field(0, description="Of the ordered quantity, what was never in the plan.")
    closed: Count | None = Field(None, description="If its quantity was an open one: the pieces beyond it.")
    has_left: bool = Field(False, description="Whether the last export lacked it.")


class Demand(NamedTuple):
    """How many pieces a row asks for. In an update, it may have neither quantity."""

    ordered: int | None = 1
    #: Of those, what is not yet made or not yet delivered.
    open: int | None = None
    status: Status | None = None
    row_id: str | None = None

    @property
    def is_over(self) -> bool:
        """Whether nothing is left to do for it."""
        return self.status in ("stock", "closed", "cancelled") or 0 in (self.ordered, self.open)

    def not_planned(self) -> dict[Status, int]:
        """How many of its pieces, by status."""
        left = next((own for own in (self.open, self.ordered) if own is not None), 1)
        counts: dict[Status, int] = {"closed": (self.ordered or left) - left}
        if self.status not in (None, "open"):
            counts[self.status] = left
        return {status: count for status, count in counts.items() if count}


class Counting(NamedTuple):
    """What a table's columns say about its rows."""

    #: That of the quantity, or of the open one if there are both. Empty without any.
    heading: str = ""
    meaning: str = ORDERED
    #: The labels that change as an order is worked off, and so do not tell rows apart.
    passing: frozenset[str] = frozenset()
    #: The labels that say where in the building a row goes.
    places: frozenset[str] = frozenset()
    finished_rows: FinishedRows | None = None
    #: Whether a row in stock has its pieces in the plan, as in a cast plan.
    keeps_stock: bool = False


@dataclass(frozen=True)
class Orders:
    """Rows as read, still unchecked: they only make sense together with an instance.

    Rush orders have the keys of `Component`. An update has an `id` and the keys that change; a None among
    its `hours` keeps that stage's time, and what its `uses` or `labels` leave out stays as it is.
    """

    rows: Sequence[Row] = ()
    source: str = "orders"
    #: Takes paths of the form ("components", index into rows, key, ...).
    locate: Locator | None = None
    #: One for each row. By default, each is an open piece.
    demands: Sequence[Demand] = ()
    #: Of a table, whose ids are marks. None where each row is one piece, under its own id.
    counting: Counting | None = None
    #: The rows whose late cost comes from a norm.
    priced_by_norm: frozenset[int] = frozenset()

    def __post_init__(self) -> None:
        object.__setattr__(self, "demands", self.demands or [Demand(None)] * len(self.rows))

    def left_out(self) -> dict[Status, int]:
        """How many pieces are not to be made, by status. Those on hold still are."""
        counts = Counter[Status]()
        for demand in self.demands:
            counts.update(demand.not_planned())
        return {status: count for status, count in counts.items() if status != "hold"}


def marks_of(orders: Sequence[Order], projects: Mapping[str, str | None]) -> list[tuple[str, str | None]]:
    """The ids that `projects` has, and their marks, each with its project."""
    marks = {id_: order.mark for order in orders for id_ in order.pieces}
    names = []
    for id_, project in projects.items():
        mark = marks.get(id_) or (piece[1] if (piece := PIECE.fullmatch(id_)) else id_)
        names += [(id_, project), (mark, project)]
    return names


def by_fate(counts: Mapping[Status, int]) -> str:
    """For example "2 cancelled and 1 on hold"."""
    return and_list([f"{count:,} {FATES[status]}" for status, count in counts.items() if count])
