"""The names that people give to columns and units."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Literal, NamedTuple

from precast_workers.model.units import DAY, HOUR, WEEK

Kind = Literal["name", "text", "count", "amount", "hours", "moment", "date", "money", "rate"]


class Field(NamedTuple):
    """A column that a table may have."""

    #: A key of the instance format, or a stage's index.
    key: str | int
    kind: Kind
    #: The first is the one that messages use.
    names: tuple[str, ...]
    #: Vague names, which count only where no column has one of `names`. The likeliest comes first.
    vague: tuple[str, ...] = ()


def split_names(names: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in names.split(","))


def words(text: str) -> list[str]:
    """A heading's words, without case, accents and punctuation, and with one spelling of "mould"."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return re.findall(r"[a-z]+|\d+|[^\W\da-z_]+|[$€£¥%#]", bare.replace("mold", "mould"))


def match_key(text: str) -> str:
    return "".join(words(text))


#: Seconds in each unit of time.
UNITS = {
    name: seconds
    for seconds, names in (
        (1, "s, sec, secs, second, seconds, 秒"),
        (60, "min, mins, minute, minutes, minuten, 分, 分钟"),
        (HOUR, "h, hr, hrs, hour, hours, std, stunde, stunden, 时, 小时, 每小时"),
        (DAY, "d, day, days, tag, tage, 天, 日, 每天, 每日"),
        (WEEK, "week, weeks, wk, 周"),
    )
    for name in split_names(names)
}
CURRENCIES = split_names(
    "$, €, £, ¥, 元, eur, euro, usd, gbp, cny, rmb, yuan, chf, sek, nok, dkk, pln, aud, cad"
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
#: Starts the key of a column of `uses`. The resource's name follows.
USES = "uses."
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
    split_names("plan, plank, planned, account, county, country, coating, costing, cuttings")
)


def uses_field(resource: str) -> Field:
    """The bare name is vague, because "concrete" may as well head the concrete's grade."""
    names = (f"uses {resource}", f"{resource} use", f"{resource} used", f"{resource}用量")
    return Field(USES + resource, "amount", names, (resource,))


def component_fields(stages: Sequence[str]) -> list[Field]:
    """The columns of an order book. Of fields that share a name, the first has it."""
    own = {match_key(stage) for stage in stages}
    fields = []
    for index, stage in enumerate(stages):
        usual = next((names for names in _STAGE_NAMES if match_key(stage) in map(match_key, names)), ())
        others = [*usual, f"N{index + 1}", f"stage {index + 1}", f"工序{index + 1}", f"{index + 1} {stage}"]
        others += [name + "时间" for name in (stage, *usual) if not name.isascii()]
        others = [name for name in others if match_key(name) not in own]
        clear = (stage, *(name for name in others if name not in _VAGUE_STAGES))
        fields.append(Field(index, "hours", clear, tuple(name for name in others if name in _VAGUE_STAGES)))
    return [ID, *fields, MOULD, *_OTHERS, QUANTITY, PLANT, SITE]
