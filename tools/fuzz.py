"""Coverage-guided fuzzing of the parsers: `python tools/fuzz.py TARGET [libFuzzer's flags]`. Needs atheris.

Each input goes to the parser itself, which may raise the ValueError that a table turns into `InputError`. One
in `WHOLE_FILES` is also put into a small file and read as a user's is, which may raise only `InputError`.
Anything else is a finding, and so is an input that takes longer than `-timeout`.
"""

import csv
import io
import sys
import tempfile
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

import atheris

with atheris.instrument_imports(include=["precast_workers"]):
    from precast_workers import Instance, Result, evaluate
    from precast_workers.api.reading import read_line
    from precast_workers.api.replanning import ReplanReader
    from precast_workers.files.cells.dates import DateParser
    from precast_workers.files.cells.moments import MomentColumn
    from precast_workers.files.cells.numbers import NumberParser, find_decimal_marks
    from precast_workers.files.cells.shifts import read_shifts, read_weekdays
    from precast_workers.files.containers.grid import Cell, Grid, clean_text
    from precast_workers.files.containers.sheet_cells import DAY_0, NumberFormat
    from precast_workers.files.containers.workbook import Workbook
    from precast_workers.files.headers.header_search import Column, find_header
    from precast_workers.files.headers.order_headings import OrderBookKind, OrderHeadings
    from precast_workers.files.options import ReadContext, ReadOptions, silently
    from precast_workers.files.readers.draft import InstanceDraft
    from precast_workers.model.messages.errors import InputError

Rows = Sequence[Sequence[Cell]]
FOLDER = Path(tempfile.mkdtemp(prefix="precast-fuzz-"))
STAGES = "N1", "N2", "N3", "N4", "N5", "N6"
#: A whole file takes a hundred times as long as a cell.
WHOLE_FILES = 16
HEADINGS = OrderHeadings(OrderBookKind(STAGES, rule_columns=True))
PLANTS = (
    "start = 2027-03-01T08:00:00",
    "format = 2",
    "start = 2027-12-20T08:00:00\nnorms.wall.hours.casting = {fixed = 1, per = {area = 0.1}}",
)
#: An input is cells with a bar between them. Its first byte chooses among the plants and the like.
SEEDS = {
    "dates": [
        "due|2027-03-02 15:00|2.3.2027|13/03/27 3:00 PM|Wed 2 Mar 2027",
        "due|2027年3月2日 下午3:00|10 de marzo de 2027|mer. 1er mars 2027 16h30",
        "delivery week|10|KW 10/2027|2027-W10|202710|第10周",
        "release|10.03|2710|270310|10.03.|46000|20270302",
    ],
    "numbers": [
        "1.250,50 €|3 pcs|1 250,5|1'250.5",
        "$1,250.50 per day|2|1e3|０．８",
        '#,##0.00 "€/Tag";-0|1|2|3',
    ],
    "durations": ["1:30|1h30|2 days 3:00:00|1,5 h", "90 min|1 h 30 min|2 Tage|-", '0 "min"|[h]:mm|0分钟|1'],
    "shifts": [
        "7:00-3:30|mon-fri|2027-03-02 12:00|2027-03-04|7-11|remark",
        "8-12pm, 1-5 p.m.|lun. à ven.|2.-4.3.2027||closed|half day",
        "22-2, 2:30-6 Uhr|ma t/m vr|2027-03-06|||补班",
    ],
    "mornings": [
        "id,open qty,due,status,N1,N2,N3,N4,N5,N6\nW,1,9,,1,1,1,1,1,1\nW,4,99,hold,9,1,1,1,1,1",
        "id,qty,made qty,guid,release\nW,4,1,k,2\nW-2,0,,,",
        "id,done,stage\nW,2,\nW,3,N1",
        "id,qty,stage,start,end,hours left\nW,2,casting,1,2,\nW-2,,N2,1,2,0.5\nW-3,,N1,1,,",
    ],
    "headers": [
        "id,N1,N2,N3,N4,N5,N6 (min),due (dd/mm/yyyy),qty,project\nW1,1,1,1,1,1,1,03/04/2027,2,A\nA "
        "Total,1,1,1,1,1,1",
        "Title\n;;Times in "
        "minutes\nMerk;Mal;Bekisten;Wapening;Storten;Uitharden;Ontkisten;Afwerken\nW;A;1;1;1;1;1;1",
        "mark\ttype\tArea (m2)\tdate\tMenge\tME\nW1\twall\t2\t2028-01-05\t1\tStk",
        "Status: Parked=hold|id,N1,N2,N3,N4,N5,N6,ordered,qty delivered,Status,cancelled,guid\n"
        "W,1,1,1,1,1,1,5,3,Parked,,k1\nW,1,1,1,1,1,1,2,0,10 - offen,no,k2\nW-2,1,1,1,1,1,1,1,,,x,k3",
        "Gjutning=casting (min)|Littera,Gjutning,N1,N2,N4,N5,N6,uses concrete (m3)\nW1,1,1,1,1,1,1,2",
    ],
}


class _Sheets(Workbook):
    """Cells as a workbook would give them, without the time it takes to pack one."""

    def __init__(self, sheets: dict[str, Rows]) -> None:
        self.source, self.names, self.hidden, self._rows = "book", list(sheets), set(), sheets

    def grid(self, name: str) -> Grid:
        rows = [[clean_text(c) if isinstance(c, str) else c for c in row] for row in self._rows[name]]
        return Grid(name, rows)


def _read(text: str, choice: int, columns: Sequence[str] = ()) -> Instance:
    (book := FOLDER / "book.csv").write_text(text, encoding="utf-8")
    return read_line(book, plant=FOLDER / f"{choice % len(PLANTS)}.toml", columns=columns, notify=silently)


def _read_rows(rows: Rows, choice: int) -> None:
    csv.writer(text := io.StringIO(), delimiter=",;"[choice // 4 % 2]).writerows(rows)
    _read(text.getvalue(), choice)


def _read_sheets(sheets: dict[str, Rows]) -> None:
    draft = InstanceDraft("book", {"components": [{"id": "W", "hours": [1] * 6}]})
    sheets = {"Settings": [["start", "2027-03-01 08:00"]], **sheets}
    context = ReadContext("book", ReadOptions(), silently)
    draft.take_sheets(_Sheets(sheets), list(sheets), context, draft.stage_names())
    draft.finish()


def _read_formatted(heading: str, code: str, number: int) -> None:
    _read_sheets({"Norms": [["type", heading], ["wall", NumberFormat.of(code).cell(number / 4, DAY_0)]]})


def parse_cells(target: str, cells: list[str], choice: int) -> None:
    numbers = NumberParser(next(iter(find_decimal_marks(cells)), None) if choice & 1 else None)
    calls: list[Callable[[Cell], object]] = []
    if target == "dates":
        start = (datetime(2027, 3, 1), None, datetime(2026, 12, 28))[choice % 3]
        heading = ("due", "release", "delivery week", "due (week)")[choice // 16 % 4]
        meaning = HEADINGS.meaning(heading)
        assert meaning
        days = DateParser(cells, (None, "dmy", "mdy", "ymd")[choice // 64], start)
        calls = [MomentColumn(Column(0, heading, meaning), set(cells), days, numbers, start).read]
    elif target == "numbers":
        calls = [numbers.number, numbers.count, numbers.money]
    elif target == "durations":
        calls = [lambda cell: numbers.hours(cell, (None, 60, 86_400)[choice % 3])]
    elif target == "shifts":
        calls = [read_shifts, read_weekdays]
    else:
        lines = cells[-1].split("\n")[:4]
        find_header(Grid("book", [[*line.split(",;\t"[choice % 3])] for line in lines]), HEADINGS)
    for call in calls:
        for cell in [*cells[:8], NumberFormat.of(cells[0]).cell(choice / 4, DAY_0)]:
            with suppress(ValueError):
                call(cell)


def dates(cells: list[str], choice: int) -> None:
    heading = cells[0] if choice & 8 else ("due", "release", "delivery week", "due (week)")[choice // 16 % 4]
    rows = [[f"W{number}", *"111111", cell] for number, cell in enumerate(cells[1:6])]
    _read_rows([["id", *STAGES, heading], *rows], choice)


def numbers(cells: list[str], choice: int) -> None:
    if choice & 8:
        _read_formatted("late cost", cells[0], choice)
    # Thousands of pieces would only make each run slow.
    quantity = ["quantity"] if len("".join(cells[1:2])) < 3 or "pc" in cells[1] else ["early cost"]
    header = ["id", *STAGES, "due", "late cost", *quantity, "uses steel"]
    _read_rows([header, ["W", *"111111", "9", *cells[:3]], ["X", *"111111", "9", *cells[3:4]]], choice)


def durations(cells: list[str], choice: int) -> None:
    if choice & 8:
        _read_formatted("casting", cells[0], choice)
    _read_rows(
        [["id", *STAGES[:5], "N6 (min)", "due (days)"], ["W", *("1111111"[len(cells) :]), *cells[:7]]], choice
    )


def shifts(cells: list[str], choice: int) -> None:
    holidays = [["date", "until", "days" if choice & 1 else "shifts", "working"], cells[2:6]]
    _read_sheets({"Plants": [["shifts", "workdays"], cells[:2]], "Holidays": holidays})


def headers(cells: list[str], choice: int) -> None:
    _read(cells[-1], choice, cells[:-1])


@cache
def _running() -> Result:
    rows = "id,qty,due,N1,N2,N3,N4,N5,N6\nW,2,9,1,1,1,1,1,1\nW,3,90,9,1,1,1,1,1\nW-2,1,,1,1,1,1,1,1"
    instance = _read(rows, 0)
    return evaluate(instance, [component.id for component in instance.components])


def mornings(cells: list[str], choice: int) -> None:
    (table := FOLDER / "table.csv").write_text(cells[-1], encoding="utf-8")
    request: Any = {
        "at": (3, 8, 30)[choice // 4 % 3],
        ("book", "update", "add", "progress")[choice % 4]: table,
    }
    ReplanReader(_running(), request, ReadOptions(), silently).replan(request, just_in_time=None)


TARGETS: dict[str, Callable[[list[str], int], None]] = {
    target.__name__: target for target in (dates, numbers, durations, shifts, headers, mornings)
}


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
        sys.exit(f"{__doc__}\nTargets: {', '.join(TARGETS)}")
    name, corpus = sys.argv[1], FOLDER / "corpus"
    corpus.mkdir()
    for number, plant in enumerate(PLANTS):
        (FOLDER / f"{number}.toml").write_text(plant, encoding="utf-8")
    for number, seed in enumerate(SEEDS[name]):
        for choice in (0, 1, 2, 3, 8, 11, 33):
            (corpus / f"{number}-{choice}").write_bytes(bytes([choice]) + seed.encode())

    def run(data: bytes) -> None:
        cells, choice = data[1:].decode(errors="ignore").split("|"), data[0] if data else 0
        parse_cells(name, cells, choice)
        if name in ("headers", "mornings") or zlib.crc32(data) % WHOLE_FILES == 0:
            with suppress(InputError):
                TARGETS[name](cells, choice)

    flags = [
        "-max_total_time=600",
        "-timeout=10",
        "-max_len=1000",
        "-len_control=0",
        f"-artifact_prefix={FOLDER}/",
    ]
    atheris.Setup([sys.argv[0], str(corpus), *flags, *sys.argv[2:]], run)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
