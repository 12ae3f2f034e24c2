"""What the board shows, and what it makes of a planner's changes."""

import json

import pytest

from precast_workers.jobs.local import run_locally
from precast_workers.model.messages.errors import InputError
from precast_workers.model.search import Search
from precast_workers.model.taps import Tap
from precast_workers.web.board import trials
from precast_workers.web.board.changes import Change, Wishes
from precast_workers.web.board.outcome import Outcome
from precast_workers.web.board.week import Week
from tests.casts.hand_plans import TABLE, cast, march, piece, plant, result, schedule, works
from tests.casts.replan_cases import wednesday

TWO_TABLES = plant(carriers={"table": TABLE | {"count": 2}})


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    monkeypatch.setattr(trials, "_SEARCH", Search(evaluations=4_000))


def three_days(**keys):
    """Each piece fills a table, and is just in time. A and B are for the quay."""
    pieces = [piece("A", due=2, erection="Quay"), piece("A2", due=2), piece("B", due=4, erection="Quay")]
    pieces += [piece("C", due=5, cast_on=4), piece("H", status="hold", due=10)]
    casts = [cast(1, "A"), cast(1, "A2", on="table 2"), cast(3, "B"), cast(4, "C")]
    return result(works(pieces, TWO_TABLES, **keys), casts)


def pin(*ids, day, carrier=None):
    return {"kind": "pin", "pieces": ids, "day": march(day), "carrier": carrier}


def tried(running, *changes, at=1, pick=None, **request):
    job = trials.trial_job(running, {"at": march(at), **request}, [Change(**own) for own in changes], 1, [])
    return Outcome(run_locally(job, 1), pick, running.schedule(running.pick(1)), job.notices)


def places(outcome):
    return {id_: (own.cast.date.day, own.cast.number) for id_, own in outcome.schedule.pour_of.items()}


def test_a_pin_is_kept_priced_and_shown_where_it_came_from():
    outcome = tried(three_days(), pin("B", day=5, carrier="table 2"))
    assert places(outcome) == {"A": (1, 1), "A2": (1, 2), "B": (5, 2), "C": (4, 1)}
    assert outcome.cost == "Your changes add 4 late days."
    assert next(outcome.options)[1:] == (0, ("4", "+4"), ("400.00", "same"))
    assert [(own.load.name, own.days_late, was) for own, was in outcome.later_loads] == [("B", 4, 0)]
    week = Week(outcome.schedule, march(1), came_from=outcome.came_from)
    tags = {"pinned": "pinned", "late": "▲ 4 days late", "moved": "from table 1, Wed 3 Mar"}
    assert week.chip(week.instance.by_id["B"]).tags == tags
    ((main, rows, *_),) = week.plants
    assert [week.gone(main, row, march(3)) for row in rows] == [["B"], []]


def test_holds_releases_lifted_pins_and_shifts_reach_the_plan():
    named = {"hold": "A2", "release": "H", "unpin": "C"}
    changes = [{"kind": kind, "pieces": [id_]} for kind, id_ in named.items()]
    outcome = tried(three_days(), *changes, pin("H", day=8), {"kind": "shift", "site": "Quay", "days": 7})
    pieces = outcome.result.instance.by_id
    assert (pieces["A2"].status, pieces["C"].cast_on, pieces["B"].due) == ("hold", None, march(11))
    assert places(outcome)["H"][0] == 8
    assert outcome.warnings == ["Warning: a load leaves without its pieces on hold, and no figure counts A2"]


def test_what_the_floor_has_missed_is_not_charged_to_the_planner():
    taps = {"A": [Tap(0, 0, "begun", march(1).toordinal(), "main", "table", 1, 1.0)]}
    outcome = tried(three_days(), pin("B", day=4), at=2, taps=taps)
    assert outcome.cost == (
        "Your changes add 1 late day. What the floor has booked would add 1 late day in any case."
    )
    assert next(outcome.options).late_days == ("2", "+1")


def test_taps_of_today_ask_for_no_field_that_the_board_lacks():
    taps = {"A": [Tap(0, 0, "begun", march(1).toordinal(), "main", "table", 1, 1.0)]}
    (said,) = (own for own in tried(three_days(), pin("B", day=4), taps=taps).remarks if "are pins" in own)
    assert said.endswith("a replan of a later day takes them as history, whatever rule they break")


def test_the_row_with_the_fewest_moves_comes_first_and_another_can_be_picked():
    shift = {"kind": "shift", "site": "Quay", "days": 7}
    calm = tried(three_days(), shift)
    assert [own.moves for own in calm.options] == [0, 2]
    assert (calm.cost, calm.came_from) == ("Your changes add 14.00 in cost.", {})
    moved = tried(three_days(), shift, pick=list(calm.options)[-1].number)
    assert moved.cost == "With 2 moves, your changes add no late day and no cost."
    assert moved.came_from.keys() == {"A", "B"}


def test_a_pin_that_forces_many_moves_gives_a_plan():
    small = [piece(f"S{number}", 0.25, due=9) for number in range(40)]
    casts = [cast(1, *((own["id"], x / 4) for x, own in enumerate(small))), cast(2, "BIG")]
    outcome = tried(result(works([*small, piece("BIG", due=9)]), casts), pin("BIG", day=1))
    assert (next(outcome.options).moves, places(outcome)["BIG"]) == (40, (1, 1))


@pytest.mark.parametrize("change", [pin("W", day=3), {"kind": "hold", "pieces": ["W"]}])
def test_a_piece_whose_id_is_also_a_mark_changes_alone(change):
    book = works([piece("W"), piece("W-2")], orders=[{"mark": "W", "pieces": ["W", "W-2"]}])
    outcome = tried(result(book, [cast(1, "W"), cast(2, "W-2")]), change)
    assert outcome.result.instance.by_id["W-2"] == book.by_id["W-2"]
    assert list(outcome.came_from) == ["W"]


def test_no_name_is_misread():
    id_, kind = 'north: <b>"ü=1,', "4 March=a:"
    book = works([piece(id_, carrier=kind)], plant("north", carriers={kind: TABLE | {"count": 2}}))
    running = result(book, [cast(1, id_, on=f"{kind} 1", at="north")])
    assert places(tried(running, pin(id_, day=2, carrier=f"{kind} 2"))) == {id_: (2, 2)}


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (pin("B", day=6), "The pin of B: the plant does not work on Sat 6 Mar 2027."),
        (pin("B", day=1), "The pin of B: 2027-03-01 lies before the replan's day"),
        (pin("A", day=3), "The pin of A: 'A' is cast already"),
        (pin("GONE", day=3), "GONE is no longer to be cast"),
        (pin("B", day=3, carrier="table 3"), "The pin of B: cannot be cast: there is no table 3"),
        (pin("B", "C", day=4, carrier="table 1"), "pins clash: .* no way was found to fit them"),
        ({"kind": "hold", "pieces": ["A"]}, "A cannot be held: it is cast already."),
        ({"kind": "shift", "site": "Mill", "days": 1}, "The shift of Mill: there is no erection 'Mill'"),
    ],
)
def test_a_change_that_cannot_be_kept_is_explained(change, said):
    with pytest.raises(InputError, match=said):
        tried(three_days(), change, at=2)


@pytest.mark.parametrize(
    "changes",
    [[], [{"kind": "pin", "pieces": ["A"]}], [{"kind": "shift", "site": "Quay"}], [{"kind": "x"}], 3],
)
def test_a_broken_list_is_refused(changes):
    with pytest.raises(InputError, match="the list of changes"):
        Wishes.read(json.dumps({"digest": "", "changes": changes}).encode())


def test_the_week_opens_on_today_and_points_to_the_work():
    plan = (running := three_days()).schedule(running.pick(1))
    week, weekend = Week(plan, march(3)), Week(plan, march(6))
    assert (week.days, week.nearest_cast) == (list(map(march, range(1, 6))), None)
    assert (weekend.monday, weekend.nearest_cast) == (march(8), march(4))
    assert [week.why_no_target(running.instance.plants[0], march(day)) for day in (2, 3, 6)] == [
        "Tue 2 Mar has passed.",
        "",
        "The plant does not work on Sat 6 Mar.",
    ]
    assert [(chip.mark, note) for chip, note in week.held] == [("H", "release by Tue 9 Mar")]


def test_history_and_what_the_floor_has_booked_cannot_be_selected():
    week = Week((replan := wednesday()).schedule(replan.pick(1)), march(3))
    week.booked = {"R": "cast"}
    assert {chip.mark for chip in week.chips(week.pours) if not chip.is_free} == {
        "OLD",
        "F (failed)",
        "SLOW",
        "R",
    }


def test_a_search_gives_the_closest_matches_by_day():
    loads = {"W1-1": "Quay 1", "W1-2": "Quay 10", "W10": "Quay 2 (1)"}
    book = works([piece(id_, load=load) for id_, load in loads.items()])
    week = Week(schedule(book, *(cast(3 - n, id_) for n, id_ in enumerate(loads))), march(1))
    found = {
        text: [own.id for own in week.find(text)] for text in ("w1", "quay 1", "uay 1", "2 quay", "x", " ")
    }
    assert list(found.values()) == [["W1-2", "W1-1"], ["W1-1"], ["W1-2", "W1-1"], ["W10", "W1-2"], [], []]
