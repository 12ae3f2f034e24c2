"""The form's moment against the planner's today."""

from datetime import date

import pytest

from precast_workers.web.forms.moment import doubts_of_moment
from tests.casts.hand_plans import cast, march, piece, result, works
from tests.replan.cases import running

AHEAD, PASSED = "would become history", "days that have passed"


@pytest.mark.parametrize(
    ("today", "day", "said"),
    [
        (march(5), 12, f"Fri 12 Mar 2027, but today is Fri 5 Mar 2027. Work on 1 piece {AHEAD}"),
        (march(5), 8, None),
        (march(5), 5, None),
        (march(4), 2, PASSED),
        (date(2027, 2, 26), 12, None),
    ],
)
def test_a_cast_plans_day(today, day, said):
    plan = result(works([piece("A"), piece("B"), piece("C")]), [cast(5, "A"), cast(8, "B"), cast(12, "C")])
    assert [said in own for own in doubts_of_moment(plan, 1, march(day), today)] == [True] * bool(said)


@pytest.mark.parametrize(
    ("today", "hour", "said"),
    [
        (march(1), 24.5, f"Work on 1 component {AHEAD}"),
        (march(1), 24, None),
        (march(2), 30, None),
        (march(2), 3, PASSED),
        (date(2027, 2, 26), 30, None),
    ],
)
def test_a_line_plans_hour(today, hour, said):
    assert [said in own for own in doubts_of_moment(running(), 1, hour, today)] == [True] * bool(said)
