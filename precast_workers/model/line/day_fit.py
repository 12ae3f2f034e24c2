"""Whether the casts of a cast plan fit their days on the line, and the due dates that make them."""

from typing import NamedTuple

from precast_workers.model.line.cast_day import CastDay
from precast_workers.model.line.instance import Component, Instance
from precast_workers.model.line.passage import Operation
from precast_workers.model.line.timetable import Line, Timetable
from precast_workers.model.process import Process
from precast_workers.model.units import to_hours

_MINUTE = 60


class Fit(NamedTuple):
    """One cast on the line. Times are seconds from hour 0."""

    plant: str
    component: Component
    planned: CastDay
    #: When all before curing is done, and when it is off its carrier.
    poured: int
    stripped: int
    #: By how much each of those misses its day.
    poured_late: int
    stripped_late: int

    @property
    def misses(self) -> str:
        """In words, and empty if it keeps both days."""
        days = (
            ("poured", self.planned.day, self.poured_late),
            ("stripped", self.planned.stripped, self.stripped_late),
        )
        return ", ".join(f"not {what} on {day:%a} {day.day} {day:%b}" for what, day, late in days if late)


def _last_before_curing(process: Process) -> int:
    return (process.curing_stage or len(process.stages)) - 1


def fits_of(timetable: Timetable) -> list[Fit]:
    """In the plan's order. Empty unless its components are casts."""
    instance, fits = timetable.instance, []
    stages = _last_before_curing(instance), instance.demoulding_stage
    for name, line in timetable.lines.items() if instance.cast_days else ():
        for component, operations, *_ in line.passages:
            if planned := (instance.cast_days or {}).get(component.id):
                poured, stripped = (operations[stage].end for stage in stages)
                pour_by, strip_by = planned.limits(instance, line.plant.calendar)
                late = max(poured - pour_by, 0), max(stripped - strip_by, 0)
                fits.append(Fit(name, component, planned, poured, stripped, *late))
    return fits


def with_due_dates(instance: Instance) -> Instance:
    """Each cast's cost is its hours late."""
    lines, days = Timetable.of(instance, {}).lines, instance.cast_days or {}
    components = [
        own.replaced(due=to_hours(_due(lines[str(own.plant)], own, days[own.id])), late_cost=1)
        for own in instance.components
    ]
    return instance.replaced(components=components)


def _due(empty: Line, component: Component, planned: CastDay) -> int:
    """A due date holds for the last stage, so it is the last end that proves that the days were kept."""
    instance = empty.instance
    pour_by, strip_by = planned.limits(instance, empty.plant.calendar)
    if (curing := instance.curing_stage) is None:
        return pour_by

    def end_after(stage: int, done: int) -> int:
        begun = [Operation(done, done, ())] * (stage + 1)
        return empty.route(component, empty.open_stations[stage + 1 :], empty.rules_at, begun)[0].end

    pour = max(component.seconds[curing - 1], 1)
    next_pour_ends = empty.pour_windows.first_fit(pour_by - pour + 1, pour) + pour
    proofs = end_after(curing - 1, next_pour_ends) - _MINUTE, end_after(curing + 1, strip_by)
    # One that it misses even on an empty line would tell the search nothing.
    soonest = empty.try_next(component).end
    return min((due for due in proofs if due >= soonest), default=soonest)
