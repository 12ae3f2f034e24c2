"""Nothing that a replan is given changes the times or the cost of what has happened."""

import pytest

import precast_workers as precast
from precast_workers.model.messages.message import is_warning
from tests.replan.cases import HOURS, replan, row, running, times

PIECE = {"due": 20, "late_cost": 10, "early_cost": 1, "site": "near"}
TRANSPORT = {"near": {"hours": 1, "cost": 50}, "far": {"hours": 9, "cost": 700}}
BOOK = [{"id": id_, "hours": HOURS, "mould": "A", **PIECE} for id_ in "abc"]


def past(result, id_="a"):
    (passage,) = (own for own in result.timetable(result.cheapest).passages if own.component.id == id_)
    return times(result, id_), passage.delivery, passage.cost


@pytest.mark.parametrize(
    "change", [{"due": 500}, {"due": 1}, {"late_cost": 0}, {"late_cost": 99}, {"site": "far"}], ids=str
)
@pytest.mark.parametrize("way", ["update", "book"])
def test_a_finished_piece_keeps_its_times_and_cost(change, way):
    plan, heard = running("abc", PIECE, transport=TRANSPORT), []
    rows = [{"id": "a"} | change] if way == "update" else [BOOK[0] | change, *BOOK[1:]]
    later = replan(plan, 26.5, **{way: rows}, notify=heard.append)
    assert past(later) == past(plan)
    assert any("'a': only the labels change" in own for own in heard)


def test_a_piece_in_the_yard_takes_a_new_date_that_is_still_ahead():
    later = replan(running("abc", {"early_cost": 1}), 26.5, update=[{"id": "a", "due": 200}])
    assert past(later)[2] == 200 - 26


def test_a_release_does_not_move_a_begun_piece():
    plan = running("abc", PIECE, transport=TRANSPORT)
    with pytest.raises(precast.InputError, match="already started, at hour 0, so its release cannot change"):
        replan(plan, 5, update=[{"id": "a", "release": 700}])
    assert past(replan(plan, 5, book=[own | {"release": 700} for own in BOOK])) == past(plan)


@pytest.mark.parametrize(
    "plant",
    [
        "transport.near = {hours = 8, cost = 900}",
        "transport.near = {hours = 1, cost = 50}\ncalendar.shifts = [['14:00', '18:00']]",
        "transport.near = {hours = 1, cost = 50}\noutages = [{stage = 'casting', from = 0, to = 9}]",
    ],
)
def test_a_new_plant_file_is_for_the_future_alone(tmp_path, plant):
    (file := tmp_path / "plant.toml").write_text(f"[[plants]]\n{plant}")
    plan = running("abc", PIECE, transport=TRANSPORT)
    later = replan(plan, 26.5, plant=file)
    assert past(later) == past(replan(later, 90)) == past(plan)


def test_a_corrected_casting_times_its_curing_anew():
    plan = running("a", {"hours": [1, 1, 1, 22, 1, 1]})
    sheet = precast.progress(plan, at=7)
    sheet[2] |= {"start": 5, "end": 6}
    assert times(replan(plan, 7, progress=sheet), "a")[2:4] == [(5, 6), (6, 28)]


def test_a_curing_end_that_was_typed_in_stays_beside_a_corrected_casting():
    sheet = precast.progress(plan := running("a"), at=7)
    sheet[2] |= {"start": 5, "end": 6}
    sheet[3] |= {"end": 6.5, "hours_left": None}
    assert times(replan(plan, 7, progress=sheet), "a")[3] == (6, 6.5)


def test_an_end_beside_hours_left_is_a_pause():
    heard, paused = [], row("a", 0, 0, 0.25, hours_left=3)
    later = replan(running("a"), 2, progress=[paused], notify=heard.append)
    assert times(later, "a")[0] == (0, 5)
    assert ["taken as a pause" in own for own in filter(is_warning, heard)] == [True]


def test_a_short_outage_never_ends_a_longer_one():
    plan, heard = replan(running("a"), 0, station_down=["casting=50"]), []
    later = replan(plan, 1, station_down=["casting=3"], notify=heard.append)
    assert times(later, "a")[2] == (50, 51)
    assert ["a longer outage goes on" in own for own in filter(is_warning, heard)] == [True]
    assert times(replan(plan, 1, station_down=["casting=now", "casting=3"]), "a")[2] == (3, 4)


def test_only_what_was_reported_finished_is_forgotten_or_else_it_is_said():
    plan, heard = running("abc", {"due": 20, "late_cost": 10}), []
    new = {"add": [{"id": "new", "hours": HOURS}], "forget_before": 90, "notify": heard.append}
    reported = replan(plan, 26.5, progress=[row("a", 5, 25, 26), row("b", 4, 25, 26), row("c", 3, 5, 17)])
    later = replan(reported, 90, **new)
    assert (later.instance.history.forgotten, later.instance.history.forgotten_cost) == (("a",), 60)
    assert any("keeps 'b', 'c', which nobody has reported" in own for own in heard)
    assert not any(map(is_warning, heard))
    assert replan(plan, 90, **new).instance.history.forgotten == ("a", "b", "c")
    assert ["no progress table has reported" in own for own in filter(is_warning, heard)] == [True]
