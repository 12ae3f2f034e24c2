"""Makes a replan of a promise's offer."""

from collections.abc import Callable

from precast_workers.model.line.instance import Instance, parse_instance
from precast_workers.model.line.replan.moves import plan_changes
from precast_workers.model.line.result import MovesRow, Plan, Rescheduling, Result
from precast_workers.model.line.studies.answers import Promise
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.messages.errors import PrecastError
from precast_workers.model.messages.message import counted, some_of
from precast_workers.model.offers import NamedOffer, offers_for
from precast_workers.model.units import to_hours, to_seconds


def take_line_offer(
    study: Promise, before: Rescheduling, wanted: NamedOffer | float, notify: Callable[[str], None]
) -> Result:
    """`before` is the situation in which the promise was asked."""
    asked, enquiry = study.instance, set(study.enquiry)

    def in_words(hours: float) -> str:
        if asked.start is None:
            return f"hour {hours:.10g}"
        return asked.date_at(to_seconds(hours)).isoformat(timespec="seconds").removesuffix(":00")

    wanted = wanted if isinstance(wanted, str) else to_hours(to_seconds(wanted))
    due, offers = offers_for(wanted, study.with_safe, study.safe, in_words)
    offer = min(offers, key=lambda own: (bool(own.newly_late), own.extra_cost))
    fields = {name: getattr(asked, name) for name in Instance.model_fields}
    fields["components"] = [own.replaced(due=due) if own.id in enquiry else own for own in asked.components]
    instance = parse_instance(fields | {"promised": (*asked.promised, *study.enquiry)}, "the offer")

    before = before.model_copy(update={"baseline": Plan.of(before.baseline.timetable(instance))})
    timetable = Timetable.of(instance, offer.sequences, offer.held_until)
    plan = Plan.of(
        timetable, plan_changes(before.running.timetable(before.previous_instance), before, timetable)
    )
    if enquiry.intersection(plan.broken_promises or ()):
        raise PrecastError("internal error: the offer's plan does not keep its date")
    row = MovesRow(most_moves=before.max_moves, makespan=plan.makespan, cost=plan.cost, plan=1)
    late = f"That makes {some_of(offer.newly_late)} late." if offer.newly_late else "Nobody becomes late."
    if (
        anyway := [id_ for id_ in plan.changes.newly_late if id_ not in offer.newly_late]
        if plan.changes
        else []
    ):
        late = late if offer.newly_late else "That makes nobody late."
        late += f" The progress and the changes make {some_of(anyway)} late."
    components = f"{counted(len(enquiry), 'component')} ({some_of(study.enquiry, 4)})"
    notify(f"Promised {components} for {in_words(due)}. {late}")
    return Result(
        front=[plan],
        rescheduling=before.model_copy(update={"by_moves": [row]}),
        instance=instance,
        version=study.version,
    )
