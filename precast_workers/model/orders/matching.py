"""Finds the order that each row of an export stands for, where a mark has several or its date has moved."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

from precast_workers.model.orders.order import Counting, Demand, Row
from precast_workers.model.orders.register import Entry, Floor, Register

_BY_STATUS = {"closed": 0, "stock": 0, "hold": 2, "cancelled": 3}


class Listed(NamedTuple):
    """A row of the export."""

    number: int
    mark: str
    row: Row
    demand: Demand
    #: In hours from hour 0.
    due: float | None


class _Traits(NamedTuple):
    """What a row and an order can be compared by."""

    #: The cells that differ among the mark's rows or among its orders. None if its pieces are forgotten.
    cells: tuple[object, ...] | None
    due: float | None
    day: int | None
    pieces: int | None
    #: The ordered quantity, or else the open one.
    quantity: int | None


_Key = Callable[[_Traits], Hashable]


class Matching:
    """Of one mark. It pairs by the rows' ids, then what is unchanged, and then what is most alike."""

    def __init__(
        self,
        rows: Sequence[Listed],
        orders: Sequence[Entry],
        register: Register,
        floor: Floor,
        counting: Counting,
        day_of: Callable[[float], int],
    ) -> None:
        self._floor, self._counting, self._day_of = floor, counting, day_of
        self._rows, self._orders = {row.number: row for row in rows}, dict.fromkeys(orders)
        #: By row number.
        self.pairs: dict[int, Entry] = {}
        #: The rows that were paired with finished pieces, but may as well be new orders.
        self.unsure: list[Listed] = []
        #: Whether a finished order counts as gone, though a twin of it may have been cancelled in its place.
        self.has_guessed_twin = False
        by_id = {order.row_id: order for order in orders if order.row_id}
        for row in rows:
            if order := by_id.pop(row.demand.row_id or "", None):
                self._take(row, order)
        if any(row.demand.row_id for row in rows):
            self._orders = {order: None for order in self._orders if not order.row_id}
        if self._rows and self._orders:
            self._by_cells(register)

    def _by_cells(self, register: Register) -> None:
        cells: dict[int | Entry, dict[str, object] | None] = {
            order: self._cells(row) if (row := register.last_row(order)) else None for order in self._orders
        }
        cells |= {number: self._cells(listed.row) for number, listed in self._rows.items()}
        sides = [
            [own for key in side if (own := cells[key]) is not None] for side in (self._rows, self._orders)
        ]
        shared = set.intersection(*({name for own in side for name in own} for side in sides))
        names = [
            name
            for name in sorted(shared)
            if name in self._counting.places
            or any(own.get(name) != side[0].get(name) for side in sides for own in side)
        ]

        def traits(key: int | Entry, due: float | None, pieces: int | None, left: int | None) -> _Traits:
            telling = None if (own := cells[key]) is None else tuple(map(own.get, names))
            return _Traits(
                telling,
                due,
                None if due is None else self._day_of(due),
                pieces,
                pieces if left is None else left,
            )

        self._traits: dict[int | Entry, _Traits] = {
            order: traits(order, order.due, len(order.pieces) + order.made_elsewhere, _last_open(order))
            for order in self._orders
        }
        self._traits |= {
            n: traits(n, row.due, row.demand.ordered, None if row.demand.ordered else row.demand.open)
            for n, row in self._rows.items()
        }
        self._pair_if_all_shifted()
        self._pair(lambda own: own.day, lambda row: row.demand.is_over, lambda order: not order.pieces)
        for unchanged in (lambda own: own, lambda own: (own.cells, own.day)):
            self._pair(
                unchanged, lambda _: True, lambda order: bool(order.pieces) and not self._is_gone(order)
            )
        self._pair(lambda own: own.day, lambda _: True, self._is_listed_but_forgotten)
        for is_over in (False, True):
            for key in _looser_keys(len(names)):
                self._pair(key, lambda row: row.demand.is_over == is_over, self._may_change)  # noqa: B023
        self._pair(lambda own: (own.cells or (), own.day), lambda _: True, self._is_gone)

    def _cells(self, row: Row) -> dict[str, object]:
        labels = (row.get("labels") or {}).items()
        own = {name: text for name, text in labels if name not in self._counting.passing}
        # No heading begins with a space.
        own |= {f" {key}": row[key] for key in ("site", "mould", "load") if isinstance(row.get(key), str)}
        own |= {f" {key}": row[key] for key in ("length", "width") if isinstance(row.get(key), int | float)}
        return own | {" hours": tuple(row.get("hours", ()))}

    def _is_finished(self, order: Entry) -> bool:
        return all(id_ in self._floor.made for id_ in order.pieces)

    def _is_gone(self, order: Entry) -> bool:
        return order.has_left and self._is_finished(order)

    def _is_listed_but_forgotten(self, order: Entry) -> bool:
        return bool(order.pieces) and self._traits[order].cells is None and not order.has_left

    def _may_change(self, order: Entry) -> bool:
        is_removed = order.has_left or not order.pieces or self._counting.finished_rows == "removed"
        return not (is_removed and self._is_finished(order))

    def _pair_if_all_shifted(self) -> None:
        """When a site moves by a week, each call-off gets the date that the next one had."""
        rows = sorted(self._rows.values(), key=lambda row: row.due or 0)
        orders = sorted(filter(self._may_change, self._orders), key=lambda order: order.due or 0)
        if not 1 < len(rows) == len(orders):
            return
        pairs = [
            (self._traits[row.number], self._traits[order]) for row, order in zip(rows, orders, strict=True)
        ]
        shifts = {0 if new.day is None or old.day is None else new.day - old.day for new, old in pairs}
        agree = all(old.cells in (None, new.cells) and new.pieces in (None, old.pieces) for new, old in pairs)
        if agree and len(shifts) == 1 and shifts != {0}:
            overlap = {new.day for new, _ in pairs} & {old.day for _, old in pairs}
            for row, order in zip(rows, orders, strict=True):
                self._take(row, order)
                self.unsure += [row] * bool(overlap and self._is_finished(order))

    def _pair(self, key: _Key, rows: Callable[[Listed], bool], orders: Callable[[Entry], bool]) -> None:
        groups: dict[Hashable, tuple[list[Listed], list[Entry]]] = defaultdict(lambda: ([], []))
        for row in filter(rows, self._rows.values()):
            groups[key(self._traits[row.number])][0].append(row)
        for order in filter(orders, self._orders) if groups else ():
            if (own := key(self._traits[order])) in groups:
                groups[own][1].append(order)
        for listed, known in groups.values():
            listed.sort(key=lambda row: (row.due or 0, _BY_STATUS.get(row.demand.status or "", 1)))
            for row, order in zip(listed, self._still_listed(known, len(listed)), strict=False):
                if self._is_finished(order) and order.pieces and self._differs(row, order):
                    self.unsure.append(row)
                self._take(row, order)

    def _still_listed(self, orders: list[Entry], rows: int) -> list[Entry]:
        """In the order of their dates. If there are too few rows, the finished ones have left."""

        def place(order: Entry) -> tuple[float, bool, bool]:
            return (
                order.due or 0,
                not self._is_finished(order),
                not any(map(self._floor.is_fixed, order.pieces)),
            )

        orders.sort(key=place)
        may_leave = [order for order in orders if order.has_left]
        if self._counting.finished_rows != "kept":
            may_leave += [o for o in orders if o.pieces and self._is_finished(o) and not o.has_left]
        left = set(may_leave[: max(len(orders) - rows, 0)])
        staying = [order for order in orders if order not in left]
        twins = {self._traits[order] for order in staying if not self._is_finished(order)}
        self.has_guessed_twin |= any(self._traits[order] in twins for order in left)
        return staying

    def _differs(self, row: Listed, order: Entry) -> bool:
        new, old = self._traits[row.number], self._traits[order]
        cells = zip(new.cells or (), old.cells or (), strict=False)
        is_back_among_twins = order.has_left and bool(self.pairs)
        is_known = old.cells is not None or old.day is not None
        changed = (is_known and new.day != old.day) or any(
            one and other and one != other for one, other in cells
        )
        return not row.demand.is_over and (changed or is_back_among_twins)

    def _take(self, row: Listed, order: Entry) -> None:
        self.pairs[row.number] = order
        del self._rows[row.number], self._orders[order]


def _last_open(order: Entry) -> int | None:
    return None if order.closed is None else len(order.pieces) - order.closed


def _looser_keys(cells: int) -> Iterator[_Key]:
    if cells:
        yield lambda own: own.cells
    yield lambda own: own.day
    for place in range(cells):
        yield lambda own, place=place: own.cells and own.cells[place]  # type: ignore[misc]
    yield lambda own: own.quantity
    yield lambda _: None
