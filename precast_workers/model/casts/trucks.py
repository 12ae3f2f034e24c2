"""Gives the pieces of a table their loads."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Annotated, Any, NamedTuple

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


class LoadLabels(NamedTuple):
    """The names of the labels that loads go by, beside the project."""

    storey: str | None = None
    erection_order: str | None = None


def form_loads(
    rows: Sequence[Row], labels: LoadLabels, truck: Truck | None, plants: Sequence[CastPlant]
) -> None:
    """A held piece keeps its place on the truck, so that lifting the hold changes no other's load."""
    numbers = Counter[str]()
    for group in _groups(rows, labels.storey, plants):
        parts = _label(group[0], PROJECT), _label(group[0], labels.storey), group[0].get("due")
        # Without "#" in it, no name can be another's with its number.
        name = " ".join(str(part)[:_NAME_PART] for part in parts if part).replace("#", "") or "load"
        group.sort(key=lambda row: _rank(_label(row, labels.erection_order)))
        for load in _filled(group, truck) if truck else [group]:
            numbers[name] += 1
            for row in load:
                row["load"] = f"{name} #{numbers[name]}" if truck or numbers[name] > 1 else name


def part_loads_of_projects(rows: Sequence[Row]) -> list[str]:
    """Each project may count its loads from 1. Returns the names that get the project in front for that."""
    owners: dict[str, set[tuple[str | None, object]]] = defaultdict(set)
    for row in rows:
        if "load" in row and (project := _label(row, PROJECT)):
            owners[row["load"]].add((project, row.get("erection")))
    # Projects that are erected as one may well share a truck.
    shared = {
        name: None for name, own in owners.items() if all(len(set(x)) > 1 for x in zip(*own, strict=True))
    }
    for row in rows:
        if row.get("load") in shared and (project := _label(row, PROJECT)):
            row["load"] = f"{project}/{row['load']}"
    return list(shared)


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


def _label(row: Row, name: str | None) -> str | None:
    return row.get("labels", {}).get(name) or None


def _rank(text: str | None) -> tuple[bool, list[int | str]]:
    """9 comes before 10, A9 before A10 and 1.9 before 1.10. A piece without a place comes last."""
    parts = _NUMBER.split((text or "").casefold())
    return text is None, [int(part) if index % 2 else part for index, part in enumerate(parts)]
