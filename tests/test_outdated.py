"""What going on from another job than the running one would lose."""

import pytest

import precast_workers as precast
from precast_workers.api.changes import changes_in
from precast_workers.api.outdated import losses
from tests.support import EXAMPLES, example

QUICK = {"evaluations": 200, "workers": 1, "islands": 1}


@pytest.fixture(scope="module", params=["line", "casts"])
def works(request):
    """A first plan, a moment, a late piece's id, a rush order for any id, and a change to the plant."""
    if request.param == "line":
        first = precast.solve(example("paper"), **QUICK)
        (order,) = first.front[0].sequences.values()
        row = first.instance.by_id["1"].model_dump(include={"mould", "hours"})
        return first, 2.5, order[-1], row, {"mould_away": ["A=30"]}
    first = precast.casts(precast.read(EXAMPLES / "works.csv", plant=EXAMPLES / "works.toml"), **QUICK)
    piece = first.instance.by_id[first.front[0].casts[-1].pieces[0].id]
    row = piece.model_dump(mode="json", include={"type", "length", "width", "thickness"}, exclude_none=True)
    return first, "2027-03-03", piece.id, row, {"extra_shift": ["2027-03-06"]}


def test_each_kind_of_change_since_the_fork_is_named_and_no_other(works):
    first, at, late, row, plant = works

    def replan(**changes):
        return precast.reschedule(first, at=at, pick=1, **changes, **QUICK)

    rushed, other = replan(add=[row | {"id": "R1"}], drop=[late]), replan(add=[row | {"id": "R2"}], **plant)
    orders = ["the order for 1 piece (R1)", f"the removal of 1 piece ({late})"]
    *said, progress = losses(first, rushed)
    assert (said, progress.startswith("the progress up to")) == (orders, True)
    assert losses(other, rushed, first) == orders
    assert losses(rushed, other, first) == ["the order for 1 piece (R2)", "the changes to the plant"]
    assert losses(other, replan(), first) == []
    assert losses(other, replan(update=[{"id": late, "status": "hold"}]), first) == [
        f"the changes to 1 piece ({late})"
    ]
    assert changes_in(rushed.instance, rushed.rescheduling) == ["1 added (R1)", f"1 cancelled ({late})"]
    assert len(changes_in(other.instance, other.rescheduling)) == 2
