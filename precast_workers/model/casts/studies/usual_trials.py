"""The trials of a what-if that names none: one more of each carrier and mould, Saturdays, higher limits."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import date

from precast_workers.model.calendars.calendar import day_range
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.plant import CastPlant
from precast_workers.model.casts.studies.plant_keys import CastPlantKeys
from precast_workers.model.casts.studies.questions import CastTrial
from precast_workers.model.plant_keys import Idea, KeyPath, one_more, saturdays

_A_TENTH_MORE = 1.1


def usual_trials(instance: CastInstance, notify: Callable[[str], None]) -> list[CastTrial]:
    moulds, ideas = Counter[tuple[str, str]](), list[tuple[str, Idea]]()
    for plant in instance.plants:
        if not (pieces := [piece for piece in instance.to_cast if piece.plant in (None, plant.name)]):
            continue
        moulds.update((plant.name, p.mould) for p in pieces if p.mould and p.mould in (plant.moulds or ()))
        kinds = {kind for piece in pieces for kind in piece.carriers}
        carriers = (
            one_more(kind, ("carriers", kind, "count"), carrier.count)
            for kind, carrier in plant.carriers.items()
            if kind in kinds
        )
        own = *carriers, *saturdays(plant.calendar), *_higher_limits(plant, instance.today)
        ideas += ((plant.name, idea) for idea in own)
    return CastPlantKeys(instance).usual_trials(moulds, ideas, notify)


def _higher_limits(plant: CastPlant, today: date) -> Iterator[Idea]:
    for resource, limit in plant.daily_limits.items():
        amounts: dict[KeyPath, float] = {(): limit.limit}
        amounts |= {("weekdays", day): amount for day, amount in limit.weekdays.items()}
        for days, amount in limit.dates.items():
            if day_range(days)[-1] >= today.toordinal():
                amounts["dates", days] = amount
        if any(amounts.values()):
            higher = {("daily_limits", resource, *k): round(v * _A_TENTH_MORE, 6) for k, v in amounts.items()}
            yield f"a tenth more {resource}", higher
