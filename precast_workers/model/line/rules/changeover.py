"""A station needs working time between two components of different families, once the first has left."""

import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from math import isqrt
from typing import Any

from pydantic import Field

from precast_workers.model import limits
from precast_workers.model.fields import Name
from precast_workers.model.line.passage import Station, Wait
from precast_workers.model.line.rules.calendar import CalendarKeys
from precast_workers.model.line.rules.rule import LineSoFar, Rule, WaitReason
from precast_workers.model.line.rules.stations import STAGE_COLUMN, stage_flaws
from precast_workers.model.line.rules.workbook import Column, Entry, Help, Sheet
from precast_workers.model.line_keys import Changeover
from precast_workers.model.messages.errors import Flaw, quote_with_hints
from precast_workers.model.messages.message import some_of
from precast_workers.model.orders.component import Component
from precast_workers.model.process import Process
from precast_workers.model.units import WEEK, to_seconds


class ChangeoverKeys(CalendarKeys):
    changeover: dict[Name, Changeover] = Field(
        default_factory=dict, description="By stage: hours, or a table of hours from family to family."
    )

    @property
    def changeover_tables(self) -> dict[str, dict[str, dict[str, float]]]:
        return {stage: table for stage, table in self.changeover.items() if isinstance(table, dict)}

    @property
    def tabled_families(self) -> set[str]:
        tables = self.changeover_tables.values()
        return {family for table in tables for old, row in table.items() for family in (old, *row)}


def _families(components: Sequence[Component]) -> set[str]:
    return {family for component in components if (family := component.changeover_family)}


def _plain_spelling(family: str) -> str:
    return unicodedata.normalize("NFKC", family).casefold().replace(" ", "").rstrip(".")


def _row_entries(row: Mapping[str, Any]) -> Iterator[Entry]:
    pair = [row[key] for key in ("from", "to") if key in row]
    if len(pair) == 1:
        raise ValueError(
            "names one family; fill in both 'from' and 'to', or neither for any change of family"
        )
    yield (row["stage"], *pair), row["hours"]


class ChangeoverRule(Rule[ChangeoverKeys]):
    key = "changeover"
    since_format = 2
    sheets = (
        Sheet(
            "Changeovers",
            "changeovers, changeover, changeover times, 换型, 换型时间",
            key,
            (
                STAGE_COLUMN,
                Column("from", "name", "from", "from, from family, 从"),
                Column("to", "name", "to", "to, to family, 到"),
                Column("hours", "hours", "hours", "hours, time, duration, changeover, 换型时间", needed=True),
            ),
            entries=_row_entries,
            may_be_a_note=True,
        ),
    )
    help = (
        Help(
            "Components",
            "family",
            "A station needs a changeover between two families. Empty: its mould type.",
        ),
        Help("Changeovers", "stage, hours", "One row without from and to holds for any change of family."),
        Help(
            "Changeovers",
            "from, to",
            "Or a row for each pair, as: casting | grey | white | 1.5. Other pairs take 0.",
        ),
    )
    cause = "changeover"
    # Not `only_delays`: a component in between can shorten a changeover, or spare it.
    # It costs nothing while something else is missing for even longer.
    gives_blame = True

    @staticmethod
    def plant_flaws(process: Process, plant: ChangeoverKeys) -> Iterator[Flaw]:
        for name in plant.changeover:
            yield from stage_flaws(process, name, ("changeover", name))
        if (count := len(plant.tabled_families)) > limits.FAMILIES:
            yield Flaw(
                ("changeover",), f"its tables name {count:,} families; the limit is {limits.FAMILIES:,}"
            )
        elif (tables := sum(isinstance(own, dict) for own in plant.changeover.values())) * count**2 > (
            limits.CHANGEOVER_CELLS
        ):
            most = isqrt(limits.CHANGEOVER_CELLS // tables)
            yield Flaw(("changeover",), f"its {tables} tables name {count:,} families; the limit is {most:,}")

    @staticmethod
    def plant_doubts(
        process: Process, plant: ChangeoverKeys, components: Sequence[Component]
    ) -> Iterator[Flaw]:
        families = _families(components)
        if plant.changeover and not families:
            yield Flaw(("changeover",), "never applies, because no component has a family or a mould")
        elif absent := sorted(plant.tabled_families - families):
            yield Flaw(("changeover",), f"no component has the family {quote_with_hints(absent, families)}")
        for stage, table in plant.changeover_tables.items():
            if same := [family for family, row in table.items() if row.get(family)]:
                cause = f"the time from a family to itself is ignored, here for {some_of(map(repr, same))}"
                yield Flaw(("changeover", stage, same[0], same[0]), cause)

    @staticmethod
    def component_doubts(plants: Sequence[ChangeoverKeys], components: Sequence[Component]) -> Iterator[str]:
        if not any(plant.changeover for plant in plants):
            if any(component.family for component in components):
                yield "no plant has a changeover, so 'family' has no effect"
            return
        families = _families(components)
        tabled = {family for plant in plants for family in plant.tabled_families}
        if tabled and (absent := sorted(families - tabled)):
            named = quote_with_hints(absent, tabled)
            yield f"no changeover table has the family {named}, so the tables give it 0 h"
        spellings = Counter(map(_plain_spelling, families))
        if alike := sorted(family for family in families if spellings[_plain_spelling(family)] > 1):
            named = some_of(map(repr, sorted(alike, key=_plain_spelling)))
            yield f"the families {named} are spelt nearly alike, but count as different"

    @staticmethod
    def summary(process: Process, plant: ChangeoverKeys) -> Iterator[str]:
        for stage, own in plant.changeover.items():
            if isinstance(own, dict):
                pairs = (
                    f"{old} to {new} {h:g} h"
                    for old, row in own.items()
                    for new, h in row.items()
                    if old != new
                )
                yield f"changeover at {stage}: {some_of(pairs) or 'no pairs'}; other pairs 0 h"
            else:
                yield f"changeover at {stage}: {own:g} h between any two families"

    @staticmethod
    def lost_time(process: Process, plant: ChangeoverKeys, components: Sequence[Component]) -> int:
        longest = sum(
            max((hours for row in own.values() for hours in row.values()), default=0)
            if isinstance(own, dict)
            else own
            for own in plant.changeover.values()
        )
        return len(components) * to_seconds(longest) * WEEK // plant.calendar.weekly_seconds

    def __init__(self, line: LineSoFar[ChangeoverKeys]) -> None:
        super().__init__(line)
        self._by_stage = [self.plant.changeover.get(stage.name, 0) for stage in self.process.stages]
        self._now, self._from = line.now, line.changeovers_from

    @classmethod
    def binds(cls, plant: ChangeoverKeys, components: Sequence[Component], now: int) -> bool:
        return any(plant.changeover.values())

    def acts_on(self, stage: int) -> bool:
        return bool(self._by_stage[stage])

    def setup(self, component: Component, station: Station) -> int:
        old = None if station.last is None else station.last.changeover_family
        new, own = component.changeover_family, self._by_stage[station.stage]
        if old is None or new is None or old == new:
            return 0
        return to_seconds(own.get(old, {}).get(new, 0) if isinstance(own, dict) else own)

    def earliest(self, component: Component, station: Station, ready: int) -> int:
        if seconds := self.setup(component, station):
            return station.changeover(seconds, self._from.get(component.id, self._now))[1]
        return station.left

    def reason(self, component: Component, stage: int, wait: Wait) -> WaitReason:
        return WaitReason(f"Changeover at {self.process.stages[stage].name}", subject=stage)
