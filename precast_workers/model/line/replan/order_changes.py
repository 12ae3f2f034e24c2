"""Applies a new export, rush orders, cancellations and updates to the order book."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any

from pydantic import ValidationError

from precast_workers.model.line.history import BegunComponent
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.plan import list_ids
from precast_workers.model.messages.errors import Inconsistent, KeyPath
from precast_workers.model.messages.message import naming, problem, warning
from precast_workers.model.orders.allotment import Allotment, Dating, place_of
from precast_workers.model.orders.book_edit import BookEdit, updated
from precast_workers.model.orders.component import Component
from precast_workers.model.orders.order import Orders, Row, Status
from precast_workers.model.orders.register import Floor, Register
from precast_workers.model.units import to_hours

#: The keys that can still change once a component has begun.
_DELIVERY_KEYS = ("due", "late_cost", "early_cost", "site", "labels")
_FIXED_KEYS = [key for key in Component.model_fields if key not in ("id", *_DELIVERY_KEYS)]
_NO_KEYS: Row = {"mould": None, "family": None}


class OrderBookEdit(BookEdit):
    def __init__(
        self,
        instance: Instance,
        at: float,
        begun: Mapping[str, BegunComponent],
        soon: Mapping[str, int],
        notify: Callable[[str], None],
    ) -> None:
        """`soon` has the starts of the components inside the freeze."""
        data, forgotten = instance.to_data(), instance.history.forgotten if instance.history else ()
        super().__init__(
            (*data["components"], *data.get("on_hold", ())), forgotten, instance.left_out, notify
        )
        self._instance, self._begun, self._soon = instance, begun, soon
        self.held = {component.id for component in instance.on_hold}
        self.updated: list[str] = []
        #: The rush orders that come with a date, and with no late cost of their own.
        self.dated: list[str] = []
        self._norms = instance.norm_book()
        stages = len(instance.stages)
        finished = {id_ for id_, record in begun.items() if len(record.ends) == stages} | set(self.forgotten)
        self._failed = failed = {id_: record.failed for id_, record in begun.items() if record.failed}
        finished -= failed.keys()
        recasts = ({failure.recast_as for failure in failed.values()} - finished) & self.rows.keys()
        made = finished | {failure.recast_as for failure in failed.values() if failure.was_finished}
        self.floor = Floor(finished, finished | begun.keys(), recasts, soon, made)
        self._dating = Dating(instance.due_of, instance.day_of, at)
        self._register = Register(instance.orders, self.rows, self.forgotten, instance.due_of)

    def to_data(self) -> dict[str, Any]:
        """Its keys of the instance."""
        return {
            "components": [row for id_, row in self.rows.items() if id_ not in self.held],
            "on_hold": [row for id_, row in self.rows.items() if id_ in self.held],
            "orders": self._register.orders(),
            "left_out": self.left_out,
        }

    def locate(self, path: KeyPath) -> str | None:
        """Where a path into the changed instance lies in the user's files."""
        if len(path) > 1 and path[0] in ("components", "on_hold") and isinstance(path[1], int):
            ids = [id_ for id_ in self.rows if (id_ in self.held) == (path[0] == "on_hold")]
            origin = self._origins.get(ids[path[1]])
            return origin and place_of(*origin, *path[2:])
        return None

    def take_back(self, ids: Iterable[str]) -> None:
        """All that has changed of these, but for their labels."""
        for id_ in ids:
            self.rows[id_] = {**self._before[id_], "labels": self.rows[id_].get("labels")}

    def take_book(self, book: Orders) -> None:
        """Makes the rows those of a whole order book, as far as begun components and recasts allow."""
        listed = self._take_listed(book)
        wanted = {id_: index for id_, index in listed.items() if not book.demands[index].is_over}
        missing = [id_ for id_ in self.rows if id_ not in wanted and id_ not in self._failed]
        self._remove(id_ for id_ in missing if not self.floor.is_fixed(id_))
        unchanged = []
        for id_, index in wanted.items():
            row = {**self._filled(book, index), "id": id_}
            if id_ in self.rows and (labels := self.rows[id_].get("labels")):
                row = updated({"labels": labels}, row)
            if id_ in self._begun:
                unchanged += [id_] * bool(self._fixed_keys(id_, {**_NO_KEYS, **row}))
                old = {key: value for key, value in self.rows[id_].items() if key not in _DELIVERY_KEYS}
                row = old | _without_fixed_keys(row)
            if id_ not in self.forgotten:
                self.rows[id_], self._origins[id_] = row, (book, index)
        self._tell_of_promised(book, (id_ for id_ in self._instance.promised if id_ not in listed))
        under_way = self._begun.keys() - self.floor.finished
        if lacking := [id_ for id_ in missing if id_ in under_way and id_ not in listed]:
            self._notify(f"{book.source}: lacks {list_ids(lacking)}; begun components stay in the plan")
        default: Status | None = None if book.counting else "open"
        statuses = {id_: book.demands[index].status or default for id_, index in listed.items()}
        self._take_statuses(book, statuses | {i: "cancelled" for i in missing if i in self.floor.recasts})
        self._tell_of_unchanged(book, unchanged)

    def add(self, orders: Orders) -> None:
        for id_, index in self._pieces_of(orders, self._as_further).items():
            row, demand = orders.rows[index], orders.demands[index]
            if id_ in self.rows:
                self._refuse_as_known(orders, index)
            elif not demand.is_over:
                self.rows[id_], self._origins[id_] = {**row, "id": id_}, (orders, index)
                self.forgotten.pop(id_, None)
                self.held |= {id_} if demand.status == "hold" else set()
                is_priced = row.get("late_cost") is not None and index not in orders.priced_by_norm
                self.dated += [id_] * (row.get("due") is not None and not is_priced)

    def update(self, orders: Orders) -> None:
        """A quantity adds pieces or removes them. A mark's begun pieces take what can still change."""
        allotment = Allotment(orders, self._register, self.floor, self._dating)
        unchanged, statuses = [], dict[str, Status | None]()
        for row in sorted(row for rows in allotment.by_mark.values() for row in rows):
            place, ids = place_of(orders, row.number, "id"), self._pieces_to_update(orders, allotment, row)
            statuses |= dict.fromkeys(ids, row.demand.status)
            if row.demand.status in ("stock", "closed", "cancelled"):
                self._remove(id_ for id_ in ids if not self.floor.is_fixed(id_))
                continue
            for id_ in ids:
                change = {**self._filled(orders, row.number, self.rows[id_]), "id": id_}
                if (id_ in self._begun or id_ in self._soon) and (keys := self._fixed_keys(id_, change)):
                    if ids == [row.mark] and row.demand.ordered is None:
                        self._is_free(
                            id_, place, f", so its {keys[0]} cannot change; its due date and costs can"
                        )
                        continue
                    unchanged.append(id_)
                if id_ in self._begun or id_ in self._soon:
                    change = _without_fixed_keys(change)
                if self._once(id_, place):
                    self.rows[id_], self._origins[id_] = (
                        updated(self.rows[id_], change),
                        (orders, row.number),
                    )
                    self.updated += [id_] * (id_ in self._before)
        self._hear(allotment)
        self._take_statuses(orders, statuses)
        self._tell_of_unchanged(orders, unchanged)

    def _take_statuses(self, orders: Orders, statuses: Mapping[str, Status | None]) -> None:
        """None leaves a piece on hold, or off it."""
        begun, recasts = [], []
        for id_, status in statuses.items():
            if id_ not in self.rows or status is None:
                continue
            if status == "open":
                if id_ in self.held and not any(self.rows[id_].get("hours", ())):
                    self._refuse(orders.source, f"{id_!r} has no times, so its hold cannot be lifted")
                self.held.discard(id_)
            elif id_ in self.floor.recasts and id_ not in self._begun:
                recasts.append(id_)
            elif id_ not in self._begun:
                self.held.add(id_)
            elif status in ("hold", "cancelled") and id_ not in self.floor.finished:
                begun.append(id_)
        if begun:
            self._notify(
                warning(
                    f"{orders.source}: holds or cancels {list_ids(begun)}, but what has begun is finished"
                )
            )
        self._tell_of_recasts(orders, recasts)

    def _copy(self, sample: Row, id_: str) -> None:
        self.rows[id_] = {**sample, "id": id_}
        self.held |= {id_} if sample["id"] in self.held else set()

    def _filled(self, orders: Orders, index: int, old: Row | None = None) -> Row:
        """A row with what the norms give it. With `old`, it is an update of that one."""
        norms, row = self._norms, orders.rows[index]
        try:
            return norms.filled(row) if old is None else norms.refilled(old, row)
        except Inconsistent as error:
            self.problems += [problem(place_of(orders, index, *path), cause) for path, cause in error.flaws]
            return {}

    def _tell_of_unchanged(self, orders: Orders, ids: list[str]) -> None:
        if ids:
            self._notify(
                f"{orders.source}: of {list_ids(ids)}, which are frozen, only the due dates, costs and sites "
                "are taken"
            )

    def _is_free(self, id_: str, place: str, consequence: str = "") -> bool:
        if id_ in self._begun:
            hour = self._begun[id_].starts[0]
            self._refuse(place, f"component {id_!r} already started, at hour {hour:g}{consequence}")
        elif id_ in self._soon:
            cause = f"component {id_!r} starts at hour {to_hours(self._soon[id_]):g}, inside the freeze; "
            self._refuse(place, cause, naming("shorten {freeze} to change it"))
        return id_ not in self._begun and id_ not in self._soon

    def _fixed_keys(self, id_: str, change: Row) -> list[str]:
        """The keys that would make a frozen component another piece, or start it later."""
        old, begun = self._instance.by_id[id_], self._begun.get(id_)
        keys = [key for key in _FIXED_KEYS if key in change]
        if begun and change.get("plant") in (None, begun.plant):
            keys = [key for key in keys if key != "plant"]
        if "release" in keys:
            start = begun.starts[0] if begun else to_hours(self._soon[id_])
            release = self._instance.release_of(change)
            if release is None or release > start:
                return ["release"]
            keys.remove("release")
        with suppress(ValidationError):
            new = Component.model_validate(updated(old.model_dump(), {key: change[key] for key in keys}))
            return [key for key in keys if getattr(new, key) != getattr(old, key)]
        return keys


def _without_fixed_keys(row: Row) -> dict[str, Any]:
    """Unknown keys stay, so that the instance refuses them."""
    return {key: value for key, value in row.items() if key not in _FIXED_KEYS}
