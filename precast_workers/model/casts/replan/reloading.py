"""Keeps the loads right while their pieces come, go and change."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count

from precast_workers.model import limits
from precast_workers.model.casts.instance import CastFrame
from precast_workers.model.casts.replan.order_changes import CastBookEdit
from precast_workers.model.casts.trucks import Loading, LoadLabels, rank
from precast_workers.model.messages.message import warning
from precast_workers.model.orders.book_edit import quoted
from precast_workers.model.orders.order import Row


class Reloading:
    def __init__(self, edit: CastBookEdit, before: Mapping[str, Row], notify: Callable[[str], None]) -> None:
        self._edit, self._rows, self._before, self._notify = edit, edit.rows, before, notify

    def settle(self, frame: CastFrame, former: LoadLabels | None, labels: LoadLabels | None) -> None:
        """`former` has the labels that the plan's loads were formed by, and `labels` those that hold now."""
        formed = self._formed(Loading(former, frame.truck, frame.plants)) if former else {}
        if labels:
            self._form(formed, Loading(labels, frame.truck, frame.plants))
        self._spare_those_that_left()
        self._tell_of_dragged()

    def _formed(self, loading: Loading) -> dict[str, list[str]]:
        """By name, the loads that were formed, with the pieces that are still on them and have not left."""
        given = {row["load"] for row in self._before.values() if "load" in row and not loading.has_named(row)}
        loads = defaultdict(list)
        for id_, row in self._rows.items():
            old = self._before.get(self._edit.samples.get(id_, id_), {})
            if (name := row.get("load")) and name == old.get("load") and name not in given:
                if id_ in self._edit.samples:
                    self._edit.unloaded.append(id_)
                elif id_ not in self._edit.left:
                    loads[name].append(id_)
        return loads

    def _form(self, formed: Mapping[str, Sequence[str]], loading: Loading) -> None:
        """Pieces that travelled together stay together, as far as their dates and the truck allow."""
        rows, edit = self._rows, self._edit
        new = [id_ for id_ in dict.fromkeys(edit.unloaded) if id_ in rows]
        new = [id_ for id_ in new if id_ in edit.samples or "load" not in rows[id_]]
        loose = {*new, *(id_ for ids in formed.values() for id_ in ids)}
        loading.taken |= {row.get("load", id_) for id_, row in rows.items() if id_ not in loose}
        gone = {rows[id_].get("load") for id_ in edit.left}
        unnamed, split = [], []
        for name in sorted(formed, key=rank):
            loads = list(loading.split([self._as_freight(id_) for id_ in formed[name]]))
            split += [name] * (len(loads) > 1)
            staying = next((own for own in loads if loading.has_named(own[0]) and name not in gone), None)
            loading.taken |= {name} if staying else set()
            unnamed += [own for own in loads if own is not staying]
        for load in (*unnamed, *loading.split([self._as_freight(id_) for id_ in new])):
            loading.name(load)
            for row in load:
                rows[row["id"]] = {**rows[row["id"]], "load": row["load"]}
        if split:
            self._notify(f"The load {quoted(split)} is split, since its pieces no longer go on one truck.")

    def _as_freight(self, id_: str) -> dict[str, object]:
        """A piece that is made needs no carrier of its plant any more."""
        return {**self._rows[id_], **({"status": "stock"} if id_ in self._edit.floor.begun else {})}

    def _spare_those_that_left(self) -> None:
        """Otherwise such a load would wait for the newcomer, and the past would change."""
        rows, left = self._rows, self._edit.left
        gone, late = {rows[id_].get("load") for id_ in left} - {None}, []
        for id_, row in rows.items():
            if id_ not in left and row.get("load") in gone and self._edit.status(id_) in ("open", "stock"):
                rows[id_] = {
                    **row,
                    "load": next(name for name in _followers(row["load"]) if name not in gone),
                }
                late += [id_] * (rows[id_]["load"] != self._before.get(id_, {}).get("load"))
        if late:
            loads = quoted(dict.fromkeys(rows[id_]["load"] for id_ in late))
            self._notify(warning(f"the load of {quoted(late)} has left, so they follow as {loads}"))

    def _tell_of_dragged(self) -> None:
        loads = defaultdict(list)
        for id_, row in self._rows.items():
            if "load" in row and "due" in row and self._edit.status(id_) in ("open", "stock"):
                loads[row["load"]].append(row)
        mixed = [
            name
            for name, rows in loads.items()
            if len({row["due"] for row in rows}) > 1
            and len({self._before.get(row["id"], {}).get("due") for row in rows} - {None}) == 1
        ]
        if mixed:
            cause = (
                "now differ in their due dates; each load is due at the earliest, so give others another load"
            )
            self._notify(warning(f"the pieces of the load {quoted(mixed)} {cause}"))


def _followers(name: str) -> Iterator[str]:
    return (f"{name[: limits.NAME_LENGTH - 10]} ({number})" for number in count(2))
