"""The keys of a cast plan's plant that a what-if can change."""

from collections.abc import Iterator, Mapping
from typing import Any

from precast_workers.model.calendars.calendar import WEEKDAYS
from precast_workers.model.casts.instance import CastFrame, CastInstance, parse_cast_instance
from precast_workers.model.casts.plant import LINE_KEYS, Carrier
from precast_workers.model.casts.replan.plant_changes import from_today
from precast_workers.model.casts.studies.questions import CastTrial
from precast_workers.model.fields import Record
from precast_workers.model.messages.errors import Locator
from precast_workers.model.parsing import parse
from precast_workers.model.plant_keys import KeyPath, PlantKeys, Setting

_NO_BEARING = "a cast plan counts whole days, so this has no bearing on it; try carriers or daily_limits"


class CastPlantKeys(PlantKeys[CastTrial]):
    trial_type, example = CastTrial, "carriers.table.count=5"

    def __init__(self, instance: CastInstance) -> None:
        self._instance, pieces = instance, instance.planned
        super().__init__(
            instance.plant_named,
            (piece.mould for piece in pieces if piece.mould),
            (load.site for load in instance.loads if load.site),
        )

    def own_paths(self, plant: str) -> Iterator[KeyPath]:
        instance, own = self._instance, self._instance.plant_named[plant]
        carriers = {kind: carrier for each in instance.plants for kind, carrier in each.carriers.items()}
        users = [piece.uses for piece in instance.planned] + [carrier.uses for carrier in carriers.values()]
        resources = dict.fromkeys([*own.daily_limits, *(name for uses in users for name in uses)])
        yield from (("carriers", kind) for kind in carriers)
        for kind in own.carriers:
            yield from (("carriers", kind, key) for key in Carrier.model_fields)
            yield from (("carriers", kind, "uses", resource) for resource in resources)
        yield from (("daily_limits", resource) for resource in resources)
        for resource in own.daily_limits:
            yield from (("daily_limits", resource, key) for key in ("weekdays", "dates"))
            yield from (("daily_limits", resource, "weekdays", day) for day in WEEKDAYS)

    def setting(self, plant: str, path: KeyPath, value: Any) -> Setting:
        """A number for a daily limit leaves the figures of its weekdays and dates."""
        if _is_hourly(path):
            raise ValueError(_NO_BEARING)
        is_usual = path[0] == "daily_limits" and len(path) == 2 and not isinstance(value, Mapping | None)
        return Setting(plant, (*path, "limit") if is_usual else path, value)

    def unknown(self, key: str) -> str:
        parents = (self.find(key[:end]) for end, sign in enumerate(key) if sign == ".")
        if any(own and _is_hourly(own[1]) for own in parents):
            return f"{key}: {_NO_BEARING}"
        return super().unknown(key)

    def dotted(self, plant: str, path: KeyPath) -> str:
        is_usual = path[0] == "daily_limits" and path[2:] == ("limit",)
        return super().dotted(plant, path[:2] if is_usual else path)

    def needs_number(self, path: KeyPath) -> bool:
        return (path[0] == "carriers" and path[2:] in (("count",), ("cost",))) or super().needs_number(path)

    def value_at(self, plant: Record, path: KeyPath) -> Any:
        if path[0] == "daily_limits" and path[2:] == ("limit",):
            whole = super().value_at(plant, path[:2])
            return whole["limit"] if isinstance(whole, dict) else whole
        return super().value_at(plant, path)

    def data_of(self, plant: Record) -> dict[str, Any]:
        data = super().data_of(plant)
        limits = data.get("daily_limits", {}).items()
        return data | {"daily_limits": {k: v if isinstance(v, dict) else {"limit": v} for k, v in limits}}

    def checked(self, plants: list[Any], source: str, locate: Locator | None = None) -> dict[str, Record]:
        instance = self._instance
        frame = {name: getattr(instance, name) for name in CastFrame.model_fields}
        new = parse(CastFrame, frame | {"plants": plants}, source, locate).plants
        if instance.history and new != instance.plants:
            new = from_today(instance, new, instance.today, instance.past_casts)
        fields = {name: getattr(instance, name) for name in CastInstance.model_fields}
        return dict(parse_cast_instance(fields | {"plants": new}, source, locate).plant_named)


def _is_hourly(path: KeyPath) -> bool:
    """Such a trial would seem to show that a station or a shift is worth nothing."""
    return (
        path[0] in (*LINE_KEYS, "station_outages")
        or path in (("calendar", "shifts"), ("calendar", "overtime_hours"))
        or (path[0], *path[2:]) == ("carriers", "hours")
    )
