"""A cast plan on about one screen."""

from collections.abc import Iterator

from rich.console import Group, RenderableType

from precast_workers.model.casts.result import CastResult
from precast_workers.model.messages.message import counted
from precast_workers.report.casts.replan import Replan, broken_promises
from precast_workers.report.casts.summary import HELD_NOTE, Summary
from precast_workers.report.text import print_sections, table

_MOST_KINDS = 4
_MOST_PLANS = 5
_MOST_LATE = 4
_MOST_HELD = 4
_MOST_READ_BACK = 8
_MOST_INSTRUCTIONS = 5
#: Of the pieces of one instruction.
_MOST_NAMED = 4


def print_cast_result(
    result: CastResult, pick: int | None = None, *, all_plans: bool = False, is_written: bool = False
) -> None:
    """Describes plan `pick`, or else the one that would be laid out."""
    if result.is_empty:
        print_sections([f"No plan yet: the job is {result.state}."])
    else:
        print_sections(_sections(Summary(result, pick), all_plans, is_written))


def print_cast_instructions(result: CastResult, pick: int | None) -> None:
    """All that lead from the running plan to plan `pick`."""
    number = result.number_to_show(pick)
    if replan := Replan.of(result, number):
        print_sections([_instructions(replan), *broken_promises(result, number)])


def _replan_sections(replan: Replan, is_written: bool) -> Iterator[RenderableType]:
    if rows := replan.moves_rows:
        shown = next(row for row in rows if row.number == replan.number)
        cells = ((*row, "written out" * (is_written and row is shown)) for row in rows)
        how = "run precast report RESULT --pick N" if is_written else "give --pick N with --out"
        hint = [f"To go on with a calmer plan, {how}, or replan with --max-moves K."] * replan.has_calmer
        yield Group(table((">at most", ">moves", ">late days", ">cost", ">plan", ""), cells), *hint)
    read_back = replan.before.read_back
    rest = _more(len(read_back) - _MOST_READ_BACK, "change", "report.html")
    yield "\n".join([*read_back[:_MOST_READ_BACK], *rest, *replan.situation()])
    yield _instructions(replan, _MOST_INSTRUCTIONS)


def _instructions(replan: Replan, most: int | None = None) -> str:
    changeover = replan.changeover
    own = [changeover.in_words(own, most and _MOST_NAMED) for own in changeover.instructions[:most]]
    rest = _more(len(changeover.instructions) - len(own), "instruction", "changes.csv")
    return "\n  ".join([replan.extent, *own, *rest])


def _sections(summary: Summary, all_plans: bool, is_written: bool) -> Iterator[RenderableType]:
    result, replan, count = summary.result, summary.replan, len(summary.result.plans)
    if replan:
        yield from _replan_sections(replan, is_written)
    name = f"plan {summary.number}" if count > 1 else "plan"
    yield f"{f'{name.capitalize()} of {count:,}' if count > 1 else 'The plan'}: {summary.scope}."
    baseline = ">running plan, carried on" if replan else ">baseline"
    figures = table(
        ("", f">{name}", baseline, ">lower bound"), summary.comparison(_MOST_KINDS, in_brief=bool(replan))
    )
    yield Group(figures, *filter(None, [summary.what_counts]))
    # A replan's table of moves takes the place of the front.
    if count > 1 and (all_plans or not replan):
        rows = [
            (*row, ", ".join(filter(None, (note, "written out" * (is_written and row[0] == summary.number)))))
            for *row, note in summary.front(None if all_plans else _MOST_PLANS)
        ]
        rest = [f"{len(rows)} of {count:,} plans. --all-plans lists them all."] * (len(rows) < count)
        yield Group(table((">plan", ">late days", ">cost", ">casts", ""), rows), *rest)
    if to_leave := [own for own in summary.late if not summary.has_left(own)]:
        late = [
            f"Load {own.load.name}, due {summary.day(own.load.due)}, "
            f"is {counted(own.days_late, 'day')} late. {summary.causes.in_words(own)}"
            for own in to_leave[:_MOST_LATE]
        ]
        yield "\n".join([*late, *_more(len(to_leave) - _MOST_LATE, "late load", "loads.csv")])
    if sentence := summary.on_closed_days:
        yield sentence
    if summary.held:
        held = (
            (own.piece.id, summary.day(own.due), summary.day(own.release_by), own.note or "")
            for own in summary.held[:_MOST_HELD]
        )
        rest = _more(len(summary.held) - _MOST_HELD, "held piece", "held.csv")
        yield Group(table(("on hold", "due", "release by", ""), held), HELD_NOTE, *rest)
    footer = [f"{result.evaluations:,} evaluations in {result.seconds or 0:.2f} s."] * bool(result.search)
    if replan and result.front[1:] and not all_plans:
        footer.append("--all-plans also lists the plans that accept late days to save cost.")
    footer += [f"The job is {result.state}; these are its plans so far."] * (result.state != "done")
    if footer:
        yield " ".join(footer)


def _more(count: int, noun: str, file: str) -> list[str]:
    return [f"And {counted(count, f'more {noun}')}. The {file} that --out writes lists them all."] * (
        count > 0
    )
