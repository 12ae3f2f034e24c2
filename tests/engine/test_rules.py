"""The kernel against the plain timetable."""

from fractions import Fraction

import numpy as np
from hypothesis import given, settings

from precast_workers.engine.bounds import makespan_bound
from precast_workers.engine.part import Part
from precast_workers.engine.problem import Problem, as_permutation
from precast_workers.engine.timetable.line import blank_rows, score
from precast_workers.model.parsing import parse_instance
from precast_workers.model.timetable import Timetable
from tests.generators import plans
from tests.support import example_data


def assert_kernel_agrees(instance, sequences, without_cells=False):
    plants = list(range(len(instance.plants)))
    shop = Problem(instance, Part(plants, dict.fromkeys(range(len(instance.components)), plants), 0)).shop
    if without_cells:
        # As if the plan ran far past the table: every look-up folds the weeks and searches the list.
        cells = np.ascontiguousarray(shop.calendars.cells[:, :1])
        shop = shop._replace(calendars=shop.calendars._replace(cells=cells, repeats=6 * 7 * 86_400))
    number = {component.id: index for index, component in enumerate(instance.components)}
    table = blank_rows(shop)
    makespan, cost = score(
        shop, table, as_permutation([number[id_] for id_ in ids] for ids in sequences.values())
    )
    timetable = Timetable.of(instance, sequences)
    assert (makespan, Fraction(cost, 3600 * instance.cost_scale)) == (timetable.makespan, timetable.cost)
    for rows, line in zip(table.rows, timetable.lines.values(), strict=True):
        for row, passage in zip(rows[shop.lookback :].tolist(), line.passages, strict=False):
            assert row[:-1] == [op.end for op in passage.operations] + [op.start for op in passage.operations]


@settings(max_examples=300)
@given(plans())
def test_every_time_equals_the_plain_timetable(plan):
    assert_kernel_agrees(*plan)
    assert_kernel_agrees(*plan, without_cells=True)


def test_tables_stay_small_with_off_grid_times_and_a_long_horizon():
    data = example_data("paper") | {"start": "2027-03-01T08:07:13"}
    data["components"][0] |= {"release": 800_000, "hours": [0.0003, 1.2345, 0.33, 24, 1, 1]}
    instance = parse_instance(data)
    assert_kernel_agrees(instance, {"main": list(instance.by_id)})
    shop = Problem(instance, Part([0], {index: [0] for index in range(8)}, 8)).shop
    assert shop.calendars.cells.nbytes + shop.calendars.spans.nbytes < 24 * 2**20


def test_the_bound_is_tight_where_one_mould_sets_the_pace():
    piece = {"mould": "A", "hours": [1, 1, 1, 12, 1, 1]}
    instance = parse_instance(
        {"plants": [{"moulds": {"A": 1}}], "components": [piece | {"id": n} for n in "abc"]}
    )
    assert makespan_bound(instance, {}) == Timetable.of(instance, {"main": list("abc")}).makespan == 74 * 3600
