"""The public functions that read files for `check` and `reschedule`."""

import json

import pytest

import precast_workers as precast
from precast_workers.api import reading
from precast_workers.files.readers import instances as readers
from tests.support import EXAMPLES, example_data, precast as command

PAPER = EXAMPLES / "paper.json"
SEQUENCE = [4, 6, 2, 8, 7, 5, 3, 1]


@pytest.fixture
def result():
    return precast.evaluate(precast.read(PAPER), SEQUENCE)


@pytest.fixture
def result_file(result, tmp_path):
    (file := tmp_path / "result.json").write_text(result.to_json())
    return file


def test_check_returns_what_the_command_prints(tmp_path):
    (book := tmp_path / "a.csv").write_text("id;N1;N2;N3;N4;N5;N6;notes\nW1;1,5;1;1;8;1;1;x\n")
    heard = []
    checked = precast.check(book, notify=heard.append)
    assert (checked.instance, checked.read["separator"]) == (precast.read(book), "semicolon")
    assert checked.notices == heard and any("'notes'" in notice for notice in heard)
    assert command("check", book).stdout == checked.summary + "\n"
    printed = json.loads(command("check", book, "--json").stdout)
    assert printed | {"notices": heard} == checked.to_data()
    assert printed["notices"] == [text.replace(". plant FILE", ". --plant FILE") for text in heard] != heard


def test_check_raises_for_a_bad_file(tmp_path):
    with pytest.raises(precast.InputError, match=r"nowhere\.csv"):
        precast.check(tmp_path / "nowhere.csv")


def test_without_a_plan_the_file_is_opened_once_and_returned_as_what_it_is(result, result_file, monkeypatch):
    opened, open_file = [], readers.open_by_content
    for module in (readers, reading):
        monkeypatch.setattr(module, "open_by_content", lambda c: opened.append(c.source) or open_file(c))
    monkeypatch.delattr(readers, "read_bytes")
    assert precast.read_running(result_file).to_json() == result.to_json()
    assert precast.read_running(PAPER) == result.instance
    assert opened == [str(result_file), str(PAPER)]


def test_a_plan_is_accepted_for_its_own_order_book_under_any_name(result, result_file, tmp_path):
    (renamed := tmp_path / "renamed.json").write_text(json.dumps(example_data("paper") | {"name": "other"}))
    assert precast.read_running(renamed, result) is result
    assert precast.read_running(renamed, result_file).front == result.front


def test_a_plan_without_an_order_book_gets_that_of_the_file(result):
    bare = result.model_copy(update={"instance": None})
    assert precast.read_running(PAPER, bare).instance == result.instance


def test_a_plan_for_a_changed_order_book_is_refused(result_file):
    with pytest.raises(precast.InputError, match=r"result\.json was made for another.*add, drop and update"):
        precast.read_running(EXAMPLES / "paper-table7.json", result_file)


def test_a_rescheduled_plan_brings_its_own_order_book(result):
    changed, heard = precast.reschedule(result, at=0.3, drop=["1"], algorithm="neh"), []
    assert precast.read_running(PAPER, changed, notify=heard.append) is changed
    assert "which has the earlier changes" in heard[0]
