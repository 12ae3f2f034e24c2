"""One plan as the page draws it. Times are seconds from hour 0."""

from typing import Any

from precast_workers.model.result import PlanChanges
from precast_workers.model.timetable import Line, Timetable
from precast_workers.model.units import HOUR, MONEY_SCALE, to_hours, to_money, to_seconds
from precast_workers.report.load import station_loads
from precast_workers.report.waits import Cause, Loss, losses, with_one_more

Data = dict[str, Any]


def plan_details(timetable: Timetable, changes: PlanChanges | None, trials: int) -> Data:
    """`trials` says how often the plan may be timed again with one more of something."""
    lost = losses(timetable)
    return {
        "lines": [
            times | {"load": _load(line, lost), "shifts": _shifts(line, changes)}
            for times, line in zip(lines(timetable), timetable.lines.values(), strict=True)
        ],
        "plants": plant_figures(timetable),
        "holds": _holds(timetable, lost, trials),
        "changes": changes and changes.model_dump(exclude={"start_shifts"}),
    }


def plant_figures(timetable: Timetable) -> list[Data]:
    """Each plant's share of a plan."""
    return [
        {
            "name": name,
            "components": len(line.passages),
            "makespan": to_hours((own := Timetable({name: line})).makespan),
            "cost": to_money(own.cost),
            "withDue": sum(passage.component.due is not None for passage in line.passages),
            "late": sum(passage.lateness > 0 for passage in line.passages),
            "mostLate": max((passage.lateness for passage in line.passages), default=0),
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
            # The page shows the cost of late components only.
            "costs": [
                round(passage.cost_units / HOUR / MONEY_SCALE, 2) if passage.lateness > 0 else None
                for passage in line.passages
            ],
        }
        for line in timetable.lines.values()
    ]


def _steps(line: Line) -> list[int]:
    """Three numbers an operation, as differences because these compress well.

    They are the gap since the operation before it, the time until its work is done, and how long the
    component then still stays at that stage.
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


def _shifts(line: Line, changes: PlanChanges | None) -> list[int] | None:
    """How much later than in the running plan each component starts."""
    if changes is None:
        return None
    return [to_seconds(changes.start_shifts.get(passage.component.id, 0)) for passage in line.passages]


def _load(line: Line, lost: dict[Cause, Loss]) -> list[Data]:
    queues = {
        cause.hold.subject: loss.working_seconds
        for cause, loss in lost.items()
        if cause.rule.is_queue and cause.plant == line.plant.name
    }
    return [load._asdict() | {"queue": queues.get(load.stage, 0)} for load in station_loads(line)]


def _holds(timetable: Timetable, lost: dict[Cause, Loss], trials: int) -> list[Data]:
    """Why the plan waits. The worst `trials` causes that have an addition are timed again with it."""
    rows = []
    makespan, cost = timetable.makespan, timetable.cost
    for cause, loss in lost.items():
        if cause.rule.is_queue:
            continue
        hold = cause.hold
        row: Data = {
            "plant": cause.plant,
            "label": hold.label,
            "addition": hold.addition,
            "colour": hold.colour,
        }
        row |= {"waits": loss.waits, "clock": loss.seconds, "working": loss.working_seconds}
        if hold.addition is not None:
            row["trial"] = None
            if trials > 0:
                trials -= 1
                other = with_one_more(timetable, cause)
                row["trial"] = [to_hours(other.makespan - makespan), to_money(other.cost - cost)]
        rows.append(row)
    return rows
