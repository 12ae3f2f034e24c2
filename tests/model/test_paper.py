"""The figures of the paper's Tables 4, 6 and 9."""

import pytest

import precast_workers as precast
from tests.support import example, pairs


@pytest.mark.parametrize(
    ("name", "sequence", "expected"),
    [
        ("paper", "4,6,2,8,7,5,3,1", (74.1, 597.0)),
        ("paper", "4,2,8,5,7,1,3,6", (73.0, 752.7)),
        ("paper", "4,6,8,5,7,1,3,2", (73.6, 685.2)),
        ("paper-table7", "4,6,8,10,5,7,2,3,9,1", (79.3, 1521.9)),
        ("paper-table7", "4,3,6,8,10,7,5,1,9,2", (79.8, 1495.8)),
        ("paper-table7", "2,4,3,10,8,7,1,9,5,6", (78.7, 1571.7)),
        ("paper-table7", "4,6,8,10,5,3,1,9,7,2", (79.2, 1565.1)),
    ],
)
def test_tables_4_and_9(name, sequence, expected):
    assert pairs(precast.evaluate(example(name), sequence.split(","))) == [expected]


@pytest.mark.parametrize(
    ("sequence", "idle"),
    [
        ("4,6,2,8,7,5,3,1", [24.2, 18.2, 21.8, 29.0, 39.1, 38.6]),
        ("4,2,8,5,7,1,3,6", [24.2, 17.9, 22.2, 29.4, 38.5, 37.5]),
        ("4,6,8,5,7,1,3,2", [23.7, 17.4, 21.5, 28.7, 38.2, 38.1]),
    ],
)
def test_idle_times_of_table_6(sequence, idle):
    result = precast.evaluate(example("paper"), sequence.split(","))
    assert [seconds / 3600 for seconds in result.timetable(result.front[0]).idle_seconds()] == idle
