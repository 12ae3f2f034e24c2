"""Drives a job in this process. The kernels release the GIL, so threads use every core."""

import time
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from threading import Event

from precast_workers.engine.fronts.front import Point, merge
from precast_workers.jobs.cores import available_cores
from precast_workers.jobs.job import Job
from precast_workers.jobs.kinds import answer_of, slicer_for
from precast_workers.jobs.slices import Outcome, SliceId, first_slices
from precast_workers.jobs.warm_up import warm_up_for
from precast_workers.model import limits
from precast_workers.model.errors import InputError
from precast_workers.model.option_names import option
from precast_workers.model.result import Progress
from precast_workers.model.studies.answers import Answer


def worker_count(wanted: int | None) -> int:
    if wanted is not None and not 1 <= wanted <= limits.WORKERS:
        raise InputError(f"{option('workers')}: must be from 1 to {limits.WORKERS:,}, not {wanted}")
    return wanted or available_cores()


class Ledger:
    """A job's committed work, in memory."""

    def __init__(self, job: Job) -> None:
        self.due = deque(first_slices(job))
        self.parked: list[SliceId] = []
        self.archives: list[list[Point]] = [[] for _ in range(job.archive_count)]
        self.by_moves: list[list[Point]] = [[] for _ in self.archives]
        self.states: dict[int, bytes] = {}
        self.summaries: dict[int, bytes] = {}
        self.migrants: dict[SliceId, bytes] = {}
        self.slices_done = self.evaluations = 0
        self._signals: Counter[SliceId] = Counter()

    def inputs(self, slice_id: SliceId) -> tuple[bytes | None, bytes | None]:
        return self.states.get(slice_id.island), self.migrants.get(slice_id)

    def commit(self, slice_id: SliceId, outcome: Outcome) -> None:
        self.states[slice_id.island] = outcome.state
        self.summaries[slice_id.island] = outcome.summary
        self.archives[outcome.part] = merge(self.archives[outcome.part], outcome.found)
        self.by_moves[outcome.part] = merge(self.by_moves[outcome.part], outcome.found_by_moves)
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
    warm_up_for(job, on_compile)
    slicer, ledger, outline = slicer_for(job), Ledger(job), job.outline
    failed = Event()
    running: dict[Future[Outcome], SliceId] = {}
    began = time.perf_counter()

    def interrupted() -> bool:
        return failed.is_set() or (stop is not None and stop.is_set())

    def over() -> bool:
        late = time.perf_counter() - began >= (job.time_limit or float("inf"))
        return (late or interrupted()) and all(ledger.archives)

    with ThreadPoolExecutor(workers, thread_name_prefix="precast") as pool:
        try:
            while running or (ledger.due and not over()):
                while ledger.due and len(running) < workers and not over():
                    slice_id = ledger.due.popleft()
                    arguments = (*ledger.inputs(slice_id), time.perf_counter() - began, interrupted)
                    running[pool.submit(slicer.run_slice, slice_id, *arguments)] = slice_id
                # The timeout lets Ctrl-C through on Windows, where a lock wait cannot be interrupted.
                finished = wait(running, timeout=0.25, return_when=FIRST_COMPLETED).done
                for future in finished:
                    ledger.commit(running.pop(future), future.result())
                if finished and on_progress:
                    bests = [(front[0].makespan, front[-1].cost) for front in ledger.archives if front]
                    seconds = time.perf_counter() - began
                    on_progress(outline.progress(ledger.slices_done, ledger.evaluations, seconds, bests))
        except BaseException:
            failed.set()
            raise
    seconds = time.perf_counter() - began
    return answer_of(
        job,
        ledger.archives,
        ledger.summaries,
        ledger.by_moves,
        seconds=seconds,
        state="cancelled" if interrupted() else "done",
    )
