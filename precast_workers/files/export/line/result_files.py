"""A result's files."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from precast_workers.files.export.atomic_write import File
from precast_workers.files.export.line.schedule_sheets import schedule_sheets
from precast_workers.files.export.paper_writer import add_paper_sheets
from precast_workers.files.export.plan_lists import list_files
from precast_workers.files.export.sheet_writer import as_workbook
from precast_workers.model.line.result import Plan, Result


def schedule_files(result: Result, plan: Plan, folder: Path) -> Iterator[File]:
    """`plan` as a workbook and as CSV files, and the end of an earlier plan's lists in `folder`."""
    sheets, papers = schedule_sheets(result, plan)
    return list_files(sheets, folder, partial(add_paper_sheets, papers))


def schedule_workbook(result: Result, plan: Plan) -> bytes:
    sheets, papers = schedule_sheets(result, plan)
    return as_workbook(sheets, partial(add_paper_sheets, papers))
