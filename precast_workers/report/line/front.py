"""What the terminal and the report both say about a front, and about a plan's risk."""

from collections.abc import Iterator
from itertools import dropwhile
from math import ceil, floor
from typing import NamedTuple

from precast_workers.model.line.baseline import by_due_date, carried_on
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.passage import Passage
from precast_workers.model.line.result import Plan, Result, Risk
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.messages.message import some_of, warning
from precast_workers.model.orders.order import by_fate
from precast_workers.model.units import to_hours, to_seconds
from precast_workers.report.text import figure, moment

#: How far above the bound the fastest plan may lie. Beyond that, the bound is more likely weak than the plan.
_LARGEST_GAP = 0.05
_SHOWN, _MOST_HELD = 5, 20
#: Two plans differ if they lie this share of the front apart, unless both figures are within `_SAME`.
_DISTINCT, _SAME = 0.1, 0.01


class Bound(NamedTuple):
    hours: float
    sentence: str


def marked_plans(result: Result) -> dict[str, int]:
    """The index in the front of each plan that has a name. One plan may have several."""
    if len(result.front) < 2:
        return {}
    plans = {"fastest": result.fastest, "balanced": result.balanced, "cheapest": result.cheapest}
    if result.recommended in result.front and result.recommended not in plans.values():
        plans["recommended"] = result.recommended
    return {name: result.front.index(plan) for name, plan in plans.items()}


def less_late(result: Result) -> list[int]:
    """The numbers of the plans beside the front that cost as much as one on it, and are less late."""
    lateness = {plan.cost: plan.unpriced_late_hours or 0 for plan in result.front}
    beside = enumerate(result.calmer_plans or (), len(result.front) + 1)
    if result.instance and result.instance.cast_days:  # Then it is the days missed that count.
        return [n for n, plan in beside if all(plan.missed_days < own.missed_days for own in result.front)]
    return [number for number, plan in beside if (plan.unpriced_late_hours or 0) < lateness.get(plan.cost, 0)]


def against_due_dates(result: Result, plan: Plan) -> str | None:
    """What sorting by due date gives, and what the search has saved with `plan`."""
    instance, before = result.instance, result.rescheduling
    if instance is None or result.search is None or all(c.due is None for c in instance.components):
        return None
    holds = before.frozen_holds | (before.kept_holds or {}) if before else {}
    timetable = by_due_date(instance, before.frozen if before else {}, holds)
    plain, late = Plan.of(timetable), sum(passage.lateness > 0 for passage in timetable.passages)
    late = plain.missed_days[0] if instance.cast_days else late
    saved, sooner = round(plain.cost - plan.cost, 4), round(plain.makespan - plan.makespan, 4)
    money = f"costs {figure(abs(saved))} {'less' if saved > 0 else 'more'}" if saved else "costs the same"
    hours = (
        f"ends {figure(abs(sooner))} h {'sooner' if sooner > 0 else 'later'}" if sooner else "ends with it"
    )
    return (
        f"The plain due-date order ends {moment(instance, plain.makespan)}, costs {figure(plain.cost)} and "
        f"has {late:,} late. Plan {result.number_of(plan)} {money}, and {hours}."
    )


def standing_behind(result: Result, plan: Plan) -> str | None:
    """The search may use a late release to hold others back, which spares early cost and idles the line."""
    instance = result.instance
    if instance is None or result.search is None:
        return None
    now = result.rescheduling.at if result.rescheduling else 0
    waiting = {c.id: to_seconds(c.release) for c in instance.components if c.release > now + 1}
    if not waiting:
        return None
    other = carried_on(instance, plan.sequences, plan.held_until or {}, waiting)
    days = {p.component.id: instance.day_of(to_hours(p.start)) for p in other.passages}
    behind: list[str] = []
    for line in result.timetable(plan).lines.values():
        for passage in dropwhile(lambda own: own.component.id not in waiting, line.passages):
            id_, day = passage.component.id, instance.day_of(to_hours(passage.start))
            behind += [id_] * (id_ not in waiting and days[id_] < day)
    extra = round(Plan.of(other).cost - plan.cost, 4)
    if not behind or extra <= 0:
        return None
    return (
        f"In plan {result.number_of(plan)}, {some_of(behind)} could start on an earlier day, ahead of pieces "
        f"that wait for their release. That would cost {figure(extra)} more."
    )


def asides(result: Result, plan: Plan | None) -> list[str]:
    """What is said below the plans."""
    of_plan = (against_due_dates(result, plan), standing_behind(result, plan)) if plan else ()
    return list(filter(None, (*of_plan, not_planned(result.instance))))


def not_planned(instance: Instance | None) -> str | None:
    if instance is None:
        return None
    fates = by_fate(instance.left_out | {"hold": len(instance.on_hold)})
    held = f" On hold: {some_of((piece.id for piece in instance.on_hold), _MOST_HELD)}." * bool(
        instance.on_hold
    )
    return f"Not planned: {fates}.{held}" if fates else None


def late_orders(result: Result, plan: Plan) -> Iterator[str]:
    """Warnings on dates that another search may keep."""
    if plan.broken_promises:
        ids = some_of(f"{id_} by {figure(hours)} h" for id_, hours in plan.broken_promises.items())
        yield warning(
            f"plan {result.number_of(plan)} misses a promised date: {ids}. Allow more moves, or search longer"
        )
    if late := _late_for_kept_holds(result, plan):
        yield warning(
            f"in plan {result.number_of(plan)}, the running plan's holds now make {some_of(late)} late. "
            "Replan just in time, to plan the holds anew"
        )


def _late_for_kept_holds(result: Result, plan: Plan) -> list[str]:
    kept = result.rescheduling and result.rescheduling.kept_holds
    if not (kept and result.instance and plan.changes and plan.changes.newly_late):
        return []
    holds = {id_: until for id_, until in (plan.held_until or {}).items() if id_ not in kept}
    lifted = Timetable.of(result.instance, plan.sequences, holds)
    in_time = {passage.component.id for passage in lifted.passages if passage.lateness <= 0}
    return [id_ for id_ in plan.changes.newly_late if id_ in in_time]


def distinct_plans(result: Result, number: int) -> list[int]:
    """The few plans worth comparing, by number: the named ones, plan `number`, and those least like them."""
    if len(result.front) <= _SHOWN:
        return sorted({*range(1, len(result.front) + 1), number})
    points = [plan.objectives(result.search) for plan in result.plans]
    ranges = [(max(own) - min(own)) or 1 for own in zip(*points[: len(result.front)], strict=True)]

    def distance(one: int, other: int) -> float:
        pairs = list(zip(points[one - 1], points[other - 1], ranges, strict=True))
        if all(abs(a - b) <= _SAME * max(a, b) for a, b, _ in pairs):
            return 0
        return max(abs(a - b) / size for a, b, size in pairs)

    shown = {number, *(index + 1 for index in marked_plans(result).values())}
    while len(shown) < _SHOWN:
        gaps = {own: min(distance(own, other) for other in shown) for own in range(1, len(result.front) + 1)}
        if gaps[furthest := max(gaps, key=gaps.__getitem__)] < _DISTINCT:
            break
        shown.add(furthest)
    return sorted(shown)


def useful_bound(result: Result) -> Bound | None:
    """The makespan bound, if it is close enough to the fastest plan to tell a planner something."""
    if not result.front or (result.search and result.search.robust):
        return None
    fastest = result.front[0].makespan
    # A proof with a limit does not rule a faster plan out.
    bound = fastest if result.proven_optimal and not result.proof_limit else result.makespan_bound
    if bound is None or (gap := round(fastest - bound, 4)) > round(bound * _LARGEST_GAP, 4):
        return None
    # Rounded up, so that the sentence stays true.
    margin = f"more than {ceil(round(gap * 100, 2)) / 100:,.10g} h " if gap > 0 else ""
    than = " than the fastest" if len(result.front) > 1 else ""
    return Bound(bound, f"No plan can end {margin}sooner{than}.")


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
