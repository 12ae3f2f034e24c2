"""The sheets for the floor, and an order system's export on its way there."""

import io
import re
import zipfile
from itertools import pairwise

import pytest
from python_calamine import CalamineWorkbook

import precast_workers as precast
from tests import support
from tests.files.dutch_export import PLANT, PROJECTS, as_dutch_csv, dutch_export
from tests.files.test_writing import table
from tests.report.results import evaluated, small_carousel


def pages(folder, title):
    """A sheet's rows, cut at its page breaks."""
    data = (folder / "schedule.xlsx").read_bytes()
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    xml = zipfile.ZipFile(io.BytesIO(data)).read(
        f"xl/worksheets/sheet{book.sheet_names.index(title) + 1}.xml"
    )
    breaks = [int(row) for row in re.findall(rb'<brk id="(\d+)"', xml)]
    rows = [[cell for cell in row if cell != ""] for row in book.get_sheet_by_name(title).to_python()]
    return [[row for row in rows[first:end] if row] for first, end in pairwise([0, *breaks, len(rows)])]


def labelled(*labels, **more):
    rows = [
        {"id": f"W{n}", "hours": [1, 1, 1, 12, 1, 1], "labels": own} | more for n, own in enumerate(labels, 1)
    ]
    instance = precast.read({"start": "2027-03-01T08:00", "components": rows})
    return precast.evaluate(instance, list(instance.by_id))


def test_each_station_has_a_page_a_day(tmp_path):
    precast.save(evaluated(**small_carousel()), tmp_path)
    printed = pages(tmp_path, "Station pages")
    monday, tuesday = "Monday 1 March 2027", "Tuesday 2 March 2027"
    assert [page[0] for page in printed] == [
        *([station, monday] for station in ("prepare 1", "prepare 2", "pour")),
        *([station, tuesday] for station in ("prepare 1", "pour")),
    ]
    assert printed[2][1:] == [
        ["done", "from", "to", "component", "note", "began", "ended"],
        ["☐", "13:00", "14:00", "A"],
        ["☐", "14:00", "15:00", "changeover from grey to white for B"],
        ["☐", "15:00", "16:00", "B"],
    ]
    (casting,) = pages(tmp_path, "Casting list")
    assert [row for row in casting if row[0] not in ("done", "☐")] == [
        [monday, "2 pieces, concrete 5.00 of 5"],
        ["total", 5],
        [tuesday, "2 pieces, concrete 2.50 of 5"],
        ["total", 2.5],
    ]


def test_a_break_takes_no_second_row_and_a_long_day_a_second_page(tmp_path):
    calendar = {"shifts": [["08:00", "08:30"], ["09:00", "20:00"]]}
    rows = [{"id": f"W{n}", "hours": [1 if n == 0 else 0.1]} for n in range(80)]
    precast.save(
        evaluated(stages=[{"name": "saw"}], plants=[{"calendar": calendar}], components=rows), tmp_path
    )
    printed = pages(tmp_path, "Station pages")
    assert printed[0][2] == ["☐", "08:00", "09:30", "W0"]
    assert [page[0][0] for page in printed[:2]] == ["saw", "saw, continued"]
    assert [row[3] for page in printed for row in page[2:]] == [row["id"] for row in rows]


@pytest.mark.parametrize(("name", "shown"), [("B&G Beton", "B&amp;&amp;G Beton"), ("墙" * 50, "墙" * 25)])
def test_each_sheet_for_the_floor_has_the_name_in_its_footer(tmp_path, name, shown):
    precast.save(evaluated(**small_carousel() | {"name": name}), tmp_path)
    with zipfile.ZipFile(tmp_path / "schedule.xlsx") as book:
        assert sum(f"&amp;L{shown}: plan" in book.read(part).decode() for part in book.namelist()) == 3


def test_a_replan_prints_nothing_that_is_past(tmp_path):
    result = precast.reschedule(labelled({}, {}, {}), at=3.5, algorithm="neh", workers=1)
    precast.save(result, tmp_path)
    assert [row[2] for row in pages(tmp_path, "Casting list")[0][2:]] == ["W2", "W3"]
    assert pages(tmp_path, "Station pages")[0][0][0] == "embedded parts"


def test_labels_reach_the_lists_as_text(tmp_path):
    first = {"project": "=1+1", "cost": "high", "Volumen (m³)": "2,5", "Geschoss": "007"}
    precast.save(labelled(first, {"project": "A&B", "Volumen (m³)": "1"}, {}, due=25), tmp_path)
    row = table(tmp_path / "sequence.csv")[0]
    assert (row["project"], row["cost (order book)"], row["Geschoss"], row["cost"]) == (
        "'=1+1",
        "high",
        "007",
        "0.0",
    )
    assert table(tmp_path / "work-list.csv")[0]["project"] == "'=1+1"
    casting = pages(tmp_path, "Casting list")[0]
    assert casting[0][1] == "3 pieces, Volumen (m³) not known for all"
    assert (casting[2], casting[-1]) == (["☐", "10:00", "W1", "=1+1", "007", "high", 2.5], ["total", 3.5])
    titles = [row for row in pages(tmp_path, "By project")[0] if len(row) == 2]
    assert titles == [
        ["=1+1", "1 piece, 1 late, ready by Tue 2 Mar 10:00"],
        ["A&B", "1 piece, 1 late, ready by Tue 2 Mar 11:00"],
        ["No project", "1 piece, 1 late, ready by Tue 2 Mar 12:00"],
    ]


def test_a_dutch_export_becomes_a_plan_with_one_plant_file_and_one_command(tmp_path):
    rows, pieces = dutch_export()
    (export := tmp_path / "export.csv").write_bytes(as_dutch_csv(rows))
    support.precast("solve", export, "--plant", PLANT, "--evaluations", 2000, "--out", tmp_path)
    instance = precast.read_result(tmp_path / "result.json").instance
    assert len(instance.components) == pieces == 320
    _, mark, kind, _, area, volume, due, *spare = rows[4]
    second = instance.by_id[f"Havenkade/{mark}"]
    assert (kind, second.hours[0], second.uses) == (
        "wand",
        round(0.4 + 0.03 * area, 6),
        {"concrete": round(1.03 * volume, 6)},
    )
    assert (instance.date_at(round(second.due * 3600)).date(), second.labels["Tekening"]) == (due, spare[3])
    listed = [row for page in pages(tmp_path, "By project") for row in page]
    assert [row[0] for row in listed if row[0] in PROJECTS] == sorted(PROJECTS)
    assert sum(row[0] == "☐" for page in pages(tmp_path, "Casting list") for row in page) == pieces
