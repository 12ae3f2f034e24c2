"""Two works whose planners mark plans and queue jobs, and whose floors tap, right through every fault."""

import logging
import random
from collections import Counter
from dataclasses import replace
from itertools import count
from threading import Event, Thread, get_ident

from precast_workers.cluster.store.errors import StoreError
from testbed import cases

_PAUSE = 0.1
#: So many come in two portions.
_LARGE_BATCH = 210


class _Works:
    def __init__(self, results):
        self.results, self.chain = results, results[0].job_id
        #: The jobs and names that may be running: the last mark that was confirmed, and those tried since.
        self.marks = []
        #: By piece, likewise the values of its step.
        self.taps = {}
        #: The pieces whose last change is a tap that came back with the warning.
        self.warned = set()


class Planners(logging.Handler):
    """A change is confirmed if its call returns, and does not warn that no replica has it."""

    def __init__(self, rig, seed):
        super().__init__()
        self._client, self._chance = rig.client, random.Random(f"planners {seed}")
        self._stop, self._thread, self._warned = Event(), Thread(target=self._run, daemon=True), False
        self._small = cases.job_of(cases.book(5), algorithm="neh")
        #: Every job that they have queued by its id, and the ids that need not be there.
        self.jobs, self.unconfirmed = {}, set()
        self.counts, self.lost = Counter(), []
        line, casts = (self._ended(rig, job) for job in (cases.job_of(), cases.cast_job_of()))
        line_replan = replace(cases.replan_of(cases.book()), previous=line.job_id)
        self._works = [
            _Works([line, self._ended(rig, line_replan)]),
            _Works([casts, self._ended(rig, cases.cast_replan_of(casts))]),
        ]
        for works in self._works:
            self._mark(works, "the first")

    def _ended(self, rig, job):
        self.jobs[job_id := self._client.submit(job)] = job
        return rig.finished(job_id)

    def emit(self, record):
        self._warned |= record.thread == get_ident() == self._thread.ident and "confirmed" in record.msg

    def __enter__(self):
        logging.getLogger("precast_workers").addHandler(self)
        self._thread.start()
        return self

    def __exit__(self, *exception):
        assert self._thread.is_alive(), "the planners' thread has died"
        self._stop.set()
        self._thread.join()

    def _run(self):
        for number in count():
            if self._stop.wait(_PAUSE):
                return
            act = self._chance.choices([self._tap, self._mark, self._submit], [70, 29, 1])[0]
            act(self._chance.choice(self._works), f"change {number}")

    def _is_confirmed(self, what, change):
        self._warned = False
        try:
            change()
        except StoreError:
            self.counts[f"{what}s refused or unanswered"] += 1
            return False
        self.counts[f"{what}s {'without a replica' if self._warned else 'confirmed'}"] += 1
        return not self._warned

    def _tap(self, works, text):
        """One in ten takes an earlier tap back."""
        is_undone = works.taps and self._chance.random() < 0.1
        piece, value = (self._chance.choice(list(works.taps)), None) if is_undone else (text, text)
        works.taps.setdefault(piece, [None]).append(value)
        works.warned.discard(piece)
        if self._is_confirmed("tap", lambda: self._client.book(works.chain, piece, "cast", value)):
            works.taps[piece] = [value]
        elif self._warned and value:
            works.warned.add(piece)

    def _mark(self, works, name):
        """The mark before is checked first, since this one would hide its loss."""
        result = self._chance.choice(works.results)

        def mark():
            if works.marks:
                self._check_mark(works)
            tried.append((result.job_id, name))
            self._client.mark(result, 1, name=name)

        tried = []
        works.marks = tried if self._is_confirmed("mark", mark) else works.marks + tried

    def _submit(self, *_):
        size, ids = _LARGE_BATCH if self._chance.random() < 0.03 else 1, []
        if not self._is_confirmed(
            "submission", lambda: ids.extend(self._client.submit_batch([self._small] * size))
        ):
            self.unconfirmed.update(ids)
        self.jobs.update(dict.fromkeys(ids, self._small))

    def _check_mark(self, works):
        running = self._client.running_in(works.chain)
        if (running and (running.id, running.name)) not in works.marks:
            self.lost.append(f"the mark {works.marks[0]}")

    def check(self):
        """Adds to `lost` each mark and tap that is not as it was confirmed."""
        for works in self._works:
            self._check_mark(works)
            booked = self._client.bookings(works.chain, works.taps)
            self.counts["taps without a replica that were lost"] += len(works.warned - booked.keys())
            for piece, allowed in works.taps.items():
                if (booked[piece]["cast"].value if piece in booked else None) not in allowed:
                    self.lost.append(f"the tap {piece!r}")
