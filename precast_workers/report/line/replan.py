"""What the terminal and the report both say about a replan."""

from collections.abc import Iterator
from typing import NamedTuple

from precast_workers.model.line.replan.moves import moves_of
from precast_workers.model.line.result import Plan, Rescheduling, Result
from precast_workers.model.messages.message import counted
from precast_workers.model.units import to_seconds
from precast_workers.report.text import figure, plain


class MovesChoice(NamedTuple):
    """A row of the table of moves."""

    most: str
    number: int
    plan: Plan
    moved: int
    newly_late: int


def moves_choices(result: Result) -> list[MovesChoice]:
    """The rows of `by_moves`, and one for a `max_moves` that lies between them."""
    before = result.rescheduling
    if before is None or not before.by_moves:
        return []
    rows = [(row.most_moves, row.plan) for row in before.by_moves]
    if before.max_moves not in (None, rows[-1][0]):
        rows.append((before.max_moves, result.number_of(result.cheapest)))
    plans = ((most, number, result.pick(number)) for most, number in rows)
    return [
        MovesChoice("any" if most is None else f"{most:,}", number, plan, len(own.moved), len(own.newly_late))
        for most, number, plan in plans
        if (own := plan.changes)
    ]


def instructions(before: Rescheduling, plan: Plan) -> list[str]:
    return [move.sentence(with_plant=len(plan.sequences) > 1) for move in moves_of(before, plan)]


def as_of(before: Rescheduling) -> str:
    """The replan's moment, for a title."""
    instance = before.previous_instance
    if instance.start is None:
        return f"hour {plain(before.at, 2)}"
    at = instance.date_at(to_seconds(before.at))
    return f"{at:%a} {at.day} {at:%b %Y, %H:%M}"


def lag_sentences(before: Rescheduling) -> Iterator[str]:
    for name, lag in (before.progress or {}).items():
        line = "The line" if len(before.running.sequences) == 1 else f"Plant {name}"
        side = "behind" if lag.hours_behind > 0 else "ahead of"
        state = (
            f"{figure(hours)} working hours {side}" if (hours := round(abs(lag.hours_behind), 1)) else "on"
        )
        yield (
            f"{line} is {state} the plan: it has done {counted(lag.operations_done, 'operation')}, "
            f"and the plan expected {lag.operations_expected:,}."
        )
