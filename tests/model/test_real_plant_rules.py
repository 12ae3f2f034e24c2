"""One tiny case per rule of a real plant, worked out on paper, with its least makespan.

Hour 0 is Monday, 1 March 2027, 08:00. The default shift is hours 0 to 8, and pours may run on until hour 12.
"""

from typing import NamedTuple, get_args

import pytest

import precast_workers as precast
from precast_workers.model.search import Algorithm
from tests.feasibility import faults
from tests.support import brute_force_front

KINDS = {"i": "interruptible", "c": "continuous"}
NONSTOP = {"shifts": [["00:00", "24:00"]]}


class Case(NamedTuple):
    #: A letter for each stage. They are named s0, s1 and so on.
    kinds: str
    plant: dict
    #: Each component, and when it starts and ends each stage if they enter in this order.
    times: list[tuple[dict, list[tuple[float, float]]]]
    optimum: float
    start: str = "2027-03-01T08:00"

    @property
    def instance(self):
        return precast.read(
            {
                "start": self.start,
                "stages": [{"name": f"s{n}", "kind": KINDS[kind]} for n, kind in enumerate(self.kinds)],
                "plants": [self.plant],
                "components": [{"id": str(n)} | component for n, (component, _) in enumerate(self.times)],
            }
        )


def piece(*hours, **keys):
    return {"hours": hours, **keys}


CASES = {
    # At best the long one has a station to itself.
    "stations": Case(
        "i", {"stations": {"s0": 2}}, [(piece(1), [(0, 1)]), (piece(1), [(0, 1)]), (piece(2), [(1, 3)])], 2
    ),
    # To end by hour 4, all three would be in the second stage in its last hour.
    "overtaking": Case(
        "ii",
        {"stations": {"s0": 2, "s1": 2}},
        [(piece(3, 1), [(0, 3), (3, 4)]), (piece(1, 1), [(0, 1), (1, 2)]), (piece(2, 2), [(1, 3), (3, 5)])],
        5,
    ),
    # The third waits for the pallet of the first. At best the two short ones share a pallet.
    "pallets": Case(
        "iiii",
        {"pallets": 2, "calendar": NONSTOP},
        [
            (piece(1, 1, 1, 1), [(0, 1), (1, 2), (2, 3), (3, 4)]),
            (piece(1, 1, 1, 1), [(1, 2), (2, 3), (3, 4), (4, 5)]),
            (piece(1, 1, 1, 2), [(4, 5), (5, 6), (6, 7), (7, 9)]),
        ],
        8,
    ),
    # The family defaults to the mould type. The second changeover pauses overnight. At best there is one.
    "changeover figure": Case(
        "i",
        {"changeover": {"s0": 1.5}},
        [
            (piece(2, mould="A"), [(0, 2)]),
            (piece(4, mould="B"), [(3.5, 7.5)]),
            (piece(0.5, mould="B", family="A"), [(25, 25.5)]),
        ],
        8,
    ),
    # The changeover begins at hour 2, before white arrives. With white first, grey is cast from hour 4.5.
    "changeover table": Case(
        "ic",
        {"changeover": {"s1": {"grey": {"white": 3}, "white": {"grey": 0.5}}}},
        [(piece(1, 1, family="grey"), [(0, 1), (1, 2)]), (piece(3, 1, family="white"), [(1, 4), (5, 6)])],
        5.5,
    ),
    # At best 3 and 1 share one day, and 2 and 2 the other.
    "daily limit": Case(
        "c",
        {"daily_limits": {"concrete": 4}},
        [
            (piece(1, uses={"concrete": 3}), [(0, 1)]),
            (piece(1, uses={"concrete": 2}), [(24, 25)]),
            (piece(1, uses={"concrete": 2, "steel": 99}), [(25, 26)]),
            (piece(1, uses={"concrete": 1}), [(48, 49)]),
        ],
        26,
    ),
    # Only the short pour fits the short Monday.
    "weekdays": Case(
        "c",
        {"calendar": {"overtime_hours": 0, "weekdays": {"mon": [["08:00", "10:00"]]}}},
        [(piece(3), [(24, 27)]), (piece(2), [(27, 29)])],
        27,
    ),
    # Tuesday to Thursday are closed, but for two hours on Wednesday, which at best take the short pour.
    "dates": Case(
        "c",
        {
            "calendar": {
                "overtime_hours": 0,
                "dates": {"2027-03-03": [["08:00", "10:00"]], "2027-03-02/2027-03-04": []},
            }
        },
        [(piece(2), [(0, 2)]), (piece(7), [(96, 103)])],
        50,
    ),
    # The second pauses from hour 1 to 4. By hour 5 the stations have only these 7 hours between them.
    "outage of a station": Case(
        "i",
        {"stations": {"s0": 2}, "outages": [{"stage": "s0", "station": 2, "from": 1, "to": 4}]},
        [(piece(4), [(0, 4)]), (piece(2), [(0, 5)]), (piece(1), [(4, 5)])],
        5,
    ),
    # A pour does not pause. At best the two short ones are cast before the outage.
    "outage of a stage": Case(
        "c",
        {"stations": {"s0": 2}, "outages": [{"stage": "s0", "from": "2027-03-01T10:00", "to": 5}]},
        [(piece(3), [(5, 8)]), (piece(2), [(5, 7)]), (piece(2), [(7, 9)])],
        8,
    ),
    # The second takes the mould that is back at hour 3. At best the long one has the other from hour 0.
    "moulds away": Case(
        "ii",
        {"moulds": {"A": 2}, "moulds_away": [{"mould": "A", "until": 3}], "calendar": NONSTOP},
        [(piece(2, 2, mould="A"), [(0, 2), (2, 4)]), (piece(1, 5, mould="A"), [(3, 4), (4, 9)])],
        8,
    ),
    # A pour runs through the break, but not past 06:00, hour 8. At best 5 and 3 fill the first night.
    "night shift": Case(
        "c",
        {"calendar": {"shifts": [["22:00", "02:00"], ["02:30", "06:00"]], "overtime_hours": 0}},
        [(piece(5), [(0, 5)]), (piece(4), [(24, 28)]), (piece(3), [(28, 31)])],
        28,
        start="2027-03-01T22:00",
    ),
    # The third blocks the first stage until hour 5. At best that stage never waits, and one hour follows.
    "no buffer before parallel stations": Case(
        "ii",
        {"stations": {"s1": 2}, "buffer": 0, "calendar": NONSTOP},
        [
            (piece(1, 4), [(0, 1), (1, 5)]),
            (piece(1, 4), [(1, 2), (2, 6)]),
            (piece(1, 1), [(2, 3), (5, 6)]),
            (piece(3, 1), [(5, 8), (8, 9)]),
        ],
        7,
    ),
    # The second takes the buffer's place, so the third and fourth block both stations until hours 5 and 6.
    # At best the second stage never waits after hour 1.
    "a buffer behind parallel stations": Case(
        "ii",
        {"stations": {"s0": 2}, "buffer": 1, "calendar": NONSTOP},
        [
            (piece(1, 4), [(0, 1), (1, 5)]),
            (piece(1, 1), [(0, 1), (5, 6)]),
            (piece(1, 1), [(1, 2), (6, 7)]),
            (piece(1, 1), [(1, 2), (7, 8)]),
            (piece(4, 1), [(5, 9), (9, 10)]),
        ],
        9,
    ),
}
each_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


def assert_workable(result):
    data = result.to_data(timetables=True)
    assert [faults(data["instance"], plan) for plan in data["front"]] == [[]]


@each_case
def test_the_times(case):
    result = precast.evaluate(case.instance, range(len(case.times)))
    passages = result.timetable(result.front[0]).passages
    times = [[(op.start / 3600, op.end / 3600) for op in passage.operations] for passage in passages]
    assert times == [expected for _, expected in case.times]
    assert_workable(result)


@each_case
def test_no_sequence_beats_the_optimum(case):
    assert brute_force_front(case.instance) == [(case.optimum, 0)]


@each_case
@pytest.mark.parametrize("algorithm", get_args(Algorithm))
def test_the_search_finds_the_optimum(case, algorithm):
    result = precast.solve(case.instance, algorithm=algorithm, evaluations=2000, islands=1, workers=1)
    assert_workable(result)
    assert result.makespan_bound <= case.optimum <= result.front[0].makespan
    # NEH only inserts, and promises no optimum.
    assert result.front[0].makespan == case.optimum or algorithm == "neh"
    assert result.proven_optimal == (algorithm == "exact")
