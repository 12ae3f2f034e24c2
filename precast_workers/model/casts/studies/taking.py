"""Makes a replan of a promise's offer."""

from datetime import date

from precast_workers.model import limits
from precast_workers.model.casts.day_names import long_day_name
from precast_workers.model.casts.faults import faults, listing_faults
from precast_workers.model.casts.instance import CastInstance, parse_cast_instance
from precast_workers.model.casts.rescheduling import CastMovesRow
from precast_workers.model.casts.result import CastResult
from precast_workers.model.casts.schedule import Delivery, Schedule
from precast_workers.model.casts.studies.answers import CastOffer, CastPromise
from precast_workers.model.messages.errors import InputError, PrecastError
from precast_workers.model.messages.message import Option, counted, some_of
from precast_workers.model.offers import NamedOffer, offers_for

#: A promised load's late day weighs as much as so many of any other's.
_PROMISED = 1_000


def take_cast_offer(study: CastPromise, wanted: NamedOffer | date) -> CastResult:
    """Without a baseline, which takes the engine."""
    due, offers = offers_for(wanted, study.with_safe, study.safe, long_day_name)
    instance = _with_promise(study, due)
    offer, schedule = _best(study, instance, offers)
    if fault := next(listing_faults(instance, offer.plan.casts), None) or next(faults(schedule), None):
        raise PrecastError(f"the offer's plan cannot be made ({fault}); please report this as a bug")

    later = [f"{name} (+{days} d)" for name, days in offer.later_loads.items()]
    effect = (
        f"That makes {counted(len(later), 'load')} later: {some_of(later, 4)}."
        if later
        else "No load gets later."
    )
    pieces = f"{counted(len(study.enquiry), 'piece')} ({some_of(study.enquiry, 4)})"
    said = f"Promised {pieces} for {long_day_name(due)}. {effect}"
    plan, before = schedule.plan, study.rescheduling
    row = CastMovesRow(
        most_moves=before.max_moves, moves=len(offer.moved), late_days=plan.late_days, cost=plan.cost, plan=1
    )
    return CastResult(
        front=[plan],
        rescheduling=before.model_copy(update={"read_back": [*before.read_back, said], "by_moves": [row]}),
        instance=instance,
        **{key: getattr(study, key) for key in ("version", "search", "evaluations", "seconds")},
    )


def _with_promise(study: CastPromise, due: date) -> CastInstance:
    asked, history = study.instance, study.instance.history
    assert history is not None  # A promise starts from a running plan.
    if (due - asked.first_day).days >= limits.CAST_DAYS:
        cause = f"{due} lies more than {limits.CAST_DAYS:,} days after the start, which is the limit"
        raise InputError.at(Option("delivery"), cause)
    enquiry, earlier = set(study.enquiry), set(history.promised)
    highest = max(piece.priority for piece in asked.components if piece.id not in earlier)
    priority = min(_PROMISED * (highest or 1), limits.PRIORITY)
    fields = {name: getattr(asked, name) for name in CastInstance.model_fields} | {
        "components": [
            own.replaced(due=due, priority=priority) if own.id in enquiry else own for own in asked.components
        ],
        "history": history.replaced(promised=(*history.promised, *study.enquiry)),
    }
    return parse_cast_instance(fields, "the offer")


def _best(study: CastPromise, instance: CastInstance, offers: list[CastOffer]) -> tuple[CastOffer, Schedule]:
    """Until a later date the enquiry lies in the yard, so the figures are worked out anew."""
    enquiry, timed = set(study.enquiry), [(own, Schedule(instance, own.plan.casts)) for own in offers]

    def late(schedule: Schedule) -> list[Delivery]:
        return [d for d in schedule.deliveries if d.days_late and any(p.id in enquiry for p in d.load.pieces)]

    offer, schedule = min(
        timed, key=lambda own: (bool(late(own[1])), bool(own[0].later_loads), own[1].late_days, own[1].cost)
    )
    for load, _, _, behind, _, arrives in late(schedule):
        if behind is None or load.due is None or behind.arrives <= load.due:
            raise PrecastError("the offer's plan does not keep its date; please report this as a bug")
        raise InputError.at(
            Option("delivery"),
            f"if it is due on {long_day_name(load.due)}, the enquiry is erected after {behind.load.name!r}, "
            f"and can then arrive only on {long_day_name(arrives)}. Take that date or a later one, "
            "or give the enquiry an erection of its own",
        )
    return offer, schedule
