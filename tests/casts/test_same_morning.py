"""Several replans of a cast plan on one day."""

import precast_workers as precast
from precast_workers.api.jobs import Question
from precast_workers.api.same_morning import tell_of_same_morning
from precast_workers.files.export.casts.cast_sheets import cast_sheets
from precast_workers.model.casts.plan import Placed
from tests.casts.floor import Morning
from tests.casts.hand_plans import cast, piece, result, works


def first_plan():
    return result(works([piece("A", due=20), piece("B", due=20)]), [cast(4, "A"), cast(5, "B")])


def told(running, day, file=None):
    new, said = Morning(running, day), []
    tell_of_same_morning(Question(new.instance, new.rescheduling), said.append, file)
    return "".join(said)


def test_the_warning_counts_the_whole_morning_and_names_the_plan_before_it(tmp_path):
    yesterday = Morning(first_plan(), 2).planned(cast(4, "A"), cast(8, "B"))
    moved = Morning(yesterday, 3).planned(cast(9, "A"), cast(10, "B"))
    calm = Morning(moved, 3).planned(cast(9, "A"), cast(10, "B"))
    for own in (first_plan(), yesterday, moved, calm):
        precast.save(own, tmp_path)
    said = told(calm, 3, tmp_path / "result.json")
    assert said.startswith("Warning: ") and "on top of this morning's 2 instructions" in said
    assert precast.read_result(said.rpartition(" from ")[2]).front == yesterday.front
    assert told(moved, 3).endswith("from the plan before it")
    assert not told(yesterday, 3) + told(calm, 4)


def test_a_replan_without_instructions_loses_none():
    assert not told(Morning(first_plan(), 3).planned(cast(4, "A"), cast(5, "B")), 3)


def test_a_place_is_written_the_same_before_and_after_it_is_stored():
    fresh = result(works([piece("A")]), [cast(4, "A").model_copy(update={"pieces": [Placed(id="A")]})])
    stored = precast.CastResult.model_validate_json(fresh.to_json())
    assert repr(cast_sheets(fresh, 1)[0].rows) == repr(cast_sheets(stored, 1)[0].rows)
