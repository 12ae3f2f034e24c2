"""One plan as the page draws it. Times are seconds from hour 0."""

from typing import Any

from precast_workers.model.line.result import PlanChanges
from precast_workers.model.line.tallies import daily_use
from precast_workers.model.line.timetable import Line, Timetable
from precast_workers.model.units import HOUR, MONEY_SCALE, to_hours, to_money, to_seconds
from precast_workers.report.line.load import Load, stage_loads
from precast_workers.report.line.waits import Cause, Loss, losses, with_one_more

Data = dict[str, Any]
#: The change in makespan and cost with one more of something; None where there was no time to try it.
Trials = dict[Cause, list[float] | None]


def plan_details(timetable: Timetable, changes: PlanChanges | None, trials: int) -> Data:
    """`trials` says how often the plan may be timed again with one more of something."""
    lost = losses(timetable)
    tried = _trials(timetable, lost, trials)
    return {
        "lines": [
            times
            | {"load": _load(line, lost, tried), "shifts": _shifts(line, changes), "daily": _daily(line)}
            for times, line in zip(lines(timetable), timetable.lines.values(), strict=True)
        ],
        "plants": plant_figures(timetable),
        "reasons": _reasons(lost, tried),
        "trials": sum(trial is not None for trial in tried.values()),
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
            "heldBack": len(line.held_until),
            "mostLate": max((passage.lateness for passage in line.passages), default=0),
        }
        for name, line in timetable.lines.items()
    ]


def lines(timetable: Timetable) -> list[Data]:
    """Every operation. Components are given by their place in the instance."""
    numbers = {component.id: number for number, component in enumerate(timetable.instance.components)}
    return [
        {
            "order": [numbers[passage.component.id] for passage in line.passages],
            "steps": _steps(line),
            "stations": _stations(line),
            "changeovers": _changeovers(line),
            "heldBack": [
                (position, passage.start - line.could_start[passage.component.id])
                for position, passage in enumerate(line.passages)
                if passage.component.id in line.could_start
            ],
            "lateness": [passage.lateness for passage in line.passages],
            # The page shows the cost of late components only.
            "costs": [
                round(passage.cost_units / HOUR / MONEY_SCALE, 4) if passage.lateness > 0 else None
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
                done = min(start + passage.component.seconds[stage], end)
                leaves = max(passage.operations[stage + 1].start, done)
            else:
                done, leaves = end, line.leaves(position, stage)
            steps += [start - since, done - start, leaves - done]
            since = done
    return steps


def _stations(line: Line) -> list[list[int] | None]:
    """Per stage, each component's station, counted from 0; None where there is only one."""
    return [
        [visits[stage].station.number - 1 for visits in line.visits] if len(stations) > 1 else None
        for stage, stations in enumerate(line.stations)
    ]


def _changeovers(line: Line) -> list[list[int]]:
    """Per stage, three numbers a changeover, again as differences.

    They are the step to its component's position, the time from its end to that operation, and its length.
    """
    by_stage: list[list[int]] = []
    for stage in range(len(line.stations)):
        steps, last = [], 0
        for position, visits in enumerate(line.visits):
            if span := visits[stage].changeover:
                start = line.passages[position].operations[stage].start
                steps += [position - last, start - span[1], span[1] - span[0]]
                last = position
        by_stage.append(steps)
    return by_stage


def _daily(line: Line) -> list[Data]:
    return [
        {"name": name, "limit": line.plant.daily_limits[name], "days": days}
        for name, days in daily_use(line).items()
    ]


def _shifts(line: Line, changes: PlanChanges | None) -> list[int] | None:
    """How much later than in the running plan each component starts."""
    if changes is None:
        return None
    return [to_seconds(changes.start_shifts.get(passage.component.id, 0)) for passage in line.passages]


def _trials(timetable: Timetable, lost: dict[Cause, Loss], most: int) -> Trials:
    """The worst `most` additions are timed again. Stations come last, and only for a format that has them."""
    stations = timetable.instance.format > 1
    causes = [cause for cause in lost if cause.reason.addition and (stations or not cause.rule.is_queue)]
    # Two causes can ask for the same addition.
    effects: dict[tuple[str, str | None], list[float]] = {}
    tried: Trials = {}
    for cause in sorted(causes, key=lambda cause: cause.rule.is_queue):
        key = cause.plant, cause.reason.addition
        if key not in effects and len(effects) < most:
            effects[key] = with_one_more(timetable, cause)
        tried[cause] = effects.get(key)
    return tried


def _load(line: Line, lost: dict[Cause, Loss], tried: Trials) -> list[Data]:
    """Components queue for a stage, not for one of its stations."""
    queues = {
        cause.reason.subject: {"queue": loss.working_seconds}
        | ({"addition": cause.reason.addition, "trial": tried[cause]} if cause in tried else {})
        for cause, loss in lost.items()
        if cause.rule.is_queue and cause.plant == line.plant.name
    }
    return [
        {"stage": load.stage, "stations": [_figures(own) for own in load.stations]}
        | _figures(load.total)
        | queues.get(load.stage, {"queue": 0})
        for load in stage_loads(line)
    ]


def _figures(load: Load) -> Data:
    return load._asdict() | {"share": load.share}


def _reasons(lost: dict[Cause, Loss], tried: Trials) -> list[Data]:
    """Why the plan waits."""
    return [
        {
            "plant": cause.plant,
            "label": cause.reason.label,
            "addition": cause.reason.addition,
            "colour": cause.reason.colour,
            "chosen": cause.rule.is_chosen,
            "waits": loss.waits,
            "clock": loss.seconds,
            "working": loss.working_seconds,
        }
        | ({"trial": tried[cause]} if cause in tried else {})
        for cause, loss in lost.items()
        if not cause.rule.is_queue
    ]
