"""What the planner has said against the order book, and what therefore outlasts an export."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from precast_workers.model.casts.history import CastHistory
from precast_workers.model.casts.piece import PINS
from precast_workers.model.orders.order import Row


class Overrides:
    """`CastHistory` says what the first three hold."""

    def __init__(self, history: CastHistory | None) -> None:
        self.pinned = dict(history.pinned) if history else {}
        self.unpinned = dict(history.unpinned) if history else {}
        self.shifted = dict(history.shifted) if history else {}
        self._shifted_before = dict(self.shifted)

    def unshifted(self, row: Row) -> Row:
        """With the due date by which an export knows it."""
        return {**row, "due": self.shifted[row["id"]]} if row.get("id") in self.shifted else row

    def dated(
        self, row: dict[str, Any], before: Mapping[str, Row], siblings: Sequence[str]
    ) -> dict[str, Any]:
        """An export's row, shifted if it still has the old date. A new piece goes by its `siblings`."""
        self.shifted.pop(row["id"], None)
        for id_ in (row["id"], *siblings) if self._shifted_before else ():
            if id_ in before and "due" in row and self._shifted_before.get(id_) == row["due"]:
                self.shifted[row["id"]] = row["due"]
                return row | {"due": before[id_].get("due")}
        return row

    def standing(self, before: Mapping[str, Row], listed: Collection[str]) -> dict[str, date]:
        """Once an export is `dated`, the old dates of the shifts that it has not caught up with, by id."""
        old = {id_: day for id_, day in self._shifted_before.items() if "erection" in before.get(id_, ())}
        kept = {id_ for id_ in old if id_ in listed and id_ in self.shifted}
        caught_up = {before[id_]["erection"] for id_ in old if id_ in listed}
        caught_up -= {before[id_]["erection"] for id_ in kept}
        return {
            id_: day
            for id_, day in old.items()
            if id_ in kept or not (id_ in listed or before[id_]["erection"] in caught_up)
        }

    def applied(
        self, row: dict[str, Any], before: Mapping[str, Row], siblings: Sequence[str], overruled: list[str]
    ) -> dict[str, Any]:
        """An export's row as it counts. If its own pin does not, its id is added to `overruled`."""
        id_, row = row["id"], self.dated(row, before, siblings)
        kept = {key: before[id_][key] for key in self.pinned.get(id_, ()) if key in before.get(id_, ())}
        overruled += [id_] * any(row.get(key, own) != own for key, own in kept.items())
        old, given = self.unpinned.get(id_, {}), {key: str(row[key]) for key in PINS if key in row}
        self.unpinned[id_] = {key: own for key, own in given.items() if key in kept or old.get(key) == own}
        return {key: own for key, own in row.items() if key not in self.unpinned[id_]} | kept

    def set_aside(self, row: Row, keys: Iterable[str]) -> None:
        """The order book's own pins stay lifted for as long as its exports repeat them."""
        own = {key: str(row[key]) for key in keys if key in row and key not in self.pinned.get(row["id"], ())}
        self.unpinned[row["id"]] = self.unpinned.get(row["id"], {}) | own

    def release(self, id_: str, keys: Mapping[str, object] | None = None) -> None:
        """A new piece has none, and an update's values go before them."""
        if keys is None or "due" in keys:
            self.shifted.pop(id_, None)
        if keys is None:
            self.pinned.pop(id_, None)
            self.unpinned.pop(id_, None)

    def to_data(self, rows: Mapping[str, Row], made: set[str]) -> dict[str, Any]:
        """Its keys of the history, without what has no effect any more."""
        free = {id_ for id_, row in rows.items() if id_ not in made and row.get("status") != "stock"}
        pinned = {
            id_: [key for key in PINS if key in keys and key in rows[id_]]
            for id_, keys in self.pinned.items()
            if id_ in free
        }
        return {
            "pinned": {id_: keys for id_, keys in pinned.items() if keys},
            "unpinned": {id_: pins for id_, pins in self.unpinned.items() if id_ in free and pins},
            "shifted": {i: day for i, day in self.shifted.items() if i in rows and rows[i].get("due") != day},
        }
