"""The sheets and columns that describe the plants of a cast plan."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from precast_workers.files.headers.cast_headings import CARRIER, LENGTH, WIDTH
from precast_workers.files.headers.vocabulary import Field, split_names
from precast_workers.files.plants.rule_columns import rule_sheets
from precast_workers.model.line.rules.workbook import Column, Entry, Sheet
from precast_workers.model.orders.norms import type_key

CARRIERS = "carriers, carrier, träger, supports, dragers, soportes, 模台"
#: The columns of the Carriers sheet, beside `plant` and `uses NAME`.
CARRIER_FIELDS = (
    CARRIER._replace(vague=split_names("kind, name, type")),
    Field(
        "count", "count", split_names("count, quantity, qty, number, anzahl, nombre, aantal, cantidad, 数量")
    ),
    LENGTH._replace(plausible=300),
    WIDTH._replace(plausible=20),
    Field(
        "gap",
        "length",
        split_names("gap, spacing, abstand, écart, tussenruimte, separación, 间距"),
        plausible=1,
    ),
    Field("most_pieces", "count", split_names("most pieces, max pieces, maximum pieces, 最多件数")),
    Field("cost", "money", split_names("cost, cost per cast, kosten, coût, coste, 成本")),
)
FAMILY_BY = Field("family by", "name", split_names("family by, family columns"))
_OF_THE_LINE = ("stations", "changeover")
_SEPARATOR = re.compile(r"[,;/|+、，]|\s(?:or|oder|ou|of|o)\s|或", re.IGNORECASE)


def _limit_entries(row: Mapping[str, Any]) -> Iterator[Entry]:
    resource, first = row["resource"], row.get("from")
    if first is None and "to" in row:
        raise ValueError("has a last day, but no first one under 'from'")
    if first and "weekday" in row:
        raise ValueError("has both a weekday and dates; give each a row of its own")
    if first:
        last = row.get("to", first)
        yield (resource, "dates", str(first) if last == first else f"{first}/{last}"), row["limit"]
    elif "weekday" in row:
        yield from (((resource, "weekdays", day), row["limit"]) for day in row["weekday"])
    else:
        yield (resource, "limit"), row["limit"]


def cast_sheets() -> list[Sheet]:
    """Beside Settings, Stages, Plants, Carriers, Norms and Columns. Most are as for a line."""
    line = {sheet.key: sheet for sheet in rule_sheets()}
    weekday, (first, last, _) = line["calendar.weekdays"].columns[0], line["calendar.dates"].columns
    first = first._replace(names="from, date, first day, start, 日期, 开始日期")
    days = (own._replace(needed=False) for own in (weekday, first, last))
    outage = (
        Column("carrier", "name", "carrier", ", ".join((*CARRIER.names, *CARRIER.translated))),
        Column("number", "count", "number", "number, no, nr, carrier number, 编号"),
        *(own._replace(needed=False) for own in line["outages"].columns[:2]),
        *(_with_times(*pair) for pair in zip((first, last), line["outages"].columns[2:], strict=True)),
    )
    limits = line["daily_limits"]
    return [
        line["moulds"],
        limits._replace(columns=(*limits.columns, *days), entries=_limit_entries),
        line["calendar.holidays"],
        line["transport"],
        line["outages"]._replace(columns=outage),
        *(line[key] for key in ("moulds_away", "calendar.weekdays", "calendar.dates", *_OF_THE_LINE)),
    ]


def _with_times(days: Column, moments: Column) -> Column:
    """A station may be down for a part of a day."""
    return moments._replace(names=f"{days.names}, {moments.names}")


def names_in(text: str) -> list[str]:
    return [name.strip() for name in _SEPARATOR.split(text) if name.strip()]


def kinds_in(text: str, known: Sequence[str]) -> str | list[str]:
    """The carrier of a cell, or the several that it lists, spelt as the plants spell them."""
    spelt = {type_key(kind): kind for kind in known}
    names = [text] if type_key(text) in spelt else names_in(text) or [text]
    kinds = [name if name in known else spelt.get(type_key(name), name) for name in names]
    return kinds if kinds[1:] else kinds[0]
