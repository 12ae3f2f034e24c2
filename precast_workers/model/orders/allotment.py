"""Gives the rows of an order book their pieces: those that the plan has, and new ones."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import islice
from typing import NamedTuple

from precast_workers.model import limits
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Message, problem, some_of, warning
from precast_workers.model.orders.doubts import worded
from precast_workers.model.orders.matching import Listed, Matching
from precast_workers.model.orders.order import (
    OPEN,
    QUANTITY,
    TO_DELIVER,
    TO_MAKE,
    TOO_MANY,
    Counting,
    Orders,
)
from precast_workers.model.orders.register import DueOf, Entry, Floor, Register
from precast_workers.model.orders.shipping import follow_shipping, in_yard


class Dating(NamedTuple):
    due_of: DueOf = lambda _: None
    #: The number of the calendar day on which an hour lies.
    day_of: Callable[[float], int] = lambda _: 0
    now: float = 0


_NO_FLOOR, _NO_DATES = Floor(), Dating()


def place_of(orders: Orders, index: int, *rest: str | int) -> str:
    path = ("components", index, *rest)
    return (orders.locate and orders.locate(path)) or orders.source


def _are_equal(rows: Sequence[Listed]) -> bool:
    """Whether their pieces are."""
    keys = ["hours", "mould"] + ["carrier", "length", "width", "family"] * ("carrier" in rows[0].row)
    return all(row.row.get(key) == rows[0].row.get(key) for row in rows for key in keys)


class Allotment:
    """Of one table. What cannot be told is kept in `problems`, as questions."""

    def __init__(
        self, table: Orders, register: Register, floor: Floor = _NO_FLOOR, dating: Dating = _NO_DATES
    ) -> None:
        self.table, self._register, self._floor, self._dating = table, register, floor, dating
        self._counting = table.counting or Counting()
        #: The statuses of the rows that ask for pieces.
        self._asking = (None, "open", "hold", *["stock"] * self._counting.keeps_stock)
        self.problems: list[str] = []
        self.notices: list[str] = []
        #: By row, its pieces. Those that a row has no room for are in none, unless they are fixed.
        self.pieces: dict[int, list[str]] = {}
        self.by_mark: dict[str, list[Listed]] = defaultdict(list)
        for number, (row, demand) in enumerate(zip(table.rows, table.demands, strict=True)):
            mark = str(row.get("id", ""))
            self.by_mark[mark].append(Listed(number, mark, row, demand, dating.due_of(row)))
        self._room = limits.COMPONENTS
        #: The rows about which there is something to say, by what it is.
        self._marked: dict[str, list[Listed]] = defaultdict(list)

    def as_new(self) -> None:
        for mark, rows in self.by_mark.items():
            self.deal(mark, rows, {})

    def as_whole_book(self) -> None:
        """Each row finds its order. An order without a row has left the book."""
        for id_ in list(filter(self._is_listed_by_its_id, self.by_mark)):
            self._register.detach(id_)
        known = {mark: list(self._register.orders_of(mark, self.by_mark)) for mark in self.by_mark}
        self._distrust_new_ids(known)
        for id_ in sorted(self._floor.finished):
            self._register.remember(id_)
        for mark in self._register.by_mark.keys() - known.keys():
            for order in self._register.by_mark[mark]:
                order.has_left = True
        for mark, rows in self.by_mark.items():
            orders = known[mark]
            matching = Matching(
                rows, orders, self._register, self._floor, self._counting, self._dating.day_of
            )
            for row in matching.unsure if self._counting.finished_rows is None else ():
                self._doubt_finished(row, matching.pairs[row.number], is_alone=len(rows) == len(orders) == 1)
            if matching.has_guessed_twin and self._counting.finished_rows is None:
                self._marked["twins"].append(rows[0])
            listed = set(matching.pairs.values())
            self._doubt_falling(rows, matching.pairs)
            missing = [order for order in orders if order not in listed]
            if _are_equal(rows):
                self._follow_shipping(
                    [(r, matching.pairs[r.number]) for r in rows if r.number in matching.pairs], missing
                )
            self.deal(mark, rows, matching.pairs, missing)

        self._doubt_redated()

    def _follow_shipping(self, pairs: Sequence[tuple[Listed, Entry]], missing: Sequence[Entry]) -> None:
        unsure = follow_shipping(pairs, self._register, self._floor)
        self._marked["shipped"] += unsure * (self._counting.meaning != TO_MAKE)
        yard = [(row, order) for row, order in pairs for _ in in_yard(row, order, self._floor)]
        for gone in missing if self._counting.finished_rows != "kept" else ():
            if unmade := sum(not self._floor.is_fixed(id_) for id_ in gone.pieces):
                later = [row for row, order in yard if (order.due or 0) >= (gone.due or 0)]
                if unmade <= len(later):
                    self._marked["served"].append(later[0])

    def _is_listed_by_its_id(self, name: str) -> bool:
        """Rather than being a new mark that happens to look like a piece of another."""
        order, rows = self._register.order_of(name), self.by_mark[name]
        if order is None or order.mark in self.by_mark or self._register.by_mark.get(name):
            return False
        days = [None if due is None else self._dating.day_of(due) for due in (order.due, rows[0].due)]
        left = set(order.pieces) - self._floor.finished
        return days[0] == days[1] or (name in left and len(left) > 1 and left <= self.by_mark.keys())

    def as_update(self, row: Listed) -> Entry | None:
        """The order that a row with a quantity or a row id means. Its new pieces come last in it."""
        mark, demand, day_of = row.mark, row.demand, self._dating.day_of
        orders = [order for order in self._register.orders_of(mark, self.by_mark) if order.pieces]
        if demand.row_id and any(order.row_id for order in orders):
            orders = [order for order in orders if order.row_id == demand.row_id]
        elif len(orders) > 1 and row.due is not None:
            orders = [o for o in orders if o.due is not None and day_of(o.due) == day_of(row.due)] or orders
        if len(orders) != 1:
            cause = (
                f"{mark!r} has {len(orders)} rows in the order book; say which by its row id or its due date"
            )
            cause = cause if orders else f"the order book has no row {demand.row_id!r} of {mark!r}"
        elif orders[0].is_guessed and (demand.ordered or 0) < len(orders[0].pieces):
            cause = (
                f"it cannot be told whether {some_of(orders[0].pieces[1:])} are pieces of {mark!r}, or marks "
                "of their own; drop or update them by their ids, without a quantity"
            )
        else:
            due = orders[0].due
            self.deal(mark, [row._replace(demand=demand._replace(status=None))], {row.number: orders[0]})
            orders[0].due = due
            return orders[0]
        self.problems.append(problem(place_of(self.table, row.number, "id"), cause))
        return None

    def deal(
        self, mark: str, rows: Sequence[Listed], pairs: dict[int, Entry], missing: Sequence[Entry] = ()
    ) -> None:
        """Where a mark's pieces are equal, what one order can spare goes to another before any are added."""
        floor, register = self._floor, self._register
        orders = [pairs.get(row.number) or register.enter(Entry(mark)) for row in rows]
        wanted = [self._wanted(row, order) for row, order in zip(rows, orders, strict=True)]
        own = [floor.furthest_first(order.pieces) for order in orders]
        givers = [
            (order, pieces[count:])
            for row, order, pieces, count in zip(rows, orders, own, wanted, strict=True)
            if row.demand.status in self._asking and not order.is_guessed
        ]
        givers += [(o, o.pieces) for o in missing if not o.row_id and not floor.made >= set(o.pieces)]
        if not _are_equal(rows):
            givers = []
        # Finished pieces change hands only if an order was split or merged: they may have been delivered.
        short = sum(max(count - len(pieces), 0) for pieces, count in zip(own, wanted, strict=True))
        is_dealt_anew = short == sum(len(pieces) for _, pieces in givers)
        offered = (id_ for _, pieces in givers for id_ in pieces if is_dealt_anew or id_ not in floor.made)
        spare, passed_on = iter(floor.furthest_first(offered)), set[str]()
        fresh = register.new_ids(mark, self.by_mark, is_single=sum(wanted) == 1)
        for position in sorted(range(len(rows)), key=lambda position: rows[position].due or 0):
            passed_on.update(taken := list(islice(spare, max(wanted[position] - len(own[position]), 0))))
            own[position] = [*own[position][: wanted[position]], *taken]
        for row, order, pieces, count in zip(rows, orders, own, wanted, strict=True):
            if (lacking := count - len(pieces)) > self._room:
                raise InputError.at(place_of(self.table, row.number, "quantity"), TOO_MANY)
            self._room -= lacking
            keeps = set(pieces)
            before = [i for i in order.pieces if i in keeps or (floor.is_fixed(i) and i not in passed_on)]
            register.give(order, list(dict.fromkeys([*before, *pieces, *islice(fresh, lacking)])))
            order.row_id, order.has_left = row.demand.row_id or order.row_id, False
            order.due = order.due if row.due is None and row.demand.is_over else row.due
            self.pieces[row.number] = order.pieces
        for order in missing:
            order.pieces, order.has_left = [id_ for id_ in order.pieces if id_ not in passed_on], True

    def _wanted(self, row: Listed, order: Entry) -> int:
        """How many pieces the order has in the plan, the finished ones among them."""
        ordered, left, status, _ = row.demand
        if status not in self._asking:
            return 0
        if left is not None and (ordered is None or order.closed is not None):
            count = self._from_open(row, order, left)
        elif ordered is None:
            return len(order.pieces)
        elif left is None:
            count = max(ordered - order.made_elsewhere, 0)
        else:
            fixed = sum(map(self._floor.is_fixed, order.pieces))
            count = max(min(ordered - order.made_elsewhere, left + fixed), left)
            if count < min(ordered - order.made_elsewhere, len(order.pieces)):
                self._marked["ahead"].append(row)
        order.closed = count - left if left is not None and ordered is None else None
        if ordered is not None and left is not None:
            order.made_elsewhere = max(ordered - count, 0)
        return count

    def _from_open(self, row: Listed, order: Entry, left: int) -> int:
        """Of the counts that fit the open quantity, the one that is nearest to what the plan has."""
        known, meaning = len(order.pieces), self._counting.meaning
        finished = sum(id_ in self._floor.finished for id_ in order.pieces)
        # The export may or may not have heard that a piece has failed.
        made = sum(id_ in self._floor.made for id_ in order.pieces)
        delivered = min(order.closed or 0, finished)
        to_make, to_deliver = (min(max(known, left + least), left + made) for least in (finished, delivered))
        if to_make != to_deliver and meaning == OPEN:
            self._marked["open"].append(row)
        count = to_make if meaning == TO_MAKE else to_deliver
        if count < known <= left + sum(map(self._floor.is_fixed, order.pieces)):
            self._marked["ahead"].append(row)
        elif known < count < to_make and meaning == TO_DELIVER:
            self._marked["grown"].append(row)
        return count

    def _distrust_new_ids(self, known: dict[str, list[Entry]]) -> None:
        """A model that is exported anew may give every piece another id."""
        listed = {demand.row_id for demand in self.table.demands} - {None}
        with_id = [order for orders in known.values() for order in orders if order.row_id]
        is_waiting = any(not self._floor.finished >= set(order.pieces) for order in with_id)
        if listed and is_waiting and not any(order.row_id in listed for order in with_id):
            for order in with_id:
                order.row_id = None
            cause = "none of its rows has an id that the plan knows, so they are found by mark and date"
            self.notices.append(warning(problem(self.table.source, cause)))

    def _doubt_finished(self, row: Listed, order: Entry, *, is_alone: bool) -> None:
        """The row of finished pieces has changed, or else it has left and a new call-off has come."""
        is_open = row.demand.ordered is None and self._counting.meaning != TO_DELIVER
        if is_open and self._floor.recasts.isdisjoint(order.pieces):
            return  # An open quantity tells for itself.
        is_same = row.demand.ordered in (None, len(order.pieces) + order.made_elsewhere)
        labels = (self._register.last_row(order) or {}).get("labels") or {}
        places = (name for name in self._counting.places if name in labels)
        is_same &= all(row.row.get("labels", {}).get(name, labels[name]) == labels[name] for name in places)
        is_reopened = (order.due or 0) <= self._dating.now < (row.due or 0)
        if not (is_alone and is_same) or (is_reopened and self._counting.heading):
            self._marked["changed"].append(row)
        elif is_reopened:
            self._marked["postponed"].append(row)
        else:
            self._marked["redated"].append(row)

    def _doubt_redated(self) -> None:
        """A new date for finished pieces is usual, but only in an export that keeps finished rows."""
        redated = self._marked.pop("redated", [])
        marks, finished = {row.mark for row in (*self._marked["postponed"], *redated)}, self._floor.finished
        others = (order for mark, own in self._register.by_mark.items() if mark not in marks for order in own)
        have_left = {order.has_left for order in others if order.pieces and finished >= set(order.pieces)}
        self._marked["postponed"] += redated * (have_left != {False})
        if have_left == {True}:
            self._marked["changed"] += self._marked.pop("postponed")

    def _doubt_falling(self, rows: Sequence[Listed], pairs: dict[int, Entry]) -> None:
        """A plain quantity that falls as pieces are finished may be an open one."""
        if self._counting.meaning != QUANTITY:
            return
        orders = [pairs[row.number] for row in rows if row.number in pairs]
        fall = sum(len(o.pieces) + o.made_elsewhere for o in orders) - sum(
            r.demand.ordered or 0 for r in rows
        )
        pieces = [id_ for order in orders for id_ in order.pieces]
        finished = sum(id_ in self._floor.finished for id_ in pieces)
        if finished and not fall:
            self._marked["steady"].append(rows[0])
        elif 0 < fall <= finished and not all(map(self._floor.is_fixed, pieces)):
            self._marked["falling" if fall == finished else "smaller"].append(rows[0])

    def settle(self) -> None:
        """Words the doubts, each once."""
        marked, heading = self._marked, self._counting.heading
        if marked.pop("steady", None):
            marked["smaller"] += marked.pop("falling", ())

        questions, warnings = worded(heading)
        for kind, rows in marked.items():
            if rows:
                others = f" (also {some_of(row.mark for row in rows[1:])})" if rows[1:] else ""
                said = Message(place_of(self.table, rows[0].number), f", {rows[0].mark}{others}: ")
                if kind in questions:
                    self.problems.append(Message(said, questions[kind]))
                else:
                    self.notices.append(warning(said, warnings[kind]))
