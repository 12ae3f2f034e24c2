"""A cast plan's order book while a replan changes it, and how much of a row each piece can still take."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

from precast_workers.model.casts.instance import CastFrame
from precast_workers.model.casts.piece import PINS, Piece
from precast_workers.model.casts.replan.order_inputs import CastOrders
from precast_workers.model.casts.replan.overrides import Overrides
from precast_workers.model.casts.replan.refilling import Traits, refilled
from precast_workers.model.casts.replan.yard import Yard
from precast_workers.model.messages.errors import Inconsistent, InputError
from precast_workers.model.messages.message import Option, problem, warning
from precast_workers.model.orders.allotment import Dating, place_of
from precast_workers.model.orders.book_edit import BookEdit, quoted
from precast_workers.model.orders.order import Order, Orders, Row, Status
from precast_workers.model.orders.register import Floor, Register
from precast_workers.model.parsing import parse

#: What can still change once a piece is cast. The site and the erection are its load's.
DELIVERY_KEYS = ("due", "priority", "load", "site", "erection", "storage_cost", "labels")
MAKING_KEYS = [
    key for key in Piece.model_fields if key not in ("id", "status", "release", *PINS, *DELIVERY_KEYS)
]


class BookRows(BookEdit):
    """Its rows are checked pieces, without their defaults."""

    _BEGUN = "been cast"
    _failed: Mapping[str, str]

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
        #: Those whose load a row has named.
        self.loaded: set[str] = set()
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

    def _put(self, orders: Orders, index: int, row: dict[str, Any], status: Status | None) -> None:
        """As much of a row as its piece can take. Without a status, the piece keeps its own."""
        id_, old = row["id"], self.rows.get(row["id"], {})
        was = old.get("status", "open")
        if id_ in self.left:
            self._noted["left"] += [id_] * any(row.get(key) != old.get(key) for key in ("due", "site"))
            return
        self.loaded |= {id_} if "load" in orders.rows[index] else set()
        if id_ in self.floor.begun:
            self._noted["fixed"] += [id_] * bool(self._fixed_keys(row, MAKING_KEYS))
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
            row = {key: own for key, own in row.items() if (key, own) != ("cast_on", old.get("cast_on"))}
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
        self.unloaded += [id_] * (sample["id"] in self.unloaded)
        if sample["id"] in self.overrides.shifted:
            self.overrides.shifted[id_] = self.overrides.shifted[sample["id"]]

    def _is_free(self, id_: str, place: str, consequence: str = "") -> bool:
        if id_ in self._failed:
            self._refuse(place, f"{id_!r} is a failed piece; its place was taken by {self._failed[id_]!r}")
        elif id_ in self.left:
            self._refuse(place, f"the load of {id_!r} left on {self.left[id_]}{consequence}")
        elif id_ in self.floor.begun:
            days = (cast.date for cast in self._yard.casts if any(own.id == id_ for own in cast.pieces))
            hint = _OFF_ITS_TRUCK if id_ in self._yard.made and not consequence else ()
            cause = f"component {id_!r} was cast on {next(days, self._yard.at)}{consequence}"
            self._refuse(place, cause, *hint)
        return id_ not in self.floor.begun

    def _tell(self, orders: Orders) -> None:
        noted, self._noted = self._noted, defaultdict(list)
        self._tell_of_recasts(orders, noted.pop("recast", ()))
        for kind, ids in noted.items():
            if ids:
                first, *rest = _NOTICES[kind]
                said = problem(orders.source, first, quoted(dict.fromkeys(ids)), *rest)
                self._notify(said if kind in ("fixed", "followed", "shifted") else warning(said))


_OFF_ITS_TRUCK = (
    "; to take a cast piece off its truck, give its id to both ",
    Option("recast"),
    " and ",
    Option("drop"),
)
#: What stands before and after the pieces' ids.
_NOTICES: dict[str, tuple[str | Option, ...]] = {
    "cast": (
        "holds or cancels ",
        ", but what has been cast stays in the plan, and in its load",
        *_OFF_ITS_TRUCK,
    ),
    "stranded": (
        "lacks the row of ",
        ", so the rest of it is dropped, but what has been cast stays in the plan, and in its load",
        *_OFF_ITS_TRUCK,
    ),
    "shifted": ("adds ", " with a date from before their erection was shifted, so they get the same shift"),
    "unshifted": (
        "adds ",
        " to an erection that was shifted, but with a date of their own, which is not shifted; check it",
    ),
    "fixed": ("of ", ", which have been cast, only the dates, priorities, loads and labels are taken"),
    "followed": ("lacks ", "; they stay in the plan, and follow the new date or site of their load"),
    "left": ("changes ", ", but their load has left, so they stay as they were"),
    "pinned": (
        "has another pin for ",
        ", but that of an earlier replan holds; lift it with ",
        Option("unpin"),
    ),
    "stock": ("has ", " in stock, though the plan had still to cast them; they now count as made and aged"),
    "unstocked": ("no longer has ", " in stock, so they are to be cast"),
}
