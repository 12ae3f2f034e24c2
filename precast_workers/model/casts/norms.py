"""The norms of a cast plan: on what a type of piece is cast, with which others, and what it takes."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Annotated, Any

from pydantic import Field

from precast_workers.model import limits
from precast_workers.model.casts.fields import Days
from precast_workers.model.casts.hours import ByStage, by_name
from precast_workers.model.casts.piece import Names, Piece, Priority
from precast_workers.model.fields import Name, Record
from precast_workers.model.messages.errors import Inconsistent
from precast_workers.model.orders.component import TYPE
from precast_workers.model.orders.norms import (
    Figure,
    Formula,
    Norms,
    Row,
    checked_sizes,
    lacking,
    type_key,
    value_of,
    with_labels,
)

#: The keys of a piece that are sizes too, in metres and tonnes.
MEASURES = ("length", "width", "weight")
#: A later one may go by an earlier one.
FIGURE_KEYS = (*MEASURES, "storage_cost")
PLAIN_KEYS = ("carrier", "mould", "turn", "cure_days", "age_days", "priority", "plant")


class CastNorm(Record):
    carrier: Names | None = None
    mould: Name | None = None
    family: Names | None = Field(None, description="A name, or a list of the columns whose values make one.")
    turn: bool | None = None
    cure_days: Annotated[Days, Field(ge=1)] | None = None
    age_days: Days | None = None
    priority: Priority | None = None
    plant: Name | None = None
    length: Figure | None = None
    width: Figure | None = None
    weight: Figure | None = None
    storage_cost: Figure | None = None
    uses: dict[Name, Figure] = Field(default_factory=dict, max_length=limits.RESOURCES)
    hours: ByStage[Figure] | None = Field(None, description="By stage, for a plan by the hour.")

    @property
    def formulas(self) -> list[Formula]:
        hours = self.hours.values() if isinstance(self.hours, dict) else self.hours or ()
        return [*self.uses.values(), *filter(None, (*(getattr(self, key) for key in FIGURE_KEYS), *hours))]

    @property
    def traits(self) -> tuple[str, ...]:
        """The columns that its family goes by."""
        return self.family if isinstance(self.family, tuple) else ()


class CastNorms(Norms[CastNorm]):
    def __init__(self, norms: Mapping[str, CastNorm] | None, stages: Sequence[str] = ()) -> None:
        super().__init__(norms)
        self.stages = stages
        self.sizes = [size for size in self.sizes if size not in MEASURES]
        self.traits = list(dict.fromkeys(trait for norm in self._norms.values() for trait in norm.traits))

    def filled(self, row: Row, traits: Mapping[str, object] | None = None) -> Row:
        """`traits` has a table's values for the families. Others are among the row's keys and labels."""
        if TYPE not in row and "sizes" not in row:
            return row
        name, sizes = row.get(TYPE), checked_sizes(row)
        measures = {key: sizes.pop(key) for key in MEASURES if key in sizes}
        own = with_labels(row, sizes)
        own |= {key: size for key, size in measures.items() if own.get(key) is None}
        try:
            if norm := self.get(name):
                return with_norm(dict(own), norm, name, sizes, traits or {}, self.stages)
            # Beside norms, a mould is no reason to cast a misspelt type for nothing.
            if name is not None and not (own.get("carrier") or (own.get("mould") and not self)):
                raise self._unknown(name, "its carrier")
        except Inconsistent:
            if row.get("status") not in ("stock", "closed", "cancelled"):
                raise
        return own

    def gives_hours(self, piece: Piece) -> bool:
        """Whether the piece or its norm has any."""
        norm = self.get((piece.labels or {}).get(TYPE))
        return bool(piece.hours or (norm and norm.hours))

    def hours_of(self, piece: Piece) -> dict[str, float]:
        """By stage. A piece that was read before its norm had hours takes them now.

        A KeyError names the size that it lacks for them.
        """
        norm = self.get((piece.labels or {}).get(TYPE))
        usual, own = by_name(norm.hours if norm else None, self.stages), by_name(piece.hours, self.stages)
        return dict(_hours(own, usual, sizes_of(dict(piece), self.sizes), self.stages))


def sizes_of(row: Row, names: Iterable[str]) -> dict[str, float]:
    sizes = {key: row[key] for key in MEASURES if is_size(row.get(key))}
    for name in names:
        with suppress(KeyError, TypeError, ValueError):
            sizes[name] = float(row["labels"][name])
    return sizes


def with_norm(
    row: dict[str, Any],
    norm: CastNorm,
    name: object,
    sizes: dict[str, float],
    traits: Mapping[str, object],
    stages: Sequence[str],
) -> Row:
    row |= {
        key: own for key in PLAIN_KEYS if row.get(key) is None and (own := getattr(norm, key)) is not None
    }
    try:
        sizes |= {key: row[key] for key in MEASURES if is_size(row.get(key))}
        for key in FIGURE_KEYS:
            if row.get(key) is None and (formula := getattr(norm, key)):
                row[key] = value_of(formula, sizes)
                sizes.setdefault(key, row[key])
        if norm.uses and isinstance(uses := row.get("uses") or {}, Mapping):
            row["uses"] = {k: value_of(f, sizes) for k, f in norm.uses.items() if k not in uses} | dict(uses)
        if norm.hours:
            row["hours"] = _hours(row.get("hours"), by_name(norm.hours, stages), sizes, stages)
    except KeyError as error:
        size = error.args[0]
        raise lacking(name, *(() if size in MEASURES else ("sizes",)), size) from None
    if row.get("family") is None and norm.family:
        row["family"] = _family(row, norm, name, traits) if norm.traits else norm.family
    return row


def _hours(own: Any, usual: Mapping[str, Formula], sizes: Mapping[str, float], stages: Sequence[str]) -> Any:
    is_whole_list = isinstance(own, list | tuple) and len(own) == len(stages)
    if own and not (is_whole_list or isinstance(own, Mapping)):
        return own  # The piece's own checks report it.
    given = by_name(own, stages)
    return {stage: value_of(formula, sizes) for stage, formula in usual.items() if stage not in given} | given


def is_size(value: object) -> bool:
    return isinstance(value, int | float) and 0 <= value <= limits.AMOUNT


def trait_of(row: Row, trait: str) -> object:
    labels = row["labels"] if isinstance(row["labels"], Mapping) else {}
    given = (*row.items(), *labels.items())
    return next((value for key, value in given if type_key(str(key)) == type_key(trait)), None)


def trait_text(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _family(row: Row, norm: CastNorm, name: object, traits: Mapping[str, object]) -> str:
    parts = []
    for trait in norm.traits:
        if (value := traits[trait] if trait in traits else trait_of(row, trait)) in (None, ""):
            raise lacking(name, "labels", trait)
        parts.append(trait_text(value))
    return " ".join(parts)
