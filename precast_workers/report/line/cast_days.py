"""What the terminal and the report say of casts that were planned by the hour."""

from collections.abc import Iterator

from precast_workers.model.line.day_fit import fits_of
from precast_workers.model.line.result import Plan
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.messages.message import counted

MISFIT_HEADINGS = ("cast", "pieces", "poured", "stripped", "what it misses")


def verdict(plan: Plan) -> str:
    """Of a plan whose components are casts."""
    (unfit, unstripped), casts = plan.missed_days, sum(map(len, plan.sequences.values()))
    fail = "does not fit its day" if unfit == 1 else "do not fit their day"
    said = f"{unfit:,} of {counted(casts, 'cast')} {fail}." if unfit else "Every cast fits its day."
    late = f" {unstripped:,} {'is' if unstripped == 1 else 'are'} stripped later than the cast plan assumes."
    return said + late * bool(unstripped)


def misfit_rows(timetable: Timetable) -> Iterator[tuple[str, ...]]:
    def when(seconds: int) -> str:
        moment = timetable.instance.date_at(seconds)
        return f"{moment:%a} {moment.day} {moment:%b %H:%M}"

    for fit in fits_of(timetable):
        if misses := fit.misses:
            pieces = (fit.component.labels or {}).get("pieces", "")
            yield fit.component.id, pieces, when(fit.poured), when(fit.stripped), misses
