"""Applies a new export, rush orders, cancellations and updates to a cast plan's order book."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import Any

from precast_workers.model.casts.piece import PINS
from precast_workers.model.casts.replan.book_rows import MAKING_KEYS, BookRows
from precast_workers.model.casts.replan.order_inputs import CastOrders
from precast_workers.model.orders.allotment import Allotment, place_of
from precast_workers.model.orders.book_edit import updated
from precast_workers.model.orders.order import Orders, Status


class CastBookEdit(BookRows):
    def take_book(self, book: Orders, promised: Iterable[str]) -> None:
        """Makes the rows those of a whole order book, as far as history and recasts allow."""
        order_of = {id_: self._register.order_of(id_) for id_ in self.rows}
        listed, by_row = self._take_listed(book), defaultdict[int, list[str]](list)
        for id_, index in listed.items():
            by_row[index] += [id_] * (id_ not in self.forgotten and id_ not in self._failed)
        lacking = [id_ for id_ in self.rows if id_ not in listed and id_ not in self._failed]
        self._withdraw(lacking, None)
        # An export may lack a row because all its pieces are made, but not this one.
        cancelled = {order_of.get(id_) for id_ in self.dropped} - {None, *map(order_of.get, listed)}
        made = (id_ for id_ in lacking if id_ in self.floor.begun and id_ not in self.left)
        self._noted["stranded"] += [id_ for id_ in made if order_of[id_] in cancelled]
        for index, ids in by_row.items():
            demand = book.demands[index]
            if demand.is_over and demand.status != "stock":
                self._close(book, index, [id_ for id_ in ids if id_ in self.rows], demand.status)
            elif ids and (row := self._checked(book, index, ids[0])):
                for id_ in ids:
                    self._take_row(book, index, {**row, "id": id_}, ids)
        new = (ids for ids in by_row.values() if self._before.keys().isdisjoint(ids))
        self._shift_new_rows([id_ for ids in new for id_ in ids if "due" in self.rows.get(id_, ())], listed)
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
        if isinstance(book, CastOrders) and self.rows.get(id_, {}).get("status") != "stock":
            unsaid = set(book.unsaid) - set(self.overrides.pinned.get(id_, ()))
            row = {key: own for key, own in self.rows.get(id_, {}).items() if key in unsaid} | row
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

    def _shift_new_rows(self, ids: Sequence[str], listed: Collection[str]) -> None:
        """The order system knows nothing of a shift, so it gives a new row one of the old dates."""
        dates, waiting = dict[tuple[object, date], date](), set()
        for id_, old in self.overrides.standing(self._before, listed).items():
            erection, due = self._before[id_]["erection"], self._before[id_]["due"]
            dates[erection, old] = max(due, dates.get((erection, old), date.min))
            waiting |= set() if id_ in self.left else {erection}
        for id_ in ids:
            row = self.rows[id_]
            if shifted := dates.get((row.get("erection"), row["due"])):
                self.rows[id_], self.overrides.shifted[id_] = {**row, "due": shifted}, row["due"]
                self._noted["shifted"].append(id_)
            elif row.get("erection") in waiting:
                self._noted["unshifted"].append(id_)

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
                keys = self._fixed_keys(row, [*MAKING_KEYS, *PINS])
                if id_ in self._failed or (keys and ids == [listed.mark] and listed.demand.ordered is None):
                    self._is_free(id_, place, f", so its {keys[0]} cannot change" if keys else "")
                    continue
                if id_ in self.left:
                    self._noted["left"] += [id_] * (row != self.rows[id_])
                    continue
                self.overrides.release(id_, listed.row)
                if "priority" in listed.row:
                    self.reranked.add(id_)
                self._put(orders, index, row, status)
        self._hear(allotment)
        self._tell(orders)
