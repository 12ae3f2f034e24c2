"""What the terminal, the report and the workbook all say about a plan's risk."""

from math import floor
from typing import NamedTuple

from precast_workers.model.result import Risk
from precast_workers.model.timetable import Passage, Timetable


class AtRisk(NamedTuple):
    passage: Passage
    on_time: float


def most_at_risk(timetable: Timetable, risk: Risk) -> list[AtRisk]:
    """The deliveries that are on time as planned, but not in every scenario; the least certain first."""
    chances = (AtRisk(p, risk.on_time.get(p.component.id, 1)) for p in timetable.passages if p.lateness <= 0)
    return sorted((own for own in chances if own.on_time < 1), key=lambda own: own.on_time)


def chance(share: float) -> str:
    """Rounded down, so that only what is certain shows as 100%."""
    return f"{floor(round(share * 100, 6))}%"
