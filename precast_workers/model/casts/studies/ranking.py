"""What each trial of a what-if saves, once it and the base have had each other's plans."""

from collections.abc import Iterable, Sequence
from typing import Any

from precast_workers.model.casts.faults import schedule_if_sound
from precast_workers.model.casts.schedule import Schedule
from precast_workers.model.casts.studies.answers import CastTrialResult
from precast_workers.model.casts.studies.figures import figures_of
from precast_workers.model.casts.studies.questions import CastTrial

#: Separate searches of the base, by which the noise is measured.
CONTROLS = 3
#: Of the base's cost.
_LEAST_NOISE = 0.002


def compared(trials: Sequence[CastTrial], found: Sequence[Schedule]) -> dict[str, Any]:
    """Fields of a `CastWhatIf`. `found` has the best plans of the controls, and then of the trials."""
    controls, tried = found[:CONTROLS], found[CONTROLS:]
    base = _best(min(controls, key=_objectives), tried)
    noise_days = round(max(own.late_days for own in controls) - base.late_days, 6)
    noise_cost = round(max(_LEAST_NOISE * base.cost, *(abs(own.cost - base.cost) for own in controls)), 4)
    rows = []
    for trial, best in zip(trials, (figures_of(_best(own, [base]), base) for own in tried), strict=True):
        days, cost = round(base.late_days - best.late_days, 6), round(base.cost - best.cost, 4)
        own = {
            "late_days_within_noise": abs(days) <= noise_days,
            "cost_within_noise": abs(cost) <= noise_cost,
        }
        rows.append(
            CastTrialResult(**dict(best), **dict(trial), **own, saved_late_days=days, saved_cost=cost, rank=0)
        )

    def merit(index: int) -> tuple[float, ...]:
        row = rows[index]
        sure = (
            row.saved_late_days * (not row.late_days_within_noise),
            row.saved_cost * (not row.cost_within_noise),
        )
        return *sure, row.saved_late_days, row.saved_cost

    for rank, index in enumerate(sorted(range(len(rows)), key=merit, reverse=True), 1):
        rows[index] = rows[index].model_copy(update={"rank": rank})
    figures = figures_of(base, base)
    return {"base": figures, "trials": rows, "noise_late_days": noise_days, "noise_cost": noise_cost}


def _best(own: Schedule, others: Iterable[Schedule]) -> Schedule:
    """Of its own plan, and of those that its plants could make too."""
    timed = (schedule_if_sound(own.instance, [pour.cast for pour in other.pours]) for other in others)
    return min([own, *filter(None, timed)], key=_objectives)


def _objectives(schedule: Schedule) -> tuple[float, float]:
    return schedule.late_days, schedule.cost
