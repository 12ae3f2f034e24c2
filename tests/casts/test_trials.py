"""The trials of a cast plan's what-if, before any search."""

import json

import pytest

import precast_workers as precast
from precast_workers.files.options import ReadOptions
from precast_workers.files.readers.trials import read_trials
from precast_workers.model.casts.schedule import Schedule
from precast_workers.model.casts.studies.usual_trials import usual_trials
from tests.casts.hand_plans import TABLE, cast, march, piece, plant, works

LABOUR = {
    "limit": 40,
    "weekdays": {"fri": 1.25},
    "dates": {"2027-03-09/2027-03-12": 30, "2027-03-11/2027-03-16": 0},
}
FULL = plant(
    carriers={"table": TABLE | {"count": 2}, "bed": {"length": 50}},
    moulds={"stair": 1, "band": 1},
    daily_limits={"labour": LABOUR},
)
BOOK = works([piece("A", mould="stair", uses={"labour": 1}), piece("B")], FULL)


def tried(instance, *changes, notify=pytest.fail):
    return read_trials(instance, changes, ReadOptions(), notify)


def changed(instance, change):
    return tried(instance, change)[0].applied_to(instance)


def on_the_tenth():
    """A was cast on Friday the 5th, in the only mould, and stripped on Monday."""
    pieces = [piece("A", mould="stair", carrier="bed"), piece("B")]
    past = cast(5, "A", on="bed 1")
    return works(pieces, FULL, history={"at": march(10), "casts": [past]}), [past, cast(10, "B")]


def test_the_usual_trials_are_those_that_pieces_can_use_and_each_can_be_typed():
    trials = usual_trials(BOOK, pytest.fail)
    assert [(own.description, own.change.split("; ")[0]) for own in trials] == [
        ("one more mould of type stair", "moulds.stair=2"),
        ("one more table", "carriers.table.count=3"),
        ("work on Saturdays", "calendar.weekdays.sat=08:00-16:00"),
        ("a tenth more labour", "daily_limits.labour=44"),
    ]
    assert [own.plants for own in tried(BOOK, *(own.change for own in trials))] == [t.plants for t in trials]
    labour = trials[-1].applied_to(BOOK).plants[0].daily_limits["labour"]
    assert [labour.on(march(day)) for day in (1, 5, 10, 11)] == [44, 1.375, 33, 0]


def test_with_several_plants_each_has_its_own_trials():
    book = works([piece("A", plant="north")], plant("north"), plant("south"))
    assert [(own.change, own.plants[1]) for own in usual_trials(book, pytest.fail)] == [
        ("north.carriers.table.count=2", "south"),
        ("north.calendar.weekdays.sat=08:00-16:00", "south"),
    ]


def test_a_number_for_a_limit_leaves_its_weekdays_and_dates():
    (trial,) = tried(BOOK, "daily_limits.labour=50; daily_limits.labour.dates.2027-03-02=7")
    labour = trial.applied_to(BOOK).plants[0].daily_limits["labour"]
    assert [labour.on(march(day)) for day in (1, 2, 5, 10)] == [50, 7, 1.25, 30]
    assert trial.description.startswith("daily_limits.labour from 40 to 50; ")
    assert changed(BOOK, "daily_limits.labour=none").plants[0].daily_limits == {}


@pytest.mark.parametrize("change", ["calendar.workdays=mon-sat", "carriers.bed=none", "moulds.stair=0"])
def test_a_trial_leaves_the_past_alone(change):
    instance, casts = on_the_tenth()
    old, new = Schedule(instance, casts), Schedule(changed(instance, change), casts)
    assert (new.pours[0].stripped, new.cost) == (march(8), old.cost)
    assert new.instance.plants[0].works_on(march(13)) == ("sat" in change)


def test_what_only_history_used_is_not_tried():
    changes = [own.change.partition("=")[0] for own in usual_trials(on_the_tenth()[0], pytest.fail)]
    assert changes == ["carriers.table.count", "calendar.weekdays.sat", "daily_limits.labour"]


def test_a_plant_file_is_a_trial(tmp_path):
    (file := tmp_path / "new.json").write_text(json.dumps({"plants": [FULL | {"moulds": {"stair": 3}}]}))
    (trial,) = tried(BOOK, file, notify=print)
    assert (trial.description, trial.applied_to(BOOK).plants[0].moulds) == ("other moulds", {"stair": 3})


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("carriers.table.count=0", "cannot be cast: there is no carrier 'table'"),
        ("carriers.table.length=9", "does not fit a table"),
        ("stations.casting=2", "counts whole days"),
        ("calendar.shifts=06:00-14:00,14:00-22:00", "counts whole days"),
        ("carriers.table.count=none", "must be a number"),
        ("carriers.tabel.count=3", "did you mean 'carriers.table.count'"),
        ("daily_limits.labour=3; daily_limits.labour=4", "sets daily_limits.labour twice"),
        ("daily_limits.labour.dates.2027-02-30=4", "is not a date"),
    ],
)
def test_a_bad_trial_is_named(change, cause):
    with pytest.raises(precast.InputError) as error:
        precast.what_if(BOOK, change)
    assert all(change in problem and cause in problem for problem in error.value.problems)


def test_the_options_of_a_line_are_refused():
    with pytest.raises(precast.InputError, match="just_in_time: is for line plans"):
        precast.what_if(BOOK, just_in_time=True)
