"""What the terminal and the page both say about a study."""

from precast_workers.model.line.studies.answers import Offer, Promise, TrialResult, WhatIf
from precast_workers.model.messages.message import counted, some_of
from precast_workers.model.units import to_seconds
from precast_workers.report.scales import evenly
from precast_workers.report.study_figures import NO_SAVING, amount, noise_up_to, share
from precast_workers.report.text import moment

_FEW_OFFERS = 10


def hours(value: float) -> str:
    return amount(value, 10_000)


def what_if_verdict(study: WhatIf) -> list[str]:
    assert study.base is not None
    base, sentences = study.base, []
    if best := _best([trial for trial in study.trials if not trial.cost_within_noise], "saved_cost"):
        saved = f"{amount(best.saved_cost)} ({share(best.saved_cost, base.cheapest)})"
        sentences.append(f"Best for cost: {best.description}, which saves {saved}.")
    if best := _best([trial for trial in study.trials if not trial.hours_within_noise], "saved_hours"):
        saved = f"{hours(best.saved_hours)} h ({share(best.saved_hours, base.fastest)})"
        sentences.append(f"Best for time: {best.description}, which saves {saved}.")
    return sentences or [NO_SAVING]


def _best(trials: list[TrialResult], figure: str) -> TrialResult | None:
    best = max(trials, key=lambda trial: getattr(trial, figure), default=None)
    return best if best and getattr(best, figure) > 0 else None


def noise_sentence(study: WhatIf) -> str:
    if study.proven_optimal:
        return "Every sequence was covered, so chance has no part in these figures."
    in_time = f" or {hours(study.noise_hours)} h" if study.noise_hours else ""
    return noise_up_to(f"{amount(study.noise_cost)} in cost{in_time}")


def loss_sentence(study: WhatIf, holding: str = "--just-in-time") -> str:
    """Why an addition can show a loss; empty where none does, or where holds were allowed."""
    has_loss = any(trial.saved_cost < 0 and not trial.cost_within_noise for trial in study.trials)
    if not has_loss or (study.search and study.search.just_in_time):
        return ""
    if not any(component.early_cost for component in study.instance.components):
        return ""
    return (
        "Even an addition can raise the cost, where components then end sooner and wait longer in the yard. "
        f"With {holding} they are held back."
    )


def promise_verdict(study: Promise) -> list[str]:
    first, sentences = study.offers[0], []
    if first != study.safe:
        sentences.append(f"Earliest: {moment(study.instance, first.delivery)}. {_effect(first)}")
    if study.safe:
        start = (
            "Earliest, and with nobody newly late"
            if first == study.safe
            else "Earliest with nobody newly late"
        )
        sentences.append(f"{start}: {moment(study.instance, study.safe.delivery)}. {_effect(study.safe)}")
    return sentences


def _effect(offer: Offer) -> str:
    late = (
        f"That makes {counted(len(offer.newly_late), 'component')} late, and the"
        if offer.newly_late
        else "The"
    )
    cost = f"{amount(abs(offer.extra_cost))} {'more' if offer.extra_cost > 0 else 'less'}"
    return f"{late} others cost {cost if offer.extra_cost else 'the same'}."


def steps(study: Promise, most: int) -> list[tuple[int, Offer]]:
    """With their numbers: the earliest offer, the safe one, and of the others the cheapest of each day.

    Those behind the safe one get the room that is left. Of a few offers, none is left out.
    """
    numbered = list(enumerate(study.with_safe, 1))
    by_day = {study.instance.date_at(to_seconds(o.delivery)).date(): (n, o) for n, o in numbered}
    kept = {number: offer for number, offer in numbered if number == 1 or offer == study.safe}
    safe = max(kept)
    for wanted in (
        [own for own in by_day.values() if own[0] < safe],
        [own for own in by_day.values() if own[0] > safe],
    ):
        room = min(len(wanted), most - len(kept))
        kept |= dict(wanted[index] for index in evenly(len(wanted), room))
    rest = [own for own in numbered if own[0] not in kept]
    kept |= dict(rest[index] for index in evenly(len(rest), max(_FEW_OFFERS - len(kept), 0)))
    return sorted(kept.items())


def payers(offer: Offer, most: int) -> str:
    return some_of((f"{id_} (+{amount(cost)})" for id_, cost in offer.extra_costs.items() if cost > 0), most)
