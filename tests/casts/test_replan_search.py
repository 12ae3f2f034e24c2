"""The search of a replan, against the plain model."""

import json
from datetime import date

import pytest

import precast_workers as precast
from precast_workers.api.jobs import Question, run
from precast_workers.engine.casts import records as r
from precast_workers.engine.fronts.front import Point
from precast_workers.jobs.casts.replan import by
from precast_workers.jobs.kinds import create_job
from precast_workers.model.casts.faults import faults, listing_faults
from precast_workers.model.casts.replan.moves import Homes
from precast_workers.model.casts.scales import cost_scale, late_scale
from precast_workers.model.casts.schedule import Schedule
from precast_workers.model.search import Search
from testbed.cast_books import works
from tests.casts.enumeration import all_plans, upset_casts
from tests.casts.mornings import morning, random_mornings
from tests.casts.test_search import stir
from tests.support import examples


def replan(instance, before, unpinned=None, evaluations=4_000, **options):
    return run(
        Question(instance, before, unpinned=unpinned), {"evaluations": evaluations, "workers": 1} | options
    )


def figures(plan):
    return plan.late_days, plan.cost


def test_the_incremental_scores_and_moves_are_the_plain_ones():
    moved = 0
    for seed, instance, before in random_mornings(examples(80).max_examples):
        job = create_job(instance, Search(), before)
        problem, plan = job.first_plan(0)
        memory, upset = problem.memory(plan), upset_casts(job.homes, job.baseline.casts)
        for turn in range(4 * bool(instance.to_cast)):
            stir(memory, plan, seed + turn, 10**turn)
            casts = problem.numbering.casts_in(after := problem.plan_in(memory))
            schedule = Schedule(instance, casts)
            assert [*listing_faults(instance, casts), *faults(schedule)] == [], seed
            own = memory[r.LATE] / late_scale(instance), memory[r.COST] / cost_scale(instance)
            assert own == pytest.approx((schedule.late_days, schedule.cost), abs=1e-4), seed
            assert memory[r.MOVES] == len(job.homes.moved(casts)), seed
            assert upset_casts(job.homes, casts) <= upset, seed
            totals = slice(r.LATE, r.LATE + r.TOTALS)
            assert memory[totals].tolist() == problem.memory(after)[totals].tolist(), seed
        moved += memory[r.MOVES] > 0
    assert moved > 0.5 * examples(80).max_examples


def test_each_row_keeps_its_limit_and_is_no_worse_than_the_one_before():
    for seed, instance, before in random_mornings(examples(40).max_examples, 1):
        result, homes = replan(instance, before), Homes.of(instance, before)
        rows = result.rescheduling.by_moves
        assert [*map(figures, rows)] == sorted(map(figures, rows), reverse=True), seed
        assert figures(rows[0]) <= figures(result.baseline), seed
        assert (rows[-1].most_moves, rows[-1].plan) == (None, 1), seed
        forced = set(homes.moved(result.baseline.casts))
        for row in rows:
            plan = result.pick(row.plan)
            assert row.moves == len(moved := homes.moved(plan.casts)) <= (row.most_moves or row.moves), seed
            assert row.most_moves != 0 or not moved, seed
            assert all(homes.home_of[id_].date >= homes.frozen_until for id_ in set(moved) - forced), seed


@pytest.mark.slow
def test_a_tiny_replan_is_the_best_there_is_under_each_limit():
    for seed, instance, before in random_mornings(12, 2, days=2, pieces=3, tiny=True):
        homes = Homes.of(instance, before := before.model_copy(update={"freeze": 0}))
        plans = [(len(homes.moved(own.casts)), own) for own in all_plans(instance, 11)]
        for most in range(min(moves for moves, _ in plans) if plans else 3, 3):
            result = replan(instance, before.model_copy(update={"max_moves": most}), evaluations=100_000)
            upset = upset_casts(homes, result.baseline.casts)
            allowed = (
                own for moves, own in plans if moves <= most and upset_casts(homes, own.casts) <= upset
            )
            assert figures(result.front[0]) <= min(map(figures, allowed)), seed
            assert len(homes.moved(result.front[0].casts)) <= most, seed


@pytest.fixture(scope="module")
def running():
    instance = precast.read(works(200, 1, pressure=0.9), notify=lambda _: None)
    return instance, precast.casts(instance, evaluations=20_000, workers=1).front[0]


def test_without_a_change_and_without_moves_nothing_changes(running):
    result = replan(*morning(*running, date(2027, 3, 4), max_moves=0), evaluations=20_000)
    assert result.plans == [running[1]]
    assert [row.most_moves for row in result.rescheduling.by_moves] == [0]


def test_a_short_crew_forces_moves_and_fewer_are_refused(running):
    day = running[1].casts[len(running[1].casts) // 2].date

    def short_crew(data):
        used = Schedule(running[0], running[1].casts).used[running[0].plants[0].name, day]["labour"]
        data["plants"][0]["daily_limits"]["labour"] = {"limit": 10**4, "dates": {str(day): used - 0.01}}

    first = replan(*morning(*running, day, change=short_crew)).rescheduling.by_moves[0]
    assert (first.most_moves, first.moves) == (1, 1)
    with pytest.raises(precast.InputError, match="max_moves 0: the changes force 1 move"):
        replan(*morning(*running, day, change=short_crew, max_moves=0))


def small(rows, **plant):
    plants = [{"carriers": {"table": {"count": 2, "length": 10}}} | plant]
    rows = [{"carrier": "table", "length": 4, "due": "2027-03-06"} | row for row in rows]
    data = {"format": 3, "start": "2027-03-01T07:00", "plants": plants, "components": rows}
    return precast.read(data, notify=lambda _: None)


def test_a_pin_costs_a_cast_and_its_days_in_the_yard():
    instance = small([{"id": "A"}, {"id": "B"}])
    plan, at = precast.casts(instance, evaluations=2_000).front[0], date(2027, 3, 2)
    pinned, before = morning(
        instance, plan, at, change=lambda data: data["components"][0].update(cast_on="2027-03-03")
    )
    result = replan(pinned, before, morning(instance, plan, at)[0])
    assert dict(result.rescheduling.pin_cost) == {"late_days": 0, "cost": 102, "moves": 0}
    assert result.front[0].cost == plan.cost + 4


def test_a_cast_gives_its_carrier_to_a_pin_and_keeps_its_day():
    instance = small([{"id": "A", "family": "a"}, {"id": "B", "family": "b", "due": "2027-03-09"}])
    plan = precast.casts(instance, evaluations=2_000).front[0]
    pin = {"cast_on": "2027-03-05", "cast_at": "table 1"}
    new = morning(
        instance, plan, date(2027, 3, 2), change=lambda d: d["components"][1].update(pin), max_moves=0
    )
    casts = replan(*new).front[0].casts
    assert [(cast.date.day, cast.number, cast.pieces[0].id) for cast in casts] == [(5, 1, "B"), (5, 2, "A")]


def test_a_clash_names_only_the_pins_that_it_needs():
    uses = {"A": 1, "B": 6, "C": 1, "D": 5, "E": 1, "F": 2}
    rows = [
        {"id": id_, "length": 1, "uses": {"labour": own}, "cast_on": "2027-03-02"}
        for id_, own in uses.items()
    ]
    with pytest.raises(precast.InputError, match="they use 11 of labour, and the limit is 10") as error:
        precast.casts(small(rows, daily_limits={"labour": 10}))
    assert [id_ for id_ in uses if repr(id_) in str(error.value)] == ["B", "D"]


def test_a_clash_over_a_limit_does_not_blame_the_casts_that_are_curing():
    rows = [{"id": id_, "uses": {"labour": 6}, "release": "2027-03-02"} for id_ in "AB"]
    instance = small(
        [*rows, {"id": "C", "cure_days": 3, "cast_on": "2027-03-01"}], daily_limits={"labour": 10}
    )

    def pin(data):
        for row in data["components"][:2]:
            row["cast_on"] = "2027-03-02"

    with pytest.raises(precast.InputError, match=r"'[AB]' \(2027-03-02\): they use 12 of labour"):
        replan(
            *morning(instance, precast.casts(instance, evaluations=2_000).front[0], date(2027, 3, 2), (), pin)
        )


def test_a_running_plan_that_was_edited_is_refused(tmp_path):
    data = precast.casts(small([{"id": "A"}, {"id": "B"}]), evaluations=2_000).to_data()
    data["front"][0]["casts"][0]["pieces"][1]["x"] = 1
    (tmp_path / "result.json").write_text(json.dumps(data))
    with pytest.raises(precast.InputError, match="plan 1: "):
        precast.reschedule(precast.read_running(tmp_path / "result.json"), at="2027-03-02")


def test_a_plan_of_which_all_is_cast_can_be_replanned(running):
    result = replan(*morning(*running, date(2028, 3, 1)))
    assert result.plans == [running[1]]


def test_a_side_front_orders_by_late_days_and_then_by_cost():
    sizes = [0, 1, 2**20 - 1, 2**20, 2**31 - 1, 2**31, 2**40, 2**63 - 1]
    ranks = [by(0, Point(late, cost, 0, b"")).second for late in sizes[:4] + sizes[5:] for cost in sizes]
    assert ranks == sorted(set(ranks))
    assert ranks[-1] < 2**63
