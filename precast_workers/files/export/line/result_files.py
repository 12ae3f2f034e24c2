"""A result's files, or a study's. Those are named after it, so that the two may share a folder."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from precast_workers.files.export.atomic_write import File
from precast_workers.files.export.line.schedule_sheets import schedule_sheets
from precast_workers.files.export.list_cells import TimeFormatter
from precast_workers.files.export.paper_writer import PaperSheet, add_paper_sheets
from precast_workers.files.export.plan_lists import list_files
from precast_workers.files.export.sheet_writer import OutputSheet, OutputValue, as_csv, as_workbook
from precast_workers.model.line.result import Plan, Result
from precast_workers.model.line.studies.answers import Promise, WhatIf
from precast_workers.model.units import to_seconds


def schedule_files(result: Result, plan: Plan, folder: Path) -> Iterator[File]:
    """`plan` as a workbook and as CSV files, and the end of an earlier plan's lists in `folder`."""
    sheets, papers = schedule_sheets(result, plan)
    return list_files(_workbook(sheets, papers), sheets, folder)


def schedule_workbook(result: Result, plan: Plan) -> bytes:
    return _workbook(*schedule_sheets(result, plan))


def _workbook(sheets: list[OutputSheet], papers: list[PaperSheet]) -> bytes:
    return as_workbook(sheets, partial(add_paper_sheets, papers))


def study_files(study: WhatIf | Promise) -> Iterator[File]:
    sheets = study_sheets(study)
    yield f"{study.study}.xlsx", as_workbook(sheets)
    yield f"{study.study}.csv", as_csv(sheets[0])


def study_sheets(study: WhatIf | Promise) -> list[OutputSheet]:
    return [_trials(study)] if isinstance(study, WhatIf) else _offers(study)


def _trials(study: WhatIf) -> OutputSheet:
    rows: list[list[OutputValue]] = []
    if study.base:
        rows.append([None, "as it is", None, study.base.cheapest, None, None, study.base.fastest, None, None])
    for trial in study.ranked:
        cost = trial.cheapest, trial.saved_cost, _yes(trial.cost_within_noise)
        hours = trial.fastest, trial.saved_hours, _yes(trial.hours_within_noise)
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
        offers.append([number, when, offer.delivery, offer.extra_cost, *counts, _yes(offer == study.safe)])
        for id_ in offer.extra_costs | dict.fromkeys(offer.newly_late):
            if (extra := offer.extra_costs.get(id_, 0)) > 0 or id_ in late:
                payers.append([number, when, id_, extra, _yes(id_ in late)])
    headings = "offer", "delivery", "delivery (h)", "extra cost", "newly late", "moved", "earliest safe"
    return [
        OutputSheet("Offers", headings, offers),
        OutputSheet("Who pays", ("offer", "delivery", "id", "extra cost", "newly late"), payers),
    ]


def _yes(fact: bool) -> str | None:
    return "yes" if fact else None
