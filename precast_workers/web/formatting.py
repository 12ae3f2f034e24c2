"""Formats the figures, the links and the lists of plans of the job pages."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import NamedTuple
from urllib.parse import urlencode

from precast_workers.cluster.status import JobStatus
from precast_workers.model.casts.day_names import day_name as day_name, long_day_name
from precast_workers.model.casts.replan.moves import Homes
from precast_workers.model.casts.result import CastResult
from precast_workers.model.line.result import Result
from precast_workers.model.messages.message import counted as counted  # The templates find it here.
from precast_workers.report.casts.replan import broken_promises, late_days_name
from precast_workers.report.line.front import late_orders, marked_plans
from precast_workers.report.text import moment

_NONE = "–"
MOST_RISKS = 100


def number(value: float | None, unit: str = "") -> str:
    return _NONE if value is None else f"{value:,.2f}".rstrip("0").rstrip(".") + unit


def compact(value: float | None) -> str:
    for size, letter in ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "K")):
        if value is not None and value >= size:
            return f"{value / size:.1f}{letter}"
    return number(value)


def duration(seconds: float | None) -> str:
    if seconds is None:
        return _NONE
    minutes, rest = divmod(round(seconds), 60)
    if not minutes:
        return number(round(seconds, 1), " s") if seconds < 10 else f"{rest} s"
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


def progress(job: JobStatus) -> str:
    """Rounded down, so that 100% means the end."""
    return _NONE if job.fraction is None else f"{int(job.fraction * 100)}%"


def budget(job: JobStatus) -> str:
    each = " for each trial" * (job.study == "what-if")
    if job.search.time_limit is not None:
        return duration(job.search.time_limit) + each
    evaluations = job.search.evaluations
    return f"{compact(evaluations)} evaluations a seed{each}" if evaluations else "to its end"


def query(filters: dict[str, object], **changes: object) -> str:
    return "?" + urlencode({name: value for name, value in (filters | changes).items() if value})


def kind(job: JobStatus) -> str | None:
    return job.study or (
        "replan" if job.previous or job.at is not None else "cast plan" if job.casts else None
    )


def what(job: JobStatus) -> str | None:
    return kind(job) if job.at is None else f"{kind(job)} of {when_and_what(job)}"


def when_and_what(replan: JobStatus) -> str:
    return ": ".join(filter(None, (moment_name(replan.at or 0), "; ".join(replan.changes))))


def moment_name(at: str | float) -> str:
    if not isinstance(at, str):
        return f"hour {number(at)}"
    return f"{long_day_name(datetime.fromisoformat(at))} {at.partition('T')[2]}".strip()


def clock(when: datetime, offset: int) -> str:
    """`offset` is the planner's, in minutes from UTC."""
    return f"{when + timedelta(minutes=offset):%a %Y-%m-%d %H:%M}"


def settings_of(job: JobStatus) -> list[str]:
    """Those that change what its plans mean."""
    search = job.search
    varying = f"times vary by {number(search.uncertainty, '%')}"
    chosen = {"holds pieces back": search.just_in_time, varying: search.uncertainty, "robust": search.robust}
    return [words for words, is_on in chosen.items() if is_on]


def has_findings(job: JobStatus) -> bool:
    return job.best_cost is not None or bool(job.study and job.slices_done)


def best_first(job: JobStatus) -> str:
    """The objective that is not the cost."""
    if job.best_late_days is not None:
        return number(job.best_late_days, " late day" + "s" * (job.best_late_days != 1))
    return number(job.best_makespan, " h")


class PlanList(NamedTuple):
    #: That of plan 1 comes first.
    labels: list[str]
    #: By these a plan is found again, after more search has changed its number.
    digests: list[str]
    #: The plan that a download has by default, and the one that is marked as running.
    shown: int
    running: int | None
    #: For each plan, on the promises that it breaks.
    warnings: list[str]


def plan_list(result: Result | CastResult, last_run: int | None = None) -> PlanList:
    """`last_run` is the plan that the floor followed when this job was running."""
    described = _cast_plans(result) if isinstance(result, CastResult) else _line_plans(result)
    labels, ran = [], "running" if result.laid_out else "ran last"
    for own, (marks, facts) in enumerate(described, 1):
        names = f"Plan {own}", *[ran] * (own == (result.laid_out or last_run)), *marks
        labels.append(f"{', '.join(names)}: {', '.join(facts)}")
    digests = [plan.digest for plan in result.plans]
    warnings = ["".join(_broken_promises(result, own)) for own in range(1, len(labels) + 1)]
    shown = result.number_to_show(result.laid_out or last_run)
    return PlanList(labels, digests, shown, result.laid_out, warnings)


def _broken_promises(result: Result | CastResult, pick: int) -> Iterable[str]:
    if isinstance(result, CastResult):
        return broken_promises(result, pick)
    return late_orders(result, result.pick(pick))


def _line_plans(result: Result) -> Iterator[tuple[list[str], list[str]]]:
    """Each plan's names, and its figures."""
    names, instance = marked_plans(result), result.instance
    for index, plan in enumerate(result.plans):
        facts = [number(plan.makespan, " h"), f"cost {number(plan.cost)}"]
        if instance and instance.start:
            facts[0] = f"ends {moment(instance, plan.makespan)}"
        if plan.changes:
            facts.append(f"moves {len(plan.changes.moved):,}")
        yield [name for name, at in names.items() if at == index], facts


def _cast_plans(result: CastResult) -> Iterator[tuple[list[str], list[str]]]:
    before = result.rescheduling
    homes = Homes.of(result.instance, before) if before and before.running else None
    for plan in result.plans:
        moves = [f"moves {len(homes.moved(plan.casts)):,}"] if homes else []
        late = f"{late_days_name(result.instance)} {number(plan.late_days)}"
        yield [], [late, f"cost {number(plan.cost)}", *moves]
