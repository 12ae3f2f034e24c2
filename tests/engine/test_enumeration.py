"""`exact` and the makespan bound against the enumeration of every plan."""

from math import perm

from hypothesis import given, settings
from hypothesis import strategies as st

import precast_workers as precast
from precast_workers.engine.bounds import makespan_bound
from precast_workers.engine.rules import moulds
from precast_workers.model.timetable import Timetable
from tests.generators import instances, plans
from tests.support import PAPER_FRONT, brute_force_front, every_plan, example, pairs


@settings(max_examples=60)
@given(instances(least=4, most=6, plants=(1, 1)) | instances(least=3, most=4, plants=(2, 3)))
def test_exact_finds_the_front_of_all_plans(instance):
    result = precast.solve(instance, algorithm="exact", islands=2)
    assert result.proven_optimal
    assert pairs(result) == brute_force_front(instance)


def test_a_rule_that_can_bring_work_forward_switches_pruning_off(monkeypatch):
    pruned = precast.solve(example("paper"), algorithm="exact")
    monkeypatch.setattr(moulds, "ONLY_DELAYS", False)
    enumerated = precast.solve(example("paper"), algorithm="exact")
    assert pairs(enumerated) == PAPER_FRONT
    assert pruned.evaluations < sum(perm(8, depth) for depth in range(1, 9)) <= enumerated.evaluations


@settings(max_examples=150)
@given(plans(least=2, most=5, plants=(1, 2)), st.integers(0, 2))
def test_no_plan_beats_the_makespan_bound(plan, begun):
    instance, sequences = plan
    frozen = {name: ids[:begun] for name, ids in sequences.items()}
    fastest = min(Timetable.of(instance, plan).makespan for plan in every_plan(instance, frozen))
    assert makespan_bound(instance, frozen) <= fastest
