"""What the norms give a piece anew when an update changes its type, sizes or traits."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from precast_workers.model.casts.hours import by_name
from precast_workers.model.casts.norms import (
    FIGURE_KEYS,
    MEASURES,
    PLAIN_KEYS,
    CastNorm,
    CastNorms,
    sizes_of,
    trait_of,
    trait_text,
    with_norm,
)
from precast_workers.model.orders.book_edit import updated
from precast_workers.model.orders.component import TYPE
from precast_workers.model.orders.norms import Formula, Row, checked_sizes, type_key, with_labels

#: A key, and for `uses` and `hours` the resource or the stage.
_Entry = tuple[str, str | None]
_TABLES = ("uses", "hours")


class Traits(NamedTuple):
    """Of the columns that families go by."""

    #: The values that an update's row has.
    given: Mapping[str, object]
    #: The names of the labels in which the plan's pieces have theirs.
    labels: Mapping[str, str]


def refilled(norms: CastNorms, old: Row, change: Row, traits: Traits, *, opens: bool) -> Row:
    """`old` after an update. A row that was not planned may lack its norm, until an update `opens` it."""
    sizes = checked_sizes(change)
    change = {key: sizes.pop(key) for key in MEASURES if key in sizes} | with_labels(change, sizes)
    row, former = updated(old, change), old.get("labels", {}).get(TYPE)
    if not all(isinstance(row.get(key), Mapping) for key in ("labels", *{"uses"} & row.keys())):
        return row  # It has no type, or the piece's own checks report it.
    name = row["labels"].get(TYPE)
    is_retyped = type_key(str(name)) != type_key(str(former)) or (opens and "carrier" not in old)
    if (norm := norms.get(name)) is None:
        if is_retyped and norms and not change.get("carrier"):
            norms.filled({TYPE: name})  # Refuses the type.
        return row
    before, after = sizes_of(old, norms.sizes), sizes_of(row, norms.sizes)
    known = {own: _trait(old, own, traits) for own in norm.traits}
    now = {own: _trait(row, own, traits) for own in norm.traits} | dict(traits.given)
    if is_retyped:
        stale = _given_by([own for own in (norm, norms.get(former)) if own], norms)
    else:
        stale = _going_by(norm, norms, {size for size in after if after[size] != before.get(size)})
        stale |= {("family", None) for own in known if trait_text(now[own]) != trait_text(known[own])}
    stale -= {*_entries(change, norms), *((key, None) for key in change)}
    bare = {key: own for key, own in row.items() if (key, None) not in stale}
    for key in {key for key, part in stale if part}:
        bare[key] = {part: own for part, own in _table(row, key, norms).items() if (key, part) not in stale}
    filled = with_norm(bare, _only(norm, norms, stale), name, sizes_of(bare, norms.sizes), now, norms.stages)
    return {key: own for key, own in filled.items() if key not in _TABLES or own}


def _trait(row: Row, trait: str, traits: Traits) -> object:
    """A label keeps its cell's text, but a family has a number in one spelling."""
    value = row.get("labels", {}).get(traits.labels.get(trait)) or trait_of({"labels": {}, **row}, trait)
    if isinstance(value, str) and f" {value} " not in f" {row.get('family')} ":
        with suppress(ValueError):
            return float(value.replace(",", "."))
    return value


def _table(owner: Row, key: str, norms: CastNorms) -> dict[str, Any]:
    own = owner.get(key)
    return by_name(own, norms.stages) if isinstance(own, Mapping | list | tuple) else {}


def _entries(owner: Row, norms: CastNorms) -> dict[_Entry, Any]:
    """All that a row or a norm gives of what a norm can, in the order in which it is worked out."""
    keys = (*PLAIN_KEYS, "family", *FIGURE_KEYS)
    plain: dict[_Entry, Any] = {(key, None): owner[key] for key in keys if owner.get(key) is not None}
    return plain | {(key, part): own for key in _TABLES for part, own in _table(owner, key, norms).items()}


def _given_by(both: list[CastNorm], norms: CastNorms) -> set[_Entry]:
    """What a new type changes. A measure is the piece's own, unless both norms give it."""
    given = [set(_entries(vars(norm), norms)) for norm in both]
    return {own for own in set.union(*given) if own[0] not in MEASURES or own in set.intersection(*given)}


def _going_by(norm: CastNorm, norms: CastNorms, sizes: set[str]) -> set[_Entry]:
    stale = set[_Entry]()
    for entry, own in _entries(vars(norm), norms).items():
        if isinstance(own, Formula) and sizes & own.per.keys():
            stale.add(entry)
            sizes = sizes | {entry[0]}
    return stale


def _only(norm: CastNorm, norms: CastNorms, stale: set[_Entry]) -> CastNorm:
    """A piece without a measure can always take the norm's."""
    given: dict[str, Any] = {key: {} for key in _TABLES}
    for (key, part), own in _entries(vars(norm), norms).items():
        if (key, part) in stale or key in MEASURES:
            given[key] = own if part is None else given[key] | {part: own}
    return CastNorm.model_construct(**given)
