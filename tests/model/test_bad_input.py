import tomllib

import pytest

from precast_workers.model.line.instance import parse_instance
from precast_workers.model.line.plan import check_sequences
from precast_workers.model.messages.errors import InputError
from precast_workers.model.search import Search
from tests.support import example, example_data

CURING_FIRST = [{"name": str(n), "kind": "curing" if n == 0 else "interruptible"} for n in range(6)]


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("components", 1, "hours", 2), -1, "component '2', hours (casting): must not be negative"),
        (("components", 1, "hours", 0), None, "component '2', hours (mould assembly): must be a number"),
        (("components", 1, "hours", 0), True, "must be a number, not true"),
        (("components", 1, "hours", 5), float("inf"), "hours (finishing): must be a finite number"),
        (("components", 1, "due"), float("nan"), "component '2', due: must be a finite number"),
        (("components", 1, "hours"), [1, 2], "has 2 times, but the line has 6 stages"),
        (("components", 1, "id"), "1", "duplicate id '1'"),
        (("components", 1, "mould"), "Z", "component '2', mould: no plant has a mould of type 'Z'"),
        (("components", 1, "plant"), "mian", "there is no plant 'mian'; did you mean 'main'?"),
        (("components", 1, "hours", 2), 12.5, "a pour of 12.5 h fits no pour window; the longest is 12 h"),
        (("components", 1, "due"), "2027-03-01", "needs the instance to have a valid 'start'"),
        (("components", 1, "due"), "2027-02-30", "'2027-02-30' is not a date"),
        (("components", 1, "latecost"), 3, "latecost: unknown key; did you mean 'late_cost'?"),
        (("components", 1, "hours", 0), 1e9, "must be at most 876,600"),
        (("components",), [], "components: is empty"),
        (("plants", 0, "calendar", "workdays"), [], "workdays: is empty, so the calendar never works"),
        (("plants", 0, "calendar", "shifts"), [["8", "25:00"]], "'25:00' is not a time of day"),
        (("plants", 0, "calendar", "overtime"), 1, "did you mean 'overtime_hours'?"),
        (("plants", 0, "calendar", "holidays"), ["2027-03-12"], "need the instance to have a 'start'"),
        (("plants", 0, "buffer"), [1, 1], "has 2 entries, but there are 5 gaps"),
        (("plants", 0, "buffer"), -1, "plant 'main', buffer: must not be negative"),
        (("plants", 0, "curing_places"), 0, "curing_places: must be at least 1"),
        (("stages",), CURING_FIRST, "a curing stage must follow a continuous stage"),
        (("start",), "2027-03-01T08:00+01:00", "has a time zone"),
        (("format",), 4, "format 4 is newer than this release reads"),
    ],
)
def test_a_flaw_is_named_with_its_file_and_place(path, value, message):
    node = data = example_data("paper")
    for key in path[:-1]:
        node = node[key]
    node[path[-1]] = value
    with pytest.raises(InputError) as error:
        parse_instance(data, "march.json")
    assert message in str(error.value)
    assert all(problem.startswith("march.json: ") for problem in error.value.problems)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("stations.curing = 2", "stations, curing: 'curing' is the curing stage, which has no stations"),
        ("stations.paint = 2", "stations, paint: there is no stage 'paint'"),
        ("stations.casting = 0", "stations, casting: must be at least 1"),
        ("stations.casting = 101", "stations, casting: must be at most 100"),
        ("stations = 2", "stations: must be a table"),
        ("pallets = 0", "pallets: must be at least 1"),
        ("changeover.curing = 1", "changeover, curing: 'curing' is the curing stage"),
        ("changeover.casting = -1", "changeover, casting: must not be negative"),
        ("changeover.casting.grey = 1", "changeover, casting, grey: must be a table"),
        ("changeover.casting = 800000", "years of work"),
        ("daily_limits.concrete = 3", "uses, concrete: needs 3.5, but 'daily_limits' allows only 3 a day"),
        ("daily_limits.concrete = 0", "but 'daily_limits' allows only 0 a day"),
        ("daily_limits.concrete = nan", "daily_limits, concrete: must be a finite number"),
        (
            "outages = [{stage = 'paint', from = 1, to = 2}]",
            "outages, entry 1, stage: there is no stage 'paint'",
        ),
        ("outages = [{stage = 'curing', from = 1, to = 2}]", "stage: 'curing' is the curing stage"),
        (
            "outages = [{stage = 'casting', station = 2, from = 1, to = 2}]",
            "station: is 2, but 'casting' has one",
        ),
        ("outages = [{stage = 'casting', from = 2027-04-07, to = 2027-04-06}]", "which is not after 'from'"),
        (
            "outages = [{stage = 'casting', from = 07:00:00, to = 9}]",
            "from: must be hours, or a date such as",
        ),
        (
            "outages = [{stage = 'casting', from = 1, to = '7.4.2027'}]",
            "to: must be hours, or a date such as",
        ),
        (
            "outages = [{stage = 'casting', from = 1, to = 2027-04-07T07:00:00Z}]",
            "to: 2027-04-07T07:00:00+00:00 has a time zone",
        ),
        ("outages = [{stage = 'casting', from = 1, to = 9999-12-31}]", "to: must be at most 876,600"),
        ("outages = [{stage = 'casting', form = 1, to = 2}]", "form: unknown key; did you mean 'from'?"),
        (
            "moulds_away = [{mould = 'dome', until = 5}]",
            "moulds_away, entry 1, mould: the plant has no mould 'dome'",
        ),
        ("moulds_away = [{mould = 'balcony', count = 3, until = 5}]", "are away, but the plant has only 2"),
        ("moulds_away = [{mould = 'balcony'}]", "moulds_away, entry 1, until: is missing"),
        (
            "calendar = {workdays = ['mon'], weekdays.mon = []}",
            "weekdays: closes every workday, so the calendar never",
        ),
        (
            "calendar = {workdays = [], dates.2027-04-06 = [['07:00', '12:00']]}",
            "never works on an ordinary week",
        ),
        ("calendar.weekdays = {fri = [], friday = []}", "calendar, weekdays: names one day twice"),
        ("calendar.weekdays.fry = []", "calendar, weekdays, fry: must be 'mon', 'tue'"),
        ("calendar.dates.2027-02-30 = []", "calendar, dates, 2027-02-30: is not a date"),
        ("calendar.dates.'2027-05-02/2027-05-01' = []", "ends before it begins"),
        ("calendar.dates.'2027-01-01/9999-12-31' = []", "is longer than a century"),
        (
            "calendar.dates = {'2027-01-01/2120-01-01' = [], '2027-01-02/2120-01-01' = [], "
            "'2027-01-03/2120-01-01' = []}",
            "days together; the limit is 73,050",
        ),
    ],
)
def test_a_flaw_in_a_key_of_format_2_is_named(keys, message):
    data = example_data("carousel")
    data["plants"][0] |= tomllib.loads(keys)
    with pytest.raises(InputError) as error:
        parse_instance(data, "march.toml")
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("stations", 26, "stations: add up to 520; the limit is 500"),
        (
            "changeover",
            {"grey": dict.fromkeys(map(str, range(799)), 1)},
            "changeover: its 20 tables name 800 families; the limit is 707",
        ),
    ],
)
def test_a_plant_too_large_for_memory_is_refused(key, value, message):
    stages = [f"stage {number}" for number in range(20)]
    data = {"stages": [{"name": name} for name in stages], "components": [{"id": "a", "hours": [1] * 20}]}
    with pytest.raises(InputError, match=message):
        parse_instance(data | {"plants": [{key: dict.fromkeys(stages, value)}]})


def test_a_misspelt_site_is_not_taken_for_free_transport():
    data = example_data("paper")
    data["plants"][0]["transport"] = {"harbour": {"cost": 1}}
    data["components"][0]["site"] = "harbor"
    with pytest.raises(InputError, match="did you mean 'harbour'"):
        parse_instance(data)


def test_centuries_of_work_are_refused():
    data = example_data("paper")
    data["plants"][0]["calendar"] = {"shifts": [["08:00", "08:01"]], "workdays": ["mon"]}
    data["components"][0]["hours"][0] = 1000
    with pytest.raises(InputError, match="years of work"):
        parse_instance(data)


def test_a_sequence_must_be_a_permutation():
    with pytest.raises(InputError, match="unknown: '9'; repeated: '1'; missing: '7', '8'"):
        check_sequences(example("paper"), [1, 1, 2, 3, 4, 5, 6, 9])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"seeds": 0}, "^seeds: must be at least 1"),
        ({"time_limit": float("nan")}, "^time_limit: must be a finite number"),
        ({"time_limit": 1, "evaluations": 1}, "give only one of"),
    ],
)
def test_bad_settings_name_their_argument(settings, message):
    with pytest.raises(InputError, match=message):
        Search.of(**settings)
