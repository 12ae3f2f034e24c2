"""What the forms' routes make of what is sent to them."""

import json
import re
from html import unescape

import pytest

from precast_workers.files.export.sheet_writer import OutputSheet, as_workbook
from testbed.web import Flower
from tests.support import EXAMPLES, example, precast

PAPER = ("paper.json", (EXAMPLES / "paper.json").read_bytes())
HEADER = ["id", "N1", "N2", "N3", "N4", "N5", "N6"]
ROW = ["W1", 1, 1, 1, 12, 1, 1]
START = ("start", "yes")


@pytest.fixture(scope="module")
def flower(rig):
    rig.worker()
    return Flower(rig)


@pytest.fixture(scope="module")
def done(rig, flower):
    return rig.finished(rig.client.submit(example("paper"), algorithm="exact")).job_id


def table(*rows, separator=",", encoding="utf-8"):
    return "\n".join(separator.join(map(str, row)) for row in rows).encode(encoding)


def choices(answer):
    found = re.findall(r'name="choice" value="([^"]*)">([^<]*)', answer.text)
    return {unescape(label): unescape(value) for value, label in found}


def job_id(answer):
    assert answer.status == 201, answer.words
    return answer.headers["Location"].rpartition("/")[2]


@pytest.mark.parametrize(
    ("content", "label", "words"),
    [
        (
            table(HEADER, ["W1", "1,500", *ROW[2:]], separator="\t"),
            "Decimals follow a comma",
            "hours 1.5 1 1",
        ),
        (table(HEADER, ["Стена", *ROW[1:]], encoding="cp1251"), "It says 'Стена'", "Стена: hours"),
        (
            as_workbook([OutputSheet(name, HEADER, [[name, *ROW[1:]]]) for name in ("March", "April")]),
            "Read sheet 'April'",
            "April: hours",
        ),
        (table(["Thing", *"abcdef"], ROW), "Read 'Thing' as id, 'a' as mould assembly", "W1: hours 1 1 1 12"),
        (table([*HEADER, "Nos off"], [*ROW, 3]), "Read 'Nos off' as quantity", "3 components"),
    ],
    ids=["decimals", "encoding", "sheet", "no known heading", "a likely quantity"],
)
def test_a_doubt_is_a_question_and_one_click_settles_it(flower, content, label, words):
    book = ("books", ("book", content))
    asked = flower.upload("/jobs/new", book, START)
    assert asked.status == 200
    assert "--" not in asked.words
    (choice,) = (value for own, value in choices(asked).items() if own.startswith(label))
    answered = flower.upload("/jobs/new", book, ("choice", choice))
    assert 'data-wrong="0"' in answered.text
    assert words in answered.words


@pytest.mark.parametrize(("ask", "field"), [("replan", "add"), ("replan", "book"), ("promise", "enquiry")])
def test_the_question_of_the_sheet_is_settled_for_later_orders_too(flower, done, ask, field):
    content = as_workbook([OutputSheet(name, HEADER, [[name, *ROW[1:]]]) for name in ("March", "April")])
    form = f"/jobs/{done}/replan", ("ask", ask), ("pick", "1"), ("at", "0"), (field, ("orders.xlsx", content))
    choice = choices(flower.upload(*form))["Read sheet 'April'"]
    assert "1 component: April" in flower.upload(*form, ("choice", choice)).words


def test_every_mistake_is_listed_and_one_bad_file_queues_none(rig, flower):
    before = rig.client.overview().jobs
    bad = table(HEADER, *([f"W{row}", "?", *ROW[2:]] for row in range(2, 122)))
    answer = flower.upload("/jobs/new", ("books", PAPER), ("books", ("bad.csv", bad)), START)
    assert re.findall(r"bad.csv, row (\d+), column B", answer.words) == list(map(str, range(2, 122)))
    assert "paper.json : 8 components" in answer.words
    assert sum(rig.client.overview().jobs.values()) == sum(before.values())


def test_a_job_from_the_page_is_the_command_lines_and_is_made_once(rig, flower, tmp_path):
    (path := tmp_path / "book.csv").write_bytes(
        table([*HEADER, "due", "late cost"], *([n, n, *ROW[2:], 9 * n, n] for n in range(1, 7)))
    )
    fields = ("books", (path.name, path.read_bytes())), ("uncertainty", "20"), START
    first, again = (job_id(flower.upload("/jobs/new", *fields, **{"Idempotency-Key": "k"})) for _ in range(2))
    assert first == again
    solved = json.loads(precast("solve", path, "--uncertainty", 20, "--json").stdout)
    assert rig.finished(first).to_data()["front"] == solved["front"]
    assert "no plant is given" in flower.request(f"/jobs/{first}").words


def test_no_name_leads_to_a_file_of_the_server(flower, done, tmp_path):
    (own := tmp_path / "plant.toml").write_text('[[plants]]\nname = "on the server"\n')
    named = flower.upload("/jobs/new", ("books", (str(own), table(HEADER, ROW).replace(b"W1", b"sent"))))
    assert "plant.toml" in named.words
    assert str(tmp_path) not in named.words
    as_text = flower.upload("/jobs/new", ("books", PAPER), ("plant", str(own)))
    assert "on the server" not in as_text.words
    path = f"/jobs/{done}/replan"
    assert (
        "is neither a plant file nor" in flower.upload(path, ("ask", "what-if"), ("changes", str(own))).words
    )
    sent = flower.upload(path, ("ask", "what-if"), ("trials", ("a=b.toml", own.read_bytes())))
    assert "trials other moulds" in sent.words
    assert flower.request("/jobs/examples/..%2Fapi.py").status == 404


def test_two_files_of_one_name_stay_apart(flower, done):
    files = [
        (field, ("export.csv", content))
        for field, content in (("add", table(HEADER, ROW)), ("update", b"id,due\n8,99"))
    ]
    words = flower.upload(f"/jobs/{done}/replan", ("ask", "replan"), ("pick", "1"), ("at", "1"), *files).words
    assert "added 1 component: W1 changed 1 component: 8" in words


@pytest.mark.parametrize(
    ("field", "value", "words"),
    [
        ("pick", "", "“Running plan”: choose the plan"),
        ("pick", "9", "“Running plan” 9: the front has plans 1 to 3"),
        ("at", "soon", "“Moment” soon: must be hours"),
        ("max_moves", "1.5", "“Most moves”: must be a whole number"),
        ("freeze", "1,500", "“Hours to keep”: must be a number"),
        ("drop", "8, nope", "“Cancelled”"),
        ("station_down", "casting", "“Stations down” casting: say until when"),
        ("uncertainty", "300", "“Times vary by”: must be at most 100"),
    ],
)
def test_a_wrong_field_is_named_by_its_label(flower, done, field, value, words):
    fields = {"ask": "replan", "pick": "1", "at": "2.5", "start": "yes", field: value}
    answer = flower.upload(f"/jobs/{done}/replan", *fields.items())
    assert answer.status == 200
    assert words in answer.words


def test_a_replan_from_the_page_is_the_command_lines_and_marks_its_plan(rig, flower, done, tmp_path):
    (tmp_path / "result.json").write_text(rig.client.result(done).to_json())
    rush = EXAMPLES / "paper-rush.csv"
    given = {
        "pick": "3",
        "at": "2.5",
        "drop": "1",
        "max_moves": "2",
        "freeze": "1",
        "station_down": "casting=6",
    }
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in given.items()]
    expected = precast("reschedule", tmp_path / "result.json", *flags, "--add", rush, "--json").stdout
    fields = ("ask", "replan"), ("add", (rush.name, rush.read_bytes())), *given.items(), START
    result = rig.finished(job_id(flower.upload(f"/jobs/{done}/replan", *fields))).to_data()
    assert [result[key] for key in ("front", "rescheduling")] == [
        json.loads(expected)[key] for key in ("front", "rescheduling")
    ]
    assert rig.client.result(done).laid_out == 3


def test_a_progress_sheet_of_another_moment_is_pointed_out(flower, done):
    def words(at):
        sheet = (
            "progress",
            (
                "progress-2.5 (1).xlsx",
                as_workbook([OutputSheet("Progress", ["id", "stage", "start", "end"], [["4", "N1", 0, 1]])]),
            ),
        )
        return flower.upload(
            f"/jobs/{done}/replan", ("ask", "replan"), ("pick", "1"), ("at", at), sheet
        ).words

    assert "another moment" in words("3")
    assert "another moment" not in words("2.5")


def test_a_form_needs_its_token(flower, done):
    for path in ("/jobs/new", f"/jobs/{done}/replan", f"/jobs/{done}/running"):
        answer = flower.upload(path, ("books", PAPER), ("pick", "1"), START, **{"X-XSRFToken": ""})
        assert (answer.status, "CSRF token" in answer.words) == (403, True)


@pytest.mark.parametrize(
    "field", [("choice", "[1]"), ("choice", '{"columns": 1}'), ("encoding", "nope"), ("date_order", "x")]
)
def test_what_no_page_sends_is_bad_input(flower, field):
    assert flower.upload("/jobs/new", ("books", PAPER), field).status == 400


def test_a_warning_stands_apart_on_the_form_the_job_and_its_report(rig, flower):
    book = ("books", ("book.csv", table([*HEADER, "note"], [*ROW, "x"], [*ROW, "x"])))
    form = flower.upload("/jobs/new", book).text
    assert "Read the 1 warning before you start" in form
    lists = dict(re.findall(r'<ul class="(warnings|notices)"(.*?)</ul>', form, re.DOTALL))
    assert ["same in every cell" in lists[kind] for kind in ("warnings", "notices")] == [True, False]
    job = rig.finished(job_id(flower.upload("/jobs/new", book, START))).job_id
    assert re.search(r'alert-warning">Warning: [^<]*same in every cell', flower.request(f"/jobs/{job}").text)
    assert "same in every cell" in flower.request(f"/jobs/{job}/report").text


def test_one_click_says_that_a_changed_row_is_a_new_order(rig, flower):
    def export(field, due):
        return field, ("export.csv", table([*HEADER, "qty", "due"], [*ROW, 2, due], ["X", *ROW[1:], 1, 900]))

    first = rig.finished(job_id(flower.upload("/jobs/new", export("books", 30), START))).job_id
    form = f"/jobs/{first}/replan", ("ask", "replan"), ("pick", "1"), ("at", "27.5"), export("book", 400)
    choice = choices(flower.upload(*form))["They are new orders"]
    assert "added 2 components: W1-3, W1-4" in flower.upload(*form, ("choice", choice)).words
