"""The verdict and the table of a cast plan's study, for a page."""

from typing import Any

from precast_workers.model.casts.studies.answers import CastPromise, CastWhatIf
from precast_workers.report import assets
from precast_workers.report.casts.replan import late_days_name, weighting
from precast_workers.report.casts.studies import summary
from precast_workers.report.study_figures import Bars


def cast_study_figures(study: CastWhatIf | CastPromise, given: dict[str, Any]) -> str:
    shared = {"study": study, "summary": summary, **given}
    shared |= {"late_days": late_days_name(study.instance), "weighting": weighting(study.instance)}
    if isinstance(study, CastWhatIf):
        days = Bars.of((trial.saved_late_days for trial in study.trials), study.noise_late_days)
        costs = Bars.of((trial.saved_cost for trial in study.trials), study.noise_cost)
        return assets.template("casts/what_if.html").render(days=days, costs=costs, **shared)
    days = Bars.of(offer.extra_late_days for offer in study.with_safe)
    costs = Bars.of(offer.extra_cost for offer in study.with_safe)
    return assets.template("casts/promise.html").render(days=days, costs=costs, **shared)
