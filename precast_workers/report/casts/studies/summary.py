"""What the terminal and the page both say about a cast plan's study."""

from datetime import date

from precast_workers.model.casts.day_names import day_name, long_day_name
from precast_workers.model.casts.studies.answers import CastOffer, CastPromise, CastWhatIf
from precast_workers.model.messages.message import counted, some_of
from precast_workers.report.casts.replan import late_days
from precast_workers.report.scales import evenly
from precast_workers.report.study_figures import NO_SAVING, amount, noise_up_to, share


def what_if_verdict(study: CastWhatIf) -> list[str]:
    assert study.base is not None
    base, sentences = study.base, []
    less_late = [own for own in study.ranked if own.saved_late_days > 0 and not own.late_days_within_noise]
    if best := max(less_late, key=lambda own: own.saved_late_days, default=None):
        saved = f"{amount(best.saved_late_days)} of {late_days(base.late_days)}"
        sentences.append(f"Best for late days: {best.description}, which saves {saved}.")
    # Cost that is saved by being later is no saving.
    cheaper = [
        own
        for own in study.ranked
        if own.saved_cost > 0
        and not own.cost_within_noise
        and (own.saved_late_days >= 0 or own.late_days_within_noise)
    ]
    if best := max(cheaper, key=lambda own: own.saved_cost, default=None):
        saved = f"{amount(best.saved_cost)} ({share(best.saved_cost, base.cost)})"
        sentences.append(f"Best for cost: {best.description}, which saves {saved}.")
    return sentences or [NO_SAVING]


def noise_sentence(study: CastWhatIf) -> str:
    days = f"{late_days(study.noise_late_days)} or " if study.noise_late_days else ""
    return noise_up_to(f"{days}{amount(study.noise_cost)} in cost")


def what_counts(study: CastWhatIf) -> str:
    said = "Each row is the cheapest of the least late plans, so one that is less late may cost more."
    if history := study.instance.history:
        said += f" Changes hold from {long_day_name(history.at)}, and the figures include history."
    return said


def enquiry_sentence(study: CastPromise) -> str:
    ids = set(study.enquiry)
    loads = sum(any(piece.id in ids for piece in load.pieces) for load in study.instance.loads)
    pieces = f"{counted(len(ids), 'piece')} ({some_of(study.enquiry, 4)})"
    return f"An enquiry of {pieces} in {counted(loads, 'load')}, on {long_day_name(study.at)}."


def promise_verdict(study: CastPromise) -> list[str]:
    first, safe = study.with_safe[0], study.safe
    if safe and safe.delivery == first.delivery:
        return [f"Earliest, and with no load later: {day(study, safe.delivery)}. {_effect(safe)}"]
    earliest = f"Earliest: {day(study, first.delivery)}. {_effect(first)}"
    if safe is None:
        return [earliest, "No offer was found that makes no load later."]
    return [earliest, f"Earliest with no load later: {day(study, safe.delivery)}. {_effect(safe)}"]


def _effect(offer: CastOffer) -> str:
    cost = f"{amount(abs(offer.extra_cost))} {'more' if offer.extra_cost > 0 else 'less'}"
    moves = counted(len(offer.moved), "piece") if offer.moved else "nothing"
    later = f"makes {counted(len(offer.later_loads), 'load')} later, " if offer.later_loads else ""
    return f"That {later}moves {moves} and costs {cost if offer.extra_cost else 'the same'}."


def day(study: CastPromise, delivery: date) -> str:
    return day_name(delivery, study.at)


def steps(study: CastPromise, most: int) -> list[tuple[int, CastOffer]]:
    """With their numbers. Those behind the safe offer get the room that is left."""
    numbered = list(enumerate(study.with_safe, 1))
    safe = next((number for number, offer in numbered if offer == study.safe), len(numbered))
    shown = [numbered[index] for index in evenly(safe, most)]
    return shown + [numbered[safe + index] for index in evenly(len(numbered) - safe, most - len(shown))]


def later_loads(study: CastPromise, offer: CastOffer, most: int) -> str:
    """Those that have been promised come first."""
    ids = set(study.instance.history.promised if study.instance.history else ())
    promised = {load.name for load in study.instance.loads if any(piece.id in ids for piece in load.pieces)}
    loads = sorted(offer.later_loads.items(), key=lambda own: own[0] not in promised)
    return some_of((f"{name} (+{days} d{', promised' * (name in promised)})" for name, days in loads), most)


def netting(study: CastPromise) -> str:
    """Nothing, unless loads that gain hide what an offer's later loads lose."""
    priorities = {load.name: load.priority for load in study.instance.loads}
    for offer in study.with_safe:
        lost = sum(days * priorities[name] for name, days in offer.later_loads.items())
        if lost and (gained := round(lost - offer.extra_late_days, 3)) > 0:
            return (
                "Extra late days are net, so a low figure does not mean that no load suffers. "
                f"For {day(study, offer.delivery)}, the later loads get {late_days(lost)} more, "
                f"and other loads {amount(gained)} fewer."
            )
    return ""


def against(study: CastPromise) -> str:
    said = (
        f"The running plan, carried on, has {late_days(study.running_late_days)} and costs "
        f"{amount(study.running_cost)}. The extra cost includes the enquiry's own casts, storage "
        "and transport."
    )
    if study.max_moves is not None:
        said += f" No offer moves more than {counted(study.max_moves, 'piece')}."
    return said
