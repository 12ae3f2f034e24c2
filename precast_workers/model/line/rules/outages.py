"""A station, or a whole stage, does no work for a while. Work pauses, and a pour lies outside."""

from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from pydantic import ConfigDict, Field

from precast_workers.model import limits
from precast_workers.model.calendars.dates import DayPart, Moment
from precast_workers.model.calendars.timeline import Span, merged
from precast_workers.model.fields import Name, Record
from precast_workers.model.line.passage import Operation, Station, Wait, first_start
from precast_workers.model.line.rules.rule import Pause, Rule, WaitReason
from precast_workers.model.line.rules.stations import STAGE_COLUMN, StationKeys, stage_flaws
from precast_workers.model.line.rules.workbook import Column, Help, Sheet
from precast_workers.model.line_keys import StationNumber
from precast_workers.model.messages.errors import Flaw
from precast_workers.model.orders.component import Component
from precast_workers.model.process import Process
from precast_workers.model.units import DAY, to_seconds


class Outage(Record):
    """A time without work. A date alone in `from` or `to` includes all of that day's work."""

    model_config = ConfigDict(serialize_by_alias=True)

    stage: Name
    station: StationNumber | None = Field(None, description="Counted from 1. Without it, the whole stage.")
    from_: Moment = Field(alias="from")
    to: Moment

    @property
    def span(self) -> Span:
        return to_seconds(self.from_), to_seconds(self.to)


class OutageKeys(StationKeys):
    outages: tuple[Outage, ...] = Field((), max_length=limits.OUTAGES)

    def outages_of(self, stage: str, station: int) -> list[Span]:
        return merged(o.span for o in self.outages if o.stage == stage and o.station in (None, station))


class OutageRule(Rule[OutageKeys]):
    key = "outages"
    since_format = 2
    dated_keys: ClassVar[Mapping[str, DayPart]] = {"from": "start", "to": "after overtime"}
    sheets = (
        Sheet(
            "Outages",
            "outages, outage, 停机",
            key,
            (
                STAGE_COLUMN,
                Column("station", "count", "station", "station, station no, station number, 工位"),
                Column("from", "moment", "from", "from, start, begin, 开始, 开始时间", needed=True),
                Column("to", "moment", "to", "to, until, end, 结束, 结束时间", needed=True),
            ),
            named_rows=False,
            may_be_a_note=True,
        ),
    )
    help = (
        Help(
            "Outages",
            "stage, station",
            "What does no work. Stations count from 1. Empty station: the whole stage.",
        ),
        Help(
            "Outages",
            "from, to",
            "As 2027-03-03 07:00, or hours from the start. A date alone includes that day's work.",
        ),
    )
    cause = "outage"
    has_gaps = True
    only_delays = True

    @staticmethod
    def plant_flaws(process: Process, plant: OutageKeys) -> Iterator[Flaw]:
        for index, outage in enumerate(plant.outages):
            wrong_stage = list(stage_flaws(process, outage.stage, ("outages", index, "stage")))
            yield from wrong_stage
            if not wrong_stage and (outage.station or 1) > (count := plant.stations.get(outage.stage, 1)):
                has = "one station" if count == 1 else f"{count} stations"
                yield Flaw(
                    ("outages", index, "station"), f"is {outage.station}, but {outage.stage!r} has {has}"
                )
            if outage.span[1] <= outage.span[0]:
                begins, ends = map(process.describe_moment, (outage.from_, outage.to))
                yield Flaw(("outages", index, "to"), f"is {ends}, which is not after 'from', {begins}")

    @staticmethod
    def plant_doubts(process: Process, plant: OutageKeys, components: Sequence[Component]) -> Iterator[Flaw]:
        if past := [index for index, outage in enumerate(plant.outages) if outage.to <= 0]:
            others = f" ({len(past):,} outages do)" if len(past) > 1 else ""
            yield Flaw(("outages", past[0]), f"ends before the plan starts{others}, and has no effect")
        for index, outage in enumerate(plant.outages):
            if (days := (outage.span[1] - max(outage.span[0], 0)) // DAY) > limits.USUAL_ABSENCE_DAYS:
                yield Flaw(
                    ("outages", index), f"lasts {days:,} days, until {process.describe_moment(outage.to)}"
                )

    @staticmethod
    def summary(process: Process, plant: OutageKeys) -> Iterator[str]:
        for outage in plant.outages:
            which = "" if outage.station is None else f", station {outage.station},"
            begins, ends = map(process.describe_moment, (outage.from_, outage.to))
            yield f"outage of {outage.stage}{which} from {begins} to {ends}"

    @staticmethod
    def lost_time(process: Process, plant: OutageKeys, components: Sequence[Component]) -> int:
        return sum(max(end - max(start, 0), 0) for start, end in merged(o.span for o in plant.outages))

    @classmethod
    def binds(cls, plant: OutageKeys, components: Sequence[Component], now: int) -> bool:
        return any(outage.span[1] > now for outage in plant.outages)

    def acts_on(self, stage: int) -> bool:
        return any(outage.stage == self.process.stages[stage].name for outage in self.plant.outages)

    def closes(self, stage: int, number: int) -> list[Span]:
        return self.plant.outages_of(self.process.stages[stage].name, number)

    def earliest(self, component: Component, station: Station, ready: int) -> int:
        seconds = component.seconds[station.stage]
        return first_start(station.kind, station.working_time, station.pour_windows, ready, seconds)

    def reason(self, component: Component, stage: int, wait: Wait) -> WaitReason:
        return self._reason(stage)

    def pauses(self, component: Component, station: Station, operation: Operation) -> Iterator[Pause]:
        start, end, _ = operation
        if lost := self.working_time.seconds_between(start, end) - component.seconds[station.stage]:
            yield Pause(self._reason(station.stage), lost, lost)

    def _reason(self, stage: int) -> WaitReason:
        return WaitReason(f"Outage at {self.process.stages[stage].name}", subject=stage, colour="grey")
