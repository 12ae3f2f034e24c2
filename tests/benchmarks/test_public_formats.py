"""The readers of the public benchmarks, their peer and the synthetic books, on tiny files of our own."""

from itertools import permutations

import numpy as np
import pytest

from benchmarks.books import carousel, order_book
from benchmarks.public import readers, station_rules
from precast_workers import evaluate

STATIONS = "4\n2\n2\t2\t\n4\t1\t\n1\t2\t\n1\t5\t\n3\t3\t\n"
CHANGEOVERS = "2\n2\n3 1\n2 4\n0 5\n1 0\n0 2\n7 0\n"
COMMON_DUE_DATE = "2\n 1\n 5 1 1\n 3\n 2 1 9\n 3 2 8\n 6 7 1\n"


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "case.txt").write_text(text)
        return tmp_path / "case.txt"

    return write


def makespan(instance, sequence):
    return evaluate(instance, list(sequence)).front[0].makespan


def test_stations_work_side_by_side(file):
    # The first stage ends them at 1, 1, 4 and 5, and the second at 6, 3, 7 and 7.
    assert makespan(readers.read_stations(file(STATIONS)), "3241") == 7


def test_a_changeover_goes_from_row_to_column_and_none_comes_first(file):
    instance = readers.read_changeovers(file(CHANGEOVERS))
    assert (makespan(instance, "12"), makespan(instance, "21")) == (3 + 5 + 2 + 4, 2 + 4 + 7 + 1)


def test_the_common_due_date_is_rounded_down(file):
    first, second = readers.read_common_due_date(file(COMMON_DUE_DATE), 0.6)
    assert [component.due for component in (*first.components, *second.components)] == [3, 6, 6, 6]
    assert evaluate(second, [1, 2, 3]).front[0].cost == 4 * 1 + 1 * 2 + 5 * 1


@pytest.mark.parametrize(("text", "cause"), [(STATIONS[:-4], "fewer"), (CHANGEOVERS, "more")])
def test_a_file_of_another_size_is_refused(file, text, cause):
    with pytest.raises(ValueError, match=f"has {cause} numbers"):
        readers.read_stations(file(text))


def test_the_peer_solves_the_same_problems(file):
    peer = pytest.importorskip("benchmarks.public.peer")
    assert peer.stations(readers.read_stations(file(STATIONS)), 10, 1, 1) == 7
    assert peer.changeovers(readers.read_changeovers(file(CHANGEOVERS.replace("7", "8"))), 10, 1, 1) == 14
    # Jobs 1, 2 and 3 from hour 1 on: the first is 3 hours early, and the last 6 hours late.
    assert peer.common_due_date(readers.read_common_due_date(file(COMMON_DUE_DATE), 0.6)[1], 10, 1, 1) == 9


def test_the_measured_station_rule_is_the_products(file):
    rows = np.random.default_rng(1).integers(1, 30, (5, 4))
    instance = readers.read_stations(file("5 4 2 3 1 2 " + " ".join(map(str, rows.flat))))
    times, counts, space = station_rules.as_arrays(instance)
    for order in permutations(range(5)):
        plain = station_rules.makespan.py_func(station_rules.ENDS_FIRST, times, counts, order, space)
        assert plain == makespan(instance, (job + 1 for job in order))


def test_slack_changes_only_the_due_dates():
    for generate in (order_book, carousel):
        tight, slack = generate(40, seed=1), generate(40, seed=1, slack=2)
        assert tight.plants == slack.plants
        assert [c.hours for c in tight.components] == [c.hours for c in slack.components]
        assert sum(c.due for c in slack.components) > 1.4 * sum(c.due for c in tight.components)
