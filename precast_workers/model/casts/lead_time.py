"""From the day of a cast to the day on which its pieces may travel, and back, where room is no limit."""

from datetime import date, timedelta

from precast_workers.model.casts.plant import CastPlant


def ready_if_cast(plant: CastPlant, day: date, cure_days: int, age_days: int) -> date:
    return plant.next_workday(day + timedelta(cure_days)) + timedelta(age_days)


def last_day_to_cast(plant: CastPlant, ready: date, cure_days: int, age_days: int) -> date:
    """The last working day whose cast is ready by then."""
    return plant.last_workday(plant.last_workday(ready - timedelta(age_days)) - timedelta(cure_days))
