import csv
import os
from collections import Counter
from datetime import date, datetime

import pytest
from python_calamine import CalamineWorkbook

from precast_workers import save
from precast_workers.files.export.atomic_write import prepare_folder, write_atomically
from precast_workers.files.readers.instances import read_result
from precast_workers.model.line.instance import parse_instance
from precast_workers.model.line.replan.moves import plan_changes
from precast_workers.model.line.replan.situation import prepare
from precast_workers.model.line.result import Plan, Result
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.messages.errors import InputError, PrecastError
from precast_workers.model.orders.order import Orders
from tests.files.books import PAPER
from tests.report.results import evaluated, small_carousel


def written(folder, instance, *sequences, **more):
    front = [Plan.of(Timetable.of(instance, each)) for each in sequences]
    return sheets_of(folder, Result(front=front, instance=instance, **more))


def sheets_of(folder, result):
    save(result, folder, pick=len(result.front))
    book = CalamineWorkbook.from_path(folder / "schedule.xlsx")
    return {name: book.get_sheet_by_name(name).to_python()[1:] for name in book.sheet_names}


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_papers_plan(tmp_path):
    sheets = written(tmp_path, PAPER, {"main": list("42857136")})
    assert sheets["Front"] == [[1, 73, 752.7, "day 4 09:00", "fastest, balanced, cheapest, in this schedule"]]
    assert [row[2] for row in sheets["Sequence"]] == list("42857136")
    assert sum(row[-1] for row in sheets["Sequence"]) == pytest.approx(752.7)
    assert read_result(tmp_path / "result.json").front[0].cost == 752.7
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "front.csv",
        "plants.csv",
        "report.html",
        "result.json",
        "schedule.xlsx",
        "sequence.csv",
        "timetable.csv",
        "work-list.csv",
    ]
    worked = Counter()
    for row in table(tmp_path / "work-list.csv"):
        if row["to"]:
            start, end = (int(row[key][:2]) * 60 + int(row[key][3:]) for key in ("from", "to"))
            worked[row["component"]] += end - start
    assert worked == {c.id: round((sum(c.hours) - 24) * 60) for c in PAPER.components}


def test_real_dates_pauses_overtime_and_plants(tmp_path):
    calendar = {"shifts": [["08:00", "12:00"], ["13:00", "17:00"]], "workdays": ["fri", "mon"]}
    instance = parse_instance(
        {
            "start": "2027-03-05T08:00",
            "plants": [{"name": "north", "calendar": calendar}, {"name": "idle"}],
            "components": [{"id": "W", "hours": [5, 2, 2, 12, 0, 1], "due": 70, "late_cost": 2}],
        }
    )
    sheets = written(tmp_path, instance, {"north": ["W"], "idle": []})
    friday, monday = date(2027, 3, 5), date(2027, 3, 8)
    assert [[*row[1:5], row[7]] for row in sheets["Work list"]] == [
        [friday, "mould assembly", "08:00", "12:00", "to be continued"],
        [friday, "mould assembly", "13:00", "14:00", "resumed"],
        [friday, "embedded parts", "14:00", "16:00", ""],
        [friday, "casting", "16:00", "18:00", "overtime"],
        [friday, "curing", "18:00", "", "until 2027-03-08 08:00"],
        [monday, "finishing", "08:00", "09:00", ""],
    ]
    assert sheets["Timetable"][2][4:] == [datetime(2027, 3, 5, 16), datetime(2027, 3, 5, 18), 8, 10, 2]
    assert sheets["Plants"] == [["north", 1, 1, 73, datetime(2027, 3, 8, 9), 6], ["idle", 0, 0, 0, "", 0]]
    assert table(tmp_path / "timetable.csv")[2]["end"] == "2027-03-05 18:00:00"


def test_a_carousels_stations_changeovers_outages_daily_use_and_holds(tmp_path):
    sheets = sheets_of(tmp_path, evaluated(**small_carousel()))
    monday, tuesday = date(2027, 3, 1), date(2027, 3, 2)
    assert [[*row[1:6], row[7]] for row in sheets["Work list"]] == [
        [monday, "prepare 1", "08:00", "10:00", "A", "to be continued"],
        [monday, "prepare 1", "10:00", "11:00", "", "outage until 2027-03-01 11:00"],
        [monday, "prepare 1", "11:00", "13:00", "A", "resumed"],
        [monday, "prepare 2", "08:00", "09:00", "B", ""],
        [monday, "prepare 2", "09:00", "10:00", "C", ""],
        [monday, "prepare 2", "11:00", "13:00", "", "outage until 2027-03-01 13:00"],
        [monday, "pour", "13:00", "14:00", "A", ""],
        [monday, "pour", "14:00", "15:00", "", "changeover from grey to white for B"],
        [monday, "pour", "15:00", "16:00", "B", ""],
        [tuesday, "prepare 1", "10:00", "11:00", "D", "held back: start no sooner"],
        [tuesday, "pour", "08:00", "09:00", "C", ""],
        [tuesday, "pour", "11:00", "12:00", "D", ""],
    ]
    assert [row["station"] for row in table(tmp_path / "timetable.csv")] == list("11212111")
    assert sheets["Daily use"] == [
        ["main", monday, "concrete", 5, 5, 0, 2, 1],
        ["main", tuesday, "concrete", 2.5, 5, 2.5, 2, 0],
    ]
    assert [row[2:6] for row in sheets["Held back"]] == [
        ["D", datetime(2027, 3, 2, 10), 26, datetime(2027, 3, 1, 10)]
    ]
    assert table(tmp_path / "front.csv")[0]["held back"] == "1"

    written(tmp_path, PAPER, {"main": list("42857136")})
    assert not {"daily-use.csv", "held-back.csv"} & {path.name for path in tmp_path.iterdir()}
    assert list(table(tmp_path / "timetable.csv")[0])[-1] == "work (h)"


def test_text_stays_text(tmp_path):
    ids = [
        "=1+1",
        "+1",
        "-A1",
        "@SUM(A1)",
        "<b>",
        "<r>&</r>",
        "{=A1}",
        "http://a.example",
        "007",
        '墙,"板"\n2',
    ]
    instance = parse_instance({"components": [{"id": id_, "hours": [1] * 6} for id_ in ids]})
    assert [row[2] for row in written(tmp_path, instance, {"main": ids})["Sequence"]] == ids
    guarded = ["'" + id_ for id_ in ids[:4]] + ids[4:]
    assert [row["component"] for row in table(tmp_path / "sequence.csv")] == guarded


def test_changes_of_a_reschedule(tmp_path):
    running = {"main": list("46287531")}
    rush = Orders([{"id": "9", "hours": [1] * 6}])
    merged, before = prepare(PAPER, running, 0.3, add=rush, drop=["3"])
    new = Timetable.of(merged, {"main": list("49162875")})
    plan = Plan.of(new, plan_changes(Timetable.of(PAPER, running), before, new))
    changes = {
        row[0]: row
        for row in sheets_of(tmp_path, Result(front=[plan], instance=merged, rescheduling=before))["Changes"]
    }
    assert [changes[id_][1] for id_ in "49163"] == ["frozen", "added", "moved", "shifted", "dropped"]
    assert changes["6"][4:9] == [2, 4, "day 1 08:18", "day 1 10:06", 1.8]

    written(tmp_path, PAPER, running)
    assert not (tmp_path / "changes.csv").exists()
    (tmp_path / "changes.csv").write_text("my own")
    written(tmp_path, PAPER, running)
    assert (tmp_path / "changes.csv").read_text() == "my own"


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "a", b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(PrecastError, match="No space left"):
        write_atomically(tmp_path / "a", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_an_unusable_folder(tmp_path):
    (tmp_path / "file").touch()
    for folder, cause in (("file", "is a file"), ("file/below", "cannot write to this folder")):
        with pytest.raises(InputError, match=cause):
            prepare_folder(tmp_path / folder)
