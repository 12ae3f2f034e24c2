"""A works whose floor taps, without a server: the pages' own logic on a store in memory."""

import json
from datetime import UTC, date, datetime, timedelta
from functools import partial

from precast_workers.api import floor_bookings
from precast_workers.api.floor_bookings import with_bookings
from precast_workers.api.jobs import run
from precast_workers.api.replanning import reader_for, replan_question
from precast_workers.cluster.chains import BookedStep
from precast_workers.files.options import ReadOptions
from precast_workers.model.casts.result import CastResult
from precast_workers.model.messages.message import is_warning
from precast_workers.web.floor.cast_lists import CastLists
from precast_workers.web.floor.line_lists import LineLists
from precast_workers.web.floor.sheet import Sheet
from precast_workers.web.floor.tapping import Tapping


def moment(text):
    """From "2 08:30", in March 2027."""
    return text if isinstance(text, datetime) else datetime.strptime(f"2027-03-{text}", "%Y-%m-%d %H:%M")


def rows_of(sheet):
    return {
        row.item.work.piece: row for row in (*sheet.left_over, *(r for _, rows in sheet.groups for r in rows))
    }


class Works:
    def __init__(self, result):
        self._taps, self._stamp, self.notices = {}, datetime(2027, 1, 1, tzinfo=UTC), []
        self.run(result)

    def book(self, _id, piece, step, value):
        self._stamp += timedelta(seconds=1)
        steps = self._taps.setdefault(piece, {})
        if value is None:
            steps.pop(step, None)
        else:
            steps.setdefault(step, BookedStep(value, self._stamp))

    def bookings(self, _id, pieces):
        return {piece: dict(self._taps[piece]) for piece in pieces if self._taps.get(piece)}

    def run(self, result):
        self.result = result.model_copy(update={"job_id": "job", "laid_out": 1})
        self.lists = (CastLists if isinstance(result, CastResult) else LineLists)(self.result, 1)
        return self.result

    def sheet(self, station, clock, day=None):
        station = next(own for own in self.lists.labels if station in (own, own.name))
        day = date(2027, 3, day) if isinstance(day, int) else day
        return Sheet(
            self.lists, station, day, moment(clock), partial(floor_bookings.taps_of, self, self.result)
        )

    def send(self, rows, state, clock, *, back=False):
        shown = [json.loads(row.shown) for row in rows]
        taps = Tapping(state=state, takes_back=back, clock=moment(clock), rows=shown).taps(self.lists)
        return (floor_bookings.take_back if back else floor_bookings.book)(self, self.result, taps)

    def tap(self, station, clock, state, *pieces, day=None, back=False):
        rows = rows_of(self.sheet(station, clock, day))
        return self.send([rows[piece] for piece in pieces], state, clock, back=back)

    def progress(self, at):
        request = with_bookings(self, self.result, {"at": at})
        return reader_for(self.result, request, ReadOptions(), self.notices.append).progress_rows()

    def replanned(self, at, **request):
        """It is not running yet."""
        self.notices, request = [], with_bookings(self, self.result, request)
        search = {"evaluations": 200, "islands": 1, "workers": 1, "notify": self.notices.append}
        question = replan_question(
            self.result, request | {"at": moment(at)}, ReadOptions(), self.notices.append
        )
        return run(question, search)

    def replan(self, at, **request):
        return self.run(self.replanned(at, **request))

    @property
    def warnings(self):
        return "\n".join(filter(is_warning, self.notices))
