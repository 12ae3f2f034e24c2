"""What both kinds of plan do alike when a replan changes their order book."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import count
from typing import Any, ClassVar

from precast_workers.model import limits
from precast_workers.model.messages.errors import InputError, did_you_mean
from precast_workers.model.messages.message import Message, Option, counted, problem, some_of, warning
from precast_workers.model.orders.allotment import Allotment, Dating, place_of
from precast_workers.model.orders.matching import Listed
from precast_workers.model.orders.order import OnePiece, Orders, Row, Status
from precast_workers.model.orders.register import Floor, Register


class BookEdit(ABC):
    """The rows of an order book, changed step by step. What is wrong is kept in `problems`."""

    _BEGUN: ClassVar[str] = "begun"
    floor: Floor
    #: The ids of the pieces that failed inspection.
    _failed: Collection[str]
    _dating: Dating
    _register: Register

    def __init__(
        self,
        rows: Iterable[Row],
        forgotten: Iterable[str],
        left_out: dict[Status, int],
        notify: Callable[[str], None],
    ) -> None:
        #: By id, those on hold too.
        self.rows: dict[str, Row] = {row["id"]: row for row in rows}
        self._before = dict(self.rows)
        self.forgotten = dict.fromkeys(forgotten)
        self.left_out, self._notify = left_out, notify
        self.problems: list[str] = []
        self.dropped: list[str] = []
        self._origins: dict[str, tuple[Orders, int]] = {}
        self._changed: set[str] = set()

    @abstractmethod
    def _is_free(self, id_: str, place: str, consequence: str = "") -> bool:
        """Whether it may be dropped, or made another piece. If not, that is a problem."""

    @abstractmethod
    def _copy(self, sample: Row, id_: str) -> None:
        """Adds one more piece to an order."""

    def forget(self, ids: Iterable[str]) -> None:
        """A failed piece is in no export, so its id need not be kept."""
        for id_ in ids:
            if id_ not in self._failed:
                self._register.remember(id_)
                self.forgotten[id_] = None
            del self.rows[id_]

    def _take_listed(self, book: Orders) -> dict[str, int]:
        """By id, the number of its row in a whole order book."""
        listed, self.left_out = self._pieces_of(book, Allotment.as_whole_book), book.left_out()
        for id_ in self.forgotten.keys() - listed.keys():
            del self.forgotten[id_]
        return listed

    def _tell_of_promised(self, book: Orders, lacking: Iterable[str]) -> None:
        if promised := [id_ for id_ in lacking if id_ in self.dropped]:
            self._notify(warning(f"{book.source}: lacks {quoted(promised)}, so a promised order is dropped"))

    def _tell_of_recasts(self, orders: Orders, ids: Sequence[str]) -> None:
        if ids:
            said = f"{orders.source}: does not ask for {quoted(ids)}, but a recast is made again; "
            self._notify(Message(said, Option("drop"), " cancels it"))

    def drop(self, names: Iterable[str]) -> None:
        """Of a piece mark, the pieces that have begun stay."""
        place = Message(Option("drop"))
        for name in dict.fromkeys(names):
            ids = self._named(name, place)
            free = [id_ for id_ in ids if id_ not in self.floor.begun] or ids
            self._remove(id_ for id_ in free if self._is_free(id_, place) and self._once(id_, place))
            if ids and ids != [name]:
                begun = [id_ for id_ in ids if id_ not in free]
                stay = f"; {quoted(begun)} stay, having {self._BEGUN}" if begun else ""
                self._notify(
                    Message(place, f" {name}: drops {counted(len(free), 'piece')}, {quoted(free)}{stay}")
                )

    def _pieces_to_update(self, orders: Orders, allotment: Allotment, row: Listed) -> list[str]:
        name, (ordered, left, _, row_id) = row.mark, row.demand
        place = place_of(orders, row.number, "id")
        known = self._register.pieces_named(name)
        if (ordered, left, row_id) == (None, None, None) or not known:
            return self._named(name, place)
        if self._register.mark_of(name) != name and name in known:
            if {ordered, left} - {None, 1}:
                self._refuse(place, f"{name!r} is one piece; give the quantity of its mark")
            return self._named(name, place)
        before = [id_ for order in self._register.orders_of(name, allotment.by_mark) for id_ in order.pieces]
        if (order := allotment.as_update(row)) is None:
            return []
        sample, after = self._register.last_row(order), set(self._register.pieces_named(name))
        self._remove(id_ for id_ in before if id_ not in after and id_ in self.rows)
        for id_ in [id_ for id_ in order.pieces if id_ not in self.rows and id_ not in self.forgotten]:
            if sample is None:
                self._refuse(place, f"{name!r} was finished and left out; order more with ", Option("add"))
                return []
            self._copy(sample, id_)
        if ordered is not None and len(order.pieces) > ordered:
            self._notify(f"{orders.source}: its quantity is too small for {name!r}; begun pieces stay")
        return [id_ for id_ in order.pieces if id_ in self.rows]

    def _pieces_of(self, orders: Orders, allot: Callable[[Allotment], None]) -> dict[str, int]:
        """By id, the number of its row."""
        listed: dict[str, int] = {}
        if orders.counting:
            allot(allotment := Allotment(orders, self._register, self.floor, self._dating))
            self._hear(allotment)
            return {id_: index for index, ids in sorted(allotment.pieces.items()) for id_ in ids}
        for index, row in enumerate(orders.rows):
            if listed.setdefault(id_ := str(row.get("id", "")), index) != index:
                self._refuse(place_of(orders, index, "id"), f"duplicate id {id_!r}")
        return listed

    def _as_further(self, allotment: Allotment) -> None:
        """A known mark is ordered again under another row id or date. Anything else may be a second try."""
        register, day_of = self._register, self._dating.day_of
        for mark, rows in allotment.by_mark.items():
            if not any(id_ in self.rows for id_ in register.pieces_named(mark)):
                register.free(mark)
            known = register.orders_of(mark, allotment.by_mark) if register.mark_of(mark) == mark else []
            for row in rows:
                rivals = [
                    o for o in known if not (row.demand.row_id and o.row_id not in (None, row.demand.row_id))
                ]
                days = {order.due and day_of(order.due) for order in rivals if order.pieces}
                if (mark in self.rows and (rivals or not known)) or (row.due and day_of(row.due)) in days:
                    self._refuse_as_known(allotment.table, row.number)
            allotment.deal(mark, rows, {})

    def _refuse_as_known(self, orders: Orders, index: int) -> None:
        cause = f"{orders.rows[index].get('id')!r} is already in the order book; change it with "
        self._refuse(place_of(orders, index, "id"), cause, Option("update"))

    def _hear(self, allotment: Allotment) -> None:
        allotment.settle()
        self.problems += allotment.problems
        for notice in allotment.notices:
            self._notify(notice)

    def _refuse(self, place: str, *cause: str | Option) -> None:
        self.problems.append(problem(place, *cause))

    def _remove(self, ids: Iterable[str]) -> None:
        for id_ in list(ids):
            del self.rows[id_]
            self.dropped.append(id_)

    def _named(self, name: str, place: str) -> list[str]:
        """The pieces of this mark, or else the component with this id."""
        if isinstance(name, OnePiece) and name in self.rows:
            return [name]
        known = self._register.pieces_named(name)
        if ids := [id_ for id_ in known if id_ in self.rows]:
            return ids
        if name in self._changed:
            self._once(name, place)
        elif known:
            self._refuse(place, f"{name!r} was finished, and has been left out")
        else:
            marks = filter(self._register.pieces_named, self._register.by_mark)
            self._refuse(place, f"there is no component {name!r}{did_you_mean(name, [*self.rows, *marks])}")
        return []

    def _once(self, id_: str, place: str) -> bool:
        if again := id_ in self._changed:
            self._refuse(place, f"component {id_!r} is dropped or updated more than once")
        self._changed.add(id_)
        return not again


def check_limits_on_moves(freeze: float, max_moves: int | None) -> None:
    if not 0 <= freeze <= limits.HOURS:
        raise InputError.saying(Option("freeze"), f" {freeze}: must lie between 0 and {limits.HOURS:,} hours")
    if max_moves is not None and (type(max_moves) is not int or not 0 <= max_moves <= limits.COMPONENTS):
        raise InputError.saying(
            Option("max_moves"), f" {max_moves}: must be a whole number from 0 to {limits.COMPONENTS:,}"
        )


def failed_id(id_: str, taken: Collection[str]) -> str:
    """What a piece is called once it has failed inspection."""
    names = (" (failed)" if number == 1 else f" (failed {number})" for number in count(1))
    ids = (id_[: limits.NAME_LENGTH - len(name)] + name for name in names)
    return next(own for own in ids if own not in taken)


def quoted(ids: Iterable[str]) -> str:
    return some_of(map(repr, ids), 10)


def updated(row: Row, change: Row) -> dict[str, Any]:
    merged = {**row, **change}
    if (
        isinstance(hours := change.get("hours"), list | tuple)
        and len(hours) == len(row.get("hours") or ()) > 0
    ):
        merged["hours"] = [old if new is None else new for old, new in zip(row["hours"], hours, strict=True)]
    for key in ("uses", "labels", *["hours"] * isinstance(row.get("hours"), Mapping)):
        if isinstance(entries := change.get(key), Mapping):
            merged[key] = {**(row.get(key) or {}), **entries}
    return merged
