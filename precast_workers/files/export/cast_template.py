"""The workbook that a planner fills in for a cast plan. Its samples are synthetic."""

from collections.abc import Sequence
from datetime import date, datetime

from precast_workers.files.export.sheet_writer import OutputSheet, OutputValue, as_workbook
from precast_workers.files.headers.vocabulary import split_names

_FIRST, _SECOND = date(2027, 3, 10), date(2027, 3, 12)
#: By title: the headings, and the first cells of each sample row.
_SHEETS: dict[str, tuple[str, Sequence[Sequence[OutputValue]]]] = {
    "Components": (
        "mark, type, project, storey, quantity, length (mm), width (mm), thickness (mm), volume (m3), "
        "weight (kg), grade, due, status, load, release, cast on, cast at, cast with",
        [
            ("W1", "wall", "Quay", "level 1", 2, 5400, 2750, 160, 2.38, 5940, "C35/45", _FIRST),
            ("W2", "wall", "Quay", "level 1", 3, 3600, 2750, 160, 1.58, 3960, "C35/45", _FIRST),
            ("P1", "floor plate", "Quay", "level 1", 6, 5850, 2400, 60, 0.84, 2110, "C30/37", _SECOND),
            ("P2", "floor plate", "Quay", "level 1", 2, 3600, 1200, 60, 0.26, 650, "C30/37", _SECOND),
            ("S1", "stair", "Quay", "level 1", 2, 2900, 1200, 240, 0.84, 2090, "C35/45", _SECOND),
            ("H1", "hollow core", "School", "roof", 12, 7200, 1200, 200, 0.95, 2380, "C45/55", _SECOND),
        ],
    ),
    "Settings": (
        "setting, value",
        [("format", 3), ("start", datetime(2027, 3, 1, 7)), ("truck weight (t)", 24)],
    ),
    "Plants": ("plant, workdays", [("main", "mon-fri")]),
    "Carriers": (
        "carrier, count, length (m), width (m), gap (m), most pieces, cost, uses labour, plant",
        [
            ("pallet", 6, 12.5, 3, 0.15, None, 60, 1),
            ("table", 4, 12, 4, 0.3, None, 120, 2),
            ("bed", 2, 100, None, 0.02, None, 600, 8),
        ],
    ),
    "Norms": (
        "type, per, carrier, mould, family by, turn, cure days, age days, uses concrete, uses labour, "
        "storage cost, priority",
        [
            ("wall", None, "table", None, "grade, thickness", "yes", None, 3, None, 4.5),
            ("floor plate", None, "pallet", None, "grade, thickness", None, None, 2, None, 1),
            ("stair", None, None, "stair", None, None, 2, 5, None, 5),
            ("hollow core", None, "bed", None, "thickness", None, None, 2, None, 0.3),
            *(
                (name, "volume", *[None] * 6, 1.03)
                for name in ("wall", "floor plate", "stair", "hollow core")
            ),
        ],
    ),
    "Moulds": ("mould, count, plant", [("stair", 1)]),
    "Daily limits": (
        "resource, limit per day, weekday, from, to, plant",
        [("concrete", 45), ("labour", 64), ("labour", 48, "fri")],
    ),
    "Holidays": ("date, plant", [(date(2027, 3, 26),)]),
    "Help": (
        "sheet, column, what to write",
        [
            ("All", "", "Replace the sample rows with yours, and set the start on the Settings sheet."),
            ("All", "", "Then run: precast casts FILE --out plan"),
            ("All", "", "For an export, use this as the plant: precast casts EXPORT --plant FILE --out plan"),
            ("All", "", "The sheets after Help are optional. Fill in those that your plant needs."),
            ("All", "plant", "On the sheets after Plants, a row with no plant holds for every plant."),
            (
                "Components",
                "mark, type",
                "One row for each piece or mark. The type has rows on the Norms sheet.",
            ),
            ("Components", "quantity", "2 makes W1-1 and W1-2. Sizes and weights are those of one piece."),
            ("Components", "length, width", "As the piece lies on its carrier. The heading gives the unit."),
            ("Components", "due", "The date on which it is needed on site."),
            (
                "Components",
                "status",
                "Empty: to be cast. Or write on hold, in stock, delivered or cancelled.",
            ),
            ("Components", "load", "Its truck. If all are empty, loads go by project, storey and due date."),
            ("Components", "release", "It is cast on this date or later. Empty: at once."),
            ("Components", "cast on, cast at", "Pins: a date, and a carrier such as table 2. Empty: any."),
            ("Components", "cast with", "Pieces with the same name here lie in one cast."),
            ("Components", "other columns", "Those of the Norms sheet beat the norm. Others stay as text."),
            ("Settings", "truck weight", "Loads that are formed weigh at most this."),
            ("Plants", "workdays", "As mon-fri. One row for each plant."),
            (
                "Carriers",
                "carrier, count",
                "A kind of pallet, table, bed or battery, and how many there are.",
            ),
            ("Carriers", "length, width", "The usable size. Without a width, pieces lie end to end."),
            (
                "Carriers",
                "gap, most pieces",
                "The least distance between two pieces, and a limit on their number.",
            ),
            ("Carriers", "cost, uses", "Of one cast, however full it is. Empty cost: 100."),
            (
                "Norms",
                "per",
                "Empty: the row has fixed values. A column such as volume: it has rates on that.",
            ),
            (
                "Norms",
                "carrier, mould",
                "One kind, or several as table, pallet. Empty: cast alone in its mould.",
            ),
            (
                "Norms",
                "family by",
                "Pieces share a cast only if these columns of the Components sheet agree.",
            ),
            ("Norms", "turn", "yes, if it may lie across the carrier."),
            ("Norms", "cure days", "For how long it holds its carrier and mould. Empty: 1."),
            ("Norms", "age days", "From stripping until it may travel. Empty: 0."),
            (
                "Norms",
                "storage cost, priority",
                "Money for a day in the yard, and a factor on days late. Empty: 1.",
            ),
            ("Moulds", "mould, count", "How many there are. Without any row, moulds are unlimited."),
            (
                "Daily limits",
                "resource, limit",
                "What one day's casts may use. Each needs a column such as uses labour.",
            ),
            (
                "Daily limits",
                "weekday, from, to",
                "A further row for each weekday or dates with another limit.",
            ),
            ("Holidays", "date", "A day off. Add a column until for a shutdown."),
            (
                "Outages",
                "carrier, number",
                "Down on these days, both included. Empty number: all of the kind.",
            ),
            ("Moulds away", "until", "The last day on which they are on loan or in repair."),
            (
                "Dates",
                "from, to, shifts",
                "Days that are worked although usually free, as 07:00-12:00. Or closed.",
            ),
            (
                "Transport",
                "site, hours, cost",
                "Needs a column site on the Components sheet. Only whole days count.",
            ),
            ("Columns", "heading, read as", "What a heading of your order system means, as: Leverans | due."),
        ],
    ),
    "Outages": ("carrier, number, from, to, plant", []),
    "Moulds away": ("mould, count, until, plant", []),
    "Dates": ("from, to, shifts, plant", []),
    "Transport": ("site, hours, cost, plant", []),
    "Columns": ("heading, read as", []),
}
#: A spreadsheet would turn what is typed under these into numbers or dates.
_TEXTS = split_names("mark, type, project, storey, grade, load, cast with, mould, shifts, heading")


def cast_template_workbook() -> bytes:
    return as_workbook(
        _sheet(title, split_names(headings), rows) for title, (headings, rows) in _SHEETS.items()
    )


def _sheet(title: str, headings: Sequence[str], rows: Sequence[Sequence[OutputValue]]) -> OutputSheet:
    whole = [[*row, *[None] * (len(headings) - len(row))] for row in rows]
    return OutputSheet(
        title, headings, whole, text_columns=[at for at, own in enumerate(headings) if own in _TEXTS]
    )
