"""Keeps the loads right while their pieces come, go and change."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import count

from precast_workers.model import limits
from precast_workers.model.casts.instance import CastFrame, CastInstance
from precast_workers.model.casts.replan.book_rows import BookRows
from precast_workers.model.casts.trucks import Loading, LoadLabels, rank
from precast_workers.model.messages.message import warning
from precast_workers.model.orders.book_edit import quoted
from precast_workers.model.orders.order import Row


class Reloading:
    def __init__(self, edit: BookRows, before: Mapping[str, Row], notify: Callable[[str], None]) -> None:
        self._edit, self._rows, self._before, self._notify = edit, edit.rows, before, notify
        #: The names of the loads that have left.
        self._gone = {before[id_]["load"] for id_ in edit.left if "load" in before[id_]}

    def settle(self, old: CastInstance, frame: CastFrame, labels: LoadLabels | None) -> None:
        """`labels` are those that loads are formed by from now on."""
        former = old.formed_loads
        formed = self._formed(Loading(former, frame.truck, frame.plants)) if former else {}
        # A planner may have overloaded a truck on purpose.
        allowed = _weights(self._before.values() if old.truck == frame.truck else ())
        if labels:
            self._form(formed, Loading(labels, frame.truck, frame.plants), allowed)
        self._spare_those_that_left()
        self._tell_of_dragged()
        self._tell_of_overtaken()
        for most in [frame.truck.weight] if frame.truck else ():
            weights = _weights(row for id_, row in self._rows.items() if id_ not in self._edit.left)
            if heavy := [name for name, own in weights.items() if own > max(most, allowed[name])]:
                self._notify(warning(f"the load {quoted(heavy)} weighs more than the truck's {most:g} t"))

    def _formed(self, loading: Loading) -> dict[str, list[str]]:
        """By name, the loads that were formed, with the pieces that are still on them and have not left."""
        edit, loads = self._edit, defaultdict(list)
        given = {row.get("load") for row in self._before.values() if not _is_formed(row, loading)}
        given |= {row.get("load") for id_, row in self._rows.items() if id_ in edit.loaded}
        for id_, row in self._rows.items():
            if (name := row.get("load")) and name not in given:
                if id_ in edit.samples:
                    edit.unloaded.append(id_)
                elif id_ not in edit.left:
                    loads[name].append(id_)
        return loads

    def _form(
        self, formed: Mapping[str, Sequence[str]], loading: Loading, allowed: Mapping[str, float]
    ) -> None:
        """Pieces that travelled together stay together, as far as their dates and the truck allow."""
        rows, edit = self._rows, self._edit
        new = [id_ for id_ in dict.fromkeys(edit.unloaded) if id_ in rows and id_ not in edit.loaded]
        loose = {*new, *(id_ for ids in formed.values() for id_ in ids)}
        loading.taken |= {row.get("load", id_) for id_, row in rows.items() if id_ not in loose}
        unnamed, split = [], []
        for name in sorted(formed, key=rank):
            freight = [self._as_freight(id_) for id_ in formed[name]]
            loads = list(loading.split(freight, by_weight=_weights(freight)[name] > allowed[name]))
            split += [name] * (len(loads) > 1)
            fitting = [own for own in loads if loading.has_named(own[0])]
            fitting += [own for own in loads if _is_formed(own[0], loading)]
            if fitting and not (name in self._gone and any(map(self._travels, formed[name]))):
                loading.taken.add(name)
                loads.remove(fitting[0])
            unnamed += loads
        for load in (*unnamed, *loading.split([self._as_freight(id_) for id_ in new])):
            loading.name(load)
            for row in load:
                rows[row["id"]] = {**rows[row["id"]], "load": row["load"]}
        if split:
            self._notify(f"The load {quoted(split)} is split, since its pieces no longer go on one truck.")

    def _as_freight(self, id_: str) -> dict[str, object]:
        """A piece that is made needs no carrier of its plant any more."""
        return {**self._rows[id_], **({"status": "stock"} if id_ in self._edit.floor.begun else {})}

    def _travels(self, id_: str) -> bool:
        return id_ not in self._edit.left and self._edit.status(id_) in ("open", "stock")

    def _spare_those_that_left(self) -> None:
        """Otherwise such a load would wait for the newcomer, and the past would change."""
        rows, late = self._rows, []
        for id_, row in rows.items():
            if row.get("load") in self._gone and self._travels(id_):
                name = next(name for name in _followers(row["load"]) if name not in self._gone)
                rows[id_] = {**row, "load": name}
                late += [id_] * (name != self._before.get(id_, {}).get("load"))
        if late:
            loads = quoted(dict.fromkeys(rows[id_]["load"] for id_ in late))
            self._notify(warning(f"the load of {quoted(late)} has left, so they follow as {loads}"))

    def _tell_of_dragged(self) -> None:
        now, before = defaultdict[str, set[date]](set), defaultdict[str, set[date]](set)
        for rows, dates in ((self._rows, now), (self._before, before)):
            for row in rows.values():
                if "load" in row and "due" in row and row.get("status") in (None, "stock"):
                    dates[row["load"]].add(row["due"])
        if mixed := [name for name, own in now.items() if len(own) > 1 and own - before.get(name, own)]:
            cause = "now differ in their due dates, and the load is due at the earliest"
            self._notify(warning(f"the pieces of the load {quoted(mixed)} {cause}"))

    def _tell_of_overtaken(self) -> None:
        """Loads that have left cannot really wait for one that is due before them, but the figures say so."""
        last: dict[str, date] = {}
        for row in (self._rows[id_] for id_ in self._edit.left):
            if "erection" in row and "due" in row:
                last[row["erection"]] = max(row["due"], last.get(row["erection"], date.min))
        behind = [
            id_
            for id_, row in self._rows.items()
            if row.get("due", date.max) < last.get(row.get("erection", ""), date.min)
            and self._travels(id_)
            and any(row.get(key) != self._before.get(id_, {}).get(key) for key in ("due", "status"))
        ]
        if behind:
            cause = "due before loads of their erection that have left, so those count as waiting and late"
            self._notify(warning(f"{quoted(behind)}: {cause}; give these pieces their present due date"))


def _is_formed(row: Row, loading: Loading) -> bool:
    """An enquiry's loads are formed before it has a date."""
    return loading.has_named(row) or loading.has_named({**row, "due": None})


def _weights(rows: Iterable[Row]) -> dict[str, float]:
    """By load, in tonnes."""
    weights = defaultdict[str, float](float)
    for row in (row for row in rows if "load" in row):
        weights[row["load"]] = round(weights[row["load"]] + row.get("weight", 0), 6)
    return weights


def _followers(name: str) -> Iterator[str]:
    return (f"{name[: limits.NAME_LENGTH - 10]} ({number})" for number in count(2))
