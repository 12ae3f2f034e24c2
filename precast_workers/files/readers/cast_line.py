"""The line of a cast plan's plants, which the rules of a line plan check."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from precast_workers.files.readers.draft import Draft
from precast_workers.model.casts.instance import CastFrame
from precast_workers.model.casts.plant import LINE_KEYS, CastPlant, is_of_a_station
from precast_workers.model.line.instance import Instance, hours_between, parse_instance, shifted_plant
from precast_workers.model.messages.errors import KeyPath, Locator


class CastDraft(Draft):
    """A file has one list of outages, and the model one for carriers and one for stations."""

    def locate(self, path: KeyPath) -> str | None:
        match path:
            case ("plants", int(plant), "outages" | "station_outages" as key, int(entry), *rest):
                given = self.data["plants"][plant]
                listed = enumerate(given.get("outages", ()) if isinstance(given, Mapping) else ())
                places = [at for at, own in listed if is_of_a_station(own) == (key != "outages")]
                path = ("plants", plant, "outages", places[entry], *rest) if places[entry:] else path
        return super().locate(path)


def empty_line(frame: CastFrame, source: str, locate: Locator | None = None) -> Instance:
    """The stages and the plants, with a component that stands in for the casts."""

    def in_the_frame(path: KeyPath) -> str | None:
        is_outage = path[:1] == ("plants",) and path[2:3] == ("outages",)
        return locate and locate((*path[:2], "station_outages", *path[3:]) if is_outage else path)

    data = {
        "format": 2,
        "start": frame.start,
        "plants": [_line_keys(plant) for plant in frame.plants],
        "components": [{"id": "-", "hours": [0] * len(frame.stage_names)}],
    }
    return parse_instance(data | ({"stages": frame.stages} if frame.stages else {}), source, in_the_frame)


def check_line(frame: CastFrame, draft: Draft) -> None:
    if frame.has_line:
        empty_line(frame, draft.source, draft.locate)


def plants_from(line: Instance, start: datetime) -> list[dict[str, Any]]:
    """With their hours counted from a later start, and without the outages that are over by then."""
    plants = [shifted_plant(own.model_dump(), hours_between(line.origin, start)) for own in line.plants]
    return [plant | {"outages": [own for own in plant["outages"] if own["to"] > 0]} for plant in plants]


def _line_keys(plant: CastPlant) -> dict[str, Any]:
    """Moulds, daily limits and transport are the cast plan's affair."""
    keys = {key: getattr(plant, key) for key in ("name", "calendar", *LINE_KEYS)}
    return keys | {"outages": [own.model_dump() for own in plant.station_outages]}
