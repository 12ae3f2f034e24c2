"""The HTML report: one file that works offline."""

from precast_workers.model.line.instance import Instance
from precast_workers.model.line.result import Plan, Result
from precast_workers.model.units import DAY, to_seconds
from precast_workers.report import assets
from precast_workers.report.line import details, overview
from precast_workers.report.line.cast_days import MISFIT_HEADINGS, misfit_rows, verdict
from precast_workers.report.line.front import (
    asides,
    chance,
    late_orders,
    less_late,
    marked_plans,
    most_at_risk,
    useful_bound,
)
from precast_workers.report.line.replan import as_of, instructions, lag_sentences, moves_choices
from precast_workers.report.scales import evenly
from precast_workers.report.standing import Running, laid_out

#: Bounds on the file's size and on the time to write it, in operations (components x stages x plans):
#: those that the page can draw, and those timed again to see what one more of something would bring.
#: The timetable tries each station of a stage, so an operation counts once for each.
DRAWN_OPERATIONS = 100_000
RETIMED_OPERATIONS = 100_000
#: The plan that the page opens on may take more, though it then leaves none to the others.
RETIMED_FOR_PICK = 300_000
TRIALS_PER_PLAN = 20


def render_report(
    result: Result, pick: int | None = None, job_page: str | None = None, running: Running | None = None
) -> str:
    """The page for a result. It opens on plan `pick`, counted from 1; by default as `save` lays out.

    With the address of its `job_page`, it sends the reader there, and not to the command line. It then
    follows which plan of the job's chain is `running`.
    """
    data = overview.search_figures(result)
    if pick is not None:
        result.pick(pick)
    data["pick"] = result.number_to_show(pick) - 1 if result.front else 0
    shown = result.plans[data["pick"]] if result.front else None
    data["plans"] = [(plan.makespan, plan.cost) for plan in result.plans]
    data["digests"] = [plan.digest for plan in result.plans]
    choices = moves_choices(result) if result.instance else []
    data["byMoves"] = [
        {"most": row.most, "index": row.number - 1, "moved": row.moved, "newlyLate": row.newly_late}
        for row in choices
    ]
    data["lessLate"] = [number - 1 for number in less_late(result)]
    plans: dict[int, str] = {}
    if result.front and result.instance is not None:
        before = result.rescheduling
        longest = max(*(plan.makespan for plan in result.plans), before.running.makespan if before else 0)
        horizon = to_seconds(longest) + DAY
        data["works"] = overview.works(result.instance, horizon)
        data["situation"] = before and overview.situation(before, result.instance, horizon)
        plans = _packed_plans(
            result,
            result.instance,
            [
                data["pick"],
                *marked_plans(result).values(),
                *data["lessLate"],
                *(row.number - 1 for row in choices),
            ],
        )
    scripts = [assets.chart_library(), assets.script(assets.STATIC / "report.js")]
    return assets.template("report.html").render(
        result=result,
        job_page=job_page,
        running=running or laid_out(result, job_page),
        as_of=result.rescheduling and as_of(result.rescheduling),
        instance=result.instance,
        bound=useful_bound(result),
        warnings=[*(result.warnings or ()), *(late_orders(result, shown) if shown else ())],
        asides=asides(result, shown),
        by_moves=choices,
        lags=list(lag_sentences(result.rescheduling)) if result.rescheduling else [],
        works=data.get("works"),
        overview=assets.packed(data),
        plans=plans,
        scripts=scripts,
        digests=list(map(assets.digest, scripts)),
        styles=assets.styles(*(assets.STATIC / f"{name}.css" for name in ("charts", "gantt", "report"))),
    )


def _packed_plans(result: Result, instance: Instance, first: list[int]) -> dict[int, str]:
    """As many plans as the bounds allow: `first`, the front's two ends, and an even sample of the rest."""
    operations = len(instance.components) * max(sum(p.station_counts(instance)) for p in instance.plants)
    count, room = len(result.front), DRAWN_OPERATIONS // operations
    marked = dict.fromkeys([*first, 0, count - 1])
    # The sample has the two ends in it too.
    sample = evenly(count, count if count <= room else max(room - len(marked) + 2, 0))
    trials = RETIMED_OPERATIONS // operations
    packed = {}
    for index in marked | dict.fromkeys(sample):
        most = RETIMED_FOR_PICK // operations if index == first[0] else max(trials, 0)
        data = _plan_data(result, result.plans[index], min(most, TRIALS_PER_PLAN))
        trials -= data["trials"]
        packed[index] = assets.packed(data)
    return packed


def _plan_data(result: Result, plan: Plan, trials: int) -> details.Data:
    timetable = result.timetable(plan)
    data = details.plan_details(timetable, plan.changes, trials)
    data["instructions"] = instructions(result.rescheduling, plan) if result.rescheduling else []
    if plan.do_not_fit is not None:
        rows = list(misfit_rows(timetable))
        data["castDays"] = {"verdict": verdict(plan), "headings": MISFIT_HEADINGS, "rows": rows}
    if plan.risk:
        at_risk = [(p.component.id, share, chance(share)) for p, share in most_at_risk(timetable, plan.risk)]
        data["risk"] = plan.risk.model_dump(exclude={"on_time"}) | {"atRisk": at_risk}
    return data
