"""What one column's heading means: its field and its unit."""

import difflib
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from precast_workers.files.containers.grid import Cell
from precast_workers.files.tables.vocabulary import (
    AMOUNT_WORDS,
    CURRENCIES,
    ORDINARY_WORDS,
    UNITS,
    Field,
    match_key,
    split_names,
    words,
)

TIMED_KINDS = ("hours", "moment", "rate")

_LONGEST = 200
_ASIDE = re.compile(r"[(\[（【/／\n]")
_FILLERS = {
    *split_names("in, per, a, time, duration, optional, required, pcs, 件, 个, 时间, 单位"),
    *CURRENCIES,
}
_DATE_WORDS = set(split_names("date, or, from, start, local, yyyy, yy, mm, dd, 日期"))
_FILLERS_BY_KIND = {
    "moment": _FILLERS | _DATE_WORDS,
    "date": _FILLERS | _DATE_WORDS,
    "amount": _FILLERS | AMOUNT_WORDS,
}
_AREA_OR_VOLUME = re.compile(r"\b(?:m|yd|ft) [23]\b")
_CLOCK = re.compile(r"\[?h+\]?:mm(:ss)?", re.IGNORECASE)
_DATE_PATTERNS = {"dmy": r"dd?\Wmm?\Wyy", "mdy": r"mm?\Wdd?\Wyy", "ymd": r"yy\Wmm?\Wdd?"}


class ColumnMeaning(NamedTuple):
    field: Field
    #: 0 for a plain name; vague names count up from 1.
    vagueness: int
    #: Seconds in the unit of time that the heading states.
    unit: int | None = None
    #: What stands where a unit would, and is none that is known.
    unknown_unit: str | None = None


class HeadingMatcher:
    """Recognises the headings of a set of fields."""

    def __init__(self, fields: Sequence[Field]) -> None:
        self.fields = fields
        self._known: dict[str, ColumnMeaning] = {}
        for field in fields:
            for name in field.names:
                self._known.setdefault(match_key(name) or name, ColumnMeaning(field, 0))
        for field in fields:
            for vagueness, name in enumerate(field.vague, 1):
                self._known.setdefault(match_key(name), ColumnMeaning(field, vagueness))
        self.meaning = lru_cache(maxsize=4096)(self._meaning)

    def count(self, cells: Iterable[Cell]) -> int:
        """How many different fields a row names."""
        meanings = (self.meaning(cell) for cell in cells if isinstance(cell, str) and cell)
        return len({meaning.field.key for meaning in meanings if meaning})

    def _meaning(self, heading: str) -> ColumnMeaning | None:
        if len(heading) > _LONGEST:
            return None
        parts = words(_CLOCK.sub(" ", heading)) or [heading]
        before_aside = len(words(_ASIDE.split(heading)[0]))
        for length in range(len(parts), 0, -1):
            if not (known := self._known.get("".join(parts[:length]))):
                continue
            kind = known.field.kind
            allowed = _FILLERS_BY_KIND.get(kind, _FILLERS)
            if kind == "amount":
                allowed = allowed | set(" ".join(_AREA_OR_VOLUME.findall(" ".join(parts[length:]))).split())
            rest = [word for word in parts[length:] if word not in allowed and word not in UNITS]
            twin = self._known.get("".join(rest))
            if not rest or (twin and twin.field == known.field):
                unit = None if date_order_in(heading) else unit_in(parts[length:])
                # "Mould hours" is not the mould.
                if kind in TIMED_KINDS or not {"time", "duration", "时间", *UNITS} & set(
                    parts[length:before_aside]
                ):
                    return known._replace(unit=unit)
            elif all(word in allowed or word in UNITS for word in parts[length:before_aside]):
                return known._replace(vagueness=known.vagueness + 100, unknown_unit=" ".join(rest))
        return None

    def misspelt(self, heading: str, missing: Iterable[Field]) -> Field | None:
        """The missing field whose name an unknown heading nearly is."""
        parts = words(_ASIDE.split(heading[:_LONGEST])[0])
        text = "".join(word for word in parts if word not in UNITS and word not in CURRENCIES)
        if len(text) < 2 or text in ORDINARY_WORDS:
            return None
        names = {
            match_key(name): field for field in missing for name in field.names if not name[-1].isdigit()
        }
        near = difflib.get_close_matches(text, names, n=1, cutoff=0.8 if text.isascii() else 0.66)
        near += [name for name in names if sorted(name) == sorted(text)]
        if not text.isascii():
            near = [name for name in near if len(name) == len(text)]
        return names[near[0]] if near else None


def unit_in(parts: Iterable[str]) -> int | None:
    return next((UNITS[word] for word in parts if word in UNITS), None)


def group_unit(heading: str) -> int | None:
    """The unit that ends a heading over several columns, as in "Times (min)" or "Times in minutes"."""
    parts = words(heading[:_LONGEST])
    marked = _ASIDE.search(heading) or {"in", "per", "单位"} & set(parts[-2:-1])
    return unit_in(parts[-1:]) if marked else None


def is_unit(text: str) -> bool:
    """Whether a cell holds only a unit, or a dash in its place."""
    parts = words(_CLOCK.sub(" ", text[:_LONGEST]))
    return all(word in UNITS or word in _FILLERS or word in _DATE_WORDS or word == "hh" for word in parts)


def date_order_in(heading: str) -> str | None:
    return next((order for order, sign in _DATE_PATTERNS.items() if re.search(sign, heading.lower())), None)
