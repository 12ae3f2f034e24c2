"""Four weeks of a works, with the commands and the events that "A morning" prints."""

import csv
import re
import shlex
import shutil
from collections import Counter
from datetime import date
from random import Random

import pytest

from precast_workers import read_result
from tests.casts.hand_plans import march
from tests.support import ROOT, precast
from tests.test_docs import blocks

PAGE = "docs/cast-morning.md"
RUSH = ["RW1", "RW2"]
WALL = ",wall,Kiosk,level 1,4000,2750,160,1.7,4200,C35/45,{},\n"


def run(line, folder):
    _, command, *arguments = shlex.split(line)
    budget = ["--evaluations=5000"] * (command in ("casts", "reschedule"))
    return precast(command, *arguments, *budget, cwd=folder)


def write_files(folder):
    """The export knows nothing of the planner's pin and shift. It lacks one piece, and has a new one."""
    book = (folder / "works.csv").read_text()
    rush = "".join(id_ + WALL.format("2027-03-12") for id_ in RUSH)
    (folder / "rush.csv").write_text(book.splitlines(keepends=True)[0] + rush)
    (folder / "drawings.csv").write_text("id,release\nQW201,2027-03-16\n")
    export = re.sub(r"QB303,.*\n", "", book) + rush + "NW1" + WALL.format("2027-04-09")
    (folder / "export.csv").write_text(export)


def miss_some(sheet, chance):
    """Returns the pieces that were cast, with their days, and those whose cells it has emptied."""
    with sheet.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    missed = chance.sample([row for row in rows if row[0] not in ("QW103", "QW302")], min(len(rows), 2))
    for row in missed:
        row[1] = ""
    with sheet.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return {row[0]: date.fromisoformat(row[1]) for row in rows if row[1]}, {row[0] for row in missed}


def casts_by_piece(casts):
    return {placed.id: cast for cast in casts for placed in cast.pieces}


def without_failure(cast):
    return cast.model_dump_json().replace(" (failed)", "")


def check_events(today, instance, plan):
    where = casts_by_piece(plan.casts)
    if today >= march(4):
        assert where["QW201"].date >= march(16)
    if today >= march(8):
        assert instance.by_id["SW201"].due == march(31)
    if today >= march(10):
        assert where["QW103 (failed)"].date < march(10) <= where["QW103"].date
    if today >= march(11):
        assert (where["QW302"].date, where["QW302"].carrier, where["QW302"].number) == (march(24), "table", 3)
    if today >= march(15):
        days = {cast.date for cast in plan.casts if (cast.carrier, cast.number) == ("table", 1)}
        assert not days & {march(15), march(16), march(17)}


@pytest.mark.slow
def test_four_weeks(tmp_path):
    first, morning = (block.splitlines() for block in blocks(PAGE, "sh"))
    events = dict(re.findall(r"^\| (\S+) \|.*\| `(.*)` \|$", (ROOT / PAGE).read_text("utf-8"), re.MULTILINE))
    assert len(events) == 8
    for line in first:
        run(line, tmp_path)
    write_files(tmp_path)
    old, chance = read_result(tmp_path / "plan/result.json"), Random(1)
    ordered, made = {piece.id for piece in old.instance.planned}, {}
    further = {3: RUSH, 10: ["QW103 (failed)"], 22: ["NW1"]}

    for today in (day for day in map(march, range(2, 31)) if old.instance.plants[0].works_on(day)):
        progress, reschedule = (line.replace("2027-03-02", str(today)) for line in morning)
        run(progress, tmp_path)
        booked, missed = miss_some(tmp_path / "progress.csv", chance)
        run(f"{reschedule} {events.pop(str(today), '')}", tmp_path)
        new = read_result(shutil.copy(tmp_path / "plan/result.json", tmp_path / f"result-{today}.json"))

        ordered |= set(further.get(today.day, ()))
        assert not booked.keys() & made.keys()
        made |= booked
        if today == march(10):
            made["QW103 (failed)"] = made.pop("QW103")
        history, before = new.instance.past_casts, old.instance.past_casts
        assert {id_: cast.date for id_, cast in casts_by_piece(history).items()} == made
        assert list(map(without_failure, history[: len(before)])) == list(map(without_failure, before))
        assert missed and set(new.rescheduling.missed) == missed
        for plan in new.plans:
            assert tuple(cast for cast in plan.casts if cast.date < today) == history
            assert Counter(placed.id for cast in plan.casts for placed in cast.pieces) == Counter(ordered)
            check_events(today, new.instance, plan)
            if today >= march(17):
                used = new.schedule(plan).used
                assert all(used.get(("main", march(day)), {}).get("labour", 0) <= 40.0001 for day in (18, 19))
        old = new
    assert not events
    assert "QB303" not in old.instance.by_id
