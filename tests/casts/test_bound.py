"""The lower bound on the casts, and how full a cast is."""

from itertools import combinations

import pytest

from precast_workers.model.casts.bound import least_casts
from precast_workers.model.casts.figures import Figures, fullness
from tests.casts.hand_plans import TABLE, cast, march, piece, plant, random_works, schedule, with_piece, works


def many(count, *size, name="P", **keys):
    return [piece(f"{name}{number}", *size, **keys) for number in range(count)]


def with_table(**keys):
    return plant(carriers={"table": TABLE | keys})


TWO_KINDS = plant(carriers={"table": TABLE, "bed": {"length": 30}})


@pytest.mark.parametrize(
    ("pieces", "plants", "bound"),
    [
        pytest.param(many(11, 2, 2), [], 2, id="area"),
        pytest.param(many(10, 2, 2), [], 1, id="an exact fit"),
        pytest.param(many(10, 2, 2), [with_table(gap=0.1)], 3, id="gaps"),
        pytest.param(many(11, 1, 2.1), [], 2, id="too wide to lie side by side"),
        pytest.param(many(11, 1, 2.1, turn=True), [], 1, id="unless they turn"),
        pytest.param(many(5, 3.4, 4), [], 3, id="two to a length"),
        pytest.param(many(7, 1, 1), [with_table(most_pieces=3)], 3, id="places"),
        pytest.param(many(3, 1, 1), [plant(carriers={"table": {}})], 3, id="no size"),
        pytest.param(many(5, 1, 1, mould="sill"), [plant(moulds={"sill": 2})], 3, id="moulds"),
        pytest.param([piece("A", 1, 1, family="a"), piece("B", 1, 1, family="b")], [], 2, id="families"),
        pytest.param(many(4), [plant(), with_table(length=20) | {"name": "north"}], 2, id="the larger plant"),
        pytest.param(
            many(4, plant="main"), [plant(), with_table(length=20) | {"name": "north"}], 4, id="pins"
        ),
        pytest.param(many(2) + many(2, name="H", status="hold"), [], 2, id="only open pieces"),
    ],
)
def test_known_bounds(pieces, plants, bound):
    assert least_casts(works(pieces, *plants)) == {("table",): bound}


def test_kinds_count_together_where_a_piece_may_choose():
    apart = [piece("T", 1, 1), piece("B", 1, 1, carrier="bed"), piece("S", carrier=None)]
    assert least_casts(works(apart, TWO_KINDS)) == {("table",): 1, ("bed",): 1}
    either = piece("E", 1, 1, carrier=["bed", "table"])
    assert least_casts(works([*apart, either], TWO_KINDS)) == {("table", "bed"): 2}
    assert least_casts(works(many(4, carrier=["table", "bed"]), TWO_KINDS)) == {("table", "bed"): 2}


def fewest_casts(instance):
    """By trying every place of every piece. Each cast has a week to itself."""

    def share_a_cast(ids, casts=()):
        plans = with_piece(instance, casts, ids[0], march(8)) if ids else ()
        return not ids or any(share_a_cast(ids[1:], plan) for plan in plans if len(plan) == 1)

    ids = [own.id for own in instance.to_cast if own.carriers]
    fewest = {(): 0}
    for some in (own for size in range(1, len(ids) + 1) for own in combinations(ids, size)):
        parts = (own for size in range(1, len(some)) for own in combinations(some, size))
        split = [fewest[part] + fewest[tuple(id_ for id_ in some if id_ not in part)] for part in parts]
        fewest[some] = 1 if max(split, default=2) == 2 and share_a_cast(some) else min(split)
    return fewest[tuple(ids)]


@pytest.mark.parametrize("pieces", [3, pytest.param(5, marks=pytest.mark.slow)])
def test_no_plan_has_fewer_casts_and_most_have_no_more(pieces):
    instances = [random_works(seed, pieces) for seed in range(30)]
    gaps = [fewest_casts(own) - sum(least_casts(own).values()) for own in instances]
    assert min(gaps) == 0
    assert gaps.count(0) > 0.7 * len(gaps)


def test_a_cast_is_as_full_as_its_area_length_or_places():
    carriers = {"table": TABLE | {"most_pieces": 8}, "bed": {"length": 40}, "battery": {"most_pieces": 4}}
    pieces = [piece(kind, 5, 4, carrier=kind, due=5) for kind in carriers] + [piece("own", carrier=None)]
    casts = [cast(1, kind, on=f"{kind} 1") for kind in carriers] + [cast(1, "own", on=None)]
    plan = schedule(works(pieces, plant(carriers=carriers)), *casts)
    assert list(map(fullness, plan.pours)) == [0.5, 0.125, 0.25, None]
    figures = Figures.of(plan)
    assert (figures.on_carriers, figures.yard_days) == (3, 9 / 4)
    assert figures.fullness == pytest.approx(0.875 / 3)
