"""What one column's heading means: its field and its unit."""

import difflib
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from precast_workers.files.containers.grid import Cell
from precast_workers.files.headers.vocabulary import (
    AMOUNT_WORDS,
    CURRENCIES,
    MEASURES,
    ORDINARY_WORDS,
    PHYSICAL_UNITS,
    PIECE_UNITS,
    UNITS,
    Field,
    match_key,
    split_names,
    words,
)

RATE_KINDS = ("rate", "daily rate")
TIMED_KINDS = ("hours", "moment", "days", *RATE_KINDS)

TOLD, TRANSLATED = -1, 1

_LONGEST = 200
_ASIDE = re.compile(r"[(\[（【/／\n]")
_TIME_WORDS = split_names("time, duration, 时间, zeit, dauer, temps, duree, tijd, duur, tiempo, duracion")
_FILLERS = {
    *split_names("in, per, a, time, duration, optional, required, pcs, 件, 个, 时间, 单位"),
    *split_names("pro, je, par, por, en, stk, stuck, stuk, stuks, piece, pieza, uds"),
    *_TIME_WORDS,
    *CURRENCIES,
}
_DATE_WORDS = set(split_names("date, or, from, start, local, yyyy, yy, mm, dd, tt, jj, jjjj, aaaa, 日期"))
_WEEK_WORDS = set(split_names("kw, cw, calendar, iso, no, number, nr, ww"))
#: In the singular: so many weeks are a length of time.
_A_WEEK = re.compile(r"(?:week|woche|semaine|semana|\b(?:wk|kw|cw))\b|周")
_FILLERS_BY_KIND = {
    "moment": _FILLERS | _DATE_WORDS | _WEEK_WORDS,
    "date": _FILLERS | _DATE_WORDS,
    "amount": _FILLERS | AMOUNT_WORDS,
}
_PER_PIECE = {*_FILLERS, *PIECE_UNITS, "element", "component"}
_ANY_MEASURE = {*PHYSICAL_UNITS, *MEASURES["length"], *MEASURES["weight"]} - {"volume", "area", "weight"}
_ANY_MEASURE |= set(split_names("dm, inch, inches, feet, kn"))
_AREA_OR_VOLUME = re.compile(r"\b(?:m|yd|ft) [23]\b")
_CLOCK = re.compile(r"\[?h+\]?:mm(:ss)?", re.IGNORECASE)
_DATE_PATTERNS = {"dmy": r"(?:dd?|tt|jj)\Wmm?\W(?:yy|jj|aa)", "mdy": r"mm?\Wdd?\Wyy", "ymd": r"yy\Wmm?\Wdd?"}


class ColumnMeaning(NamedTuple):
    field: Field
    #: 0 for a plain name; vague names count up from 1.
    vagueness: int
    #: Seconds in the unit of time that the heading states.
    unit: int | None = None
    #: What stands where a unit would, and is none that is known.
    unknown_unit: str | None = None
    #: Among equally clear names the lowest wins: TOLD, 0, or TRANSLATED.
    rank: int = 0
    #: Whether a moment's heading speaks of a week of the calendar.
    by_week: bool = False
    #: Metres or tonnes in the unit that the heading of a length or a weight states.
    scale: float | None = None


class HeadingMatcher:
    """Recognises the headings of a set of fields."""

    #: From which an unknown heading counts as misspelt.
    _likeness = 0.8

    def __init__(self, fields: Sequence[Field]) -> None:
        self.fields = fields
        self._known: dict[str, ColumnMeaning] = {}
        for field in fields:
            for name in field.names:
                self._known.setdefault(match_key(name) or name, ColumnMeaning(field, 0))
        for field in fields:
            for vagueness, name in enumerate(field.vague, 1):
                self._known.setdefault(match_key(name), ColumnMeaning(field, vagueness))
        for field in fields:
            for name in field.translated:
                self._known.setdefault(match_key(name), ColumnMeaning(field, 0, rank=TRANSLATED))
        self.meaning = lru_cache(maxsize=4096)(self._meaning)

    def for_header(self, headings: Sequence[str]) -> "HeadingMatcher":
        """The matcher for a header that has these texts, where one heading bears on another."""
        return self

    def given_as(self, heading: str) -> str | None:
        """The key that the user has given a heading."""
        return None

    def how_to_settle(self, heading: str, meant: Field) -> str:
        return "If not, give it a name that is less like it"

    def how_to_choose(self, one: str, other: str) -> str:
        return ""

    def is_unit(self, text: str) -> bool:
        """Whether a cell of a header holds only a unit."""
        has_measures = any(field.kind in MEASURES for field in self.fields)
        return is_unit(text) or (
            has_measures and set(words(text[:_LONGEST])) <= {*_ANY_MEASURE, *_FILLERS, *"23"}
        )

    def count(self, cells: Iterable[Cell]) -> int:
        """How many different fields a row names."""
        meanings = (self.meaning(cell) for cell in cells if isinstance(cell, str) and cell)
        return len({meaning.field.key for meaning in meanings if meaning})

    def _meaning(self, heading: str) -> ColumnMeaning | None:
        if len(heading) > _LONGEST:
            return None
        parts = words(_CLOCK.sub(" ", heading)) or [heading]
        aside = len(words(before_aside(heading)))
        for length in range(len(parts), 0, -1):
            if not (known := self._known.get("".join(parts[:length]))):
                continue
            kind = known.field.kind
            if kind in MEASURES:
                if all(word in _PER_PIECE or word in _ANY_MEASURE for word in parts[length:aside]):
                    return with_measure(known, parts[length:])
                continue
            allowed = _FILLERS_BY_KIND.get(kind, _FILLERS)
            if kind == "amount":
                allowed = allowed | set(" ".join(_AREA_OR_VOLUME.findall(" ".join(parts[length:]))).split())
            rest = [word for word in parts[length:] if word not in allowed and word not in UNITS]
            twin = self._known.get("".join(rest))
            if not rest or (twin and twin.field == known.field):
                unit = None if date_order_in(heading) else unit_in(parts[length:])
                # "Mould hours" is not the mould.
                if kind in TIMED_KINDS or not {*_TIME_WORDS, *UNITS} & set(parts[length:aside]):
                    return known._replace(unit=unit, by_week=kind == "moment" and names_a_week(heading))
            elif all(word in allowed or word in UNITS for word in parts[length:aside]):
                # Neither "quantity (m3)" nor "rebar (kg)" is what its first word says.
                is_doubtful = kind == "count" or (kind == "hours" and (known.vagueness or known.rank))
                if is_doubtful and PHYSICAL_UNITS.intersection(rest):
                    return None
                return known._replace(vagueness=known.vagueness + 100, unknown_unit=" ".join(rest))
        return None

    def misspelt(self, heading: str, missing: Iterable[Field]) -> Field | None:
        """The missing field whose name an unknown heading nearly is."""
        parts = words(before_aside(heading))
        text = "".join(word for word in parts if word not in UNITS and word not in CURRENCIES)
        # A known name is unused only where its unit has ruled it out.
        if len(text) < 2 or text in ORDINARY_WORDS or self.meaning(before_aside(heading)):
            return None
        names = {match_key(name): field for field in missing for name in self._spelt(field)}
        near = difflib.get_close_matches(text, names, n=1, cutoff=self._likeness if text.isascii() else 0.66)
        near += [name for name in names if sorted(name) == sorted(text)]
        if not text.isascii():
            near = [name for name in near if len(name) == len(text)]
        return names[near[0]] if near else None

    def _spelt(self, field: Field) -> Iterable[str]:
        return (name for name in field.names if not name[-1].isdigit())


def with_measure(meaning: ColumnMeaning, parts: Sequence[str]) -> ColumnMeaning:
    """With the unit that these words of its heading state. At their end, "in" is inches."""
    said = (
        own for at, own in enumerate(parts, 1) if own not in _PER_PIECE or (own, at) == ("in", len(parts))
    )
    rest = " ".join(dict.fromkeys(said))  # A row of units may repeat the heading's.
    if not rest or rest in MEASURES[meaning.field.kind]:
        return meaning._replace(scale=MEASURES[meaning.field.kind].get(rest))
    return meaning._replace(vagueness=meaning.vagueness + 100, unknown_unit=rest)


def unit_words(heading: str) -> list[str]:
    """Those of any heading that may be its unit of length or weight: its aside, or else such a last word."""
    aside = words(heading[len(before_aside(heading)) : _LONGEST])
    return aside or [word for word in words(heading[:_LONGEST])[1:][-1:] if word in _ANY_MEASURE]


def before_aside(heading: str) -> str:
    """Without what follows a bracket or a stroke."""
    return _ASIDE.split(heading[:_LONGEST])[0]


def names_a_week(heading: str) -> bool:
    return bool(_A_WEEK.search(" ".join(words(heading[:_LONGEST]))))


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
