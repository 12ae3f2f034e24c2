"""A cast plan's what-if and promise from end to end, with small budgets."""

import json
import shlex

import pytest

import precast_workers as precast
from tests.casts.hand_plans import cast, march, piece, plant, result, works
from tests.support import precast as command
from tests.test_docs import blocks

PAGE, BUDGET = "docs/cast-studies.md", ("--evaluations", 4000)


def one_table(*dues):
    """A piece for each day from Monday on."""
    instance = works([piece(f"P{day}", due=due) for day, due in enumerate(dues, 1)])
    return result(instance, [cast(day, f"P{day}") for day in range(1, len(dues) + 1)])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """After the page's commands."""
    folder = tmp_path_factory.mktemp("studies")
    (folder / "enquiry.csv").write_text(blocks(PAGE, "csv")[0])
    for line in blocks(PAGE, "sh")[0].splitlines():
        words = shlex.split(line)[1:]
        command(*words, *BUDGET * (words[0] != "example"), cwd=folder)
    return folder


@pytest.mark.slow
def test_the_usual_trials_are_stored_beside_the_plan(folder):
    study = precast.read_answer(folder / "plan" / "what-if.json")
    assert sorted(trial.change.partition("=")[0] for trial in study.trials) == [
        "calendar.weekdays.sat",
        *(f"carriers.{kind}.count" for kind in ("bed", "pallet", "table")),
        *("daily_limits.concrete", "daily_limits.labour", "moulds.balcony", "moulds.stair"),
    ]
    command("report", "plan/what-if.json", "--out", "again", cwd=folder)
    assert (folder / "again" / "what-if.html").read_bytes() == (folder / "plan" / "what-if.html").read_bytes()


@pytest.mark.slow
def test_a_taken_offer_is_the_one_that_was_shown_and_lasts_through_a_replan(folder):
    safe = precast.read_answer(folder / "plan" / "promise.json").safe
    taken = precast.read_result(folder / "plan" / "result.json")
    assert taken.front == [safe.plan]
    assert taken.baseline is not None
    again = precast.reschedule(taken, at=march(4), evaluations=4000)
    loads = [own for own in again.schedule(again.front[0]).deliveries if own.load.erection == "Bridge"]
    assert (sum(len(own.load.pieces) for own in loads), {own.arrives for own in loads}) == (
        22,
        {safe.delivery},
    )


@pytest.mark.slow
def test_an_enquiry_that_was_taken_already_gets_a_warning_and_its_dates_none(folder):
    head, *rows = (folder / "enquiry.csv").read_text().splitlines()
    (folder / "dated.csv").write_text("\n".join([f"{head},due", *(f"{row},soon" for row in rows)]))
    asked = "promise", "plan/result.json", "--at", march(3), "--add", "dated.csv", "--json", *BUDGET
    done = command(*asked, cwd=folder)
    (warning,) = json.loads(done.stdout)["warnings"]
    assert ("promised 'BP1', 'BW1' already" in warning, "unused" in done.stderr) == (True, False)


def test_the_earliest_offer_goes_first_and_the_safe_one_last():
    study = precast.promise(one_table(2, 3), at=march(1), add=[piece("E", due=1)], evaluations=40_000)
    offers = [(own.delivery, own.extra_late_days) for own in study.offers]
    assert (offers, study.safe.delivery) == ([(march(2), 2), (march(3), 1), (march(4), 0)], march(4))


def test_a_book_without_a_plan_is_planned_first(tmp_path):
    (tmp_path / "book.json").write_text(json.dumps(one_table(2, 2).instance.to_data()))
    data = json.loads(command("what-if", "book.json", "--json", *BUDGET, cwd=tmp_path).stdout)
    rows = [(own["change"].partition("=")[0], own["late_days"], own["rank"]) for own in data["trials"]]
    assert (data["base"]["late_days"], rows) == (
        1,
        [("carriers.table.count", 0, 1), ("calendar.weekdays.sat", 1, 2)],
    )


@pytest.mark.parametrize(
    ("change", "saved"),
    [("carriers.table.cost=30", 70), ("transport.Quay.cost=1", 9), ("transport.Quay.hours=72", 0)],
)
def test_a_trial_saves_nothing_on_what_is_past(change, saved):
    """A left on the 2nd, a day late. B is still to cast, and has time."""
    pieces = [piece("A", due=1, site="Quay"), piece("B", due=26, site="Quay")]
    hall = plant(transport={"Quay": {"hours": 0, "cost": 10}})
    instance = works(pieces, hall, history={"at": march(10), "casts": [cast(1, "A")]})
    study = precast.what_if(result(instance, [cast(1, "A"), cast(25, "B")]), change, evaluations=4000)
    (trial,) = study.trials
    assert (study.base.late_days, study.base.cost) == (1, 220)
    assert (trial.late_days, trial.late_loads, trial.saved_cost, trial.cost) == (1, 1, saved, 220 - saved)
