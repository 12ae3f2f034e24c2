"""Open and closed time, as spans of seconds from hour 0."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from heapq import heappop, heappush

from precast_workers.model.units import DAY, seconds_into_day

Span = tuple[int, int]
#: A night shift and a week of overtime reach at most this many days past the day that they belong to.
REACH_DAYS = 10


class Timeline:
    """An endless row of open spans, laid out day by day on demand."""

    def __init__(
        self, origin: datetime, spans_on: Callable[[int], Iterable[Span]], closed: Iterable[Span] = ()
    ) -> None:
        """`spans_on` gives the spans of the day with an ordinal, from its midnight. `closed` is cut out."""
        self._spans_on = spans_on
        self._closed = merged(closed)
        self._starts: list[int] = []
        self._ends: list[int] = []
        #: For each span, the length of all spans before it.
        self._earlier: list[int] = []
        #: Spans that start after the last day laid out. The next day may have one that starts sooner.
        self._pending: list[Span] = []
        self._day = origin.toordinal() - REACH_DAYS
        self._midnight = -seconds_into_day(origin) - REACH_DAYS * DAY
        #: Before this moment the spans are final, and one of them ends later.
        self._known = -(2**62)

    def _lay_out_past(self, moment: int) -> None:
        while self._known <= moment:
            if self._closed:
                self._skip_closed_days()
            for start, end in self._spans_on(self._day):
                for piece in self._open_pieces(self._midnight + start, self._midnight + end):
                    heappush(self._pending, piece)
            self._day += 1
            self._midnight += DAY
            while self._pending and self._pending[0][0] < self._midnight:
                self._open(*heappop(self._pending))
            if self._ends:
                self._known = min(self._midnight, self._ends[-1])

    def _skip_closed_days(self) -> None:
        """Those whose spans would all be cut out. An outage may last for years."""
        index = bisect_right(self._closed, self._midnight, key=lambda span: span[0])
        if index and (days := (self._closed[index - 1][1] - self._midnight) // DAY - REACH_DAYS - 1) > 0:
            self._day += days
            self._midnight += days * DAY

    def _open_pieces(self, start: int, end: int) -> Iterator[Span]:
        index = bisect_right(self._closed, start, key=lambda span: span[1])
        while index < len(self._closed) and self._closed[index][0] < end:
            closes, opens = self._closed[index]
            if start < closes:
                yield start, closes
            start, index = opens, index + 1
        if start < end:
            yield start, end

    def _open(self, start: int, end: int) -> None:
        if self._ends and start <= self._ends[-1]:
            self._ends[-1] = max(self._ends[-1], end)
        else:
            self._earlier.append(self._earlier[-1] + self._ends[-1] - self._starts[-1] if self._ends else 0)
            self._starts.append(start)
            self._ends.append(end)

    def next_open(self, moment: int) -> int:
        """The first moment from `moment` on that has open time left."""
        if moment >= self._known:
            self._lay_out_past(moment)
        opens = self._starts[bisect_right(self._ends, moment)]
        return opens if opens > moment else moment

    def next_open_or_closing(self, moment: int) -> int:
        """Like `next_open`, but the very end of a span counts as open."""
        self._lay_out_past(moment)
        return max(moment, self._starts[bisect_left(self._ends, moment)])

    def after_working(self, start: int, seconds: int) -> int:
        """When work of this length ends, pausing between spans."""
        while seconds:
            if start + seconds >= self._known:
                self._lay_out_past(start + seconds)
            index = bisect_right(self._ends, start)
            if start < self._starts[index]:
                start = self._starts[index]
            elif start + seconds <= self._ends[index]:
                break
            else:
                start, seconds = self._ends[index], seconds - (self._ends[index] - start)
        return start + seconds

    def first_fit(self, ready: int, seconds: int) -> int:
        """The first start from `ready` on at which this length fits inside one span."""
        while True:
            if ready + seconds >= self._known:
                self._lay_out_past(ready + seconds)
            index = bisect_right(self._ends, ready)
            if ready < self._starts[index]:
                ready = self._starts[index]
            elif ready + seconds <= self._ends[index]:
                return ready
            else:
                ready = self._ends[index]

    def between(self, start: int, end: int) -> Iterator[Span]:
        """The open spans from `start` to `end`, cut to fit."""
        self._lay_out_past(end)
        if start < end:
            for index in range(bisect_right(self._ends, start), bisect_left(self._starts, end)):
                yield max(start, self._starts[index]), min(end, self._ends[index])

    def seconds_between(self, start: int, end: int) -> int:
        return self._open_before(end) - self._open_before(start) if start < end else 0

    def _open_before(self, moment: int) -> int:
        """Open seconds from the first span that is laid out until `moment`."""
        if moment >= self._known:
            self._lay_out_past(moment)
        index = bisect_right(self._ends, moment)
        into = moment - self._starts[index]
        return self._earlier[index] + (into if into > 0 else 0)


def merged(spans: Iterable[Span]) -> list[Span]:
    """In order, and joined where they touch or overlap."""
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return joined
