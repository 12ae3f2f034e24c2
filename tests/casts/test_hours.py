"""The next days' casts of a cast plan as a line plan."""

import csv
import json
import random
import shlex
from contextlib import chdir
from datetime import datetime
from itertools import permutations

import pytest

import precast_workers as api
from precast_workers.api.cast_hours import line_of_casts
from precast_workers.model.line.result import Plan
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.messages.errors import InputError
from tests.casts.hand_plans import TABLE, WEEK, cast, march, piece, plant, result, works
from tests.support import precast, precast_process
from tests.test_docs import blocks

SEARCH = {"evaluations": 5000, "workers": 1}
QUICK = ("--evaluations=5000", "--workers=1")
HOURS = [1, 1, 1, 10, 0.5, 0.5]


def carousel(name="main", count=8, hours=None, **keys):
    """It works from 08:00 to 16:00."""
    carriers = {"table": TABLE | {"count": count, "hours": hours}, "bed": {}}
    return plant(name, **{"carriers": carriers, "calendar": WEEK | {"overtime_hours": 0}} | keys)


def one_each(*casts, plants=(), **keys):
    """A result with a piece on a table of its own for each pair of a day and its hours."""
    pieces = [piece(f"P{at}", hours=hours) for at, (_, hours) in enumerate(casts, 1)]
    laid = [cast(day, f"P{at}", on=f"table {at}") for at, (day, _) in enumerate(casts, 1)]
    return result(works(pieces, *plants or [carousel()], **keys), laid)


def line(made, days=None, carrier="table", notify=lambda _: None):
    return line_of_casts(made, carrier, days, "result.json", notify)


def releases(instance):
    return {own.id: instance.date_at(round(own.release * 3600)) for own in instance.components}


def saved(made, folder):
    (folder / "casts.json").write_text(made.to_json())
    return folder / "casts.json"


def test_a_cast_has_its_carriers_and_its_pieces_hours_and_cures_for_the_longest():
    pieces = [
        piece("A", 4, hours=[1, 2, 0.5, 10, 0.25, 0], family="C35"),
        piece("B", 4, hours={"casting": 0.25, "curing": 14}, family="C35"),
        piece("C", hours=[1, 0, 0, 3, 0, 0]),
        piece("D", carrier="bed"),
    ]
    casts = [cast(1, "A", ("B", 5, 0)), cast(1, "D", on="bed 1"), cast(2, "C", on="table 3")]
    made = line(
        result(works(pieces, carousel(hours={"casting": 0.5, "curing": 8, "finishing": 1})), casts), 2
    )
    assert [(own.hours, own.family, own.labels["pieces"]) for own in made.components] == [
        ((1, 2, 1.25, 14, 0.25, 1), "C35", "A, B"),
        ((1, 0, 0.5, 8, 0, 1), None, "C"),
    ]
    assert releases(made) == {
        "Mon 1 Mar table 1": datetime(2027, 3, 1, 8),
        "Tue 2 Mar table 3": datetime(2027, 3, 2, 8),
    }


def test_a_line_without_curing_adds_up_every_stage():
    stages = [{"name": "prepare"}, {"name": "pour", "kind": "continuous"}]
    made = one_each((1, [3, 2]), (1, [3, 2]), plants=[carousel(hours=[0, 1])], stages=stages)
    solved = api.solve(made, carrier="table", **SEARCH)
    assert [own.hours for own in solved.instance.components] == [(3, 3), (3, 3)]
    assert list(solved.recommended.do_not_fit.values()) == [19]


@pytest.mark.parametrize(("days", "count"), [(None, 1), (2, 2), (3, 3), (9, 4)])
def test_days_are_working_days(days, count):
    closed = carousel(calendar=WEEK | {"holidays": ["2027-03-08"]})
    made = one_each(*((day, HOURS) for day in (5, 9, 10, 11)), plants=[closed], start="2027-03-05T07:00")
    assert len(line(made, days).components) == count


def test_the_days_of_a_replan_begin_at_its_date():
    running = one_each((1, HOURS), (2, HOURS), (3, HOURS), (4, HOURS))
    made = line(api.reschedule(running, at="2027-03-02", max_moves=0, **SEARCH), 2)
    assert [own.labels["pieces"] for own in made.components] == ["P2", "P3"]
    assert made.start == datetime(2027, 3, 2, 8)


def test_it_takes_the_cast_plan_that_is_laid_out():
    instance = works([piece("A", hours=HOURS), piece("B", hours=HOURS)], carousel())
    made = result(instance, [cast(1, "A"), cast(2, "B")], [cast(1, "B"), cast(2, "A")])
    assert line(made).components[0].labels["pieces"] == "A"
    made.lay_out(2)
    assert line(made).components[0].labels["pieces"] == "B"


def test_a_cast_stays_at_its_plant_and_is_released_by_that_calendar():
    early = {"workdays": ["tue", "wed"], "shifts": [["06:00", "14:00"]]}
    plants = carousel(stations={"finishing": 2}), carousel("north", 3, calendar=early), carousel("idle")
    instance = works([piece("A", hours=HOURS), piece("B", hours=HOURS)], *plants)
    made = result(instance, [cast(1, "A"), cast(2, "B", at="north")])
    solved = api.solve(made, carrier="table", days=2, **SEARCH)
    assert solved.recommended.sequences == {
        "main": ["main Mon 1 Mar table 1"],
        "north": ["north Tue 2 Mar table 1"],
    }
    assert releases(solved.instance)["north Tue 2 Mar table 1"] == datetime(2027, 3, 2, 6)
    assert [(own.stations, own.pallets) for own in solved.instance.plants] == [({"finishing": 2}, 8), ({}, 3)]


def test_daily_limits_moulds_and_transport_are_not_applied_again():
    keys = {"daily_limits": {"concrete": 2}, "moulds": {"band": 2}, "transport": {"quay": {"cost": 9}}}
    pieces = [piece(id_, 4, hours=HOURS, uses={"concrete": 1}, mould="band", site="quay") for id_ in "AB"]
    made = line(result(works(pieces, carousel(**keys)), [cast(1, "A", ("B", 5, 0))]))
    assert not (made.plants[0].daily_limits or made.plants[0].moulds or made.plants[0].transport)


def test_the_line_lacks_the_carriers_that_are_down_on_all_of_its_days():
    down = [{"carrier": "table", "number": 8, "from": "2027-03-01", "to": "2027-03-02"}]
    made = one_each((1, HOURS), plants=[carousel(outages=down)])
    assert [line(made, days).plants[0].pallets for days in (2, 3)] == [7, 8]
    assert line(one_each((1, HOURS), plants=[carousel(outages=down, pallets=4)])).plants[0].pallets == 4


@pytest.mark.parametrize(
    ("first", "last", "poured_late"),
    [
        ("2027-03-02", "2027-03-02", 17),
        ("2027-03-01", "2027-03-01", None),
        ("2027-03-01T09:00", "2027-03-02T15:00", None),
        ("2027-03-01T09:00", "2027-03-02T15:30", 17),
        (0, 32, None),
        (0, 32.5, 17),
    ],
)
def test_a_stations_outage_keeps_its_time_in_a_later_line_plan(first, last, poured_late):
    down = [{"stage": "casting", "from": first, "to": last}]
    running = one_each((2, HOURS), plants=[carousel(outages=down)])
    made = api.reschedule(running, at="2027-03-02", max_moves=0, **SEARCH)
    plan = api.solve(made, carrier="table", **SEARCH).recommended
    assert plan.do_not_fit.get("Tue 2 Mar table 1") == poured_late


def test_a_cast_that_cures_longer_than_the_cast_plan_assumes_is_stripped_late():
    plan = api.solve(one_each((1, [1, 1, 1, 30, 1, 1])), carrier="table", **SEARCH).recommended
    assert (plan.do_not_fit, plan.stripped_late) == ({}, {"Mon 1 Mar table 1": 17})


def full_day(seed, day, curing):
    """Six casts that about fill the day."""
    chance = random.Random(seed)

    def one(id_):
        hours = [*(chance.randint(1, 7) / 4 for _ in range(3)), curing, 0.25, chance.randint(0, 2) / 4]
        return piece(id_, hours=hours, cure_days=1 + curing // 24)

    instance = works([one(id_) for id_ in "ABCDEF"], carousel(), start=f"{march(day)}T07:00")
    return result(instance, [cast(day, id_, on=f"table {at}") for at, id_ in enumerate("ABCDEF", 1)])


@pytest.mark.parametrize("seed", [0, 9, 13])
@pytest.mark.parametrize(("day", "curing"), [(1, 12), (4, 40)], ids=["overnight", "into the weekend"])
def test_as_many_casts_fit_as_in_the_best_of_all_orders(seed, day, curing):
    solved = api.solve(full_day(seed, day, curing), carrier="table", **SEARCH)
    orders = permutations(solved.instance.by_id)
    plans = (Plan.of(Timetable.of(solved.instance, {"main": list(order)})) for order in orders)
    assert solved.recommended.missed_days == min(plan.missed_days for plan in plans)


@pytest.mark.parametrize(
    ("made", "words"),
    [
        (lambda: one_each((1, None)), "no hours of work for the carrier 'table' or for 'P1' on it"),
        (lambda: one_each((1, [0] * 6)), "no hours of work"),
        (lambda: one_each((1, {"curing": 8})), "no hours of work"),
        (lambda: one_each((1, [1, 2])), "piece 'P1', hours: has 2 times, but the line has 6 stages"),
        (
            lambda: one_each((1, None), (4, HOURS), plants=[carousel(hours=HOURS)]),
            "no hours for 'P1', though other pieces on a table have some",
        ),
        (
            lambda: one_each((1, HOURS), plants=[carousel(), carousel("north", hours=HOURS)]),
            "the carrier 'table' has no hours at 'main'",
        ),
        (lambda: one_each((8, HOURS)), "on 2027-03-01; the first is on 2027-03-08, which days 6 reaches"),
    ],
)
def test_missing_hours_or_casts_are_an_error(made, words):
    with pytest.raises(InputError, match=words):
        line(made())


def test_a_carriers_hours_are_enough():
    assert line(one_each((1, None), plants=[carousel(hours=HOURS)])).components[0].hours == tuple(HOURS)


def test_no_curing_and_a_family_that_no_changeover_table_has_get_a_warning():
    changing = carousel(changeover={"casting": {"grey": {"white": 1}}})
    made = result(works([piece("A", hours={"casting": 1}, family="whit")], changing), [cast(1, "A")])
    line(made, notify=(notices := []).append)
    assert "no curing hours for Mon 1 Mar table 1" in notices[1]
    assert "no changeover table has the family 'whit'" in notices[2]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["casts.json"], "name a kind of carrier with --carrier KIND: there are table and bed"),
        (["casts.json", "--carrier=tabel"], "no plant has a carrier 'tabel'"),
        (["casts.json", "--carrier=bed"], "no cast on a bed on 2027-03-01, nor on any later day"),
        (["casts.json", "--carrier=table", "--days=0"], "--days: must be a whole number from 1"),
        (["casts.json", "--carrier=table", "--plant=book.json"], "has its plants"),
        (["book.json", "--carrier=table"], "run `precast casts` first"),
        (["line.json", "--days=2"], "--days: goes with the result of `precast casts`"),
    ],
)
def test_flags_that_cannot_work_say_why(arguments, words, tmp_path):
    saved(made := one_each((1, HOURS)), tmp_path)
    (tmp_path / "book.json").write_text(json.dumps(made.instance.to_data()))
    (tmp_path / "line.json").write_text(json.dumps({"components": [{"id": "A", "hours": HOURS}]}))
    assert words in " ".join(precast("solve", *arguments, status=2, cwd=tmp_path).stderr.split())


@pytest.fixture
def overfull(tmp_path):
    """Its third cast is poured only if another is not."""
    return saved(one_each((1, HOURS), (1, HOURS), (1, [6, 1, 1, 10, 0.5, 0.5])), tmp_path)


def test_the_terminal_and_the_files_say_which_casts_do_not_fit(overfull, tmp_path):
    said = precast("solve", overfull, "--carrier=table", "--out", tmp_path / "hours", *QUICK).stdout
    assert "1 of 3 casts does not fit its day." in said
    assert "not poured on Mon 1 Mar" in " ".join(said.split())
    with (tmp_path / "hours" / "cast-days.csv").open(encoding="utf-8-sig") as file:
        fits = {row["pieces"]: row["fits its day"] for row in csv.DictReader(file)}
    assert fits == {"P1": "yes", "P2": "yes", "P3": "no"}
    data = json.loads(precast("solve", overfull, "--carrier=table", "--json", *QUICK).stdout)
    assert {"Mon 1 Mar table 3": 18} in [plan["do_not_fit"] for plan in data["front"]]


def test_the_result_is_reported_and_replanned_like_any_line_plan(overfull, tmp_path):
    precast("solve", overfull, "--carrier=table", "--out=hours", *QUICK, cwd=tmp_path)
    precast("report", "hours/result.json", "--out=again", cwd=tmp_path)
    assert "Do the casts fit their days?" in (tmp_path / "again" / "report.html").read_text()
    morning = "hours/result.json", "--at=2027-03-01T09:30"
    precast("progress", *morning, "--out=progress.csv", cwd=tmp_path)
    replan = "reschedule", *morning, "--progress=progress.csv", *QUICK
    assert "1 of 3 casts does not fit" in precast(*replan, cwd=tmp_path).stdout
    longer = "--extra-shift=2027-03-01=08:00-20:00"
    assert "Every cast fits its day" in precast(*replan, longer, cwd=tmp_path).stdout
    assert "Every cast fits its day" in precast(*replan, "--drop=Mon 1 Mar table 3", cwd=tmp_path).stdout


def test_a_line_plan_of_pieces_has_no_keys_for_casts():
    solved = api.solve(api.read({"components": [{"id": "A", "hours": HOURS}]}), **SEARCH)
    assert solved.format == 1
    assert not [key for key in ("cast_days", "do_not_fit", "stripped_late") if key in solved.to_json()]


def test_the_commands_of_the_docs(tmp_path):
    for text in blocks("docs/cast-hours.md", "sh")[0].splitlines():
        _, command, *arguments = shlex.split(text)
        done = precast(command, *arguments, *["--evaluations=20000"] * (command != "example"), cwd=tmp_path)
    assert "Every cast fits its day" in done.stdout
    with chdir(tmp_path):
        hours = api.solve(api.read_result("plan/result.json"), carrier="pallet", days=2, **SEARCH)
    assert hours.instance == api.read_result(tmp_path / "hours" / "result.json").instance


@pytest.mark.slow
def test_a_cluster_gives_the_same_plans(overfull):
    command = "solve", overfull, "--carrier=table", "--json", *QUICK
    here, there = precast(*command), precast_process(*command, "--embedded")
    assert json.loads(there.stdout)["front"] == json.loads(here.stdout)["front"]
