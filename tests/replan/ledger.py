"""An order system's own account of what is ordered, made and delivered, and its exports in each style."""

import csv
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple


class Style(NamedTuple):
    #: The headings of its quantities. Without any, a row is one piece.
    quantities: tuple[str, ...]
    keeps_finished_rows: bool
    has_row_ids: bool = False

    @property
    def is_open(self):
        return bool(self.quantities) and "qty" not in self.quantities


STYLES = [
    Style(quantities, keeps, ids)
    for quantities in [
        ("qty",),
        ("qty", "delivered qty"),
        ("qty", "open qty"),
        ("qty to make",),
        ("open qty",),
        (),
    ]
    for keeps in (True, False)
    for ids in (True, False)
]


@dataclass(eq=False)
class Order:
    mark: str
    due: date
    ordered: int
    number: int
    release: date | None = None
    status: str = "confirmed"
    #: The plan's ids for it, as far as the ledger has seen them.
    pieces: set = field(default_factory=set)
    delivered: int = 0
    delivered_as_exported: int = 0
    #: The finished pieces that have failed since, which the order system does not know of.
    failed: set = field(default_factory=set)


def write_export(path, style, orders, finished):
    """`finished` has the ids of the finished pieces."""
    rows = [["mark", "type", *style.quantities, "release", "due", "status", *["guid"] * style.has_row_ids]]
    for order in orders:
        made = len(order.pieces & (finished | order.failed))
        figures = {
            "qty": order.ordered,
            "delivered qty": order.delivered,
            "open qty": max(order.ordered - order.delivered, 0),
            "qty to make": max(order.ordered - made, 0),
        }
        gone = order.delivered if "open qty" in style.quantities else made
        if style.keeps_finished_rows or gone < order.ordered:
            own = [figures[name] for name in style.quantities]
            rows.append(
                [
                    order.mark,
                    "wall",
                    *own,
                    order.release,
                    order.due,
                    order.status,
                    *[order.number] * style.has_row_ids,
                ]
            )
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
