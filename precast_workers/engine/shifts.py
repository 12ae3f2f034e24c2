"""Calendars for the kernels: one table look-up per operation, whatever the times' grid or the horizon.

Time is cut into cells of an hour or two. A cell names the span that is open in it, or opens next, and the
span after that, which settles nearly every operation without a branch. The rest search the list of spans.
That list is finite because after the last holiday every week is the same.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from precast_workers.engine.compiled import Ints, Pointer, called, either, inlined, likely, pointer
from precast_workers.model.calendar import Timeline
from precast_workers.model.units import WEEK

#: The columns of a cell; a span has the first two.
OPENS, CLOSES, NEXT_OPENS, NEXT_CLOSES = range(4)


class Hours(NamedTuple):
    """Working time or pour windows."""

    cells: Pointer
    cell_bits: int
    #: Where the cells end.
    tabulated: int
    spans: Pointer
    span_count: int
    #: From a week before this moment on, every week is the same.
    repeats: int


def cell_bits(timelines: list[Timeline]) -> int:
    """Cells are 2**this seconds: large for the cache's sake, but no larger than an ordinary pause."""
    pauses = [
        opens - closes for t in timelines for (_, closes), (opens, _) in pairwise(t.between(0, 4 * WEEK))
    ]
    return min(max(min(pauses, default=WEEK).bit_length() - 1, 10), 13)


def tabulate(timelines: list[Timeline], bits: int, cell_count: int, until: int) -> tuple[Ints, Ints]:
    """The cells, and the spans up to `until`, of each timeline."""
    lists = [list(timeline.between(-1, until)) for timeline in timelines]
    # Rows to spare lie in a far future that nothing reaches.
    spans = np.full((len(lists), max(map(len, lists)) + 1, 2), 2**61, np.int64)
    cells = np.empty((len(lists), cell_count, 4), np.int64)
    for own, padded, table in zip(lists, spans, cells, strict=True):
        padded[: len(own)] = own
        index = np.searchsorted(padded[:, CLOSES], np.arange(cell_count) << bits)
        table[:, :2], table[:, 2:] = padded[index], padded[index + 1]
    return cells, spans


@inlined
def work(hours: Hours, ready: int, seconds: int) -> tuple[int, int]:
    """Start and end of an interruptible operation (eq. 4-5)."""
    if likely(ready < hours.tabulated):
        cell = pointer(hours.cells, 4 * (ready >> hours.cell_bits))
        if likely(ready < cell[CLOSES]):
            start = max(ready, cell[OPENS])
            with_pause = seconds + cell[NEXT_OPENS] - cell[CLOSES]
            end = either(start > cell[CLOSES] - seconds, start + with_pause, start + seconds)
        else:
            start = max(ready, cell[NEXT_OPENS])
            end = start + seconds
        if likely(end <= cell[NEXT_CLOSES]):
            return start, end
    return _work_by_list(hours, ready, seconds)


@inlined
def pour(hours: Hours, ready: int, seconds: int) -> int:
    """Start of a continuous operation (eq. 6). With 0 seconds, the end of a curing (eq. 8)."""
    if likely(ready < hours.tabulated):
        cell = pointer(hours.cells, 4 * (ready >> hours.cell_bits))
        start = max(ready, cell[OPENS])
        start = either(start > cell[CLOSES] - seconds, max(ready, cell[NEXT_OPENS]), start)
        if likely(start + seconds <= cell[NEXT_CLOSES]):
            return start
    return _pour_by_list(hours, ready, seconds)


@inlined
def _locate(hours: Hours, moment: int) -> tuple[Pointer, int]:
    """The first span that closes at `moment` or later, and the whole weeks to add to its times."""
    weeks = 0 if moment < hours.repeats else ((moment - hours.repeats) // WEEK + 1) * WEEK
    low, high = 0, hours.span_count - 1
    while low < high:
        middle = (low + high) >> 1
        if hours.spans[2 * middle + CLOSES] < moment - weeks:
            low = middle + 1
        else:
            high = middle
    return pointer(hours.spans, 2 * low), weeks


@called
def _work_by_list(hours: Hours, ready: int, seconds: int) -> tuple[int, int]:
    span, weeks = _locate(hours, ready + 1)
    start = max(ready - weeks, span[OPENS])
    end = start + seconds
    while end > span[CLOSES]:
        end += span[NEXT_OPENS] - span[CLOSES]
        span = pointer(span, 2)
    return start + weeks, end + weeks


@called
def _pour_by_list(hours: Hours, ready: int, seconds: int) -> int:
    span, weeks = _locate(hours, ready)
    start = max(ready - weeks, span[OPENS])
    while start + seconds > span[CLOSES]:
        span = pointer(span, 2)
        start = span[OPENS]
    return start + weeks
