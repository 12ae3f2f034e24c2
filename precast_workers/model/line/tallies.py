"""A timetable added up: what a line uses of each resource by day, and when each project is ready."""

from collections import Counter, defaultdict
from typing import NamedTuple

from precast_workers.model.line.passage import Passage
from precast_workers.model.line.rules.daily_limits import DailyLimitRule
from precast_workers.model.line.timetable import Line, Timetable
from precast_workers.model.units import AMOUNT_SCALE


class DayUse(NamedTuple):
    #: When the day begins, in seconds from hour 0.
    midnight: int
    used: float
    #: The components that use some of it on that day, and those that it puts off to a later one.
    components: int
    put_off: int


def daily_use(line: Line) -> dict[str, list[DayUse]]:
    """For each of the plant's daily limits, the days on which any of it is used."""
    if not line.plant.daily_limits:
        return {}
    rule = line.rule(DailyLimitRule)
    casting = line.instance.casting_stage
    users = Counter(
        (rule.day_of(passage.operations[casting].start), name)
        for passage in line.passages
        for name in line.plant.units_used(passage.component)
    )
    put_off = Counter((day, name) for (_, day), name in rule.lacked.items())
    return {
        name: [
            DayUse(
                rule.midnight(day), round(used[name] / AMOUNT_SCALE, 6), users[day, name], put_off[day, name]
            )
            for day, used in sorted(rule.used.items())
            if users[day, name]
        ]
        for name in line.plant.daily_limits
    }


class Project(NamedTuple):
    #: None for the components that have none.
    name: str | None
    #: In the order in which they are ready.
    passages: list[Passage]

    @property
    def late(self) -> list[Passage]:
        return [passage for passage in self.passages if passage.lateness > 0]

    @property
    def ready(self) -> int:
        return self.passages[-1].end


def projects_of(timetable: Timetable) -> list[Project]:
    """By name. Sites stand in where no component has a project. Failed pieces go to nobody."""
    instance, groups = timetable.instance, defaultdict(list)
    by_site = not any(component.project for component in instance.components)
    for passage in sorted(timetable.passages, key=lambda passage: passage.end):
        if passage.component.id not in instance.failed:
            groups[passage.component.site if by_site else passage.component.project].append(passage)
    names = sorted(groups, key=lambda name: (name is None, (name or "").casefold()))
    return [Project(name, groups[name]) for name in names]
