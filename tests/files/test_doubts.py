"""What may be read right, and probably is not: a question, or a warning apart from the routine notices."""

import json
import logging

import pytest

import precast_workers as precast
from precast_workers.files.options import ReadContext, ReadOptions, Uploads
from precast_workers.files.readers.instances import read_with_facts
from precast_workers.model.messages.message import as_flags, is_warning
from tests.files.books import PLANT, book, text
from tests.replan.cases import HOURS, running
from tests.support import precast as command


@pytest.mark.parametrize(
    ("vague", "better"), [("Date", "Required on site"), ("Datum", "Montagetermin"), ("日期", "要求到场")]
)
def test_a_vague_date_column_never_wins_silently_over_a_better_one(desk, vague, better):
    rows = book([vague, better], ("a", "2027-03-02", "2027-03-19"))
    try:
        (piece,) = desk.read(rows).components
        assert piece.due == 18 * 24 + 8 or any(better in own for own in desk.warnings)
    except precast.InputError as question:
        assert better in str(question)
    desk.notices.clear()
    assert desk.read(rows, columns={better: "due", vague: "text"}).components[0].due == 18 * 24 + 8
    assert not desk.warnings


@pytest.mark.parametrize("heading", ["Drawing Release", "Planfreigabe", "Vrijgave tekening"])
@pytest.mark.parametrize(("day", "count"), [("2027-03-08", 1), ("2027-02-08", 0)])
def test_dates_ahead_under_a_heading_about_release_are_a_warning(desk, heading, day, count):
    desk.read(book(["due", heading], ("a", "2027-03-19", ""), ("b", "2027-03-19", day)))
    assert ["looks like release dates" in own for own in desk.warnings] == [True] * count


def test_an_order_date_beside_a_due_date_is_no_doubt(desk):
    desk.read(book(["Order date", "Due date"], ("a", "2027-01-02", "2027-03-19")))
    assert not desk.warnings


@pytest.mark.parametrize(
    ("dues", "words", "undated"),
    [
        (["2026-03-02", "2026-03-09"], "every due date lies before the start", 0),
        (["2027-03-02", "2039-03-09"], "'b' is over ten years off", 0),
        (["2027-03-02", "2099-12-31"], "row 3 is decades from the start, and is read as none", 1),
        (["2027-03-02", "1900-01-01"], "row 3 is decades from the start", 1),
        (["2027-03-02", "9999-12-31"], "row 3 is decades from the start", 1),
        (["02.03.2027", "31.12.9999 24:00"], "row 3 is decades from the start", 1),
    ],
)
def test_unlikely_due_dates_are_warnings(desk, dues, words, undated):
    instance = desk.read(book(["due"], *zip("ab", dues, strict=True)))
    assert [words in own for own in desk.warnings] == [True]
    assert sum(component.due is None for component in instance.components) == undated


@pytest.mark.parametrize("cell", ["9999-12-31", "9999-12-30 24:00"])
def test_a_release_at_the_end_of_time_is_refused(desk, cell):
    assert "row 2, column B (release)" in desk.problem(book(["release"], ("a", cell)))


def asked_on_a_page(rows, plant):
    files = {"orders.csv": text(rows).encode(), "plant.toml": (plant or "").encode()}
    context = ReadContext("orders.csv", ReadOptions(uploads=Uploads(files)), [].append)
    with pytest.raises(precast.InputError) as caught:
        read_with_facts(context, plant and "plant.toml")
    (only,) = caught.value.messages
    return only.worded(as_flags)


@pytest.mark.parametrize("day", ["2027-03-10", "2026-03-10"])
@pytest.mark.parametrize("heading", ["Forecast", "Order ready by", "Order complete", "Site start", "Wanted"])
def test_the_only_dates_of_a_book_are_asked_about_whenever_they_lie(desk, heading, day):
    rows = book([heading], ("a", day))
    for plant in (PLANT, None):
        assert (hint := f'--column "{heading}=due"') in asked_on_a_page(rows, plant)
        if (plant and day > "2027") or heading in ("Forecast", "Order ready by"):
            assert hint in desk.problem(rows, plant=plant)
        else:
            desk.notices.clear()
            desk.read(rows, plant=plant)
            assert any(hint in own.worded(as_flags) for own in desk.warnings)
    due = desk.read(rows, columns={heading: "due"}).components[0].due
    assert due == (9 - 365 * day.startswith("2026")) * 24 + 8


def test_dates_that_have_all_passed_under_a_vague_heading_are_a_question(desk):
    plant, head = PLANT + "\n[norms.wall]\nhours.casting = 1", ["id", "type", "Date"]
    rows = [head, ["a", "wall", "2027-01-05"], ["b", "wall", "2027-02-26"]]
    assert "every date under 'Date' lies before the start, 2027-03-01" in asked_on_a_page(rows, plant)
    assert desk.read(rows, plant=plant) and "every due date lies before the start" in desk.warnings[-1]
    assert desk.read(rows, plant=plant, columns={"Date": "text"}).components[0].due is None
    assert desk.read(rows, plant=plant, columns={"Date": "due"}).components[0].due < 0
    assert desk.read([*rows, ["c", "wall", "2027-03-01"]], plant=plant).components[2].due == 8


@pytest.mark.parametrize(
    ("cells", "option", "words"),
    [
        ([("03.04.2027", 1)], {"date_order": "mdy"}, ["'03.04.2027' is read as 4 March 2027"]),
        ([("03/04/2027", 1)], {"date_order": "mdy"}, []),
        ([("03.04.2027", 1)], {"date_order": "dmy"}, []),
        ([("", "0.5"), ("", "1.250")], {"decimal": "comma"}, ["'1.250' is read as 1250"]),
        ([("", "0.5"), ("", "1.25")], {"decimal": "comma"}, []),
    ],
)
def test_an_option_that_overrules_a_files_own_clues_is_a_warning(desk, cells, option, words):
    desk.read(book(["due", "late cost"], *((f"W{n}", *own) for n, own in enumerate(cells))), **option)
    assert [own.split(": ")[2].partition(",")[0] for own in desk.warnings] == words


def test_one_overdue_order_among_others_is_no_doubt(desk):
    desk.read(book(["due"], ("a", "2027-02-20"), ("b", "2027-03-09")))
    assert not desk.warnings


@pytest.mark.parametrize("ask", [precast.promise, precast.reschedule])
@pytest.mark.parametrize(("uses", "count"), [({}, 1), ({"concrete": 1}, 0)])
def test_an_order_without_the_concrete_that_all_others_use_is_a_warning(ask, uses, count):
    plan, heard = running("ab", {"uses": {"concrete": 2}}, daily_limits={"concrete": 4}), []
    new = {"id": "new", "hours": HOURS, "uses": uses}
    ask(plan, at=0, add=[new], evaluations=200, workers=1, notify=heard.append)
    assert ["no amount of concrete for 'new'" in own for own in filter(is_warning, heard)] == [True] * count


def test_a_program_that_listens_to_nothing_finds_the_warnings_in_its_log(desk, caplog):
    file = desk.save(book(["due", "note"], ("a", "2026-03-02", "x")))
    with caplog.at_level(logging.WARNING):
        precast.read(file, plant=desk.save(PLANT, "plant.toml"))
    assert ["lies before the start" in message for message in caplog.messages] == [True]


def test_the_command_counts_its_warnings_last_and_keeps_them_with_the_plan(desk):
    desk.save(PLANT, "plant.toml")
    desk.save(book(["due", "note"], ("a", "2026-03-02", "x")))
    flags = "--plant", "plant.toml", "--algorithm", "neh", "--out", "plan"
    lines = command("solve", "orders.csv", *flags, cwd=desk.folder).stderr.splitlines()
    assert lines[-1] == "Read the 1 warning above before you rely on this."
    (warning,) = json.loads((desk.folder / "plan/result.json").read_text())["warnings"]
    assert [line for line in lines if line.startswith("Warning: ")] == [warning]
    assert "every due date lies before the start" in (desk.folder / "plan/report.html").read_text()
