"""A cast plan's workbook and CSV files."""

from collections.abc import Iterator
from pathlib import Path

from precast_workers.files.export.atomic_write import File
from precast_workers.files.export.casts.cast_sheets import cast_sheets
from precast_workers.files.export.plan_lists import list_files
from precast_workers.model.casts.result import CastResult


def cast_files(result: CastResult, number: int, folder: Path) -> Iterator[File]:
    sheets = cast_sheets(result, number)
    return list_files(sheets, folder)
