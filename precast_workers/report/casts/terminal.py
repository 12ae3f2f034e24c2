"""A cast plan on about one screen."""

from collections.abc import Iterator

from rich.console import Group, RenderableType

from precast_workers.model.casts.result import CastResult
from precast_workers.model.messages.message import counted
from precast_workers.report.casts.summary import HELD_NOTE, Summary
from precast_workers.report.text import print_sections, table

_MOST_KINDS = 4
_MOST_PLANS = 5
_MOST_LATE = 4
_MOST_HELD = 4


def print_cast_result(
    result: CastResult, pick: int | None = None, *, all_plans: bool = False, is_written: bool = False
) -> None:
    """Describes plan `pick`, or else the one that would be laid out."""
    if result.is_empty:
        print_sections([f"No plan yet: the job is {result.state}."])
    else:
        print_sections(_sections(Summary(result, pick), all_plans, is_written))


def _sections(summary: Summary, all_plans: bool, is_written: bool) -> Iterator[RenderableType]:
    result, count = summary.result, len(summary.result.front)
    name = f"plan {summary.number}" if count > 1 else "plan"
    yield f"{f'{name.capitalize()} of {count:,}' if count > 1 else 'The plan'}: {summary.scope}."
    yield table(("", f">{name}", ">baseline", ">lower bound"), summary.comparison(_MOST_KINDS))
    if count > 1:
        rows = [
            (*row, ", ".join(filter(None, (note, "written out" * (is_written and row[0] == summary.number)))))
            for *row, note in summary.front(None if all_plans else _MOST_PLANS)
        ]
        rest = [f"{len(rows)} of {count:,} plans. --all-plans lists them all."] * (len(rows) < count)
        yield Group(table((">plan", ">late days", ">cost", ">casts", ""), rows), *rest)
    if summary.late:
        late = [
            f"Load {own.load.name}, due {summary.day(own.load.due)}, "
            f"is {counted(own.days_late, 'day')} late. {summary.causes.in_words(own)}"
            for own in summary.late[:_MOST_LATE]
        ]
        yield "\n".join([*late, *_more(len(summary.late) - _MOST_LATE, "late load", "loads.csv")])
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
    footer += [f"The job is {result.state}; these are its plans so far."] * (result.state != "done")
    if footer:
        yield " ".join(footer)


def _more(count: int, noun: str, file: str) -> list[str]:
    return [f"And {counted(count, f'more {noun}')}. The {file} that --out writes lists them all."] * (
        count > 0
    )
