"""Drives a job in this process. The kernels release the GIL, so threads use every core."""

import ctypes
import sys
import time
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from threading import Event

from precast_workers.engine.fronts.front import merge
from precast_workers.jobs.cores import available_cores
from precast_workers.jobs.job import Job
from precast_workers.jobs.kinds import Answer, progress_of
from precast_workers.jobs.slices import Outcome, Slice, SliceId
from precast_workers.model import limits
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Option
from precast_workers.model.search import Progress


def worker_count(wanted: int | None) -> int:
    if wanted is not None and not 1 <= wanted <= limits.WORKERS:
        raise InputError.at(Option("workers"), f"must be from 1 to {limits.WORKERS:,}, not {wanted}")
    return wanted or available_cores()


class Ledger:
    """A job's committed work, in memory."""

    def __init__(self, job: Job) -> None:
        self.due = deque(job.first_slices())
        self.parked: list[SliceId] = []
        self.found = job.nothing_found()
        self.states: dict[int, bytes] = {}
        self.migrants: dict[SliceId, bytes] = {}
        self.slices_done = self.evaluations = 0
        self._signals: Counter[SliceId] = Counter()

    def take(self, elapsed: float = 0, interrupted: Callable[[], bool] = lambda: False) -> Slice:
        own = self.due.popleft()
        return Slice(own, self.states.get(own.island), self.migrants.get(own), elapsed, interrupted)

    def commit(self, slice_id: SliceId, outcome: Outcome) -> None:
        self.states[slice_id.island] = outcome.state
        fronts, side_fronts, summaries = self.found
        summaries[slice_id.island] = outcome.summary
        fronts[outcome.part] = merge(fronts[outcome.part], outcome.found)
        side_fronts[outcome.part] = merge(side_fronts[outcome.part], outcome.side_found)
        self.migrants.pop(slice_id, None)
        for receiver in outcome.migrants_for:
            self.migrants[receiver] = self.migrants.get(receiver, b"") + outcome.migrants
        for successor, needs in outcome.successors:
            self._signals[successor] += 1
            if self._signals[successor] == needs:
                del self._signals[successor]
                (self.parked if outcome.spent else self.due).append(successor)
        self.slices_done += 1
        self.evaluations += outcome.evaluations


def run_locally(
    job: Job,
    workers: int,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    on_compile: Callable[[], None] | None = None,
    stop: Event | None = None,
) -> Answer:
    """Setting `stop` ends the search early; the result then has the front so far and is "cancelled"."""
    job.require_runnable().warm_up(on_compile)
    ledger, outline = Ledger(job), job.outline
    failed = Event()
    running: dict[Future[Outcome], SliceId] = {}
    began = time.perf_counter()

    def interrupted() -> bool:
        return failed.is_set() or (stop is not None and stop.is_set())

    def over() -> bool:
        late = time.perf_counter() - began >= (job.time_limit or float("inf"))
        return (late or interrupted()) and all(ledger.found.fronts)

    with ThreadPoolExecutor(workers, thread_name_prefix="precast") as pool:
        try:
            while running or (ledger.due and not over()):
                while ledger.due and len(running) < workers and not over():
                    work = ledger.take(time.perf_counter() - began, interrupted)
                    running[pool.submit(job.run_slice, work)] = work.id
                # The timeout lets Ctrl-C through on Windows, where a lock wait cannot be interrupted.
                finished = wait(running, timeout=0.25, return_when=FIRST_COMPLETED).done
                for future in finished:
                    ledger.commit(running.pop(future), future.result())
                if finished and on_progress:
                    bests = [(front[0].first, front[-1].second) for front in ledger.found.fronts if front]
                    seconds = time.perf_counter() - began
                    on_progress(progress_of(outline, ledger.slices_done, ledger.evaluations, seconds, bests))
        except BaseException:
            failed.set()
            raise
    seconds = round(time.perf_counter() - began, 3)
    _give_back_memory()
    answer: Answer = job.answer(
        ledger.found, {"seconds": seconds, "state": "cancelled" if interrupted() else "done"}
    )
    return answer


def _give_back_memory() -> None:
    """glibc keeps what threads have freed, and the timetables that come next cannot use it."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
