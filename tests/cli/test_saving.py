"""`--out` is all or nothing."""

import os
import shlex
import signal
import subprocess
import sys
from io import BytesIO
from itertools import count
from pathlib import Path
from unittest.mock import patch
from zipfile import ZipFile

import pytest

import precast_workers as precast
from precast_workers.model.messages.message import is_warning
from tests.replan.cases import replan, running
from tests.support import ROOT, precast as command

REPLAN = (
    "reschedule",
    "plan/result.json",
    "--at",
    1,
    "--add",
    "rush.csv",
    "--algorithm",
    "neh",
    "--out",
    "plan",
)


@pytest.fixture
def plan(tmp_path):
    (tmp_path / "rush.csv").write_text("id,N1,N2,N3,N4,N5,N6\nrush,1,1,1,12,1,1\n")
    precast.save(running("abc"), tmp_path / "plan")
    return tmp_path / "plan"


def files(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*.*") if "unsaved" not in path.name}


def hinted_command(text):
    return shlex.split(text.partition(" run precast ")[2].splitlines()[0])


@pytest.mark.parametrize("error", [OSError(28, "No space left on device"), KeyboardInterrupt()], ids=repr)
@pytest.mark.parametrize("function", ["fsync", "replace"])
def test_a_failure_at_any_file_leaves_the_running_plan_and_keeps_the_search(plan, function, error):
    before, later, real = files(plan), replan(running("abc"), 1, drop=["c"]), getattr(os, function)
    for failing in range(len(before)):
        calls = count()

        def fail(*arguments, failing=failing, calls=calls):
            if next(calls) == failing:
                raise error
            return real(*arguments)

        with patch.object(os, function, fail), pytest.raises((precast.PrecastError, KeyboardInterrupt)):
            precast.save(later, plan)
        assert files(plan) == before
        assert precast.read_result(plan / "unsaved-result.json").rescheduling.dropped == ["c"]
        (plan / "unsaved-result.json").unlink()
    assert not list(plan.glob(".*"))


def test_after_a_workbook_left_open_the_hint_writes_the_plan_out(plan):
    before, real = files(plan), os.replace

    def as_on_windows(source, target):
        if Path(target).suffix == ".xlsx":
            raise PermissionError(13, "Permission denied")
        real(source, target)

    with patch("os.replace", as_on_windows):
        said = command(*REPLAN, cwd=plan.parent, status=1).stderr
    assert "schedule.xlsx: cannot write this file (Permission denied); close it" in said
    assert files(plan) == before
    command(*hinted_command(said), cwd=plan.parent)
    assert precast.read_result(plan / "result.json").rescheduling.added == ["rush"]


def test_a_mistyped_day_can_be_undone(plan):
    before = files(plan)
    said = command(*REPLAN, "--at", "2027-04-01T08:00", cwd=plan.parent).stderr
    command(*hinted_command(said), cwd=plan.parent)
    assert {name: files(plan)[name] for name in ("result.json", "timetable.csv")}.items() <= before.items()
    command(*REPLAN, cwd=plan.parent)


def test_an_input_is_never_written_over(plan):
    (plan / "timetable.csv").write_text((plan.parent / "rush.csv").read_text().replace("rush", "a"))
    before = files(plan)
    said = command(*REPLAN, "--book", "plan/timetable.csv", cwd=plan.parent, status=2).stderr
    assert "timetable.csv: is an input, and would be written over" in said
    assert files(plan) == before
    said = command("progress", "plan/result.json", "--at", 1, "--out", "rush.csv", cwd=plan.parent, status=2)
    assert "rush.csv: is not a progress table" in said.stderr


def test_an_edited_file_and_a_corrected_sheet_are_kept(plan):
    heard = []
    (plan / "schedule.xlsx").write_text("with the foreman's notes")
    precast.save(replan(running("abc"), 1), plan, notify=heard.append)
    assert [file.read_text() for file in plan.glob("earlier/schedule*")] == ["with the foreman's notes"]
    assert sum(map(is_warning, heard)) == 1
    precast.progress(running("abc"), at=1, out=(sheet := plan / "progress.csv"))
    sheet.write_bytes(corrected := sheet.read_bytes().replace(b"08:00", b"08:15"))
    precast.progress(running("abc"), at=2, out=sheet)
    assert [file.read_bytes() for file in plan.glob("earlier/progress*")] == [corrected]


@pytest.mark.slow
def test_a_kill_at_any_point_of_writing_leaves_one_whole_plan(plan):
    precast.save(replan(running("abc"), 1, drop=["c"]), other := plan.parent / "other")
    tried = subprocess.run(
        [sys.executable, "-m", "tests.cli.kills", other / "result.json", plan],
        capture_output=True,
        text=True,
        cwd=ROOT,
        check=True,
    )
    *killed, last = map(int, tried.stdout.split())
    assert (set(killed), last) == ({-signal.SIGKILL}, 0)
    wholes = [without_clocks(files(folder)) for folder in (plan, other)]
    outcomes = [wholes.index(without_clocks(files(Path(f"{plan}-{n}")))) for n in range(len(killed))]
    assert outcomes == sorted(outcomes)
    assert min(outcomes.count(0), outcomes.count(1)) > len(wholes[0])


def without_clocks(contents):
    """A workbook holds the time when it was made, so its sheets stand for it."""
    with ZipFile(BytesIO(contents["schedule.xlsx"])) as book:
        return contents | {"schedule.xlsx": [book.read(own) for own in book.namelist() if "xl/" in own]}
