"""The names that people give to columns and units."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from precast_workers.files.headers.languages import LANGUAGES
from precast_workers.model.units import DAY, HOUR, WEEK

#: A "rate" is money per hour, a "length" is in metres, and a "weight" in tonnes.
Kind = Literal[
    "name", "text", "count", "amount", "hours", "moment", "date", "money", "rate", "length", "weight", "days",
    "daily rate", "number", "flag",
]  # fmt: skip
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


class Field(NamedTuple):
    """A column that a table may have."""

    #: A key of the instance format, or a stage's index.
    key: str | int
    kind: Kind
    #: The first is the one that messages use.
    names: tuple[str, ...]
    #: Vague names, which count only where no column has one of `names`. The likeliest comes first.
    vague: tuple[str, ...] = ()
    #: Clear names in other languages. They give way to `names`, beside which they once were mere remarks.
    translated: tuple[str, ...] = ()
    #: Of a length or a weight: a larger number without a unit is hardly in metres or tonnes.
    plausible: float = 0


def split_names(names: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in names.split(",")) if names else ()


def words(text: str) -> list[str]:
    """A heading's words, without case, accents and punctuation, and with one spelling of "mould"."""
    bare = text.casefold()
    if not bare.isascii():
        # N° is No.
        spelt = unicodedata.normalize("NFKD", bare.replace("°", "o"))
        bare = "".join(char for char in spelt if not unicodedata.combining(char))
    return re.findall(r"[a-z]+|\d+|[^\W\da-z_]+|[$€£¥%#]", bare.replace("mold", "mould"))


@lru_cache(maxsize=8192)
def match_key(text: str) -> str:
    return "".join(words(text))


#: Seconds in each unit of time.
UNITS = {
    name: seconds
    for seconds, names in (
        (1, "s, sec, secs, second, seconds, sek, sekunden, secondes, seconden, segundos, 秒"),
        (60, "min, mins, minute, minutes, minuten, mn, minuut, minuto, minutos, 分, 分钟"),
        (HOUR, "h, hr, hrs, hour, hours, std, stunde, stunden, heure, heures, u, uur, uren, hora, horas"),
        (HOUR, "时, 小时, 每小时"),
        (DAY, "d, day, days, tag, tage, tagen, j, jour, jours, dag, dagen, dia, dias, día, días"),
        (DAY, "天, 日, 每天, 每日"),
        (WEEK, "week, weeks, wk, woche, wochen, semaine, semaines, weken, semana, semanas, 周"),
    )
    for name in split_names(names)
}
#: Metres in each unit of length, and tonnes in each unit of weight.
MEASURES: dict[str, dict[str, float]] = {
    kind: {name: scale for scale, names in units.items() for name in split_names(names)}
    for kind, units in {
        "length": {
            1: "m, metre, metres, meter, meters, metros, 米",
            0.01: "cm, centimetres, centimeters, 厘米",
            0.001: "mm, millimetres, millimeters, millimeter, 毫米",
        },
        "weight": {
            1: "t, to, ton, tons, tonne, tonnes, tonnen, toneladas, 吨",
            0.001: "kg, kgs, kilo, kilos, kilograms, 千克, 公斤",
        },
    }.items()
}
CURRENCIES = split_names(
    "$, €, £, ¥, 元, eur, euro, usd, gbp, cny, rmb, yuan, chf, sek, nok, dkk, pln, aud, cad"
)

#: Units of length, area, volume and weight, as `words` gives them, and what follows "m" in m².
PHYSICAL_UNITS = frozenset(
    split_names(
        "m, mm, cm, lm, lfm, ml, qm, sqm, cbm, cum, cy, yd, ft, sf, sqft, l, kg, t, to, ton, tons, "
        "tonnes, lb, "
        "lbs, cubic, square, metres, meters, volume, area, weight, 米, 平方米, 立方米, 立方, 方, 吨, "
        "千克, 公斤"
    )
)
PIECE_UNITS = frozenset(
    split_names(
        "x, pc, pcs, pce, piece, pieces, ea, each, no, nos, nr, unit, units, st, stk, stck, stuck, stuk, "
        "stuks, u, un, ud, uds, pz, pza, pzas, 件, 个, 块, 片, 根"
    )
)

#: What may follow the name of an amount in its heading. Amounts are not converted.
AMOUNT_WORDS = frozenset(
    split_names(
        "volume, weight, amount, quantity, qty, use, used, usage, each, piece, pc, component, element, "
        "m, cbm, cy, l, litres, liters, kg, t, ton, tons, tonnes, lb, lbs, 立方米, 方, 吨, 千克, 公斤"
    )
)

ID = Field(
    "id",
    "name",
    split_names(
        "id, component id, component no, component number, element id, element no, element number, piece id, "
        "piece mark, part id, part no, part number, item id, job id, panel id, identifier, "
        "预制构件编号, 构件编号, 构件号, 构件id"
    ),
    split_names(
        "component, element, piece, mark, part, panel, job, 编号, 构件, 预制构件, bauteil, item, "
        "item no, code, name, component name, 构件名称, order id, order no, order, no, nr, number, #, 序号"
    ),
)
MOULD = Field(
    "mould",
    "name",
    split_names(
        "mould, mould type, mould id, formwork, formwork type, form type, "
        "模板类型, 模具类型, 模具, 模板, 模具型号"
    ),
    split_names("form, schalung, type"),
)
PLANT = Field("plant", "name", split_names("plant, plant name, factory, werk, 工厂, 生产工厂, 工厂名称"))
SITE = Field(
    "site",
    "name",
    split_names(
        "site, site name, building site, construction site, delivery site, baustelle, "
        "工地, 施工现场, 交货地点"
    ),
    split_names("destination"),
)
QUANTITY = Field(
    "quantity",
    "count",
    split_names("quantity, qty, count, pieces, pcs, anzahl, menge, 数量, 件数, 构件数量"),
)
FAMILY = Field(
    "family", "name", split_names("family, changeover family, product family, setup family, familie, 产品族")
)
#: Only where there are norms.
TYPE = Field(
    "type",
    "name",
    split_names(
        "type, element type, component type, product type, piece type, panel type, 构件类型, 构件类别, 类型"
    ),
    split_names("product, category, kind, product group"),
)
#: Starts the key of a column of `uses`. The resource's name follows.
USES = "uses."
#: The same for a size that norms go by.
SIZES = "sizes."
_OTHERS = (
    Field(
        "due",
        "moment",
        split_names(
            "due, due date, due time, due by, date due, deadline, delivery date, delivery time, "
            "liefertermin, 交货时间, 交付时间, 交货期, 交货日期, 交付日期, 交期"
        ),
        split_names("delivery, termin"),
    ),
    Field(
        "late_cost",
        "rate",
        split_names(
            "late cost, late costs, late penalty, late fee, lateness cost, lateness penalty, tardiness cost, "
            "tardiness penalty, delay cost, delay penalty, penalty cost, 违约金, 延期费, 延期成本, 拖期惩罚"
        ),
        split_names("penalty, late rate, cost late, tardiness, lateness, late"),
    ),
    Field(
        "early_cost",
        "rate",
        split_names(
            "early cost, early costs, early penalty, earliness cost, earliness penalty, storage cost, "
            "storage fee, holding cost, inventory cost, 库存费, 库存费用, 库存成本, 仓储费, 提前惩罚"
        ),
        split_names("early rate, cost early, earliness, storage, early"),
    ),
    Field(
        "release",
        "moment",
        split_names(
            "release, release date, release time, earliest start, not before, available from, ready date, "
            "ready time, 释放时间, 最早开始, 最早开始时间, 最早开工时间"
        ),
    ),
)
_STAGE_NAMES = [
    split_names(names)
    for names in (
        "mould assembly, mould setup, mould preparation, moulding, assembly, 模具组装, 模板组装, 组模, 支模",
        "embedded parts, embeds, embedments, embedding, inserts, reinforcement, rebar, "
        "预埋件放置, 预埋件安装, 预埋件",
        "casting, concrete casting, pouring, concrete pouring, pour, concreting, 混凝土浇筑, 浇筑",
        "curing, concrete curing, cure, 混凝土养护, 养护, 蒸养",
        "demoulding, demould, stripping, mould stripping, mould removal, 拆模, 脱模",
        "finishing, finish, repair, repairing, patching, 构件修补, 修补",
    )
]
#: Names of stages that may as well head a description or a weight.
_VAGUE_STAGES = split_names("assembly, embeds, inserts, reinforcement, rebar, pour, finish, repair, 预埋件")
#: Real words that are one slip away from a column's name.
ORDINARY_WORDS = frozenset(
    split_names(
        "plan, plank, planned, account, county, country, coating, costing, cuttings, klant, plano, planta, "
        "plans, seite, cout, couts, deliverynote, deliveryno"
    )
)


def unit_names(kind: str) -> str:
    return "m, cm or mm" if kind == "length" else "t or kg"


def uses_field(resource: str) -> Field:
    """The bare name is vague, because "concrete" may as well head the concrete's grade."""
    names = (f"uses {resource}", f"{resource} use", f"{resource} used", f"{resource}用量")
    return Field(USES + resource, "amount", names, (resource,))


def spellings(names: str) -> tuple[str, ...]:
    """Each name, and how it is typed without umlauts."""
    own = split_names(names)
    return tuple(dict.fromkeys([*own, *(name.translate(_UMLAUTS) for name in own)]))


@cache
def translations(language: int, key: str | int) -> tuple[str, ...]:
    """The clear names of a field, or of a stage of the usual line, in one of `LANGUAGES`."""
    own = LANGUAGES[language]
    names = spellings(own.names.get(key, ""))
    if isinstance(key, str):
        return names
    work = (*names, *spellings(own.vague.get(key, "")), *([own.formwork] if key == 0 else []))
    return (*names, *(form.format(name) for form in split_names(own.times) for name in work))


def translated(key: str | int | None) -> tuple[str, ...]:
    languages = range(len(LANGUAGES))
    return () if key is None else tuple(name for own in languages for name in translations(own, key))


@lru_cache(maxsize=1024)
def usual_stage(stage: str) -> int | None:
    """Which stage of the usual line a name stands for, in any language."""
    key, usual = match_key(stage), range(len(_STAGE_NAMES))
    lists = (*_STAGE_NAMES, *map(translated, usual))
    return next((i % len(usual) for i, names in enumerate(lists) if key in map(match_key, names)), None)


def component_fields(stages: Sequence[str]) -> list[Field]:
    """The columns of an order book. Of fields that share a name, the first has it."""
    own = {match_key(stage) for stage in stages}
    fields = []
    for index, stage in enumerate(stages):
        place = usual_stage(stage)
        usual = () if place is None else _STAGE_NAMES[place]
        # The English names of a stage that is named in another language give way like translations.
        english = () if match_key(stage) in map(match_key, usual) else usual
        usual = () if english else usual
        others = [*usual, f"N{index + 1}", f"stage {index + 1}", f"工序{index + 1}", f"{index + 1} {stage}"]
        others += [name + "时间" for name in (stage, *usual) if not name.isascii()]
        others = [name for name in others if match_key(name) not in own]
        clear = (stage, *(name for name in others if name not in _VAGUE_STAGES))
        vague = tuple(name for name in others if name in _VAGUE_STAGES)
        foreign = (*translated(place), *(name for name in english if name not in _VAGUE_STAGES))
        fields.append(Field(index, "hours", clear, vague, foreign))
    first, *rest = map(in_all_languages, (ID, MOULD, *_OTHERS, QUANTITY, PLANT, SITE))
    return [first, *fields, *rest]


def in_all_languages(field: Field) -> Field:
    return field._replace(translated=translated(field.key))
