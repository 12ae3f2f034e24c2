"""Applies a new export, rush orders, cancellations and updates to a cast plan's order book."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from precast_workers.model.casts.instance import CastFrame
from precast_workers.model.casts.piece import PINS, Piece
from precast_workers.model.casts.replan.order_inputs import CastOrders
from precast_workers.model.casts.replan.overrides import Overrides
from precast_workers.model.casts.replan.refilling import Traits, refilled
from precast_workers.model.casts.replan.removals import Yard
from precast_workers.model.messages.errors import Inconsistent, InputError
from precast_workers.model.messages.message import Option, problem, warning
from precast_workers.model.orders.allotment import Allotment, Dating, place_of
from precast_workers.model.orders.book_edit import BookEdit, quoted, updated
from precast_workers.model.orders.order import Order, Orders, Row, Status
from precast_workers.model.orders.register import Floor, Register
from precast_workers.model.parsing import parse

#: What can still change once a piece is cast. The site and the erection are its load's.
DELIVERY_KEYS = ("due", "priority", "load", "site", "erection", "storage_cost", "labels")
_MAKING_KEYS = [
    key for key in Piece.model_fields if key not in ("id", "status", "release", *PINS, *DELIVERY_KEYS)
]


class CastBookEdit(BookEdit):
    """Its rows are checked pieces, without their defaults."""

    _BEGUN = "been cast"

    def __init__(
        self,
        frame: CastFrame,
        yard: Yard,
        failed: Mapping[str, str],
        today: Collection[str],
        soon: Collection[str],
        notify: Callable[[str], None],
    ) -> None:
        """`today` has the pieces that are booked as cast on the replan's own day. `soon` are dropped last."""
        instance, history = yard.frame, yard.frame.history
        rows = (piece.model_dump(exclude_defaults=True) for piece in yard.pieces.values())
        super().__init__(rows, history.forgotten if history else (), instance.left_out, notify)
        self._yard, self._failed, self._norms = yard, failed, frame.norm_book()
        self.overrides = Overrides(history)
        #: By piece, the day on which its load left.
        self.left = yard.left()
        #: The pieces that a table without loads has brought.
        self.unloaded: list[str] = []
        #: By piece that a new quantity has brought, the one that it is like.
        self.samples: dict[str, str] = {}
        #: The priorities that an export gives, and the pieces that an update gives one.
        self.priorities: dict[str, float] = {}
        self.reranked: set[str] = set()
        gone = {*yard.made, *self.left, *self.forgotten}
        finished = (gone | {id_ for id_ in self.rows if self.status(id_) == "stock"}) - failed.keys()
        recasts = (set(failed.values()) - finished) & self.rows.keys()
        self.floor = Floor(finished, gone | set(today), recasts, soon, finished | recasts)
        # A load that is due today has not arrived.
        now = 24 * (yard.at - frame.first_day).days - 1
        self._dating = Dating(frame.due_of, lambda hours: int(hours // 24), now)
        self._register = Register(
            instance.orders,
            self.rows,
            self.forgotten,
            lambda row: frame.due_of(self.overrides.unshifted(row)),
        )
        #: By what there is to say of them, the pieces of the file that is being applied.
        self._noted: dict[str, list[str]] = defaultdict(list)

    def status(self, id_: str) -> Status:
        return self.rows[id_].get("status", "open")  # type: ignore[no-any-return]

    def orders(self) -> list[Order]:
        return self._register.orders()

    def origin(self, id_: str, *path: str | int) -> str | None:
        """Its place in the user's files."""
        return place_of(*self._origins[id_], *path) if id_ in self._origins else None

    def named(self, name: str, place: str) -> list[str]:
        return self._named(name, place)

    def take_book(self, book: Orders, promised: Iterable[str]) -> None:
        """Makes the rows those of a whole order book, as far as history and recasts allow."""
        listed, by_row = self._take_listed(book), defaultdict[int, list[str]](list)
        for id_, index in listed.items():
            by_row[index] += [id_] * (id_ not in self.forgotten and id_ not in self._failed)
        lacking = [id_ for id_ in self.rows if id_ not in listed and id_ not in self._failed]
        self._withdraw(lacking, None)
        for index, ids in by_row.items():
            demand = book.demands[index]
            if demand.is_over and demand.status != "stock":
                self._close(book, index, [id_ for id_ in ids if id_ in self.rows], demand.status)
            elif ids and (row := self._checked(book, index, ids[0])):
                for id_ in ids:
                    self._take_row(book, index, {**row, "id": id_}, ids)
        self._follow_loads([id_ for id_ in lacking if id_ in self.rows], listed)
        self._tell_of_promised(book, (id_ for id_ in promised if id_ not in listed))
        self._tell(book)

    def _take_row(self, book: Orders, index: int, row: dict[str, Any], siblings: Sequence[str]) -> None:
        id_, old = row["id"], self._before.get(row["id"], {})
        if "labels" in old:
            row = updated({"labels": old["labels"]}, row)
        if isinstance(book, CastOrders) and book.load_labels:
            row |= {"load": old["load"]} if "load" in old else {}
            self.unloaded += [id_] * (not old)
        self.priorities[id_] = row.get("priority", 1)
        if id_ not in self.left or id_ in self.overrides.shifted:
            row = self.overrides.applied(row, self._before, siblings, self._noted["pinned"])
        self._put(book, index, row, book.demands[index].status or (None if book.counting else "open"))

    def _close(self, book: Orders, index: int, ids: Sequence[str], status: Status | None) -> None:
        """A row that asks for nothing more still has the date of its pieces in the yard."""
        self._withdraw(ids, status)
        if status != "cancelled" and isinstance(due := book.rows[index].get("due"), date):
            for id_ in (id_ for id_ in ids if id_ in self.rows and id_ not in self.left):
                row = self.overrides.dated({**self.rows[id_], "due": due}, self._before, ids)
                self.rows[id_], self._origins[id_] = row, (book, index)

    def _withdraw(self, ids: Iterable[str], status: Status | None) -> None:
        for id_ in ids:
            if id_ in self.floor.recasts and id_ not in self.floor.begun:
                self._noted["recast"].append(id_)
            elif id_ in self.floor.begun:
                self._noted["cast"] += [id_] * (status == "cancelled" and id_ not in self.left)
            elif self.status(id_) in ("open", "hold") or status == "cancelled" != self.status(id_):
                self._remove([id_])
            else:
                del self.rows[id_]

    def _follow_loads(self, lacking: Sequence[str], listed: Collection[str]) -> None:
        """An export may lack the pieces that are made. They go where and when the rest of their load goes."""
        mates = defaultdict[object, list[str]](list)
        for id_ in listed:
            if (load := self._before.get(id_, {}).get("load")) and self.rows.get(id_, {}).get("load") == load:
                mates[load].append(id_)
        for id_ in (id_ for id_ in lacking if id_ not in self.left):
            row, others = self.rows[id_], mates[self.rows[id_].get("load")]
            for key in ("due", "site", "erection"):
                changes = {(self._before[own].get(key), self.rows[own].get(key)) for own in others}
                old, new = changes.pop() if len(changes) == 1 else (None, None)
                if new is not None and row.get(key) == old != new:
                    self.rows[id_] = {**self.rows[id_], key: new}
                    self._noted["followed"].append(id_)

    def add(self, orders: Orders) -> None:
        for id_, index in self._pieces_of(orders, self._as_further).items():
            demand = orders.demands[index]
            if id_ in self.rows:
                self._refuse_as_known(orders, index)
            elif (demand.status == "stock" or not demand.is_over) and (
                row := self._checked(orders, index, id_)
            ):
                self.forgotten.pop(id_, None)
                self._renew(id_)
                self.unloaded += [id_] * bool(isinstance(orders, CastOrders) and orders.load_labels)
                self._put(orders, index, row, demand.status)
        self._tell(orders)

    def _renew(self, id_: str) -> None:
        """A new piece may have the id of one that was dropped or forgotten."""
        self.overrides.release(id_)
        if self.floor.is_fixed(id_):
            self.floor = self.floor._replace(
                begun=self.floor.begun - {id_}, recasts=self.floor.recasts - {id_}
            )

    def update(self, orders: Orders) -> None:
        """A quantity adds pieces or removes them. A mark's cast pieces take what can still change."""
        allotment = Allotment(orders, self._register, self.floor, self._dating)
        for listed in sorted(row for rows in allotment.by_mark.values() for row in rows):
            index, status = listed.number, listed.demand.status
            place, ids = place_of(orders, index, "id"), self._pieces_to_update(orders, allotment, listed)
            if status in ("closed", "cancelled"):
                self._withdraw(ids, status)
                continue
            for id_ in ids:
                if not (
                    self._once(id_, place) and (row := self._checked(orders, index, id_, self.rows[id_]))
                ):
                    continue
                keys = self._fixed_keys(row, [*_MAKING_KEYS, *PINS])
                if id_ in self._failed or (keys and ids == [listed.mark] and listed.demand.ordered is None):
                    self._is_free(id_, place, f", so its {keys[0]} cannot change" if keys else "")
                    continue
                if id_ not in self.left:
                    self.overrides.release(id_, listed.row)
                if "priority" in listed.row:
                    self.reranked.add(id_)
                self._put(orders, index, row, status)
        self._hear(allotment)
        self._tell(orders)

    def _put(self, orders: Orders, index: int, row: dict[str, Any], status: Status | None) -> None:
        """As much of a row as its piece can take. Without a status, the piece keeps its own."""
        id_, old = row["id"], self.rows.get(row["id"], {})
        was = old.get("status", "open")
        if id_ in self.left:
            self._noted["left"] += [id_] * any(row.get(key) != old.get(key) for key in ("due", "site"))
            return
        if id_ in self.floor.begun:
            self._noted["fixed"] += [id_] * bool(self._fixed_keys(row, _MAKING_KEYS))
            self._noted["cast"] += [id_] * (status == "hold")
            making = {key: own for key, own in old.items() if key not in DELIVERY_KEYS}
            row, status = making | {key: row[key] for key in DELIVERY_KEYS if key in row}, "open"
        elif id_ in self.floor.recasts and status in ("hold", "stock"):
            self._noted["recast"].append(id_)
            status = "open"
        elif status == "stock":
            self._noted["stock"] += [id_] * bool(old and was != "stock")
            row = {key: own for key, own in row.items() if key not in ("cast_on", "cast_at", "cast_with")}
            row |= {"cast_on": old["cast_on"]} if was == "stock" and "cast_on" in old else {}
        elif status and was == "stock":
            self._noted["unstocked"].append(id_)
        row.pop("status", None)
        self.rows[id_] = row if (status or was) == "open" else row | {"status": status or was}
        self._origins[id_] = orders, index

    def _checked(self, orders: Orders, index: int, id_: str, old: Row | None = None) -> dict[str, Any]:
        """A row with what the norms give it, or nothing if it is wrong. With `old`, it updates that one."""
        row, status = {**orders.rows[index], "id": id_}, orders.demands[index].status
        try:
            if old is None:
                filled = self._norms.filled(row | {"status": "stock" if status == "stock" else "open"})
            else:
                table = orders if isinstance(orders, CastOrders) else CastOrders()
                traits = Traits(table.traits[index] if table.traits else {}, table.trait_labels)
                filled = refilled(self._norms, old, row, traits, opens=status == "open" and "status" in old)
            piece = parse(Piece, filled, orders.source, lambda path: place_of(orders, index, *path))
        except Inconsistent as error:
            self.problems += [problem(place_of(orders, index, *path), cause) for path, cause in error.flaws]
        except InputError as error:
            self.problems += error.messages
        else:
            return piece.model_dump(exclude_defaults=True)
        return {}

    def _fixed_keys(self, row: Row, keys: Iterable[str]) -> list[str]:
        """Of a piece that is cast, those that the row would change."""
        old = self.rows[row["id"]]
        return [key for key in keys if row.get(key) != old.get(key)] if row["id"] in self.floor.begun else []

    def _copy(self, sample: Row, id_: str) -> None:
        """It is a piece to cast, whatever has become of the sample."""
        spent = ("status",) * (sample.get("status") == "stock") + ("cast_on", "cast_at", "cast_with")
        self.rows[id_] = {key: own for key, own in sample.items() if key not in spent} | {"id": id_}
        self.samples[id_] = sample["id"]
        if sample["id"] in self.overrides.shifted:
            self.overrides.shifted[id_] = self.overrides.shifted[sample["id"]]

    def _is_free(self, id_: str, place: str, consequence: str = "") -> bool:
        if id_ in self._failed:
            self._refuse(place, f"{id_!r} is a failed piece; its place was taken by {self._failed[id_]!r}")
        elif id_ in self.left:
            self._refuse(place, f"the load of {id_!r} left on {self.left[id_]}{consequence}")
        elif id_ in self.floor.begun:
            days = (cast.date for cast in self._yard.casts if any(own.id == id_ for own in cast.pieces))
            self._refuse(place, f"component {id_!r} was cast on {next(days, self._yard.at)}{consequence}")
        return id_ not in self.floor.begun

    def _tell(self, orders: Orders) -> None:
        noted, self._noted = self._noted, defaultdict(list)
        self._tell_of_recasts(orders, noted.pop("recast", ()))
        for kind, ids in noted.items():
            if ids:
                first, *rest = _NOTICES[kind]
                said = problem(orders.source, first, quoted(dict.fromkeys(ids)), *rest)
                self._notify(said if kind in ("fixed", "followed") else warning(said))


#: What stands before and after the pieces' ids.
_NOTICES: dict[str, tuple[str | Option, ...]] = {
    "cast": ("holds or cancels ", ", but what has been cast stays in the plan, and in its load"),
    "fixed": ("of ", ", which have been cast, only the dates, priorities, loads and labels are taken"),
    "followed": ("lacks ", "; they stay in the plan, and follow the new date or site of their load"),
    "left": ("changes the date or site of ", ", but their load has left, so nothing of them changes"),
    "pinned": (
        "has another pin for ",
        ", but that of an earlier replan holds; lift it with ",
        Option("unpin"),
    ),
    "stock": ("has ", " in stock, though the plan had still to cast them; they now count as made and aged"),
    "unstocked": ("no longer has ", " in stock, so they are to be cast"),
}
