"""A plant's norms: what a type of component takes, so that an order book need not say."""

import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from functools import lru_cache
from typing import Annotated, Any, Generic, Protocol, TypeVar

from pydantic import BeforeValidator, ConfigDict, Field, TypeAdapter, ValidationError

from precast_workers.model import limits
from precast_workers.model.fields import Amount, Name, Record
from precast_workers.model.messages.errors import Flaw, Inconsistent, KeyPath, did_you_mean
from precast_workers.model.orders.component import TYPE

Row = Mapping[str, Any]
_SIZES = TypeAdapter(dict[Name, Amount], config=ConfigDict(allow_inf_nan=False, defer_build=True))
NAME_KEYS, COST_KEYS = ("mould", "family"), ("late_cost", "early_cost")


class Formula(Record):
    """A fixed part, plus a rate for each unit of some sizes."""

    fixed: Amount = 0
    per: dict[Name, Amount] = Field(default_factory=dict, description="By size, such as area or volume.")


def _as_formula(value: object) -> object:
    return value if isinstance(value, Mapping | Formula) else {"fixed": value}


Figure = Annotated[Formula, BeforeValidator(_as_formula, json_schema_input_type=Amount | Formula)]


class Norm(Record):
    hours: dict[Name, Figure] = Field(default_factory=dict, description="By stage; one left out takes none.")
    mould: Name | None = None
    family: Name | None = None
    late_cost: Figure | None = None
    early_cost: Figure | None = None
    uses: dict[Name, Figure] = Field(default_factory=dict, max_length=limits.RESOURCES)

    @property
    def formulas(self) -> list[Formula]:
        return [*self.hours.values(), *self.uses.values(), *filter(None, (self.late_cost, self.early_cost))]


@lru_cache(maxsize=8192)
def type_key(name: str) -> str:
    """Order systems differ from plant files in case and spaces."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def twin_flaws(names: Iterable[str]) -> Iterator[Flaw]:
    seen: dict[str, str] = {}
    for name in names:
        if (twin := seen.setdefault(type_key(name), name)) != name:
            yield Flaw((name,), f"differs from {twin!r} only in case or spaces")


def norm_flaws(norms: Mapping[str, Norm], stages: Sequence[str]) -> Iterator[Flaw]:
    yield from twin_flaws(norms)
    for name, norm in norms.items():
        yield from unknown_stages(norm.hours, stages, (name, "hours"))


def unknown_stages(names: Iterable[str], stages: Sequence[str], path: KeyPath) -> Iterator[Flaw]:
    for stage in names:
        if stage not in stages:
            hint = did_you_mean(stage, stages) or f"; the stages are {', '.join(stages)}"
            yield Flaw((*path, stage), f"there is no stage {stage!r}{hint}")


class _WithFormulas(Protocol):
    @property
    def formulas(self) -> list[Formula]: ...


_Norm = TypeVar("_Norm", bound=_WithFormulas)


class Norms(ABC, Generic[_Norm]):
    """Fills in rows that have a `type` and `sizes`. Those two become labels, so a row is filled only once."""

    def __init__(self, norms: Mapping[str, _Norm] | None) -> None:
        self._norms = norms or {}
        self._by_key = {type_key(name): norm for name, norm in self._norms.items()}
        #: What the rates go by.
        self.sizes = list(
            dict.fromkeys(size for norm in self._norms.values() for own in norm.formulas for size in own.per)
        )

    def __bool__(self) -> bool:
        return bool(self._norms)

    def get(self, name: object) -> _Norm | None:
        return None if name is None else self._by_key.get(type_key(str(name)))

    @abstractmethod
    def filled(self, row: Row) -> Row:
        """A row's own figure wins. Raises `Inconsistent`, with paths that start inside the row."""

    def _unknown(self, name: object, otherwise: str = "every time") -> Inconsistent:
        hint = did_you_mean(str(name), self._norms) or f"; add one to the plant file, or give {otherwise}"
        return Inconsistent([Flaw((TYPE,), f"there is no norm for {name!r}{hint}")])


class NormBook(Norms[Norm]):
    """Those of a line."""

    def __init__(self, norms: Mapping[str, Norm] | None, stages: Sequence[str]) -> None:
        super().__init__(norms)
        self._stages = stages

    def filled(self, row: Row) -> Row:
        if TYPE not in row and "sizes" not in row:
            return row
        name, sizes = row.get(TYPE), checked_sizes(row)
        own = with_labels(row, sizes)
        if norm := self.get(name):
            return self._with_norm(own, norm, sizes, name, None)
        hours = own.get("hours")
        if name is not None and (hours is None or (isinstance(hours, list | tuple) and None in hours)):
            raise self._unknown(name)
        return own

    def refilled(self, old: Row, change: Row) -> Row:
        """An update of `old`, with the figures that depend on a new type or size worked out anew."""
        if TYPE not in change and "sizes" not in change:
            return change
        labels, known, sizes = old.get("labels") or {}, {}, checked_sizes(change)
        for size in self.sizes:
            with suppress(KeyError, ValueError):
                known[size] = float(labels[size])
        name, own = change.get(TYPE) or labels.get(TYPE), with_labels(change, sizes)
        retyped = TYPE in labels and type_key(labels[TYPE]) != type_key(str(name))
        if norm := self.get(name):
            changed = None if retyped else {size for size in sizes if sizes[size] != known.get(size)}
            if retyped and isinstance(own.get("uses", {}), Mapping):
                unused = dict.fromkeys((old.get("uses") or {}).keys() - norm.uses.keys(), 0)
                own |= {"uses": unused | own.get("uses", {})} if unused else {}
            return self._with_norm(own, norm, known | sizes, name, changed)
        if retyped and self._norms:
            raise self._unknown(name)
        return own

    def _with_norm(
        self, row: dict[str, Any], norm: Norm, sizes: Mapping[str, float], name: object, only: Set[str] | None
    ) -> Row:
        """`only` limits it to the figures that go by those sizes."""

        def applies(formula: Formula | None) -> bool:
            return only is None or bool(formula and only & formula.per.keys())

        hours, uses = row.get("hours") or [None] * len(self._stages), row.get("uses") or {}
        try:
            # The component's own checks report a value of another shape.
            if isinstance(hours, list | tuple) and len(hours) == len(self._stages):
                row["hours"] = [
                    value_of(formula, sizes) if own is None and applies(formula) else own
                    for formula, own in zip(map(norm.hours.get, self._stages), hours, strict=True)
                ]
            if norm.uses and isinstance(uses, Mapping):
                usual = {k: value_of(f, sizes) for k, f in norm.uses.items() if k not in uses and applies(f)}
                row |= {"uses": usual | dict(uses)} if usual else {}
            for key in COST_KEYS:
                if row.get(key) is None and (formula := getattr(norm, key)) and applies(formula):
                    row[key] = value_of(formula, sizes)
        except KeyError as size:
            raise lacking(name, "sizes", size.args[0]) from None
        for key in NAME_KEYS if only is None else ():
            if row.get(key) is None and getattr(norm, key):
                row[key] = getattr(norm, key)
        return row


def lacking(name: object, *path: str) -> Inconsistent:
    """For a row without what the norm of its type goes by."""
    return Inconsistent([Flaw(path, f"the norm for {name!r} needs the {path[-1]}")])


def filled_rows(book: Norms[Any], rows: Sequence[Any]) -> list[Any]:
    """Raises `Inconsistent`, with paths that start at a row's index."""
    filled, flaws = [], []
    for index, row in enumerate(rows):
        try:
            filled.append(book.filled(row) if isinstance(row, Mapping) else row)
        except Inconsistent as error:
            flaws += [Flaw((index, *path), cause) for path, cause in error.flaws]
    if flaws:
        raise Inconsistent(flaws)
    return filled


def value_of(formula: Formula | None, sizes: Mapping[str, float]) -> float:
    """Rounded, so that 0.1 x 3 is 0.3."""
    if formula is None:
        return 0
    if not formula.per:
        return formula.fixed
    return round(formula.fixed + sum(rate * sizes[size] for size, rate in formula.per.items()), 6)


def with_labels(row: Row, sizes: Mapping[str, float]) -> dict[str, Any]:
    own = {key: value for key, value in row.items() if key not in (TYPE, "sizes")}
    named = {} if row.get(TYPE) is None else {TYPE: row[TYPE]}
    if (named or sizes) and isinstance(labels := own.get("labels") or {}, Mapping):
        own["labels"] = {**labels, **named, **{size: f"{number:.15g}" for size, number in sizes.items()}}
    return own


def checked_sizes(row: Row) -> dict[str, float]:
    try:
        return _SIZES.validate_python(row.get("sizes") or {})
    except ValidationError:
        cause = 'must be a table of numbers that are not negative, such as {"area": 12.5}'
        raise Inconsistent([Flaw(("sizes",), cause)]) from None
