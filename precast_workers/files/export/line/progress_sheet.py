"""The progress table, filled in with what the running plan expects."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from precast_workers.files.export.atomic_write import prepare_folder, write_atomically
from precast_workers.files.export.sheet_writer import OutputSheet, as_csv, as_workbook
from precast_workers.files.options import Notify
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.replan.bookings import Booking
from precast_workers.model.messages.errors import InputError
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
    keys = list(rows[0]) if rows else _KEYS
    headings = [key.replace("_", " ") for key in keys]
    return OutputSheet("Progress", headings, [list(row.values()) for row in rows], text_columns=[0])


def write_progress(rows: list[dict[str, Any]], path: Path, notify: Notify) -> None:
    sheet = progress_sheet(rows)
    if (suffix := path.suffix.lower()) not in (".csv", ".xlsx"):
        raise InputError(f"{path}: a progress table is written as .xlsx or .csv")
    prepare_folder(path.parent)
    if kept := write_atomically(path, as_csv(sheet) if suffix == ".csv" else as_workbook([sheet])):
        notify(f"The earlier {path.name}, with any corrections in it, is now {kept}.")
