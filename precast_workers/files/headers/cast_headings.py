"""The headings of a cast plan's order book."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from precast_workers.files.headers.column_meaning import ColumnMeaning
from precast_workers.files.headers.label_columns import headings_for, is_known_label
from precast_workers.files.headers.order_headings import OrderHeadings
from precast_workers.files.headers.vocabulary import (
    FAMILY,
    TYPE,
    Field,
    Kind,
    component_fields,
    in_all_languages,
    match_key,
    spellings,
    uses_field,
    words,
)
from precast_workers.model.casts.norms import CastNorms
from precast_workers.model.units import DAY

STOREY, ERECTION_ORDER = "storey", "erection order"
#: Starts the key of a column of hours. The stage's name follows.
HOURS = "hours."


def _field(key: str, kind: Kind, names: str, vague: str = "", plausible: float = 0) -> Field:
    return in_all_languages(Field(key, kind, spellings(names), spellings(vague), plausible=plausible))


CARRIER = _field(
    "carrier",
    "name",
    "carrier, carriers, carrier kind, carrier type, 模台, 模台类型, 台座, 载体",
    "bed type, pallet type",
)
LENGTH = _field("length", "length", "length, piece length, element length, 长度, 长", "len, l", 60)
WIDTH = _field("width", "length", "width, piece width, element width, 宽度, 宽", "breadth, w, b", 10)
WEIGHT = _field(
    "weight", "weight", "weight, mass, piece weight, unit weight, element weight, 重量, 单重", "wt", 60
)
#: Those that only a cast plan has. A vague name for days counts only with that unit, as in "curing (days)".
CAST_FIELDS = (
    CARRIER,
    LENGTH,
    WIDTH,
    WEIGHT,
    _field("turn", "flag", "turn, may turn, can turn, turnable, rotate, rotatable, 可旋转, 旋转"),
    _field(
        "cure_days",
        "days",
        "cure days, curing days, days to cure, 养护天数",
        "cure, curing, aushärten, aushärtung, aushärtezeit, durcissement, uitharden, uitharding, "
        "curado, 养护",
    ),
    _field(
        "age_days",
        "days",
        "age days, ageing days, aging days, minimum age, 龄期天数, 出厂龄期",
        "age, ageing, aging, alter, reifezeit, leeftijd, edad, 龄期",
    ),
    _field("priority", "number", "priority, 优先级", "prio"),
    _field(
        "load",
        "name",
        "load, load no, load number, load name, load id, truck, truck no, truck load, 车次, 装车号, 车次号",
    ),
    _field("erection", "name", "erection, erection name, erection phase, 吊装段, 安装段"),
    _field(
        "storage_cost", "daily rate", "storage cost, storage costs, holding cost, 库存费, 仓储费", "storage"
    ),
    _field("cast_on", "moment", "cast on, pinned day, pinned date, 指定浇筑日期"),
    _field("cast_at", "name", "cast at, pinned carrier, 指定模台"),
    _field("cast_with", "name", "cast with, 同台浇筑"),
)
_OWN_KEYS = {field.key for field in CAST_FIELDS}
#: Headings that may mean a key, or as well something else.
_NEARLY = {
    "cast_on": "cast date, casting date, pour date, production date, betoniertag, betonierdatum, "
    "betoniertermin, produktionsdatum, produktionstermin, fertigungsdatum, fertigungstermin, "
    "date de coulage, date de fabrication, stortdatum, stortdag, productiedatum, "
    "fecha de hormigonado, 浇筑日期",
    "cast_at": "table, bed, pallet, tisch, bahn, palette, banc, tafel, baan, mesa, pista",
    "load": "trailer, lorry, shipment, transport no",
}
#: Real words that are one slip away from a key.
_ORDINARY = frozenset(("section", "direction", "castin", "castunit", "barrier"))


def hours_fields(stages: Sequence[str]) -> list[Field]:
    """Without vague names: in a list of pieces, "finish" and "rebar" are seldom times."""
    fields = (own for own in component_fields(stages) if isinstance(own.key, int))
    return [own._replace(key=HOURS + stage, vague=()) for own, stage in zip(fields, stages, strict=True)]


def may_be_cure_days(timed: Sequence[str]) -> bool:
    """Of the headings of a table's hours: a plain "curing" is hours only beside another stage."""
    names = next(own.vague for own in CAST_FIELDS if own.key == "cure_days")
    return len(timed) == 1 and match_key(timed[0]) in map(match_key, names)


class CastHeadings(OrderHeadings):
    def _fields(self) -> list[Field]:
        first, *shared = (own for own in component_fields(()) if own.kind != "rate")
        named = map(in_all_languages, (TYPE, FAMILY))
        timed = hours_fields(self.kind.timed_stages)
        return [first, *named, *CAST_FIELDS, *shared, *map(uses_field, self.kind.limited), *timed]

    @cached_property
    def _without_line(self) -> "CastHeadings":
        return CastHeadings(replace(self.kind, timed_stages=()), self.languages)

    @property
    def label_meanings(self) -> list[str]:
        """The columns that loads and families go by."""
        norms = self.kind.norms
        return [STOREY, ERECTION_ORDER, *(norms.traits if isinstance(norms, CastNorms) else ())]

    @property
    def meanings(self) -> list[str]:
        return list(dict.fromkeys([*super().meanings, *self.label_meanings]))

    def resembled(self, heading: str) -> Field | None:
        """The key of a cast plan that an unknown heading speaks of, as "total weight" and "cast date" do."""
        if is_known_label(heading):
            return None
        parts = words(heading[:200])[:8]
        runs = {"".join(parts[first:last]) for last in range(len(parts) + 1) for first in range(last)}
        for field in (*CAST_FIELDS, in_all_languages(FAMILY)):
            names = (*field.names, *field.translated, *field.vague * (field.kind == "days"))
            nearly = map(match_key, spellings(_NEARLY.get(str(field.key), "")))
            if runs.intersection(map(match_key, names)) or match_key(heading) in nearly:
                return field
        return None

    def misspelt(self, heading: str, missing: Iterable[Field]) -> Field | None:
        is_word = is_known_label(heading) or match_key(heading) in _ORDINARY or self.resembled(heading)
        is_wanted = any(
            headings_for(name, [heading]) for name in (*self.label_meanings, *self.kind.norms.sizes)
        )
        return None if is_word or is_wanted else super().misspelt(heading, missing)

    def _by_name(self, heading: str) -> ColumnMeaning | None:
        known = super()._by_name(heading)
        if known and known.field.kind == "hours":
            # A line changes the meaning of no heading, such as "curing (days)".
            return self._without_line._by_name(heading) or known
        if known is None or known.field.key not in _OWN_KEYS:
            return known
        if known.field.kind == "days" and known.vagueness and known.unit != DAY:
            return None
        # "Load (kN/m2)" is no truck's.
        return None if known.unknown_unit and known.field.key in ("load", "erection", "turn") else known

    def _target(self, target: str) -> ColumnMeaning | None:
        named = (name for name in self.label_meanings if match_key(name) == match_key(target[:200]))
        labels = (ColumnMeaning(Field(name, "text", (name,)), 0) for name in named)
        return super()._target(target) or next(labels, None)

    def _in_these_languages(self, field: Field) -> Field:
        own = super()._in_these_languages(field)
        # On a line without norms, a type is as good as a mould.
        types = set(map(match_key, (*TYPE.names, *in_all_languages(TYPE).translated)))
        return own._replace(vague=tuple(name for name in own.vague if match_key(name) not in types))
