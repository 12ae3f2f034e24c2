"""The components whose casting starts on one calendar day use at most so much of each resource."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from pydantic import Field

from precast_workers.model import limits
from precast_workers.model.fields import Amount, Name
from precast_workers.model.line.passage import Operation, Passage, Station, Wait
from precast_workers.model.line.rules.calendar import CalendarKeys
from precast_workers.model.line.rules.rule import LineSoFar, Rule, WaitReason
from precast_workers.model.line.rules.workbook import Column, Help, Sheet
from precast_workers.model.messages.errors import Flaw, quote_with_hints
from precast_workers.model.orders.component import Component
from precast_workers.model.process import Process
from precast_workers.model.units import DAY, WEEK, limit_units, seconds_into_day, use_units

_NOTHING: Counter[str] = Counter()


class DailyLimitKeys(CalendarKeys):
    daily_limits: dict[Name, Amount] = Field(
        default_factory=dict,
        max_length=limits.RESOURCES,
        description="By resource: the most that the components cast on one day may use.",
    )

    @property
    def daily_units(self) -> dict[str, int]:
        return {name: limit_units(most) for name, most in self.daily_limits.items()}

    def units_used(self, component: Component) -> dict[str, int]:
        """What a component uses of the resources that are limited here."""
        uses = component.uses or {}
        return {name: use_units(uses[name]) for name in self.daily_limits if uses.get(name)}

    def exceeded_by(self, component: Component) -> list[str]:
        """The resources of which a component alone needs more than a day allows."""
        used = self.units_used(component) if self.daily_limits else {}
        return [name for name, units in used.items() if units > self.daily_units[name]]


def _resources_used(components: Sequence[Component]) -> set[str]:
    return {name for component in components for name, amount in (component.uses or {}).items() if amount}


class DailyLimitRule(Rule[DailyLimitKeys]):
    key = "daily_limits"
    since_format = 2
    sheets = (
        Sheet(
            "Daily limits",
            "daily limits, daily limit, 每日限额",
            key,
            (
                Column("resource", "name", "resource", "resource, material, name, 资源, 材料", needed=True),
                Column(
                    "limit",
                    "amount",
                    "limit per day",
                    "limit, limit per day, daily limit, per day, max per day, maximum, max, 每日限额, 限额",
                    needed=True,
                ),
            ),
            may_be_a_note=True,
        ),
    )
    help = (
        Help(
            "Components",
            "uses concrete",
            "What one piece takes of a daily limit. Add a column for each limit.",
        ),
        Help(
            "Daily limits",
            "resource, limit",
            "As: concrete | 23. What the pieces cast on one day may use, in the unit of their column.",
        ),
    )
    cause = "daily_limit"
    has_gaps = True
    only_delays = True
    takes_blame = True

    @staticmethod
    def plant_doubts(
        process: Process, plant: DailyLimitKeys, components: Sequence[Component]
    ) -> Iterator[Flaw]:
        used = _resources_used(components) if plant.daily_limits else set()
        for name in plant.daily_limits:
            if name not in used:
                cause = f"no component uses {quote_with_hints([name], used)}, so this limit has no effect"
                yield Flaw(("daily_limits", name), cause)

    @staticmethod
    def component_doubts(plants: Sequence[DailyLimitKeys], components: Sequence[Component]) -> Iterator[str]:
        limited = {name for plant in plants for name in plant.daily_limits}
        if free := sorted(_resources_used(components) - limited):
            yield f"no plant has a daily limit of {quote_with_hints(free, limited)}, so its use has no effect"

    @staticmethod
    def summary(process: Process, plant: DailyLimitKeys) -> Iterator[str]:
        if plant.daily_limits:
            listed = ", ".join(f"{most:.12g} of {name}" for name, most in plant.daily_limits.items())
            yield f"daily limits {listed}, counted when {process.stages[process.casting_stage].name} starts"

    @staticmethod
    def can_make(process: Process, plant: DailyLimitKeys, component: Component) -> bool:
        return not plant.exceeded_by(component)

    @staticmethod
    def why_no_plant(process: Process, plants: Sequence[DailyLimitKeys], component: Component) -> Flaw:
        name = plants[0].exceeded_by(component)[0]
        most = max(plant.daily_limits[name] for plant in plants if name in plant.exceeded_by(component))
        needs = (component.uses or {})[name]
        return Flaw(("uses", name), f"needs {needs:.12g}, but 'daily_limits' allows only {most:.12g} a day")

    @staticmethod
    def lost_time(process: Process, plant: DailyLimitKeys, components: Sequence[Component]) -> int:
        days = sum(
            2 * sum((component.uses or {}).get(name, 0) for component in components) / most
            for name, most in plant.daily_limits.items()
            if most
        )
        return int(min(days, len(components)) * WEEK / plant.calendar.weekly_days)

    def __init__(self, line: LineSoFar[DailyLimitKeys]) -> None:
        super().__init__(line)
        self._limits = self.plant.daily_units
        self._first_midnight = -seconds_into_day(self.process.origin)
        #: By day, counted from that of hour 0, and resource; in parts of `AMOUNT_SCALE`.
        self.used: dict[int, Counter[str]] = defaultdict(Counter)
        #: By a component's id and a day on which it waited, the resource that it lacked.
        self.lacked: dict[tuple[str, int], str] = {}
        self._counted: set[str] = set()

    @classmethod
    def binds(cls, plant: DailyLimitKeys, components: Sequence[Component], now: int) -> bool:
        return not _resources_used(components).isdisjoint(plant.daily_limits)

    def acts_on(self, stage: int) -> bool:
        return stage == self.process.casting_stage and bool(self._limits)

    def day_of(self, moment: int) -> int:
        return (moment - self._first_midnight) // DAY

    def midnight(self, day: int) -> int:
        return self._first_midnight + day * DAY

    def _lacking(self, component: Component, day: int) -> str | None:
        used, uses = self.used.get(day, _NOTHING), component.uses or {}
        for name, limit in self._limits.items():
            if (units := use_units(uses.get(name, 0))) and used[name] + units > limit:
                return name
        return None

    def earliest(self, component: Component, station: Station, ready: int) -> int:
        day = self.day_of(ready)
        return ready if self._lacking(component, day) is None else self.midnight(day + 1)

    def expect(self, component: Component, begun: Sequence[Operation], followed_at: int | None) -> None:
        if len(begun) > self.process.casting_stage:
            self._count(component, begun[self.process.casting_stage])

    def record(self, passage: Passage) -> None:
        component, casting = passage.component, passage.operations[self.process.casting_stage]
        for wait in casting.waits:
            if wait.cause == self.cause:
                day = self.day_of(wait.start)
                self.lacked[component.id, day] = self._lacking(component, day) or ""
        if component.id not in self._counted:
            self._count(component, casting)

    def _count(self, component: Component, casting: Operation) -> None:
        self._counted.add(component.id)
        used = self.used[self.day_of(casting.start)]
        for name, units in self.plant.units_used(component).items():
            used[name] += units

    def reason(self, component: Component, stage: int, wait: Wait) -> WaitReason:
        name = self.lacked[component.id, self.day_of(wait.end) - 1]
        addition = f"component's worth of {name} a day (+{self._largest_uses[name]:,.12g})"
        return WaitReason(f"Daily limit of {name} reached", addition, name, "green")

    @cached_property
    def _largest_uses(self) -> dict[str, float]:
        """What "one more" adds. One unit would mean nothing: it may be a kilogram, or a lorry load."""
        uses = [passage.component.uses or {} for passage in self.passages]
        return {name: max(own.get(name, 0) for own in uses) for name in self._limits}

    def one_more(self, reason: WaitReason) -> dict[str, Any]:
        most = self.plant.daily_limits
        return {
            "daily_limits": most | {reason.subject: most[reason.subject] + self._largest_uses[reason.subject]}
        }
