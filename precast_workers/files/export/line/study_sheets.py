"""The sheets of a line plan's study."""

from precast_workers.files.export.list_cells import TimeFormatter
from precast_workers.files.export.sheet_writer import OutputSheet, OutputValue, yes
from precast_workers.model.line.studies.answers import Promise, WhatIf
from precast_workers.model.units import to_seconds


def line_study_sheets(study: WhatIf | Promise) -> list[OutputSheet]:
    return [_trials(study)] if isinstance(study, WhatIf) else _offers(study)


def _trials(study: WhatIf) -> OutputSheet:
    rows: list[list[OutputValue]] = []
    if study.base:
        rows.append([None, "as it is", None, study.base.cheapest, None, None, study.base.fastest, None, None])
    for trial in study.ranked:
        cost = trial.cheapest, trial.saved_cost, yes(trial.cost_within_noise)
        hours = trial.fastest, trial.saved_hours, yes(trial.hours_within_noise)
        rows.append([trial.rank, trial.description, trial.change, *cost, *hours])
    costs = "cheapest", "saved cost", "cost within noise"
    return OutputSheet(
        "Trials", ("rank", "trial", "change", *costs, "fastest (h)", "saved (h)", "hours within noise"), rows
    )


def _offers(study: Promise) -> list[OutputSheet]:
    clock, offers, payers = TimeFormatter(study.instance), [], []
    for number, offer in enumerate(study.with_safe, 1):
        when, late = clock.moment(to_seconds(offer.delivery)), set(offer.newly_late)
        counts = len(late), len(offer.moved)
        offers.append([number, when, offer.delivery, offer.extra_cost, *counts, yes(offer == study.safe)])
        for id_ in offer.extra_costs | dict.fromkeys(offer.newly_late):
            if (extra := offer.extra_costs.get(id_, 0)) > 0 or id_ in late:
                payers.append([number, when, id_, extra, yes(id_ in late)])
    headings = "offer", "delivery", "delivery (h)", "extra cost", "newly late", "moved", "earliest safe"
    return [
        OutputSheet("Offers", headings, offers),
        OutputSheet("Who pays", ("offer", "delivery", "id", "extra cost", "newly late"), payers),
    ]
