"""Gives the pieces of a table their loads."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import count
from typing import Annotated, Any

from pydantic import Field

from precast_workers.model import limits
from precast_workers.model.casts.plant import CastPlant
from precast_workers.model.fields import Amount, Record
from precast_workers.model.orders.component import PROJECT

#: A piece that is not yet checked.
Row = dict[str, Any]
_NUMBER = re.compile(r"(\d{1,30})")
_NAME_PART = limits.NAME_LENGTH // 3


class Truck(Record):
    weight: Annotated[Amount, Field(gt=0)] = Field(description="The most that a load may weigh, in tonnes.")


class LoadLabels(Record):
    """The names of the labels that loads go by, beside the project."""

    storey: str | None = None
    erection_order: str | None = None


class Loading:
    """Forms loads, and names them after their project, storey and due date."""

    def __init__(self, labels: LoadLabels, truck: Truck | None, plants: Sequence[CastPlant]) -> None:
        self._labels, self._truck, self._plants = labels, truck, plants
        #: The names that no further load may have.
        self.taken: set[str] = set()
        self._numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(1))

    def form(self, rows: Sequence[Row]) -> None:
        for load in self.split(rows):
            self.name(load)

    def split(self, rows: Sequence[Row], *, by_weight: bool = True) -> Iterator[list[Row]]:
        """A held piece keeps its place on the truck, so that lifting the hold changes no other's load."""
        for group in _groups(rows, self._labels.storey, self._plants):
            group.sort(key=lambda row: rank(_label(row, self._labels.erection_order)))
            yield from _filled(group, self._truck) if self._truck and by_weight else [group]

    def name(self, load: Sequence[Row]) -> None:
        stem = self._stem(load[0])
        names = (f"{stem} #{number}" if self._truck or number > 1 else stem for number in self._numbers[stem])
        self.taken.add(name := next(name for name in names if name not in self.taken))
        for row in load:
            row["load"] = name

    def has_named(self, row: Mapping[str, Any]) -> bool:
        """Whether its load is called as one that was formed of such a piece."""
        stem, numbered, number = row.get("load", "").partition(" #")
        return stem == self._stem(row) and (number.isdecimal() or not numbered)

    def _stem(self, row: Mapping[str, Any]) -> str:
        parts = _label(row, PROJECT), _label(row, self._labels.storey), row.get("due")
        # Without "#" in it, no name can be another's with its number.
        return " ".join(str(part)[:_NAME_PART] for part in parts if part).replace("#", "") or "load"


def part_loads_of_projects(rows: Sequence[Row], known: Iterable[Mapping[str, Any]] = ()) -> list[str]:
    """Each project may count its loads from 1. Returns the names that get the project in front for that.

    A name that a plan's `known` pieces have stays as it is.
    """
    known = list(known)
    named = {(row.get("load"), _label(row, PROJECT)) for row in known}
    owners: dict[str, set[tuple[str | None, object]]] = defaultdict(set)
    for row in (*known, *rows):
        if "load" in row and (project := _label(row, PROJECT)):
            owners[row["load"]].add((project, row.get("erection")))
    # Projects that are erected as one may well share a truck.
    shared = {name for name, own in owners.items() if all(len(set(x)) > 1 for x in zip(*own, strict=True))}
    parted: dict[str, None] = {}
    for row in rows:
        if (name := row.get("load")) and (project := _label(row, PROJECT)):
            if (f"{project}/{name}", project) in named:
                row["load"] = f"{project}/{name}"
            elif name in shared and (name, project) not in named:
                row["load"], parted[name] = f"{project}/{name}", None
    return list(parted)


def _groups(rows: Sequence[Row], storey: str | None, plants: Sequence[CastPlant]) -> Iterator[list[Row]]:
    """A load has one site and one erection, and comes from one plant."""
    groups: dict[object, list[Row]] = defaultdict(list)
    for row in rows:
        groups[_label(row, PROJECT), _label(row, storey), *map(row.get, ("due", "site", "erection"))].append(
            row
        )
    for group in groups.values():
        by_makers: dict[frozenset[str], list[Row]] = defaultdict(list)
        for row in group:
            by_makers[frozenset(plant.name for plant in plants if _may_make(plant, row))].append(row)
        yield from [group] if frozenset.intersection(*by_makers) else by_makers.values()


def _may_make(plant: CastPlant, row: Row) -> bool:
    """By its pin, and by the kinds of carrier and mould."""
    kinds = [own] if isinstance(own := row.get("carrier") or (), str) else own
    has_carrier = not kinds or any(plant.carriers[kind].count for kind in kinds if kind in plant.carriers)
    has_mould = not row.get("mould") or plant.moulds_on(row["mould"], date.max) != 0
    return row.get("plant") in (None, plant.name) and (
        row.get("status") == "stock" or (has_carrier and has_mould)
    )


def _filled(rows: Sequence[Row], truck: Truck) -> Iterator[list[Row]]:
    """A piece that is too heavy travels alone."""
    load, weight = list[Row](), 0.0
    for row in rows:
        own = row.get("weight") or 0
        if load and round(weight + own, 6) > truck.weight:
            yield load
            load, weight = [], 0
        load.append(row)
        weight += own
    yield load


def _label(row: Mapping[str, Any], name: str | None) -> str | None:
    return (row.get("labels") or {}).get(name or "") or None


def rank(text: str | None) -> tuple[bool, list[int | str]]:
    """9 comes before 10, A9 before A10 and 1.9 before 1.10. A piece without a place comes last."""
    parts = _NUMBER.split((text or "").casefold())
    return text is None, [int(part) if index % 2 else part for index, part in enumerate(parts)]
