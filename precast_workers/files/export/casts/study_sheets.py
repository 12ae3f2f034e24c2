"""The sheets of a cast plan's study."""

from precast_workers.files.export.sheet_writer import OutputSheet, OutputValue, yes
from precast_workers.model.casts.studies.answers import CastPromise, CastWhatIf


def cast_study_sheets(study: CastWhatIf | CastPromise) -> list[OutputSheet]:
    return [_trials(study)] if isinstance(study, CastWhatIf) else _offers(study)


def _trials(study: CastWhatIf) -> OutputSheet:
    rows: list[list[OutputValue]] = []
    if base := study.base:
        figures = base.late_days, None, None, base.cost, None, None, base.late_loads, base.casts
        rows.append([None, "as it is", None, *figures])
    for trial in study.ranked:
        late = trial.late_days, trial.saved_late_days, yes(trial.late_days_within_noise)
        cost = trial.cost, trial.saved_cost, yes(trial.cost_within_noise)
        rows.append(
            [trial.rank, trial.description, trial.change, *late, *cost, trial.late_loads, trial.casts]
        )
    days = "late days", "saved late days", "late days within noise"
    costs = "cost", "saved cost", "cost within noise"
    return OutputSheet("Trials", ("rank", "trial", "change", *days, *costs, "late loads", "casts"), rows)


def _offers(study: CastPromise) -> list[OutputSheet]:
    offers, later = list[list[OutputValue]](), list[list[OutputValue]]()
    for number, offer in enumerate(study.with_safe, 1):
        figures = offer.extra_late_days, offer.extra_cost, len(offer.later_loads), len(offer.moved)
        offers.append([number, offer.delivery, *figures, yes(offer == study.safe)])
        later += ([number, offer.delivery, *own] for own in offer.later_loads.items())
    headings = "offer", "delivery", "extra late days", "extra cost", "later loads", "moves", "earliest safe"
    return [
        OutputSheet("Offers", headings, offers),
        OutputSheet("Later loads", ("offer", "delivery", "load", "days later"), later),
    ]
