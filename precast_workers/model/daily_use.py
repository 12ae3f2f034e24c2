"""What a line uses of each limited resource, day by day."""

from collections import Counter
from typing import NamedTuple

from precast_workers.model.rules.daily_limits import AMOUNT_SCALE, DailyLimitRule
from precast_workers.model.timetable import Line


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
