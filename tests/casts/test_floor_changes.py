"""The plant's changes in a cast plan's replan, and the flags that only one kind of plan has."""

import json
from random import Random

import pytest

import precast_workers as precast
from precast_workers.model.casts.replan.plant_changes import without_past
from tests.casts.floor import Morning
from tests.casts.hand_plans import TABLE, WEEK, cast, march, piece, plant, result, works
from tests.support import EXAMPLES, precast as command

PAPER = EXAMPLES / "paper.json"
DATES = {"2027-03-04/2027-03-12": 7, "2027-03-05": 9, "2027-03-08/2027-03-09": 8}
KEYS = {
    "carriers": {"table": TABLE | {"count": 3}},
    "moulds": {"stair": 2},
    "daily_limits": {"labour": {"limit": 10, "dates": DATES}},
}


def running(*plants):
    pieces = [piece("A", cure_days=4, due=5, uses={"labour": 1}), piece("B", due=25)]
    return result(works(pieces, *plants or [plant(**KEYS)]), [cast(2, "A", on="table 2"), cast(22, "B")])


def down(own, number):
    return [day for day in range(1, 15) if own.is_down("table", number, march(day))]


def test_each_change_is_read_back():
    new = Morning(
        running(),
        3,
        carrier_down=["table 2=2027-03-08", "table=2027-03-03"],
        mould_away={"stair": march(4)},
        extra_shift="2027-03-06",
        limit=["labour=4@2027-03-06", "labour=5.5@2027-03-01/2027-03-04"],
    )
    assert new.rescheduling.read_back == [
        "Sat 6 Mar is a working day.",
        "Table 2 is down from Wed 3 Mar to Mon 8 Mar.",
        "Every table is down on Wed 3 Mar.",
        "One mould stair is away from Wed 3 Mar to Thu 4 Mar.",
        "The limit of labour is 4 on Sat 6 Mar.",
        "The limit of labour is 5.5 from Wed 3 Mar to Thu 4 Mar.",
    ]
    assert (down(new.plant, 1), down(new.plant, 2)) == ([3], [3, 4, 5, 6, 7, 8])
    assert [new.plant.moulds_on("stair", march(day)) for day in (4, 5)] == [1, 2]
    assert new.plant.works_on(march(6))
    assert new.history == [(2, "table 2", "A")]
    assert new.said.endswith("the days before Wed 3 Mar are history")


def test_one_carrier_of_a_kind_that_is_down_comes_back():
    plan = Morning(running(), 3, carrier_down="table=2027-03-08").planned(cast(22, "B"))
    new = Morning(plan, 5, carrier_down=["table 2=now", "table 3=2027-03-05"])
    assert (down(new.plant, 2), down(new.plant, 3)) == ([3, 4], [3, 4, 5, 6, 7, 8])
    assert "a longer outage goes on until Mon 8 Mar" in new.said
    assert down(Morning(plan, 5, carrier_down=["table=now", "table=2027-03-05"]).plant, 1) == [3, 4, 5]


@pytest.mark.parametrize("seed", range(10))
def test_a_limit_holds_whatever_dates_there_are(seed):
    chance, plan = Random(seed), running()
    spans = [(first := chance.choice([3, 4, 5, 8, 9]), first + chance.randrange(6)) for _ in range(3)]
    expected = {day: plan.instance.plants[0].daily_limits["labour"].on(march(day)) for day in range(1, 20)}
    for amount, (first, last) in enumerate(spans, 1):
        expected |= dict.fromkeys(range(first, last + 1), amount)
    flags = [f"labour={n}@{march(first)}/{march(last)}" for n, (first, last) in enumerate(spans, 1)]
    limit = Morning(plan, 3, limit=flags).plant.daily_limits["labour"]
    assert {day: limit.on(march(day)) for day in expected} == expected
    assert all(sum(key[:10] <= str(march(day)) <= key[-10:] for key in limit.dates) < 2 for day in expected)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("carrier_down", "table 4=2027-03-08", "there is no table 4; the plant has 3"),
        ("carrier_down", "bed=2027-03-08", "has no carrier 'bed'; it has table"),
        ("carrier_down", "table 1=2027-03-02", "lies before at"),
        ("carrier_down", "table 1=now", "has no outage that could end"),
        ("carrier_down", "table 1", "say until when"),
        ("carrier_down", "table 1=9999-12-31", "the limit is 3,660"),
        ("limit", "labor=5@2027-03-04", "did you mean 'labour'"),
        ("limit", "labour=5", "as in labour=150@2027-03-04"),
        ("limit", "labour=-5@2027-03-04", "must lie between 0 and"),
        ("limit", "labour=5@2027-03-02", "lies before at"),
        ("limit", "labour=5@2027-03-06/2027-03-07", "does not work from Sat 6 Mar to Sun 7 Mar"),
        ("limit", "labour=5@2027-03-09/2027-03-08", "ends before it begins"),
        ("limit", "labour=5@friday", "give a date such as"),
        ("extra_shift", "2027-03-04=16:00-20:00", "is a working day already"),
        ("mould_away", "stairs=2027-03-04", "did you mean 'stair'"),
    ],
)
def test_a_change_that_cannot_be_made(name, text, words):
    with pytest.raises(precast.InputError) as error:
        Morning(running(), 3, **{name: text})
    assert str(error.value).startswith(f"{name} {text}: ")
    assert words in str(error.value)


def test_with_several_plants_one_is_named():
    plan = running(plant(**KEYS), plant("north", **KEYS))
    new = Morning(plan, 3, carrier_down="north:table 1=2027-03-04")
    assert [down(own, 1) for own in new.instance.plants] == [[], [3, 4]]
    assert new.rescheduling.read_back == ["At north, table 1 is down from Wed 3 Mar to Thu 4 Mar."]
    with pytest.raises(precast.InputError, match="there are 2 plants, so begin with one"):
        Morning(plan, 3, limit="labour=5@2027-03-04")


def plant_file(folder, *plants, **keys):
    (file := folder / "plant.json").write_text(json.dumps({"format": 3, "plants": plants} | keys))
    return file


def test_a_new_plant_leaves_the_past_alone(tmp_path):
    """A is freed on Saturday the 6th, and stripped on Monday."""
    plan = Morning(running(), 3, carrier_down="table 1=2027-03-12").planned(cast(22, "B"))
    saturdays = {"workdays": [*WEEK["workdays"], "sat"]}
    file = plant_file(
        tmp_path, plant("new", calendar=saturdays, carriers={"bed": TABLE}), truck={"weight": 20}
    )
    new = Morning(plan, 9, plant=file, update=[{"id": "B", "carrier": "bed"}])
    assert (new.plant.name, new.plant.carriers["table"].count, new.instance.truck.weight) == ("main", 0, 20)
    assert [new.plant.works_on(march(day)) for day in (6, 13)] == [False, True]
    assert new.planned(cast(22, "B", on="bed 1")).front[0].late_days == plan.front[0].late_days == 3
    assert "the outage of table 1 until Fri 12 Mar, the limit of labour on 2027-03-04/2027-03-12" in new.said


def test_a_plant_that_has_cast_stays_without_carriers(tmp_path):
    plan = running(plant(**KEYS), plant("north"))
    new = Morning(plan, 3, plant=plant_file(tmp_path, plant("north")))
    counts = {own.name: own.carriers["table"].count for own in new.instance.plants}
    assert counts == {"north": 1, "main": 0}


def test_what_has_ended_is_forgotten():
    own = Morning(running(), 3, carrier_down="table=2027-03-08", mould_away="stair=2027-03-09").plant
    kept = without_past(own, march(9))
    assert (kept.outages, kept.moulds_away) == ((), own.moulds_away)
    assert list(kept.daily_limits["labour"].dates) == ["2027-03-04/2027-03-12", "2027-03-08/2027-03-09"]


@pytest.fixture
def desk(tmp_path):
    (tmp_path / "result.json").write_text(running().to_json())
    (tmp_path / "book.json").write_text(json.dumps(running().instance.to_data()))
    return tmp_path


@pytest.mark.parametrize(
    ("flag", "instead"),
    [
        ("--sequence=A,B", "--pin"),
        ("--station-down=casting=5", "--carrier-down"),
        ("--just-in-time", "weighs storage anyway"),
        ("--no-just-in-time", "weighs storage anyway"),
        ("--algorithm=hybrid", "--evaluations"),
        ("--population=4", "--evaluations"),
        ("--crossover=0", "--evaluations"),
        ("--generations=4", "--evaluations"),
        ("--uncertainty=10", "--limit"),
        ("--robust", "--limit"),
        ("--pick=fastest", "go by number"),
        ("--pick=2", "plans 1 to 1"),
    ],
)
def test_a_flag_of_a_line_says_what_to_use(desk, flag, instead):
    said = command("reschedule", "result.json", "--at=48", flag, status=2, cwd=desk).stderr
    assert flag.partition("=")[0] in said
    assert instead in said


@pytest.mark.parametrize("name", ["pin", "unpin", "shift", "carrier_down", "limit"])
def test_a_line_refuses_what_only_a_cast_plan_has(name):
    flag = "--" + name.replace("_", "-")
    said = command("reschedule", PAPER, "--sequence=1,2,3,4,5,6,7,8", "--at=1", flag, "x", status=2).stderr
    assert f"{flag}: is for cast plans" in said
    with pytest.raises(precast.InputError, match=f"{name}: is for cast plans"):
        precast.reschedule(precast.evaluate(precast.read(PAPER), list("12345678")), at=1, **{name: "x"})


def test_python_refuses_a_lines_arguments_too():
    for arguments in ({"just_in_time": False}, {"station_down": {"casting": 5}}, {"uncertainty": 5}):
        with pytest.raises(precast.InputError, match="is for line plans"):
            precast.reschedule(running(), at=48, **arguments)
    with pytest.raises(precast.InputError, match="lies before 2027-03-01, the start"):
        precast.progress(running(), at="2027-02-28")


def test_the_running_plan_is_found_beside_its_book(desk):
    book, stored = desk / "book.json", desk / "result.json"
    assert precast.read_running(stored).front == precast.read_running(book, stored).front == running().front
    said = command("progress", "book.json", "--at=48", "--json", status=2, cwd=desk).stderr
    assert "holds no plan; give the result of `precast casts`, in its place or as --plan" in said
    precast.read_running(stored, plant=plant_file(desk, plant(**KEYS)))
    with pytest.raises(precast.InputError, match="is not the running plan's plant"):
        precast.read_running(stored, plant=plant_file(desk, plant()))
    book.write_text(book.read_text().replace("2027-03-25", "2027-03-24"))
    with pytest.raises(precast.InputError, match="was made for another order book"):
        precast.read_running(book, stored)


def test_an_outage_can_be_announced():
    plan = Morning(running(), 3, carrier_down="table 2=2027-03-04").planned(cast(22, "B"))
    new = Morning(plan, 3, carrier_down=["table 2=2027-03-10/2027-03-12", "table 1=1.3.2027/4.3.2027"])
    assert (down(new.plant, 1), down(new.plant, 2)) == ([3, 4], [3, 4, 10, 11, 12])
    assert new.rescheduling.read_back[0] == "Table 2 is down from Wed 10 Mar to Fri 12 Mar."


@pytest.mark.parametrize(
    ("flag", "given", "cause"),
    [
        ("carrier_down", "table=2027-03-12/2027-03-10", "the range ends before it begins"),
        ("carrier_down", "table=2027-03-10/12", "or a range: 2027-03-04/2027-03-08"),
        (
            "carrier_down",
            "table=2027-03-10..2027-03-12",
            "is not a date such as 2027-03-02 or 2027-03-02T15:00",
        ),
        ("mould_away", "stair=2027-03-10/2027-03-12", "give only the last day"),
    ],
)
def test_a_wrong_range_is_refused_in_plain_words(flag, given, cause):
    with pytest.raises(precast.InputError, match=f"{cause}$"):
        Morning(running(), 3, **{flag: given})


def test_a_second_mould_that_goes_gets_a_warning():
    first = Morning(running(), 3, mould_away="stair=2027-03-05")
    plan = first.planned(cast(22, "B"))
    again = Morning(plan, 3, mould_away="stair=2027-03-05")
    assert again.said.startswith("Warning: ") and "so 2 of 2 moulds stair are away" in again.said
    assert not first.said + Morning(plan, 8, mould_away="stair=2027-03-09").said
