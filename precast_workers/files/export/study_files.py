"""A study's files. They are named after it, so that it may share a folder with a plan."""

from collections.abc import Iterator

from precast_workers.files.export.atomic_write import File
from precast_workers.files.export.casts.study_sheets import cast_study_sheets
from precast_workers.files.export.line.study_sheets import line_study_sheets
from precast_workers.files.export.sheet_writer import OutputSheet, as_csv, as_workbook
from precast_workers.model.casts.studies.answers import CastPromise, CastWhatIf
from precast_workers.model.line.studies.answers import Promise, WhatIf


def study_files(study: WhatIf | Promise | CastWhatIf | CastPromise) -> Iterator[File]:
    sheets = study_sheets(study)
    yield f"{study.study}.xlsx", as_workbook(sheets)
    yield f"{study.study}.csv", as_csv(sheets[0])


def study_sheets(study: WhatIf | Promise | CastWhatIf | CastPromise) -> list[OutputSheet]:
    return line_study_sheets(study) if isinstance(study, WhatIf | Promise) else cast_study_sheets(study)
