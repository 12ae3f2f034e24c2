"""A table as people save it gives what the clean one gives, and a wrong one says where and why."""

import csv

import pytest
from hypothesis import given, strategies as st

from precast_workers.model.messages.errors import InputError
from tests.files.books import (
    DUE,
    HEADER,
    PAPER,
    PAPER_SCORE,
    ROWS,
    STAGES,
    TIMES,
    changed,
    score,
    text,
    with_cell,
    with_column,
    workbook,
)
from tests.support import examples

TABLE = [HEADER, *ROWS]
NUMBERED = [f"N{number}" for number in range(1, 7)]
CHINESE = ["预制构件编号", "模板类型", *NUMBERED, "交货时间/h", "违约金", "库存费"]
COMMAS = changed(TIMES, lambda hours: f"{hours:g}".replace(".", ","))
MINUTES = changed(TIMES, lambda hours: round(hours * 60))
SUMS = [sum(row[column] for row in ROWS) for column in TIMES]
TWO_ROWS = [
    ["预制构\n件编号", "模板 类型", "构件各工序生产时间/h", *[""] * 5, "交货时 间/h", "相关费用/元", ""],
    ["", "", *(f"N_{number}" for number in range(1, 7)), "", "违约金", "库存费"],
]


def headed(stages=STAGES, first=HEADER[:2], last=HEADER[8:], rows=ROWS):
    return [[*first, *stages, *last], *rows]


LAYOUTS = {
    "clean": TABLE,
    "reversed columns": [row[::-1] for row in TABLE],
    "capitals": [[name.upper() for name in HEADER], *ROWS],
    "numbered stages": headed(NUMBERED),
    "numbers and names": headed([f"{n} {name}" for n, name in zip(NUMBERED, STAGES, strict=True)]),
    "units": headed(
        [f"{s} (h)" for s in STAGES], last=["Due [hours]", "Late cost (€/h)", "Early cost, $ per hour"]
    ),
    "synonyms": headed(
        ["Mold setup", "Embeds", "Pouring time", "Cure", "Stripping", "Repair"],
        ["Component No.", "Mold Type"],
        ["Deadline", "Tardiness penalty", "StorageCost"],
    ),
    "Chinese": [CHINESE, *ROWS],
    "Chinese stages": headed(
        ["模具组装", "预埋件放置", "混凝土浇筑时间（小时）", "混凝土养护", "拆模", "构件修补"]
    ),
    "two-row header": [["表 2 预制构件生产信息"], [], *TWO_ROWS, *ROWS],
    "two rows that read together": [
        ["id", "mould", "Hours", *[""] * 5, "due", "Cost", ""],
        ["", "", *STAGES, "", "late", "early"],
        *ROWS,
    ],
    "groups above": [["Details", "", "Values"], *TABLE],
    "row of units": [HEADER, ["", "", *["h"] * 7, "$", "-"], *ROWS],
    "minutes": headed([f"{stage} (min)" for stage in STAGES], rows=MINUTES),
    "minutes below": [HEADER, ["", "", *["min"] * 6], *MINUTES],
    "minutes above": [["", "", "Times in minutes"], HEADER, *MINUTES],
    "cost per day": headed(
        last=["due", "late cost per day", "early cost (€/day)"], rows=changed([9, 10], lambda c: c * 24)
    ),
    "title rows": [["Orders, March"], ["Plant:", "north"], [], *TABLE],
    "blank rows": [[], HEADER, [], *ROWS[:3], [""] * 11, ["  "], *ROWS[3:], [""] * 11],
    "total row": [*TABLE, ["Total", 8, *SUMS, "", 96, 24]],
    "Chinese total row": [*TABLE, ["", "合计", *SUMS]],
    "total without a label": [*TABLE, ["", "", *SUMS]],
    "remark below": [*TABLE, [], ["Checked by: planning"]],
    "header again": [*TABLE[:5], HEADER, *TABLE[5:]],
    "empty first column": [["", *row] for row in TABLE],
    "stray spaces": [[f" {cell}\xa0" for cell in row] for row in TABLE],
    "ids as 1.0": [HEADER, *changed([0], lambda id_: f"{id_}.0")],
    "decimal commas": [HEADER, *COMMAS],
    "h:mm": [
        HEADER,
        *changed([*TIMES, *DUE], lambda hours: "{}:{:02}".format(*divmod(round(hours * 60), 60))),
    ],
    "units in cells": [
        HEADER,
        *changed([9, 10], lambda c: f"${c:.2f}", changed(TIMES, lambda m: f"{m} min", MINUTES)),
    ],
    "full-width digits": [HEADER, *with_cell(0, 2, "０．８")],
    "row numbers beside ids": [["No.", *HEADER], *([100 + n, *row] for n, row in enumerate(ROWS))],
}


@pytest.mark.parametrize("save", [text, workbook])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(desk, layout, save):
    instance = desk.read(save(LAYOUTS[layout]))
    assert instance.components == PAPER.components
    assert score(instance) == PAPER_SCORE


SAVED = {
    **{
        name: text(TABLE).encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    "Windows-1252": text([["Aufträge März, Größe 2 m²"], HEADER, *COMMAS], ";").encode("cp1252"),
    "GBK": text([CHINESE, *ROWS]).encode("gbk"),
    "GBK with two header rows": text([*TWO_ROWS, *ROWS], "\t").encode("gbk"),
    "Unicode text": text(TABLE, "\t", lineterminator="\r\n").encode("utf-16"),
    "semicolons": text([HEADER, *COMMAS], ";"),
    "tabs": text(TABLE, "\t"),
    "sep line": "sep=;\n" + text(TABLE, ";"),
    "sep line with a rare sign": "sep=^\r\n" + text(TABLE, "^"),
    "old Mac line ends": text(TABLE, lineterminator="\r"),
    "quoted and spaced": text(TABLE, quoting=csv.QUOTE_ALL).replace(",", " , "),
    "trailing separators": text([[*row, "", ""] for row in TABLE]) + ",,,,\n" * 200_000,
}


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms(desk, form):
    assert desk.read(SAVED[form]).components == PAPER.components


@pytest.mark.parametrize("name", ["a.tsv", "a.txt", "A.CSV", "a", "a.xlsx"])
def test_the_content_decides_and_the_stem_names(desk, name):
    instance = desk.read(text(TABLE, "\t"), name)
    assert (instance.name.lower(), instance.components) == ("a", PAPER.components)


@pytest.mark.parametrize(
    ("word", "encoding"), [("墙板1", "gbk"), ("A型", "gbk"), ("Träger Süd", "cp1252"), ("façade’s", "cp1252")]
)
def test_a_few_letters_show_the_code_page(desk, word, encoding):
    assert desk.read(text([HEADER, *with_cell(0, 0, word)]).encode(encoding)).components[0].id == word
    assert desk.told(f"read as {encoding}")


@pytest.mark.parametrize(
    ("word", "encoding"),
    [("Панель", "cp1251"), ("Słup", "cp1250"), ("パネル", "cp932"), ("벽 패널", "cp949")],
)
def test_other_code_pages_have_to_be_named(desk, word, encoding):
    data = text([HEADER, *with_cell(2, 0, word)]).encode(encoding)
    problem = desk.problem(data)
    assert (
        problem.startswith("orders.csv, line 4") and f"{encoding} for" in problem and "--encoding" in problem
    )
    assert desk.read(data, encoding=encoding).components[2].id == word


def test_a_stray_byte_in_utf8_is_not_read_as_a_code_page(desk):
    data = text([HEADER, *with_cell(0, 0, "Träger")]).encode() + b"Gepr\xfcft am Montag\n"
    assert "line 10" in desk.problem(data)


def test_an_unknown_encoding(desk):
    assert "--encoding klingon: unknown" in desk.problem(TABLE, encoding="klingon")


@pytest.mark.parametrize(
    ("typed", "ids"),
    [(["007", "7"], ["007", "7"]), (['="007"', "'=A"], ["007", "=A"]), (["1.0", "1.10"], ["1.0", "1.10"])],
)
def test_ids_stay_as_meant(desk, typed, ids):
    rows = [[id_, *row[1:]] for id_, row in zip(typed, ROWS, strict=False)]
    assert list(desk.read([HEADER, *rows]).by_id) == ids


def test_a_row_that_is_longer_than_the_headers_last_line_and_shorter_than_its_first(desk):
    assert "no column for" in desk.problem("id;mould;notes\nh\nW1;A\n")


def test_a_component_may_be_called_total(desk):
    assert "Total" in desk.read([HEADER, *with_cell(7, 0, "Total")]).by_id


@pytest.mark.parametrize(
    ("typed", "hours"),
    [("1:30:36", 1.51), ("1h30", 1.5), ("1 h 30 min", 1.5), ("2 days", 48), ("1,5 h", 1.5)],
)
def test_durations(desk, typed, hours):
    assert desk.read([HEADER, *with_cell(0, 5, typed)]).components[0].hours[3] == hours


@pytest.mark.parametrize("typed", ["1.250,50 €", "1,250.50", "1 250,5", "1'250.5"])
def test_thousands(desk, typed):
    assert desk.read([HEADER, *with_cell(0, 9, typed)]).components[0].late_cost == 1250.5


def test_a_number_that_can_be_two_needs_a_clue_or_the_flag(desk):
    def late_cost(rows, **options):
        return (
            desk.read(text([HEADER, *with_cell(0, 9, "1.250", rows)], ";"), **options).components[0].late_cost
        )

    whole = changed(TIMES, lambda hours: 1)
    with pytest.raises(InputError, match=r"row 2, column J.*1.25 or 1250; give decimal="):
        late_cost(whole)
    assert (late_cost(whole, decimal="point"), late_cost(whole, decimal="comma")) == (1.25, 1250)
    assert (late_cost(ROWS), late_cost(COMMAS)) == (1.25, 1250)


def test_quantity(desk):
    instance = desk.read(with_column("Qty", [2, 1, "", 0]))
    assert list(instance.by_id) == ["1-1", "1-2", "2", "3"]
    assert instance.by_id["1-2"].hours == PAPER.by_id["1"].hours
    assert desk.told("'4' is left out")


def test_release_plant_and_site(desk):
    plant = "[[plants]]\nname = 'north'\ntransport.dock.hours = 2\n[[plants]]\nname = 'south'\n"
    rows = [
        [*HEADER, "Release", "Factory", "Site"],
        [*ROWS[0], 3, "north", "dock"],
        [*ROWS[1], "", "", "dock"],
    ]
    first, second = desk.read(rows, plant=plant).components
    assert (first.release, first.plant, first.site, second.plant) == (3, "north", "dock", None)
    assert desk.told("plant 'south' has no transport to 'dock'") and not desk.told("plant 'north'")


def test_stages_of_the_plant_file_name_the_columns(desk):
    plant = "stages = [{name = 'Sägen'}, {name = 'casting', kind = 'continuous'}]"
    assert desk.read("浇筑,ID,sägen (min)\n2,a,30\n", plant=plant).components[0].hours == (0.5, 2)


@pytest.mark.parametrize(
    "heading", ["notes", "size", "plan", "weight (t)", "casting crew", "unit cost", "finish", "构件类型"]
)
def test_unused_columns_are_named(desk, heading):
    assert desk.read(with_column(heading, "x" * 8)).components == PAPER.components
    assert desk.told(f"unused column {heading!r}")


@pytest.mark.parametrize(
    ("column", "slip", "meant"),
    [
        (8, "deu", "due"),
        (9, "Late cots (€)", "late cost"),
        (4, "castng", "casting"),
        (1, "muold", "mould"),
        (9, "违约今", "late cost"),
    ],
)
def test_a_misspelt_column_is_an_error(desk, column, slip, meant):
    assert f"unknown column {slip!r}; did you mean {meant!r}?" in desk.problem(
        with_cell(0, column, slip, TABLE)
    )


def test_defaults_are_told(desk):
    desk.read([row[:10] for row in with_cell(3, 8, "", TABLE)], plant=None)
    assert desk.told("one shift 08:00-16:00") and desk.told("'due' is empty in row 4")
    assert desk.told("has no early cost column")


def test_a_title_in_minutes_does_not_pass_in_silence(desk):
    desk.read([["All times in minutes"], [], *TABLE])
    assert desk.told("times are read as hours")


def test_all_errors_come_at_once_in_order(desk):
    rows = ROWS
    for row, column, value in [
        (0, 2, "n/a"),
        (1, 1, "Z"),
        (2, 3, -1),
        (4, 4, 13),
        (5, 7, "soon"),
        (6, 0, ""),
    ]:
        rows = with_cell(row, column, value, rows)
    assert desk.problems(workbook([HEADER, *rows])) == [
        f"orders.xlsx, sheet 'Orders', row {problem}"
        for problem in (
            "2, column C (mould assembly): must be a time such as 1.5 or 1:30, not 'n/a'",
            "3, column B (mould): no plant has a mould of type 'Z'",
            "4, column D (embedded parts): must not be negative, but is -1",
            "6, column E (casting): a pour of 13 h fits no pour window; the longest is 12 h",
            "7, column H (finishing): must be a time such as 1.5 or 1:30, not 'soon'",
            "8, column A (id): is empty",
        )
    ]


WRONG = {
    "is empty": "\n \n",
    "has no header row": ROWS,
    "has no components": [HEADER],
    "no column for 'curing'": [row[:5] + row[6:] for row in TABLE],
    "no column for 'id'": [row[1:] for row in TABLE],
    "both give due": with_column("Deadline", range(8)),
    "the line has only 6": with_column("N7", range(8)),
    "unknown unit 'shifts'": with_cell(0, 2, "mould assembly (shifts)", TABLE),
    "unknown unit 'month'": with_cell(0, 9, "late cost (€/month)", TABLE),
    "minutes:seconds": with_cell(0, 2, "N1 (min)", with_cell(1, 2, "1:30", TABLE)),
    "row 2: has more cells": text(TABLE).replace("0.8", "0,8", 1),
    "row 3: has more cells": text(with_column("notes", [""] * 8)).replace("A,0.3", "A,0,3"),
    "row 2: a quotation mark is not closed": text(with_column("notes", "xyyyyyyy")).replace("x", '"x'),
    "not 'NaN'": with_cell(1, 2, "NaN", TABLE),
    "not '1e999'": with_cell(1, 2, "1e999", TABLE),
    "not '1,2,3'": with_cell(1, 9, "1,2,3", TABLE),
    "has rounded": with_cell(1, 0, "1.23E+15", TABLE),
    "must be a whole number": with_column("quantity", [1.5]),
    "limit of 20,000 components": with_column("quantity", [10**12]),
    "limit of 100,000 lines": text(TABLE) + "x\n" * 100_001,
    "over 1,000 columns": text(TABLE) + "x," * 2000,
    "is not a JSON, TOML, CSV or xlsx file": bytes(range(256)),
    "is damaged": b"\xd0\xcf\x11\xe0" + bytes(100),
    "web page": "<html><table></table></html>",
}


@pytest.mark.parametrize("cause", WRONG)
def test_wrong_tables(desk, cause):
    assert cause in desk.problem(WRONG[cause])


@examples(80)
@given(
    st.integers(0, 2), st.integers(0, 10), st.text('019.,:/- hdeT"\n;年(', max_size=12) | st.text(max_size=5)
)
def test_any_cell_is_read_or_refused_by_name(desk, row, column, cell):
    try:
        assert desk.read(with_cell(row, column, cell, TABLE)).components[2:] != ()
    except InputError as error:
        assert all("orders.csv" in problem for problem in error.problems)
