"""An outage of years must cost no more than one of days."""

from datetime import datetime

from hypothesis import given, strategies as st

from precast_workers.model.calendars.timeline import REACH_DAYS, Timeline, merged
from precast_workers.model.line.instance import parse_instance
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.units import DAY, HOUR
from testbed.cases import book, book_data

ORIGIN = datetime(2027, 3, 1, 8)
_HOURS = st.integers(-500, 3_000)


@given(
    st.lists(st.tuples(_HOURS, _HOURS), max_size=3), st.integers(0, 23), st.integers(1, 24 * (REACH_DAYS - 1))
)
def test_what_is_open_is_what_the_outages_leave(outages, opens, length):
    def spans_on(day):
        return [(opens * HOUR, (opens + length) * HOUR)] * (day % 11 == 0)

    closed = [(min(own) * HOUR, max(own) * HOUR + HOUR) for own in outages]
    usual, end = Timeline(ORIGIN, spans_on), 4_000 * HOUR
    left = (at for at in range(0, end, HOUR) if not any(first <= at < last for first, last in closed))
    expected = merged((at, at + HOUR) for at in left if usual.next_open(at) == at)
    assert list(Timeline(ORIGIN, spans_on, closed).between(0, end)) == expected


def test_closed_days_are_not_laid_out():
    days = []
    timeline = Timeline(ORIGIN, lambda day: days.append(day) or [(0, DAY)], [(0, 30_000 * DAY)])
    assert (timeline.next_open(0), len(days) < 5 * REACH_DAYS) == (30_000 * DAY, True)


def test_stations_with_the_same_outages_lay_their_days_out_once():
    data, stage = book_data(2) | {"format": 2}, book(2).stages[0].name
    outages = [{"stage": stage, "from": 0, "to": 9}, {"stage": stage, "station": 1, "from": 20, "to": 30}]
    data["plants"][0] |= {"stations": {stage: 50}, "outages": outages}
    (line,) = Timetable.of(parse_instance(data), {"plant0": ["C0", "C1"]}).lines.values()
    assert len({station.working_time for station in line.stations[0]}) == 2
