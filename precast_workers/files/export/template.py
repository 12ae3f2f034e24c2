"""The workbook that a planner fills in. Its sample orders are synthetic."""

from datetime import date, datetime

from precast_workers.files.export.sheet_writer import OutputSheet, OutputValue, as_workbook
from precast_workers.files.tables.rule_columns import plant_columns, rule_sheets
from precast_workers.files.tables.vocabulary import split_names
from precast_workers.model.instance import DEFAULT_STAGES
from precast_workers.model.plant import rules_in_key_order
from precast_workers.model.rules.workbook import Column, Help

_ORDERS = (
    ("W1", "wall", 2, 0.8, 1.5, 0.6, 12, 0.7, 1, date(2027, 3, 3), 20, 2, None, None, "harbour"),
    ("W2", "wall", 1, 1, 2.25, 0.75, 12, 0.7, 1.5, date(2027, 3, 4), 20, 2, None, None, "school"),
    ("S1", "slab", 3, 0.5, 1, 0.5, 10, 0.5, 0.5, date(2027, 3, 4), 10, 1, None, None, "harbour"),
    ("B1", "beam", 1, 1.2, 2.5, 1, 16, 1, 0.8, date(2027, 3, 3), 30, 3, None, None, "school"),
    ("T1", "stair", 1, 2, 3, 1.2, 16, 1.5, 2, date(2027, 3, 5), 15, 4, date(2027, 3, 2), None, "school"),
)
_HELP = (
    Help("All", "", "Replace the sample rows with yours, and set the start on the Settings sheet."),
    Help("All", "", "Then run: precast check FILE, and: precast solve FILE --out plan"),
    Help("Components", "id", "One row for each piece to make, with a name of its own."),
    Help("Components", "mould", "A type from the Moulds sheet. Empty: it needs no mould."),
    Help("Components", "quantity", "2 makes W1-1 and W1-2. Empty: 1."),
    Help("Components", "each stage", "Hours of work, as 1.5 or 1:30. Write 0 for none."),
    Help(
        "Components",
        "due",
        "A date (due when that day's work ends), a date and time, or hours from the start.",
    ),
    Help("Components", "late cost, early cost", "Money for each hour that it is delivered late, or early."),
    Help("Components", "release", "It cannot start before this. Empty: at once."),
    Help("Components", "plant", "Where it must be made. Empty: at any plant that has its mould."),
    Help("Components", "site", "A site from the Transport sheet. Empty: no transport."),
    Help("Settings", "start", "The date and time from which the plan runs."),
)
_STAGES_HELP = (
    Help(
        "Stages",
        "kind",
        "interruptible: pauses overnight. continuous: must not. curing: many at once, all hours.",
    ),
    Help("Stages", "stage", "Each needs a column of the same name on the Components sheet."),
)
_PLANT = Column("plant", "name", "plant", sample="main")
#: A spreadsheet would turn what is typed in these into numbers or times.
_TEXT_KINDS = ("name", "counts", "shifts", "days")


def template_workbook() -> bytes:
    stages = [f"{stage.name} (h)" for stage in DEFAULT_STAGES]
    others = split_names("due, late cost (per h), early cost (per h), release, plant, site")
    columns, sheets = [_PLANT, *plant_columns()], rule_sheets()
    help_rows = [
        *_HELP,
        *(row for rule in rules_in_key_order() for row in rule.help),
        Help(", ".join(sheet.title for sheet in sheets), "plant", "Empty: the row holds for every plant."),
        *_STAGES_HELP,
    ]
    return as_workbook(
        [
            OutputSheet(
                "Components", ["id", "mould", "quantity", *stages, *others], _ORDERS, text_columns=(0, 1)
            ),
            OutputSheet("Settings", ("setting", "value"), [("start", datetime(2027, 3, 1, 8))]),
            _sheet("Plants", columns, [[column.sample for column in columns]]),
            *(_sheet(s.title, [*s.columns, _PLANT], [[*row, None] for row in s.samples]) for s in sheets),
            OutputSheet(
                "Stages", ("stage", "kind"), [(s.name, s.kind) for s in DEFAULT_STAGES], text_columns=(0,)
            ),
            OutputSheet("Help", ("sheet", "column", "what to write"), help_rows),
        ]
    )


def _sheet(title: str, columns: list[Column], rows: list[list[OutputValue]]) -> OutputSheet:
    text_columns = [index for index, column in enumerate(columns) if column.kind in _TEXT_KINDS]
    return OutputSheet(title, [column.heading for column in columns], rows, text_columns=text_columns)
