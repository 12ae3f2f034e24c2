"""Writes a progress table."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from precast_workers.files.export.atomic_write import prepare_folder, write_atomically
from precast_workers.files.export.sheet_writer import OutputSheet, as_csv, as_workbook
from precast_workers.files.options import Notify
from precast_workers.model.messages.errors import InputError


def sheet_of(rows: list[dict[str, Any]], usual_keys: Sequence[str]) -> OutputSheet:
    headings = [key.replace("_", " ") for key in (rows[0] if rows else usual_keys)]
    return OutputSheet("Progress", headings, [list(row.values()) for row in rows], text_columns=[0])


def write_progress(sheet: OutputSheet, path: Path, notify: Notify) -> None:
    if (suffix := path.suffix.lower()) not in (".csv", ".xlsx"):
        raise InputError(f"{path}: a progress table is written as .xlsx or .csv")
    prepare_folder(path.parent)
    if kept := write_atomically(path, as_csv(sheet) if suffix == ".csv" else as_workbook([sheet])):
        notify(f"The earlier {path.name}, with any corrections in it, is now {kept}.")
