"""Whatever the floor reports, the plans can be worked, and the facts stay as they were given."""

import json
from tempfile import NamedTemporaryFile

from hypothesis import assume, given, strategies as st

import precast_workers as precast
from precast_workers.model.line.result import parse_result
from precast_workers.model.line.timetable import Timetable
from tests.feasibility import faults
from tests.generators import held_plans, other_plants, plans, untidy_bookings
from tests.support import brute_force_front, examples, operations, pairs

ANY_PLAN = plans(most=7, plants=(1, 2)) | plans(most=7, plants=(1, 2), real_plant=True)
MOMENTS = st.sampled_from([5, 2, 0.33, 8, 26, 30, 55, 200])
QUICK = {"evaluations": 600, "islands": 1, "workers": 1}


def assert_workable(result):
    data = result.to_data(timetables=True)
    for plan in data["front"] + data.get("calmer_plans", []):
        assert faults(data["instance"], plan, data["rescheduling"]["at"]) == []


@examples(100)
@given(ANY_PLAN, MOMENTS, st.sampled_from([0, 1, 24]), st.data())
def test_untidy_bookings_are_facts_and_the_rest_can_be_worked_under_any_new_plant(plan, at, later, data):
    running = precast.evaluate(*plan)
    rows = data.draw(untidy_bookings(plan[0], at))
    first = precast.reschedule(running, at=at, progress=rows, **QUICK, notify=(heard := []).append)
    assert_workable(first)
    booked, cured_anew = operations(first, first.front[0]), [own for own in heard if "timed anew" in own]
    for row in (row for row in rows if "end" in row):
        if plan[0].stage_numbers[row["stage"]] == plan[0].curing_stage and repr(row["id"]) in str(cured_anew):
            continue
        own = booked[row["id"], row["stage"]]
        assert (own["end"], own["plant"]) == (row["end"], row["plant"])
        assert own["start"] == row["start"] or row["start"] in (None, at)

    stored = parse_result(json.loads(first.to_json()))
    recast = [id_ for id_ in stored.instance.begun if data.draw(st.integers(0, 5)) == 5]
    with NamedTemporaryFile("w", suffix=".json") as file:
        json.dump({"plants": data.draw(other_plants(plan[0]))}, file)
        file.flush()
        progress = data.draw(st.sampled_from([None, []]))
        second = precast.reschedule(
            stored, pick=1, at=at + later, plant=file.name, recast=recast, progress=progress, **QUICK
        )
    assert_workable(second)
    again = operations(second, second.front[-1])
    for (id_, stage), own in booked.items():
        if any((row["id"], row["stage"]) == (id_, stage) and "end" in row for row in rows):
            name = f"{id_} (failed)" if id_ in recast else id_
            assert again[name, stage] == own | {"id": name}


def pours_past_a_waiting_piece(timetable, now):
    """Such a pour keeps a curing place for itself, which the plan may have lent to the other piece first."""
    casting = timetable.instance.casting_stage
    return any(
        earlier.operations[casting].start >= now > later.operations[casting].start
        and later.operations[casting].end > now
        for line in timetable.lines.values()
        if line.plant.curing_places
        for position, later in enumerate(line.passages)
        for earlier in line.passages[:position]
    )


@examples(80)
@given(held_plans(most=7) | held_plans(most=9, plants=(1, 2), real_plant=True), MOMENTS, st.booleans())
def test_a_plan_that_was_followed_keeps_its_times_with_or_without_its_sheet(plan, at, first_with_sheet):
    instance, sequences, holds = plan
    running = precast.evaluate(instance, sequences, held_until=holds)
    planned = operations(running, running.front[0])
    for now, keeps_sheet in ((at, first_with_sheet), (at + 3, True)):
        assume(not pours_past_a_waiting_piece(running.timetable(running.front[0]), round(now * 3600)))
        plain, with_sheet = (
            precast.reschedule(running, at=now, progress=rows, just_in_time=True, **QUICK)
            for rows in (None, precast.progress(running, at=now))
        )
        assert pairs(plain) == pairs(with_sheet)
        assert {lag.hours_behind for lag in with_sheet.rescheduling.progress.values()} == {0}
        for result in (plain, with_sheet):
            assert operations(result, result.rescheduling.baseline) == planned
        result = with_sheet if keeps_sheet else plain
        running = precast.Result(front=[result.rescheduling.baseline], instance=result.instance)


@examples(50)
@given(
    plans(most=6, plants=(1, 2)) | plans(most=6, plants=(1, 2), real_plant=True),
    MOMENTS,
    st.sampled_from([None, 0, 1]),
    st.data(),
)
def test_the_proven_front_behind_any_history_equals_brute_force(plan, at, max_moves, data):
    rows = [row for row in data.draw(untidy_bookings(plan[0], at)) if row["id"] in ("c0", "c1", "c2")]
    rush = {"id": "rush", "hours": [0.5] * len(plan[0].stages), "due": at, "late_cost": 50}
    result = precast.reschedule(
        precast.evaluate(*plan), at=at, progress=rows, add=[rush], max_moves=max_moves, algorithm="exact"
    )
    assert result.proven_optimal
    assert pairs(result) == brute_force_front(result.instance, result.rescheduling, max_moves)
    assert result.makespan_bound <= result.fastest.makespan
    assert Timetable.of(result.instance, {}).sequences == result.rescheduling.frozen
