"""The report of a cast plan: one file that works offline, and prints on A4."""

from collections import Counter, defaultdict
from datetime import date

from precast_workers.model.casts.day_names import long_day_name
from precast_workers.model.casts.figures import fullness
from precast_workers.model.casts.replan.slot import Slot
from precast_workers.model.casts.result import CastResult
from precast_workers.model.casts.schedule import Pour
from precast_workers.model.messages.message import counted
from precast_workers.report import assets
from precast_workers.report.casts.board import boards, monday_of
from precast_workers.report.casts.cards import cards
from precast_workers.report.casts.charts import front_axes, use_charts
from precast_workers.report.casts.drawing import size_of
from precast_workers.report.casts.finder import HEADINGS, piece_rows
from precast_workers.report.casts.lettering import marks_of
from precast_workers.report.casts.replan import broken_promises
from precast_workers.report.casts.summary import HELD_NOTE, Summary, percent
from precast_workers.report.standing import Running, laid_out
from precast_workers.report.text import plain

_HELPERS: dict[str, object] = {
    **{own.__name__: own for own in (counted, front_axes, fullness, id, monday_of, percent, plain, size_of)},
    "long_day": long_day_name,
    "px": lambda place: round(place, 1),
    "held_note": HELD_NOTE,
    "most_late": 100,
}


def render_cast_report(
    result: CastResult, pick: int | None = None, job_page: str | None = None, running: Running | None = None
) -> str:
    """The page of plan `pick`; by default of the one that `save` lays out.

    With the address of its `job_page`, it links to that, and to the other plans' reports. It then follows
    which plan of the job's chain is `running`.
    """
    summary = None if result.is_empty else Summary(result, pick)
    script, styles = assets.script(assets.STATIC / "cast_report.js"), ("charts", "report", "front", "casts")
    return assets.template("casts/report.html").render(
        result=result,
        summary=summary,
        job_page=job_page,
        running=running or laid_out(result, job_page),
        report_page=job_page and f"{job_page}/report",
        script=script,
        digests=[assets.digest(script)],
        styles=assets.styles(*(assets.STATIC / f"{name}.css" for name in styles)),
        **_HELPERS,
        **(_pages(summary) if summary else {}),
    )


def _pages(summary: Summary) -> dict[str, object]:
    schedule, marks = summary.schedule, marks_of(summary.instance.components)
    by_day: dict[date, dict[str, list[Pour]]] = defaultdict(lambda: defaultdict(list))
    for pour in sorted(schedule.coming, key=lambda own: own.cast.date):
        by_day[pour.cast.date][pour.cast.plant].append(pour)
    late = {id(schedule.pour_of[piece.id]) for own in summary.late for piece in own.load.planned}
    name = summary.instance.name
    # By it, a stray page can be told from that of another plan. It has no text of the user's.
    code = f"Plan {summary.number} · {summary.result.pick(summary.number).digest[:6]}"
    if history := summary.instance.history:
        code += f" · as of {long_day_name(history.at)}"
    drawings = summary.replan.changeover.drawings if summary.replan else {}
    return {
        "broken_promises": broken_promises(summary.result, summary.number),
        "drawn": lambda pours: next(filter(None, (drawings.get(Slot.of(own.cast)) for own in pours)), ""),
        "code": code,
        "piece_headings": HEADINGS,
        "pieces": assets.packed(list(piece_rows(summary))),
        "stamp": code + f" · {name}" * bool(name),
        "boards": list(boards(schedule, marks)),
        "use_charts": list(use_charts(schedule)),
        "by_day": by_day,
        "cards": lambda pours: cards(pours, marks),
        "marks": marks,
        "anchors": {id(pour): f"cast-{index}" for index, pour in enumerate(schedule.coming, 1)},
        "for_late": lambda pours: not late.isdisjoint(map(id, pours)),
        "held_of": Counter(own.piece.load for own in summary.held),
    }


def render_cast_figures(result: CastResult, report_page: str, pick: int | None = None) -> str:
    """The headline figures and the front, as a piece of a job's page."""
    if result.is_empty:
        return ""
    summary = Summary(result, pick)
    return "".join(
        assets.template(f"casts/{name}.html").render(
            result=result, summary=summary, report_page=report_page, **_HELPERS
        )
        for name in ["moves"] * bool(summary.replan) + ["figures"]
    )
