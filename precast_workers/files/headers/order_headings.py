"""The headings of an order book, which depend on its line, its plants, its norms and its language."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, get_args

from precast_workers.files.headers.column_meaning import (
    TIMED_KINDS,
    TOLD,
    TRANSLATED,
    ColumnMeaning,
    HeadingMatcher,
    before_aside,
    is_unit,
    unit_in,
    unit_words,
    with_measure,
)
from precast_workers.files.headers.demand_words import (
    MEANINGS,
    names_a_row_id,
    names_a_status,
    quantity_named,
)
from precast_workers.files.headers.given_columns import TEXT, by_heading, given_meaning, heading_key
from precast_workers.files.headers.languages import LANGUAGES
from precast_workers.files.headers.vocabulary import (
    FAMILY,
    MEASURES,
    SIZES,
    TYPE,
    Field,
    component_fields,
    in_all_languages,
    match_key,
    spellings,
    split_names,
    translations,
    uses_field,
    usual_stage,
    words,
)
from precast_workers.model.messages.errors import did_you_mean
from precast_workers.model.messages.message import Message, read_as
from precast_workers.model.orders.component import PROJECT
from precast_workers.model.orders.norms import NormBook, Norms
from precast_workers.model.orders.order import Status

_USES = re.compile(r"uses[\s:._-]+(\w[^(\[（/\n]*)", re.IGNORECASE)
#: Beside a mark and a type, a date needs no other word.
_BARE_DATES = split_names("date, datum, fecha, 日期")
#: By their spelling, the meanings of the columns that stay with a component as text.
_LABEL_MEANINGS = (
    dict.fromkeys((TEXT, "label", "ignore", "none"), TEXT)
    | {match_key(name): name for name in (PROJECT, *MEANINGS, *get_args(Status))}
    | {"onhold": "hold", "instock": "stock", "canceled": "cancelled"}
)
#: A plant with one of these keys has `family` and `uses` read from its tables.
LASTING_KEYS = ("stations", "pallets", "changeover", "daily_limits", "calendar.weekdays")
#: In a plant's own file these do too. In a replan they do not, since the changes of any day bring them.
PASSING_KEYS = ("outages", "moulds_away", "calendar.dates")


@dataclass(frozen=True)
class OrderBookKind:
    """What decides which columns an order book can have."""

    stages: Sequence[str]
    #: Without it, `family` and `uses` mean nothing, because older files have them as remarks.
    rule_columns: bool = False
    #: The headings that the running plan's order book has as labels. A `uses` among them stays one.
    labels: Collection[str] = ()
    #: The resources of which some plant has a daily limit.
    limited: Sequence[str] = ()
    norms: Norms[Any] = field(default_factory=lambda: NormBook(None, ()))
    #: What the user says that headings mean.
    columns: Mapping[str, str] = field(default_factory=dict)
    #: An update needs no times.
    partial: bool = False
    #: Of a cast plan, which has no stages: the kinds that its plants have.
    carriers: Sequence[str] = ()
    #: Of a cast plan: the stages for which a row may give hours, and whether its plant has a line's keys.
    timed_stages: Sequence[str] = ()
    has_line: bool = False


class OrderHeadings(HeadingMatcher):
    def __init__(
        self, kind: OrderBookKind, languages: Sequence[int] = (), *, formwork_is_work: bool = False
    ) -> None:
        """`languages` are those that the header shows, as places in `LANGUAGES`."""
        self.kind, self.languages, self._formwork_is_work = kind, languages, formwork_is_work
        # Where "rebar" is limited, a column of that name holds an amount, and not the time of a stage.
        self._taken = set(map(match_key, (*kind.limited, *kind.norms.sizes)))
        super().__init__([self._in_these_languages(own) for own in self._fields()])
        self.stage_fields = [own for own in self.fields if isinstance(own.key, int)]
        if languages:
            # A foreign word is easily one slip away from an English one.
            self._likeness = 0.9
        self._given = by_heading(kind.columns.items())

    def _fields(self) -> list[Field]:
        kind, fields = self.kind, component_fields(self.kind.stages)
        fields += [in_all_languages(FAMILY), *map(uses_field, kind.limited)] if kind.rule_columns else []
        return fields + [in_all_languages(TYPE)] * bool(kind.norms)

    def for_header(self, headings: Sequence[str]) -> "OrderHeadings":
        meanings = {text: meaning for text in headings if (meaning := self.meaning(text))}
        foreign = [(text, own.field) for text, own in meanings.items() if own.rank == TRANSLATED]
        languages = [
            language
            for language in range(len(LANGUAGES))
            if any(self._is_in(language, text, own) for text, own in foreign)
        ]
        if not languages:
            return self
        timed = {self._usual(own.field) for own in meanings.values() if not own.vagueness}
        formwork = [LANGUAGES[language].formwork for language in languages]
        said = [text for text in headings if (words(text[:200]) or [""])[0] in formwork]
        with_unit = any(unit_in(words(text[:200])) for text in said)
        among_times = not self.kind.partial and len(timed & {1, 2, 3, 4, 5}) > 2
        return type(self)(
            self.kind, languages, formwork_is_work=0 not in timed and (with_unit or among_times)
        )

    @property
    def meanings(self) -> list[str]:
        """What a heading can be given as."""
        return [*(own.names[0] for own in self.fields), PROJECT, *self.kind.norms.sizes, *MEANINGS, TEXT]

    def flaw_of(self, target: str) -> str | None:
        """Why a heading cannot be given this meaning."""
        if self._target(target):
            return None
        names = self.meanings
        return f"{target!r} is no column{did_you_mean(target, names) or '; there are ' + ', '.join(names)}"

    def given_as(self, heading: str) -> str | None:
        meaning = self._target(given_meaning(self._given, heading) or "")
        return str(meaning.field.key) if meaning else None

    def told_status(self, heading_and_word: str) -> Status | None:
        target = self._target(self._given.get(heading_key(heading_and_word), ""))
        return next((status for status in get_args(Status) if target and target.field.key == status), None)

    def misspelt(self, heading: str, missing: Iterable[Field]) -> Field | None:
        is_known = quantity_named(heading) or names_a_status(heading) or names_a_row_id(heading)
        return None if is_known else super().misspelt(heading, missing)

    def how_to_settle(self, heading: str, meant: Field) -> str:
        return Message(
            "If so, give ", read_as({heading: meant.names[0]}), "; if not, ", read_as({heading: TEXT})
        )

    def how_to_choose(self, one: str, other: str) -> str:
        return "" if match_key(one) == match_key(other) else Message(", or give ", read_as({other: TEXT}))

    def _meaning(self, heading: str) -> ColumnMeaning | None:
        if not (target := given_meaning(self._given, heading)):
            # Which of several quantities is the row's is settled once the header is known.
            return None if (named := quantity_named(heading)) and named.is_clear else self._by_name(heading)
        if not (meaning := self._target(target)) or meaning.field.kind == "text":
            return None
        meaning, aside = meaning._replace(vagueness=0, rank=TOLD), heading[len(before_aside(heading)) : 200]
        if meaning.field.kind in MEASURES and not meaning.scale:
            return with_measure(meaning, unit_words(heading))
        if meaning.field.kind not in TIMED_KINDS or meaning.unit or meaning.by_week:
            return meaning
        own = super()._meaning(f"{meaning.field.names[0]} {aside}") if aside else None
        last = [word for word in words(heading[:200])[1:][-1:] if len(word) > 1]
        unit = own.unit if own else unit_in(last)
        unknown = own.unknown_unit if own and not is_unit(aside) else None
        return meaning._replace(unit=unit, unknown_unit=unknown, by_week=bool(own and own.by_week))

    def _by_name(self, heading: str) -> ColumnMeaning | None:
        known = super()._meaning(heading)
        is_read = self.kind.rule_columns and heading not in self.kind.labels
        if known is None and is_read and (uses := _USES.match(heading)):
            return ColumnMeaning(uses_field(uses[1].strip()), 0)
        return known

    def _target(self, target: str) -> ColumnMeaning | None:
        """A meaning may be written as any heading that has it."""
        key = match_key(target[:200])
        if key in _LABEL_MEANINGS:
            return ColumnMeaning(Field(_LABEL_MEANINGS[key], "text", (key,)), 0)
        if key == TYPE.key:
            return ColumnMeaning(TYPE, 0)
        for size in self.kind.norms.sizes:
            if key == match_key(size):
                return ColumnMeaning(Field(SIZES + size, "amount", (size,)), 0)
        own = self._by_name(target) if key else None
        if key and not own and (self.kind.labels or not self.kind.rule_columns):
            own = type(self)(replace(self.kind, rule_columns=True, labels=(), columns={})).meaning(target)
        return None if own is None or own.unknown_unit else own

    def _spelt(self, field: Field) -> Iterable[str]:
        key = self._usual(field)
        foreign = (name for own in self.languages for name in spellings(LANGUAGES[own].names.get(key, "")))
        return [*super()._spelt(field), *(name for name in foreign if len(name) > 6)]

    def _usual(self, field: Field) -> str | int:
        """The key under which `LANGUAGES` have a field."""
        place = usual_stage(field.names[0]) if isinstance(field.key, int) else field.key
        return "" if place is None else place

    def _is_in(self, language: int, heading: str, field: Field) -> bool:
        names = map(match_key, translations(language, self._usual(field)))
        return match_key(heading).startswith(tuple(names))

    def _in_these_languages(self, field: Field) -> Field:
        key, shown = self._usual(field), [LANGUAGES[language] for language in self.languages]
        weaker = [name for own in shown for name in split_names(own.weaker) if name in field.names]
        wrong = {name for own in shown for name in split_names(own.false_friends)}
        vague = [
            *weaker,
            *(name for own in shown for name in spellings(own.vague.get(key, ""))),
            *field.vague,
        ]
        if key == "id" and not shown:
            # A table without an id was never read, so every language may offer one.
            vague += [name for own in LANGUAGES for name in spellings(own.vague[key])]
        elif key == "due":
            vague += [*_BARE_DATES * bool(self.kind.norms), "erection date"]
        if self._formwork_is_work and key == "mould":
            wrong |= {own.formwork for own in shown}
        elif key == (0 if self._formwork_is_work else "mould"):
            vague += [own.formwork for own in shown]
        taken = self._taken if field.kind != "amount" else ()
        return field._replace(
            names=tuple(
                name for name in field.names if isinstance(field.key, int) or name not in {*wrong, *weaker}
            ),
            vague=tuple(name for name in vague if name not in wrong and match_key(name) not in taken),
        )
