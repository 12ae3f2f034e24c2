"""Writes a result's files."""

from contextlib import suppress
from pathlib import Path

from precast_workers.files.export.atomic_write import prepare_folder, write_atomically
from precast_workers.files.export.schedule_sheets import CHANGE_HEADINGS, schedule_sheets
from precast_workers.files.export.sheet_writer import OutputSheet, as_csv, as_workbook
from precast_workers.model.result import Plan, Result


def write_schedule(result: Result, folder: str | Path, plan: Plan) -> list[Path]:
    """Writes result.json, then `plan` as CSV files and as schedule.xlsx, and returns their paths."""
    prepare_folder(folder)
    folder = Path(folder)
    # First, so that the search is not lost if a spreadsheet has one of the other files locked.
    write_atomically(folder / "result.json", (result.to_json() + "\n").encode())
    sheets = schedule_sheets(result, plan)
    tables = [folder / f"{sheet.title.lower().replace(' ', '-')}.csv" for sheet in sheets]
    for path, sheet in zip(tables, sheets, strict=True):
        write_atomically(path, as_csv(sheet))
    if result.rescheduling is None:
        _remove_earlier_changes(folder / "changes.csv")
    write_atomically(folder / "schedule.xlsx", as_workbook(sheets))
    return [folder / "result.json", folder / "schedule.xlsx", *tables]


def _remove_earlier_changes(path: Path) -> None:
    """An earlier reschedule's list would pass for this plan's. A user's own file of that name stays."""
    with suppress(OSError):
        if path.read_bytes().startswith(as_csv(OutputSheet("", CHANGE_HEADINGS, []))):
            path.unlink()
