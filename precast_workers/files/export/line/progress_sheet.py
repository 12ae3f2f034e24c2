"""The progress table, filled in with what the running plan expects."""

from collections.abc import Iterable
from typing import Any

from precast_workers.files.export.progress_file import sheet_of
from precast_workers.files.export.sheet_writer import OutputSheet
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.replan.bookings import Booking
from precast_workers.model.units import to_hours

_KEYS = ("id", "stage", "start", "end", "hours_left", "station")


def progress_rows(instance: Instance, bookings: Iterable[Booking]) -> list[dict[str, Any]]:
    """Moments are dates, or hours where the instance has no start."""

    def moment(seconds: int | None) -> Any:
        return None if seconds is None else instance.date_at(seconds) if instance.start else to_hours(seconds)

    return [
        {
            "id": row.id,
            "stage": instance.stages[row.stage].name,
            "start": moment(row.start),
            "end": moment(row.end),
            "hours_left": None if row.seconds_left is None else to_hours(row.seconds_left),
            "station": row.station,
        }
        | ({"plant": row.plant} if len(instance.plants) > 1 else {})
        for row in bookings
    ]


def progress_sheet(rows: list[dict[str, Any]]) -> OutputSheet:
    return sheet_of(rows, _KEYS)
