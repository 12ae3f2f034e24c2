"""Why a plan waits, and what one more of the thing that it waits for would bring."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from precast_workers.model.line.passage import Wait
from precast_workers.model.line.rules.rule import Rule, WaitReason
from precast_workers.model.line.timetable import Line, Timetable
from precast_workers.model.units import to_hours, to_money


class Cause(NamedTuple):
    """One thing that holds work up at one plant."""

    plant: str
    rule: Rule[Any]
    reason: WaitReason


@dataclass
class Loss:
    waits: int = 0
    seconds: int = 0
    #: The part that fell into shifts. What is missing overnight costs nothing.
    working_seconds: int = 0


def losses(timetable: Timetable) -> dict[Cause, Loss]:
    """What each cause costs, the worst first."""
    found: dict[Cause, Loss] = {}
    for name, line in timetable.lines.items():
        own: dict[tuple[Rule[Any], WaitReason], Loss] = defaultdict(Loss)
        for rule, reason, seconds, working_seconds in _delays(line):
            loss = own[rule, reason]
            loss.waits += 1
            loss.seconds += seconds
            loss.working_seconds += working_seconds
        found |= {Cause(name, *key): loss for key, loss in own.items()}
    return dict(sorted(found.items(), key=lambda item: (-item[1].working_seconds, -item[1].seconds)))


def _delays(line: Line) -> Iterator[tuple[Rule[Any], WaitReason, int, int]]:
    """Each wait and each pause, with its seconds in all and in working time."""
    rules = {rule.cause: rule for rule in line.rules_in_force}
    curing, working = line.instance.curing_stage, line.working_time.seconds_between
    for passage, visits in zip(line.passages, line.visits, strict=True):
        component = passage.component
        for stage, operation in enumerate(passage.operations):
            start, end, waits = operation
            for wait in _blamed(waits, rules) if len(waits) > 1 else waits:
                rule, seconds = rules[wait.cause], wait.end - wait.start
                yield rule, rule.reason(component, stage, wait), seconds, working(wait.start, wait.end)
            # History took as long as it took, for reasons that nobody booked.
            if stage != curing and start >= line.now and end - start > component.seconds[stage]:
                for rule in line.rules_at[stage]:
                    for pause in rule.pauses(component, visits[stage].station, operation):
                        yield rule, *pause


def _blamed(waits: tuple[Wait, ...], rules: dict[str, Rule[Any]]) -> list[Wait]:
    """The waits, with each one that gives blame merged into a next one that takes it."""
    kept: list[Wait] = []
    for wait in waits:
        rule, start = rules[wait.cause], wait.start
        while kept and (rule.is_chosen or (rule.takes_blame and rules[kept[-1].cause].gives_blame)):
            start = kept.pop().start
        kept.append(wait if start == wait.start else wait._replace(start=start))
    return kept


def with_one_more(timetable: Timetable, cause: Cause) -> list[float]:
    """The change in makespan and cost of the same sequences and holds, with the cause's `addition`."""
    old = timetable.lines[cause.plant]
    line = Line(old.instance, old.plant.model_copy(update=cause.rule.one_more(cause.reason)))
    for passage in old.passages[old.begun :]:
        line.append(passage.component, old.held_until.get(passage.component.id, 0))
        line.visits.clear()  # A quarter of its memory, and no part of the two figures.
    other = Timetable(timetable.lines | {cause.plant: line})
    return [to_hours(other.makespan - timetable.makespan), to_money(other.cost - timetable.cost)]
