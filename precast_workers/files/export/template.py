"""The workbook that a planner fills in. Its sample orders are synthetic."""

from datetime import date, datetime

from precast_workers.files.export.sheet_writer import OutputSheet, as_workbook
from precast_workers.files.tables.vocabulary import split_names
from precast_workers.model.instance import DEFAULT_STAGES

_ORDERS = (
    ("W1", "wall", 2, 0.8, 1.5, 0.6, 12, 0.7, 1, date(2027, 3, 3), 20, 2, None, None, "harbour"),
    ("W2", "wall", 1, 1, 2.25, 0.75, 12, 0.7, 1.5, date(2027, 3, 4), 20, 2, None, None, "school"),
    ("S1", "slab", 3, 0.5, 1, 0.5, 10, 0.5, 0.5, date(2027, 3, 4), 10, 1, None, None, "harbour"),
    ("B1", "beam", 1, 1.2, 2.5, 1, 16, 1, 0.8, date(2027, 3, 3), 30, 3, None, None, "school"),
    ("T1", "stair", 1, 2, 3, 1.2, 16, 1.5, 2, date(2027, 3, 5), 15, 4, date(2027, 3, 2), None, "school"),
)
_HELP = (
    ("All", "", "Replace the sample rows with yours, and set the start on the Settings sheet."),
    ("All", "", "Then run: precast check FILE, and: precast solve FILE --out plan"),
    ("Components", "id", "One row for each piece to make, with a name of its own."),
    ("Components", "mould", "A type from the Moulds sheet. Empty: it needs no mould."),
    ("Components", "quantity", "2 makes W1-1 and W1-2. Empty: 1."),
    ("Components", "each stage", "Hours of work, as 1.5 or 1:30. Write 0 for none."),
    (
        "Components",
        "due",
        "A date (due when that day's work ends), a date and time, or hours from the start.",
    ),
    ("Components", "late cost, early cost", "Money for each hour that it is delivered late, or early."),
    ("Components", "release", "It cannot start before this. Empty: at once."),
    ("Components", "plant", "Where it must be made. Empty: at any plant that has its mould."),
    ("Components", "site", "A site from the Transport sheet. Empty: no transport."),
    ("Settings", "start", "The date and time from which the plan runs."),
    ("Plants", "shifts, workdays", "As 08:00-12:00, 13:00-17:00 and mon-fri. One row for each plant."),
    ("Plants", "overtime", "How long a pour may run on after the last shift."),
    ("Plants", "buffer", "How many pieces can wait between two stations. Empty: any number."),
    ("Plants", "curing places", "How many pieces can cure at once. Empty: any number."),
    ("Moulds, Transport, Holidays", "plant", "Empty: the row holds for every plant."),
    (
        "Stages",
        "kind",
        "interruptible: pauses overnight. continuous: must not. curing: many at once, all hours.",
    ),
    ("Stages", "stage", "Each needs a column of the same name on the Components sheet."),
)


def template_workbook() -> bytes:
    stages = [f"{stage.name} (h)" for stage in DEFAULT_STAGES]
    others = split_names("due, late cost (per h), early cost (per h), release, plant, site")
    return as_workbook(
        [
            OutputSheet(
                "Components", ["id", "mould", "quantity", *stages, *others], _ORDERS, text_columns=(0, 1)
            ),
            OutputSheet("Settings", ("setting", "value"), [("start", datetime(2027, 3, 1, 8))]),
            OutputSheet(
                "Plants",
                split_names("plant, shifts, overtime (h), workdays, buffer, curing places"),
                [("main", "08:00-12:00, 13:00-17:00", 2, "mon-fri", 1, 6)],
                text_columns=(0, 1, 3, 4),
            ),
            OutputSheet(
                "Moulds",
                ("mould", "count", "plant"),
                [("wall", 2, None), ("slab", 2, None), ("beam", 1, None), ("stair", 1, None)],
                text_columns=(0, 2),
            ),
            OutputSheet(
                "Transport",
                ("site", "hours", "cost", "plant"),
                [("harbour", 2, 150, None), ("school", 1, 80, None)],
                text_columns=(0, 3),
            ),
            OutputSheet("Holidays", ("date", "plant"), [(date(2027, 3, 26), None)]),
            OutputSheet(
                "Stages", ("stage", "kind"), [(s.name, s.kind) for s in DEFAULT_STAGES], text_columns=(0,)
            ),
            OutputSheet("Help", ("sheet", "column", "what to write"), _HELP),
        ]
    )
