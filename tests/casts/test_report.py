"""A cast plan in the terminal, in its files and on its pages."""

import csv
import json
import re
from html import unescape
from itertools import combinations

import jsonschema
import pytest
from python_calamine import CalamineWorkbook

import precast_workers
from precast_workers.cli.output import output_answer
from precast_workers.files.export import plan_lists
from precast_workers.files.export.line.schedule_sheets import OCCASIONAL_SHEETS
from precast_workers.model.casts.result import CastResult, parse_cast_result
from precast_workers.model.messages.errors import InputError
from precast_workers.model.search import Progress
from precast_workers.report.casts.board import boards
from precast_workers.report.casts.drawing import Drawing, entries_of
from precast_workers.report.casts.html import render_cast_report
from precast_workers.report.casts.lettering import marks_of
from precast_workers.report.progress import describe_progress
from precast_workers.web.http_api.openapi import description
from tests.casts.hand_plans import (
    TABLE,
    cast,
    march,
    piece,
    plant,
    random_schedule,
    random_works,
    result,
    schedule,
    works,
)
from tests.casts.report_cases import HOSTILE, crowded, hostile, long_bed, sills, small
from tests.support import example


def lines(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def boards_of(made):
    return list(boards(made.schedule(made.front[0]), marks_of(made.instance.components)))


def words_by_row(plant_board):
    return {row.name: [cell.words or cell.state for cell in row.cells] for row in plant_board.rows}


def drawing_of(made):
    (pour,) = made.schedule(made.front[0]).pours
    entries = entries_of(pour, marks_of(pour.pieces))
    return entries, Drawing.of(pour, entries)


def test_the_terminal_leads_with_the_figures(capsys):
    output_answer(small(), False, None)
    said = lines(capsys.readouterr().out)
    assert said[0] == "Plan 1 of 2: 4 pieces for 3 loads, cast from Mon 1 Mar 2027 to Thu 4 Mar 2027."
    assert said[4:11] == [
        "late loads 1 2",
        "late days 1 4",
        "casts on carriers 3 2 2",
        "how full they are 53% 80%",
        "pieces in their own moulds 1 1",
        "days in the yard, a piece 0.2 0.2",
        "cost 301.00 201.00",
    ]
    assert "1 1 301.00 3 least late" in said
    assert any(line.startswith("Load C, due Thu 4 Mar, is 1 day late. No plan can") for line in said)
    assert "H Fri 12 Mar Thu 11 Mar" in said


def test_the_terminal_stays_short(capsys):
    pieces = [piece(f"P{n}", due=1) for n in range(40)] + [piece(f"H{n}", status="hold") for n in range(40)]
    instance = works(pieces, plant(carriers={"table": TABLE | {"count": 40}}))
    plans = [[cast(1 + 7 * week, f"P{n}", on=f"table {n + 1}") for n in range(40)] for week in range(20)]
    output_answer(result(instance, *plans), False, None, pick=2)
    said = lines(capsys.readouterr().out)
    assert len(said) < 42
    assert said[0].startswith("Plan 2 of 20")
    assert {"6 of 20 plans. --all-plans lists them all."} < set(said)
    assert sum(line.startswith("And 36 more") for line in said) == 2


def test_a_job_without_a_plan_says_so(capsys, tmp_path):
    empty = CastResult(front=[], state="queued", instance=small().instance)
    output_answer(empty, False, None)
    assert capsys.readouterr().out == "No plan yet: the job is queued.\n"
    assert "it has found no plan" in render_cast_report(empty)
    with pytest.raises(InputError, match="has no plan yet"):
        precast_workers.save(empty, tmp_path)


def test_the_progress_bar_has_late_days():
    progress = Progress(fraction=0, slices_done=1, evaluations=9, seconds=1, best_late_days=0, best_cost=5)
    assert describe_progress(progress) == "least late days 0, cheapest 5.0"


def test_the_lists_are_those_of_the_picked_plan(tmp_path):
    names = [path.name for path in precast_workers.save(small(), tmp_path, pick=2)]
    assert names[:3] == ["report.html", "result.json", "schedule.xlsx"]
    assert names[3:] == [f"{name}.csv" for name in ("casts", "loads", "days", "held", "front")]
    assert parse_cast_result(json.loads((tmp_path / "result.json").read_text())).laid_out == 2
    assert "Plan 2 of 2" in (tmp_path / "report.html").read_text("utf-8")
    place = {
        row["piece"]: (row["day"], row["x (m)"], row["turned"]) for row in rows_of(tmp_path / "casts.csv")
    }
    assert place["B"] == ("2027-03-04", "6.0", "yes")
    assert place["S"] == ("2027-03-01", "", "")
    loads = {row["load"]: (row["weight (t)"], row["days late"]) for row in rows_of(tmp_path / "loads.csv")}
    assert loads == {"first": ("7.5", "0"), "B": ("", "3"), "C": ("", "1")}
    days = [(row["day"], row["used"], row["limit"]) for row in rows_of(tmp_path / "days.csv")]
    assert (days[0], len(days)) == (("2027-03-01", "2.5", "6.0"), 4)
    assert rows_of(tmp_path / "held.csv")[0]["release by"] == "2027-03-11"
    assert CalamineWorkbook.from_path(tmp_path / "schedule.xlsx").get_sheet_by_name("Casts").height == 5


def test_a_result_is_as_the_http_api_describes_it():
    schema = json.loads(description("", False)) | {"$ref": "#/components/schemas/CastResult"}
    for made in (small(), hostile()):
        assert list(jsonschema.Draft202012Validator(schema).iter_errors(made.to_data())) == []


def test_no_list_of_an_earlier_plan_stays(tmp_path):
    line = precast_workers.solve(example("paper"), algorithm="neh", workers=1)
    (tmp_path / "risk.csv").write_text("my own notes")
    for made in (line, small(), long_bed(), small(), line):
        written = precast_workers.save(made, tmp_path)
        assert set(tmp_path.glob("*.*")) == {*written, tmp_path / "risk.csv"}
    for title, headings in OCCASIONAL_SHEETS.items():
        assert ",".join(headings).startswith(plan_lists._BEGINNINGS[title])


def test_text_stays_text(tmp_path, capsys):
    output_answer(hostile(), False, tmp_path)
    assert f"Load {HOSTILE}load" in capsys.readouterr().out
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<img" not in page
    assert unescape(page).count(HOSTILE) > 20
    sheet = CalamineWorkbook.from_path(tmp_path / "schedule.xlsx").get_sheet_by_name("Casts")
    assert sheet.to_python()[1][4] == HOSTILE
    for path in tmp_path.glob("*.csv"):
        assert not [cell for row in rows_of(path) for cell in row.values() if cell.startswith("=")]


def test_the_board_has_casts_curing_outages_holidays_and_own_moulds():
    (board,) = boards_of(small())
    assert board.days == [march(day) for day in range(1, 6)]
    assert words_by_row(board.plants[0]) == {
        "table 1": ["1 pc", "curing", "", "1 pc", ""],
        "table 2": ["1 pc", "down", "down", "", ""],
        "stair mould": ["1 pc, 1 away", "", "", "", ""],
    }
    assert [use.used for use in board.plants[0].use["concrete"]] == [3.5, 0, 0, 0, 0]
    closed = plant(calendar={"workdays": ["mon", "tue", "sat"], "holidays": ["2027-03-02"]})
    (board,) = boards_of(result(works([piece("A")], closed), [cast(1, "A")]))
    assert words_by_row(board.plants[0]) == {"table 1": ["1 pc", "closed", ""]}


def test_a_board_joins_idle_carriers_and_sums_up_hundreds():
    many = plant(carriers={"table": TABLE | {"count": 10_000}})
    (board,) = boards_of(result(works([piece("A")], many), [cast(1, "A", on="table 7")]))
    assert list(words_by_row(board.plants[0])) == ["table 1–6", "table 7", "table 8–10000"]
    (board,) = boards_of(crowded(300))
    assert words_by_row(board.plants[0])["table 1–300"][:2] == ["300 casts", ""]


def test_plants_share_a_page_while_they_fit():
    assert [len(board.plants) for board in boards_of(crowded(10, plants=2))] == [2]
    assert [len(board.plants) for board in boards_of(crowded(30, plants=2))] == [1, 1]


@pytest.mark.parametrize("tables", [1, 8, 12, 20, 36])
def test_the_board_shows_marks_whole_and_counts_the_rest(tables):
    (board,) = boards_of(crowded(tables, each=10))
    assert len(board.plants[0].rows) == tables
    cell = board.plants[0].rows[0].cells[0]
    shown = ", ".join(board.marks(cell)).split(", ") if board.marks(cell) else []
    more = int(shown.pop().split()[0]) if shown and shown[-1].endswith("more") else 0
    assert shown == cell.marks[: len(shown)]
    assert len(shown) + more == (10 if tables < 30 else 0)


def test_marks_keep_their_project_where_two_would_look_alike():
    pieces = [piece(id_, labels={"project": id_[0]}) for id_ in ("A/W1", "B/W2", "B/W1")]
    assert list(marks_of(works(pieces[:2]).components).values()) == ["W1", "W2"]
    assert list(marks_of(works(pieces).components).values()) == ["A/W1", "B/W2", "B/W1"]


@pytest.mark.parametrize("made", [long_bed, sills])
def test_a_drawing_is_to_scale_and_has_every_mark(made):
    entries, drawing = drawing_of(made())
    assert [box.label.lines[0] for box in drawing.boxes] == [own.mark for own in entries]
    scale = drawing.boxes[0].width / entries[0].along
    assert [box.width for box in drawing.boxes] == pytest.approx([own.along * scale for own in entries])
    assert max(box.x + box.width for box in drawing.boxes) <= drawing.width
    for a, b in combinations(drawing.boxes, 2):
        assert a.x + a.width <= b.x or b.x + b.width <= a.x or a.y + a.height <= b.y or b.y + b.height <= a.y


def test_a_mark_that_does_not_fit_gives_way_to_a_number():
    pieces = [piece("a-long-mark", 0.3, 0.3), piece("speck", 0.01, 0.01), piece("T", 3, 1, turn=True)]
    made = result(works(pieces), [cast(1, "a-long-mark", ("speck", 1), ("T", 2, 0.5, True))])
    _, drawing = drawing_of(made)
    assert [box.label and box.label.lines for box in drawing.boxes] == [["#1"], None, ["T", "3000 × 1000"]]
    assert drawing.boxes[2].height == pytest.approx(3 * drawing.boxes[2].width)
    words = " ".join(re.sub(r"<[^>]*>", " ", render_cast_report(made)).split())
    assert "1 piece too small for a label" in words
    for row in ("#1 a-long-mark 300 × 300 0 0", "#2 speck 10 × 10 1000 0", "T 3000 × 1000 2000 500 turned"):
        assert row in words


def test_any_plan_has_every_piece_once_and_no_dead_link(tmp_path):
    for seed in range(25):
        plan = random_schedule(instance := random_works(seed, 8), seed)
        precast_workers.save(CastResult(front=[plan.plan], instance=instance), tmp_path)
        page = (tmp_path / "report.html").read_text("utf-8")
        assert sorted(re.findall(r'<td class="left mark">(\w+)<', page)) == sorted(instance.by_id)
        assert set(re.findall(r'href="#([^"]*)"', page)) <= set(re.findall(r' id="([^"]*)"', page))
        assert sorted(row["piece"] for row in rows_of(tmp_path / "casts.csv")) == sorted(instance.by_id)


def test_a_works_with_only_moulds_has_no_figures_of_carriers(capsys):
    instance = works([piece("S", carrier=None)], plant(carriers={}))
    made = CastResult(front=[schedule(instance, cast(1, "S", on=None)).plan], instance=instance)
    output_answer(made, False, None)
    for text in (capsys.readouterr().out, render_cast_report(made)):
        assert "pieces in their own moulds" in text
        assert "on carriers" not in text
