"""One plan as the page draws it. Times are seconds from hour 0."""

from typing import Any

from precast_workers.model.timetable import Line, Timetable
from precast_workers.model.units import HOUR, MONEY_SCALE, to_hours, to_money
from precast_workers.report.waits import eased, losses, retimed

Data = dict[str, Any]


def plant_figures(timetable: Timetable) -> list[Data]:
    """Each plant's share of a plan."""
    return [
        {
            "name": name,
            "components": len(line.passages),
            "makespan": to_hours((own := Timetable({name: line})).makespan),
            "cost": to_money(own.cost),
            "late": sum(passage.lateness > 0 for passage in line.passages),
        }
        for name, line in timetable.lines.items()
    ]


def lines(timetable: Timetable) -> list[Data]:
    """Every operation. Components are given by their place in the instance."""
    instance = next(iter(timetable.lines.values())).instance
    numbers = {component.id: number for number, component in enumerate(instance.components)}
    return [
        {
            "order": [numbers[passage.component.id] for passage in line.passages],
            "steps": _steps(line),
            "lateness": [passage.lateness for passage in line.passages],
            "costs": [round(passage.cost_units / HOUR / MONEY_SCALE, 2) for passage in line.passages],
        }
        for line in timetable.lines.values()
    ]


def _steps(line: Line) -> list[int]:
    """Three numbers an operation, as differences because these compress well.

    They are the gap since the operation before it, the time until its work is done, and how long the
    component then still takes up the station or the curing place.
    """
    steps = []
    curing, started = line.instance.curing_stage, 0
    for position, passage in enumerate(line.passages):
        since, started = started, passage.start
        for stage, (start, end, _) in enumerate(passage.operations):
            if stage == curing:
                done, leaves = start + passage.component.seconds[stage], passage.operations[stage + 1].start
            else:
                done, leaves = end, line.leaves(position, stage)
            steps += [start - since, done - start, leaves - done]
            since = done
    return steps


def holds(timetable: Timetable, trials: int) -> list[Data]:
    """Why the plan waits. The worst `trials` holds that can be eased are timed again with one more."""
    rows = []
    makespan, cost = timetable.makespan, timetable.cost
    for hold, loss in losses(timetable).items():
        row = hold._asdict() | {"waits": loss.waits, "clock": loss.seconds, "working": loss.working_seconds}
        if (plant := eased(timetable.lines[hold.plant], hold)) is not None:
            row["trial"] = None
            if trials > 0:
                trials -= 1
                other = retimed(timetable, plant)
                row["trial"] = [to_hours(other.makespan - makespan), to_money(other.cost - cost)]
        rows.append(row)
    return rows
