"""What is allowed in an instance or in rush orders, but likely a mistake."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from precast_workers.model.calendars.calendar import with_pm
from precast_workers.model.line.instance import Instance, parse_instance
from precast_workers.model.line.plan import list_ids
from precast_workers.model.line.rules.registry import implementing
from precast_workers.model.messages.errors import InputError, KeyPath
from precast_workers.model.messages.message import problem, warning
from precast_workers.model.orders.component import Component
from precast_workers.model.orders.order import Orders
from precast_workers.model.process import Process

_FURTHEST_HOURS = 10 * 365 * 24
_NEARLY_ALL = 0.75


def instance_notices(instance: Instance, source: str, place: Callable[[KeyPath], str]) -> Iterator[str]:
    for index, plant in enumerate(instance.plants):
        for rule in implementing("plant_doubts"):
            for path, cause in rule.plant_doubts(instance, plant, instance.components):
                yield problem(place(("plants", index, *path)), cause)
    for notice in (*_missing_transport(instance), *_component_doubts(instance)):
        yield f"{source}: {notice}"
    for cause in _date_doubts(instance) if instance.history is None else ():
        yield warning(f"{source}: {cause}")


def shift_notices(data: Mapping[str, Any], place: Callable[[KeyPath], str]) -> Iterator[str]:
    """Where valid data have had pm added to their shifts."""
    for index, plant in enumerate(data.get("plants", ())):
        calendar = plant.get("calendar") if isinstance(plant, Mapping) else None
        if isinstance(calendar, Mapping):
            days: dict[KeyPath, object] = {("shifts",): calendar.get("shifts")}
            days |= {
                (key, str(day)): own
                for key in ("weekdays", "dates")
                for day, own in (calendar.get(key) or {}).items()
            }
            for path, shifts in days.items():
                if meant := with_pm(shifts):
                    times = ", ".join(map("-".join, meant))
                    cause = f"read as {times}; write two digits, as in 03:30, for hours of the night"
                    yield problem(place(("plants", index, "calendar", *path)), cause)


def order_notices(orders: Orders, instance: Instance, *, partial: bool) -> Iterator[str]:
    """Only what the rows themselves bring. The running plan's notices were given when it was read."""
    pairs = zip(orders.rows, orders.demands, strict=True)
    rows = [row for row, demand in pairs if not demand.is_over and demand.status != "hold"]
    if partial:
        # An update is no whole component, so it gets stand-ins for what the notices do not look at.
        idle, keys = {"hours": [0] * len(instance.stages)}, ("id", "family", "uses", "due", "release")
        rows = [{key: row[key] for key in keys if key in row} | idle for row in rows]
    # A mark may stand on several rows.
    rows = list({str(row.get("id")): row for row in rows}.values())
    # Rescheduling reports what is wrong, all together.
    with suppress(InputError):
        frame = instance.model_dump(include={*Process.model_fields, "norms", "plants"})
        alone = parse_instance(frame | {"components": rows})
        for notice in (*_missing_transport(alone), *_component_doubts(alone)):
            yield f"{orders.source}: {notice}"
        for cause in (*_date_doubts(alone), *(() if partial else _lacks(alone, instance))):
            yield warning(f"{orders.source}: {cause}")


def all_overdue(instance: Instance) -> str | None:
    """What to say if every due date lies before the start."""
    last = max((own.due for own in instance.components if own.due is not None), default=0)
    if last >= 0:
        return None
    start = f", {instance.start:%Y-%m-%d}" if instance.start else ""
    return f"every due date lies before the start{start}; the last is {instance.describe_moment(last)}"


def _date_doubts(instance: Instance) -> Iterator[str]:
    yield from filter(None, [all_overdue(instance)])
    for key in ("due", "release"):
        if far := [c for c in instance.components if abs(getattr(c, key) or 0) > _FURTHEST_HOURS]:
            when = instance.describe_moment(getattr(far[0], key))
            yield f"the {key} date of {list_ids([c.id for c in far])} is over ten years off, as in {when}"


def _lacks(new: Instance, running: Instance) -> Iterator[str]:
    """What the plant has a limit on, and nearly all other components need."""
    plants = running.plants
    needs: dict[str, Callable[[Component], object]] = {
        f"amount of {name}": lambda c, name=name: (c.uses or {}).get(name)  # type: ignore[misc]
        for plant in plants
        for name in plant.daily_limits
    }
    needs |= {"mould": lambda c: c.mould} if any(plant.moulds for plant in plants) else {}
    needs |= {"family": lambda c: c.family} if any(plant.changeover for plant in plants) else {}
    needs |= {"site": lambda c: c.site} if any(plant.transport for plant in plants) else {}
    others = [component for component in running.components if component.id not in running.failed]
    for what, of in needs.items():
        if sum(bool(of(c)) for c in others) >= _NEARLY_ALL * len(others):
            known = {c.id for c in others if of(c) is None}
            if without := [c.id for c in new.components if of(c) is None and c.id not in known]:
                yield f"gives no {what} for {list_ids(without)}, unlike the other orders; none is counted"


def _component_doubts(instance: Instance) -> Iterator[str]:
    for rule in implementing("component_doubts"):
        yield from rule.component_doubts(instance.plants, instance.components)


def _missing_transport(instance: Instance) -> Iterator[str]:
    gaps: dict[str, dict[str, None]] = {}
    for component in instance.components:
        if component.site is not None:
            for plant in instance.plants_for(component):
                if component.site not in plant.transport:
                    gaps.setdefault(plant.name, {})[component.site] = None
    for name, sites in gaps.items():
        yield f"plant {name!r} has no transport to {list_ids(list(sites))}; that counts as 0 h and no cost"
