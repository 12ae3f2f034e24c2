"""A pandas DataFrame in place of rows or a file."""

import pandas as pd
import pytest

import precast_workers as precast
from tests.files.books import STAGES
from tests.replan.cases import HOURS, replan, running, times

TABLE = {"Mark": ["R", "S"], "Qty": [2, None], **dict(zip(STAGES, HOURS, strict=True))}
DUE = pd.to_datetime(["2027-03-03", None])


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(TABLE | {"Due date": DUE}),
        pd.DataFrame(TABLE | {"Due date": DUE}).set_index("Mark"),
        pd.DataFrame(TABLE | {"Due date": DUE}).convert_dtypes(),
        pd.DataFrame(TABLE | {"Due date": DUE, "curing": pd.to_timedelta(["12h"] * 2)}),
        pd.DataFrame({"id": ["R-1", "R-2", "S"], "hours": [HOURS] * 3, "due": DUE[[0, 0, 1]]}),
    ],
    ids=["table", "indexed", "nullable", "durations", "rows"],
)
@pytest.mark.parametrize("argument", ["add", "book"])
def test_a_frame_gives_orders_and_its_gaps_are_empty_cells(frame, argument):
    new = replan(running("a"), 1, **{argument: frame}).instance.components
    assert [(c.id, list(c.hours), c.due) for c in new if c.id != "a"] == [
        ("R-1", HOURS, 56),
        ("R-2", HOURS, 56),
        ("S", HOURS, None),
    ]


def test_a_frame_is_an_order_book_an_update_an_enquiry_and_progress():
    assert [c.id for c in precast.read(pd.DataFrame(TABLE)).components] == ["R-1", "R-2", "S"]
    plan = running("ab")
    assert replan(plan, 0, update=pd.DataFrame({"id": ["b"], "due": [7]})).instance.by_id["b"].due == 7
    assert precast.promise(plan, at=0, add=pd.DataFrame(TABLE), workers=1).offers
    sheet = pd.DataFrame(precast.progress(plan, at=1.5))
    assert times(replan(plan, 1.5, progress=sheet), "b") == times(plan, "b")
    assert replan(plan, 1, add=pd.DataFrame(TABLE)[:0]).rescheduling.added == []


def test_a_wrong_cell_of_a_frame_is_named():
    with pytest.raises(precast.InputError, match=r"row 3, column E \(casting\)"):
        replan(running("a"), 1, add=pd.DataFrame(TABLE | {"casting": [1, "long"]}))
