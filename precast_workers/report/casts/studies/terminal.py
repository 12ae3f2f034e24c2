"""A cast plan's study as tables for a terminal."""

from collections.abc import Iterator

from rich.console import RenderableType

from precast_workers.model.casts.studies.answers import CastPromise, CastWhatIf
from precast_workers.report.casts.studies import summary
from precast_workers.report.study_figures import amount, marked
from precast_workers.report.text import table

_MOST_OFFERS = 12
#: Of the keys of one change.
_MOST_SETTINGS = 3


def cast_study_sections(study: CastWhatIf | CastPromise) -> Iterator[RenderableType]:
    return _what_if(study) if isinstance(study, CastWhatIf) else _promise(study)


def _what_if(study: CastWhatIf) -> Iterator[RenderableType]:
    assert study.base is not None
    base = study.base
    rows = [("", "as it is", amount(base.late_days), "", base.late_loads, amount(base.cost), "")]
    for trial in study.ranked:
        settings = trial.change.split("; ")
        if (more := len(settings) - _MOST_SETTINGS) > 1:
            settings[_MOST_SETTINGS:] = [f"and {more:,} more"]
        days = amount(trial.late_days), marked(amount(trial.saved_late_days), trial.late_days_within_noise)
        cost = amount(trial.cost), marked(amount(trial.saved_cost), trial.cost_within_noise)
        rows.append((str(trial.rank), ";\n".join(settings), *days, trial.late_loads, *cost))
    yield table((">", "change", ">late days", ">saves", ">late loads", ">cost", ">saves"), rows)
    yield "\n".join(
        [*summary.what_if_verdict(study), summary.what_counts(study), summary.noise_sentence(study)]
    )


def _promise(study: CastPromise) -> Iterator[RenderableType]:
    yield "\n".join([summary.enquiry_sentence(study), *summary.promise_verdict(study)])
    shown = summary.steps(study, _MOST_OFFERS)
    rows = (
        (
            f"{offer.delivery:%a} {offer.delivery}" + " safe" * (offer == study.safe),
            amount(offer.extra_late_days),
            amount(offer.extra_cost),
            len(offer.moved),
            summary.later_loads(study, offer, 3),
        )
        for _, offer in shown
    )
    yield table(("delivery", ">extra late days", ">extra cost", ">moves", "later loads"), rows)
    count = len(study.with_safe)
    rest = [f"These are {len(shown)} of {count:,} offers. --json and --out give them all."]
    yield "\n".join(
        filter(None, [summary.netting(study), summary.against(study), *rest * (len(shown) < count)])
    )
