"""A result as tables for a terminal."""

from collections.abc import Callable, Iterator

from rich.console import RenderableType
from rich.table import Table

from precast_workers.model.line.instance import Instance
from precast_workers.model.line.plan import Sequences
from precast_workers.model.line.result import Plan, PlanChanges, Rescheduling, Result, Risk
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.messages.message import counted
from precast_workers.model.units import to_hours, to_seconds
from precast_workers.report.line.cast_days import MISFIT_HEADINGS, misfit_rows, verdict
from precast_workers.report.line.front import (
    asides,
    chance,
    distinct_plans,
    less_late,
    marked_plans,
    most_at_risk,
    useful_bound,
)
from precast_workers.report.line.replan import instructions, lag_sentences, moves_choices
from precast_workers.report.text import figure, moment, print_sections, rough, table

_MOST_IDS = 14
_MOST_SEQUENCED = 30
_MOST_SEEDS = 16
_MOST_HOLDS = 50
_MOST_AT_RISK = 10
_MOST_INSTRUCTIONS = 30


def print_result(
    result: Result, pick: int | None = None, *, all_plans: bool = False, is_written: bool = False
) -> None:
    """The moves and the holds are listed for plan `pick`, or else for the one that would be laid out."""
    print_sections(_sections(result, pick, all_plans, is_written))


def print_instructions(result: Result, pick: int | None) -> None:
    """All of them, however many."""
    print_sections(_instructions(result, pick, in_full=True))


def _sections(
    result: Result, pick: int | None, all_plans: bool, is_written: bool
) -> Iterator[RenderableType]:
    if not result.front:
        yield f"No plan yet: the job is {result.state}."
        return
    if (before := result.rescheduling) is not None:
        if before.by_moves:
            yield _by_moves(result)
        yield _situation(before, result.instance)
        stages = [stage.name for stage in before.previous_instance.stages]
        hours = zip(stages, map(figure, before.idle_hours), map(figure, before.rush_hours), strict=True)
        yield table(("stage", ">idle in the running plan (h)", ">rush work (h)"), hours)
    chosen, count = _number(result, pick), len(result.front)
    numbers = sorted({*range(1, count + 1), chosen}) if all_plans else distinct_plans(result, chosen)
    numbers = sorted({*numbers, *less_late(result)})
    yield _front(result, numbers, chosen if is_written else None)
    if (shown := sum(number <= count for number in numbers)) < count:
        yield f"{shown} of {count:,} plans; the others lie between them. --all-plans lists them all."
    if said := asides(result, result.pick(chosen)):
        yield "\n".join(said)
    if before is not None:
        changes = (_changes(number, own) for number in numbers if (own := result.pick(number).changes))
        yield table(
            (">plan", ">saves (h)", ">saves (cost)", "moved (change in start, h)", "newly late"), changes
        )
    yield from _instructions(result, pick)
    if result.spread:
        yield _seeds(result)
    if result.search is not None:
        yield _footer(result)


def _by_moves(result: Result) -> Table:
    dated = _dated(result)
    rows = (
        (
            most,
            number,
            moved,
            figure(plan.cost),
            figure(plan.makespan),
            *([_date(dated, plan.makespan)] if dated else []),
            late,
        )
        for most, number, plan, moved, late in moves_choices(result)
    )
    ends = [">ends"] if dated else []
    return table((">moves, at most", ">plan", ">moved", ">cost", ">makespan (h)", *ends, ">newly late"), rows)


def _situation(before: Rescheduling, instance: Instance | None) -> str:
    frozen = [id_ for ids in before.frozen.values() for id_ in ids]
    groups = {"frozen": frozen, "added": before.added, "dropped": before.dropped, "updated": before.updated}
    facts = [
        f"{k} {_ids(ids or [])}"
        for k, ids in (
            groups
            | {"recast": before.recast, "placed anew": before.waiting, "put on hold": before.put_on_hold}
        ).items()
        if ids or k == "frozen"
    ]
    if before.forgotten:
        facts.append(f"left out {counted(before.forgotten, 'finished component')}")
    lines = [
        f"At {before.previous_instance.describe_moment(before.at)}: {'; '.join(facts)}",
        *lag_sentences(before),
    ]
    for name, plan in (("Running plan", before.running), ("Baseline (rush orders last)", before.baseline)):
        lines.append(f"{name}: makespan {figure(plan.makespan)} h, cost {figure(plan.cost)}")
    if instance and instance.history and instance.history.forgotten_cost:
        lines.append(f"The components that were left out had cost {figure(instance.history.forgotten_cost)}.")
    return "\n".join(lines)


def _front(result: Result, numbers: list[int], written: int | None) -> Table:
    instance, dated = result.instance, _dated(result)
    frozen = result.rescheduling.frozen if result.rescheduling else {}
    marks = dict.fromkeys(less_late(result), "less late")
    for name, index in marked_plans(result).items():
        # One name fits the column, and the ends of the front keep theirs.
        if name != "balanced" or index + 1 not in marks:
            marks[index + 1] = name
    if written and len(result.plans) > 1:
        marks[written] = ", ".join(filter(None, (marks.get(written), "written out")))
    columns: dict[str, Callable[[Plan], object]] = {">makespan (h)": lambda plan: figure(plan.makespan)}
    if dated:
        columns[">ends"] = lambda plan: _date(dated, plan.makespan)
    columns[">cost"] = lambda plan: figure(plan.cost)
    if result.front[0].risk:
        columns[">mean (h)"] = lambda plan: rough(plan.risk.mean_makespan) if plan.risk else ""
        columns[">mean cost"] = lambda plan: rough(plan.risk.mean_cost) if plan.risk else ""
    if result.may_hold_back:
        columns[">held back"] = lambda plan: len(plan.held_until or ())
    if instance and instance.cast_days:
        columns[">do not fit"] = lambda plan: plan.missed_days[0]
        columns[">stripped late"] = lambda plan: plan.missed_days[1]
    elif instance and any(component.due is not None for component in instance.components):
        columns[">late"] = lambda plan: sum(own.lateness > 0 for own in result.timetable(plan).passages)
    plans = [(number, result.pick(number)) for number in numbers]
    # In a long order book the first few ids tell nothing, and would squeeze the figures.
    with_ids = sum(map(len, result.front[0].sequences.values())) <= _MOST_SEQUENCED
    with_ids &= not (instance and instance.cast_days)  # The names of casts are too long for it.
    rows = (
        (
            number,
            *(cell(plan) for cell in columns.values()),
            marks.get(number, ""),
            *([_sequences(plan, frozen)] if with_ids else []),
        )
        for number, plan in plans
    )
    return table((">plan", *columns, "", *["sequence"] * with_ids), rows)


def _dated(result: Result) -> Instance | None:
    """The instance, if its hours have dates."""
    return result.instance if result.instance and result.instance.start else None


def _date(instance: Instance, hours: float) -> str:
    return f"{instance.date_at(to_seconds(hours)):%Y-%m-%d %H:%M}"


def _number(result: Result, pick: int | None) -> int:
    return result.number_to_show(pick if pick and pick <= len(result.plans) else None)


def _instructions(result: Result, pick: int | None, *, in_full: bool = False) -> Iterator[RenderableType]:
    number = _number(result, pick)
    plan, name = result.pick(number), f"Plan {number}" if len(result.plans) > 1 else "The plan"
    if result.rescheduling is not None:
        moves = instructions(result.rescheduling, plan)
        shown = moves if in_full else moves[:_MOST_INSTRUCTIONS]
        said = f"{name}: {'; '.join(shown) or 'the order of work stays as it is'}."
        if more := len(moves) - len(shown):
            said += (
                f" And {counted(more, 'more instruction')}. The moves.csv that --out writes lists them all."
            )
        yield said
    if plan.do_not_fit is not None:
        yield f"{name}: {verdict(plan)}"
        if any(plan.missed_days):
            yield table(MISFIT_HEADINGS, misfit_rows(result.timetable(plan)))
    if result.may_hold_back:
        yield from _holds(plan, name, _dated(result))
    if plan.risk and result.instance:
        yield from _risk(plan.risk, name, result.timetable(plan))


def _risk(risk: Risk, name: str, timetable: Timetable) -> Iterator[RenderableType]:
    def when(hours: float) -> str:
        return moment(timetable.instance, hours if timetable.instance.start else round(hours, 1))

    yield (
        f"{name}, if times vary by {risk.uncertainty:g}%: in 8 of 10 scenarios it ends between "
        f"{when(risk.p10_makespan)} and {when(risk.p90_makespan)}, and costs between {rough(risk.p10_cost)} "
        f"and {rough(risk.p90_cost)}."
    )
    if at_risk := most_at_risk(timetable, risk):
        rows = (
            (p.component.id, when(p.component.due or 0), rough(to_hours(-p.lateness)), chance(share))
            for p, share in at_risk[:_MOST_AT_RISK]
        )
        yield table(("most at risk", "due", ">to spare (h)", ">on time"), rows)
    if len(at_risk) > _MOST_AT_RISK:
        yield f"And {len(at_risk) - _MOST_AT_RISK:,} more. The risk.csv that --out writes lists them all."


def _holds(plan: Plan, name: str, dated: Instance | None) -> Iterator[RenderableType]:
    held = sorted((plan.held_until or {}).items(), key=lambda hold: hold[1])
    if not held:
        yield f"{name} holds nothing back."
        return
    plants = {id_: plant for plant, ids in plan.sequences.items() for id_ in ids}
    yield f"{name} holds back {len(held):,} of {counted(len(plants), 'component')}:"
    columns: dict[str, Callable[[str, float], str]] = {"component": lambda id_, _: id_}
    if len(plan.sequences) > 1:
        columns["plant"] = lambda id_, _: plants[id_]
    columns[">until (h)"] = lambda _, hour: figure(hour)
    if dated:
        columns["until"] = lambda _, hour: f"{dated.date_at(to_seconds(hour)):%a} {_date(dated, hour)}"
    yield table(columns, ([cell(*hold) for cell in columns.values()] for hold in held[:_MOST_HOLDS]))
    if len(held) > _MOST_HOLDS:
        yield f"And {len(held) - _MOST_HOLDS:,} more. The held-back.csv that --out writes lists them all."


def _ids(ids: list[str], most: int = _MOST_IDS) -> str:
    if len(ids) <= most:
        return ",".join(ids) or "none"
    return f"{','.join(ids[: most // 3])} and {len(ids) - most // 3} more"


def _sequences(plan: Plan, frozen: Sequences) -> str:
    def shown(name: str, most: int) -> str:
        """A list that has to be cut begins with what is next."""
        ids, fixed = plan.sequences[name], len(frozen.get(name, ()))
        return (
            f"{fixed} frozen, then {_ids(ids[fixed:], most)}"
            if fixed and len(ids) > most
            else _ids(ids, most)
        )

    if len(plan.sequences) == 1:
        return shown(next(iter(plan.sequences)), _MOST_IDS)
    return "\n".join(f"{name}: {shown(name, 9)}" for name in plan.sequences)


def _changes(number: int, changes: PlanChanges) -> tuple[object, ...]:
    moved = [f"{id_} ({figure(changes.start_shifts.get(id_, 0), signed=True)})" for id_ in changes.moved]
    return (
        number,
        figure(changes.saved_hours),
        figure(changes.saved_cost),
        _ids(moved, 9),
        _ids(changes.newly_late, 9),
    )


def _seeds(result: Result) -> Table:
    spread = result.spread
    marks = {spread.median: "median", spread.worst: "worst", spread.best: "best"} if spread else {}
    if len({seed.quality.hypervolume for seed in result.seeds}) == 1 and len(result.seeds) <= _MOST_SEEDS:
        marks = {}
    rows = (
        (
            s.seed,
            len(s.front),
            figure(s.front[0][0]),
            figure(s.front[-1][1]),
            f"{s.quality.hypervolume:.1%}",
            marks.get(s.seed, ""),
        )
        for s in result.seeds
        if len(result.seeds) <= _MOST_SEEDS or s.seed in marks
    )
    return table((">seed", ">plans", ">fastest (h)", ">cheapest", ">of the front's hypervolume", ""), rows)


def _footer(result: Result) -> str:
    lines = [f"{result.evaluations:,} evaluations in {result.seconds or 0:.2f} s."]
    if result.proven_optimal:
        lines.append(f"The front is proven optimal{', within a limit' if result.proof_limit else ''}.")
        lines += filter(None, [result.proof_limit])
    if (not result.proven_optimal or result.proof_limit) and (bound := useful_bound(result)):
        lines.append(bound.sentence)
    if result.state != "done":
        lines.append(f"The job is {result.state}; these are its plans so far.")
    return " ".join(lines)
