"""What the pickers of the morning's form offer, and what is read back."""

import re
from urllib.parse import urlencode

import pytest

import precast_workers as precast
from precast_workers.api.replanning import replan_question
from precast_workers.api.studies import what_if_question
from precast_workers.files.options import ReadOptions
from precast_workers.model.messages.message import Message
from precast_workers.model.search import Search
from precast_workers.report.studies import render_figures
from precast_workers.web.forms.fields import AS_LABELS, Form
from precast_workers.web.forms.plant_choices import PlantChoices
from precast_workers.web.forms.search_time import timed
from tests.casts.hand_plans import TABLE, cast, piece, plant, result, works
from tests.replan.cases import running
from tests.support import example

ODD = "<b>Süd: a=1, 'b'/#"


def line():
    return running(stations={"casting": 2}, moulds={"A": 2})


def casts():
    keys = {"carriers": {"table": TABLE | {"count": 2}}, "moulds": {ODD: 2}, "daily_limits": {"labour": 10}}
    pieces = [piece("A", due=12, erection=ODD, plant=ODD), piece(ODD, due=19, cast_on=10)]
    instance = works(pieces, plant(ODD, **keys), plant("north"))
    return result(instance, [cast(9, "A", at=ODD), cast(10, ODD, at=ODD)])


def picked(plan, name, **words):
    """The picker and its row, with each choice made by its words."""
    choices = (own := PlantChoices(plan.instance)).by_field()
    picker, fields = (own.changes | own.trials)[name], {}
    for part in picker.parts:
        values = part.fixed or choices.get(f"{name}.{part.name}", {})
        said = words.get(part.name, words.get(f"{part.name}_", ""))
        fields[f"{name}.{part.name}"] = next((key for key in values if values[key] == said), said)
    (row,) = picker.rows(Form("application/x-www-form-urlencoded", urlencode(fields).encode()), name)
    return picker, row


@pytest.mark.parametrize(
    ("plan", "name", "words", "sentence"),
    [
        (
            line,
            "station_down",
            {"what": "casting 2", "until": "2027-03-02", "time": "12:00"},
            "Casting station 2 is down from Mon 2027-03-01 08:00 until Tue 2027-03-02 12:00.",
        ),
        (
            line,
            "station_down",
            {"what": "casting, all stations", "until": "2027-03-02"},
            "Every casting station",
        ),
        (line, "mould_away", {"what": "A", "until": "2027-03-02"}, "One mould A is away from Mon 2027-03-01"),
        (
            line,
            "extra_shift",
            {"day": "2027-03-06", "from_": "07:00", "to": "12:00"},
            "Sat 2027-03-06 has an extra shift from 07:00 to 12:00.",
        ),
        (
            casts,
            "carrier_down",
            {"what": f"{ODD}: table 2", "from_": "2027-03-03", "until": "2027-03-04"},
            f"At {ODD}, table 2 is down from Wed 3 Mar to Thu 4 Mar.",
        ),
        (casts, "mould_away", {"what": f"{ODD}: {ODD}", "until": "2027-03-02"}, f"one mould {ODD} is away"),
        (
            casts,
            "extra_shift",
            {"plant": "north", "day": "2027-03-06"},
            "At north, Sat 6 Mar is a working day.",
        ),
        (
            casts,
            "limit",
            {"what": f"{ODD}: labour", "amount": "4.5", "day": "2027-03-02"},
            "the limit of labour is 4.5 on Tue 2 Mar.",
        ),
        (casts, "shift", {"what": ODD, "days": "2", "way": "sooner"}, f"{ODD} is due 2 days sooner"),
        (
            casts,
            "pin",
            {"piece": ODD, "day": "2027-03-04", "carrier": "north: table 1"},
            f"{ODD} is pinned to table 1 on Thu 4 Mar 2027 at north.",
        ),
        (casts, "unpin", {"what": ODD}, f"{ODD} is no longer pinned."),
    ],
)
def test_a_picked_change_is_read_back(plan, name, words, sentence):
    picker, row = picked(plan := plan(), name, **words)
    question = replan_question(plan, {"at": 0, picker.field: [picker.text(row)]}, ReadOptions(), print)
    (said,) = question.rescheduling.read_back
    assert sentence in said


def test_a_wrong_year_gets_a_warning_and_the_station_can_come_back():
    said, short = [], {"max_moves": 0, "evaluations": 100, "workers": 1}
    down = precast.reschedule(line(), at=0, station_down="casting 1=2037-04-08", notify=said.append, **short)
    assert any(own.startswith("Warning") and "is far off; check the year" in own for own in said)
    picker, row = picked(down, "station_down", what="casting 1", state="back now")
    back = replan_question(down, {"at": 2, "station_down": picker.text(row)}, ReadOptions(), print)
    assert back.rescheduling.read_back == ["Casting station 1 is back from Mon 2027-03-01 10:00."]


@pytest.mark.parametrize(
    ("plan", "name", "words", "cause"),
    [
        (line, "station_down", {"what": "casting 1"}, "“Stations down”: fill in “Until”, or remove the row"),
        (line, "extra_shift", {"day": "2027-03-06", "to": "12:00"}, "both “From” and “To”"),
        (casts, "pin", {"piece": "A"}, "choose a day or a carrier for 'A'"),
    ],
)
def test_a_row_that_is_half_filled_is_not_skipped(plan, name, words, cause):
    with pytest.raises(precast.InputError, match=cause):
        picker, row = picked(plan(), name, **words)
        picker.text(row)


@pytest.mark.parametrize(
    ("plan", "name", "words", "sentence", "change"),
    [
        (
            line,
            "try_day",
            {"day": "2027-04-17", "from_": "07:00", "to": "12:00"},
            "work on Sat 17 Apr 2027 from 07:00 to 12:00, in place of the usual hours",
            "calendar.dates.2027-04-17 from none to 07:00-12:00",
        ),
        (
            line,
            "try_number",
            {"what": "casting stations: now 2", "amount": "3"},
            "casting stations from 2 to 3",
            "stations.casting from 2 to 3",
        ),
        (
            casts,
            "try_weekday",
            {"plant": ODD, "weekday": "Saturday"},
            f"{ODD}: work every Saturday",
            f"{ODD}.calendar.weekdays.sat from none to 07:00-15:00",
        ),
    ],
)
def test_a_picked_trial_is_the_one_that_its_sentence_names(plan, name, words, sentence, change):
    picker, row = picked(plan := plan(), name, **words)
    (trial,) = what_if_question(plan, picker.text(row), ReadOptions(), print).study.trials
    assert (PlantChoices(plan.instance).trial_in_words(row), trial.description) == (sentence, change)


@pytest.mark.parametrize(
    ("day", "cause"), [("2026-03-07", "lies before the plan's first day"), ("2027-03-02", "counts no hours")]
)
def test_a_trial_that_could_not_save_anything_is_refused(day, cause):
    _, row = picked(casts(), "try_day", plant="north", day=day)
    with pytest.raises(precast.InputError, match=cause):
        PlantChoices(casts().instance).trial_in_words(row)


def test_only_what_the_plant_has_is_offered():
    own = PlantChoices(example("paper").replaced(start=None))
    assert list(own.offered(own.changes, own.by_field())) == ["station_down", "mould_away"]
    own = PlantChoices(works([piece("A")]))
    assert list(own.offered(own.changes, own.by_field())) == ["carrier_down", "extra_shift", "pin"]


def test_a_page_hears_nothing_of_how_flags_are_typed():
    said, asked = [], {"at": 0, "carrier_down": ["table=2027-03-09"]}
    first = precast.reschedule(
        result(works([piece("A")]), [cast(4, "A")]), evaluations=200, workers=1, **asked
    )
    replan_question(first, asked | {"carrier_down": ["table=2027-03-02"]}, ReadOptions(), said.append)
    (advice,) = (Message(own) for own in said if "back now" in own)
    assert advice.endswith("back now (=now)") and advice.worded(AS_LABELS).endswith("back now")
    assert not [own for own in said if "flag" in own]


def test_a_what_ifs_page_names_its_trials_without_their_keys():
    study = precast.what_if(line().instance, evaluations=200, workers=1)
    assert all("=" in trial.change for trial in study.trials)
    assert "=" not in re.sub("<[^>]*>", "", render_figures(study))


def test_a_quick_look_is_for_the_whole_study_and_gives_way_to_a_quicker_usual():
    def quick_look(name):
        search = Search.of(time_limit=5)
        return timed(what_if_question(example(name), (), ReadOptions(), print).job(search, 2), search)

    job, said = quick_look("carousel")
    assert job.search.time_limit * job.island_count / 2 == pytest.approx(5, rel=0.05)
    assert said.endswith("s for the whole study, on 2 idle cores.")
    job, said = quick_look("paper")
    assert (job.search.algorithm, job.search.time_limit, "would be no quicker" in said) == (
        "exact",
        None,
        True,
    )
