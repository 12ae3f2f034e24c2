"""The figures by which a what-if compares its plans."""

from precast_workers.model.casts.figures import casts_on_carriers
from precast_workers.model.casts.schedule import Delivery, Schedule
from precast_workers.model.casts.studies.answers import PlanFigures


def figures_of(tried: Schedule, base: Schedule) -> PlanFigures:
    """Past casts, and the loads that have left, count as in the base, whatever a trial's prices are."""
    today = base.instance.today
    gone = {own.load.name for own in base.deliveries if base.instance.history and own.leaves < today}

    def past(schedule: Schedule) -> tuple[float, float, int]:
        left = [own for own in schedule.deliveries if own.load.name in gone]
        casts = sum(own.carrier.cost for own in schedule.pours if own.carrier and own.cast.date < today)
        return (
            sum(own.days_late * own.load.priority for own in left),
            casts + sum(_cost(schedule, own) for own in left),
            sum(own.days_late > 0 for own in left),
        )

    days, cost, loads = (was - now for was, now in zip(past(base), past(tried), strict=True))
    return PlanFigures(
        late_days=round(tried.late_days + days, 6) if days else tried.late_days,
        cost=round(tried.cost + cost, 4),
        late_loads=sum(own.days_late > 0 for own in tried.deliveries) + int(loads),
        casts=casts_on_carriers(tried.plan),
    )


def _cost(schedule: Schedule, delivery: Delivery) -> float:
    """Of its storage and transport."""
    trip = delivery.plant.trip_to(delivery.load.site)
    return sum(
        trip.cost + piece.storage_cost * (delivery.leaves - schedule.pour_of[piece.id].stripped).days
        for piece in delivery.load.planned
    )
