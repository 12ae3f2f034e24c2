"""A study as tables for a terminal."""

from collections.abc import Iterator

from rich.console import RenderableType

from precast_workers.model.line.studies.answers import Promise, WhatIf
from precast_workers.model.messages.message import counted, some_of
from precast_workers.report.line.studies import summary
from precast_workers.report.line.studies.summary import hours
from precast_workers.report.study_figures import amount, bar, marked
from precast_workers.report.text import moment, table

_MOST_OFFERS = 12


def line_study_sections(study: WhatIf | Promise) -> Iterator[RenderableType]:
    return _what_if(study) if isinstance(study, WhatIf) else _promise(study)


def _what_if(study: WhatIf) -> Iterator[RenderableType]:
    assert study.base is not None
    most = max(trial.saved_cost for trial in study.trials)
    rows = [["", "as it is", amount(study.base.cheapest), "", "", hours(study.base.fastest), ""]]
    for trial in study.ranked:
        rows.append(
            [
                str(trial.rank),
                trial.change.replace("; ", ";\n"),
                amount(trial.cheapest),
                marked(amount(trial.saved_cost), trial.cost_within_noise),
                bar(trial.saved_cost, trial.cost_within_noise, most),
                hours(trial.fastest),
                marked(hours(trial.saved_hours), trial.hours_within_noise),
            ]
        )
    yield table((">", "change", ">cheapest", ">saves", "", ">fastest (h)", ">saves (h)"), rows)
    yield "\n".join(
        [*summary.what_if_verdict(study), summary.noise_sentence(study), summary.loss_sentence(study)]
    ).strip()


def _promise(study: Promise) -> Iterator[RenderableType]:
    enquiry = f"{counted(len(study.enquiry), 'component')} ({some_of(study.enquiry, 4)})"
    yield "\n".join(
        [f"An enquiry of {enquiry}, at {moment(study.instance, study.at)}.", *summary.promise_verdict(study)]
    )
    shown = summary.steps(study, _MOST_OFFERS)
    rows = (
        (
            number,
            moment(study.instance, offer.delivery),
            "safe" if offer == study.safe else "",
            amount(offer.extra_cost),
            len(offer.moved),
            some_of(offer.newly_late, 3),
            summary.payers(offer, 2),
        )
        for number, offer in shown
    )
    yield table((">offer", "delivery", "", ">extra cost", ">moved", "newly late", "who pays most"), rows)
    if len(shown) < (count := len(study.with_safe)):
        yield f"These are {len(shown)} of {count:,} offers. --json and --out give them all."
