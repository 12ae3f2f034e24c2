"""The thread in every worker that keeps the cluster going. No worker is special, and any one is enough."""

import json
import logging
import os
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from math import inf
from threading import Event, Thread
from typing import Any

from celery.worker.state import revoked

from precast_workers.cluster.ids import JOB_ID
from precast_workers.cluster.settings import Settings
from precast_workers.cluster.status import job_status
from precast_workers.cluster.store.connection import Store, milliseconds
from precast_workers.cluster.store.errors import StoreError
from precast_workers.cluster.worker.job_events import publish_job_events
from precast_workers.cluster.worker.kernels import BackgroundCompiler
from precast_workers.jobs.job import EDITION, is_earlier
from precast_workers.model.messages.errors import PrecastError

logger = logging.getLogger(__name__)
_START_SECONDS = 2
_SECONDS_BETWEEN_TURNS = 2.5
#: Redis rounds a shorter one down to 0, which means for ever.
_SHORTEST_WAIT = 0.01


class MaintenanceThread:
    """Sends heartbeats, recovers expired leases and stranded jobs, sends due slices and informs Flower."""

    def __init__(
        self,
        app: Any,
        store: Store,
        settings: Settings,
        worker: Any,
        send_tickets: Callable[[], None],
        compiler: BackgroundCompiler,
    ) -> None:
        self._app, self._store, self._settings, self._worker = app, store, settings, worker
        self._send_tickets, self._compiler = send_tickets, compiler
        # Several plain `celery worker` commands on one host share a name.
        self._id = f"{worker.hostname} {os.getpid()}"
        # One worker that looks after the cluster each second is enough: the one that informs Flower.
        self._interval = min(settings.lease_seconds / 4, settings.timeout_seconds / 2, _SECONDS_BETWEEN_TURNS)
        self._announcers_interval = min(self._interval, 1)
        self._later_editions: set[str] = set()
        self._outage_at = -inf
        self._stopping = Event()
        self._thread = Thread(target=self._run, name="precast-maintenance", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()

    def finish(self) -> None:
        self.stop()
        if self._thread.is_alive():
            self._thread.join(self._settings.timeout_seconds)

    def _run(self) -> None:
        problem, began = None, time.monotonic()
        # Signing on has to wait for Celery to listen. That takes a moment, and is no news.
        while self._worker.consumer.listened_at is None and time.monotonic() < began + _START_SECONDS:
            time.sleep(0.01)
        while not self._stopping.is_set():
            try:
                is_announcer = self._take_turn()
                if problem:
                    logger.warning("Redis at %s is in order again.", self._store.broker)
                problem = None
                self._send_new_work(self._announcers_interval if is_announcer else self._interval)
            except Exception as error:
                # Whatever went wrong, recovery must go on.
                if str(error) != problem:
                    logger.warning("Waiting: %s", error)
                problem = str(error)
                if isinstance(error, StoreError):
                    self._outage_at = time.monotonic()
                self._stopping.wait(self._announcers_interval)
        with suppress(StoreError):
            self._store.call("leave", worker=self._id)

    def _send_new_work(self, seconds: float) -> None:
        """Until the next turn. A whole turn for each job of a stream would cost Redis as much as the job."""
        due = time.monotonic() + seconds
        while (left := due - time.monotonic()) > _SHORTEST_WAIT and self._store.await_work(left):
            if self._stopping.is_set():
                return
            self._send_tickets()

    @property
    def _is_after_outage(self) -> bool:
        """For a lease after an outage of Redis, silence says nothing about a worker or its slice."""
        return time.monotonic() < self._outage_at + self._settings.lease_seconds + 2 * self._interval

    def _take_turn(self) -> bool:
        """Returns whether this worker is the announcer."""
        consumer = self._worker.consumer
        silence = time.monotonic() - (consumer.listened_at or -inf)
        can_work = silence < self._settings.timeout_seconds
        editions, news = self._heartbeat(can_work)
        if not can_work:
            self._store.call("probe")  # A full Redis is the likelier cause.
            raise PrecastError(f"this worker cannot take work, because {consumer.trouble}")
        try:
            self._cancel_revoked_jobs()
            self._attend_to(editions - {EDITION})
            self._send_tickets()
        finally:
            if news:  # The store hands it out only once.
                publish_job_events(self._app, self._worker.hostname, map(job_status, news))
        self._compiler.renew()
        return news is not None

    def _heartbeat(self, can_work: bool) -> tuple[set[str], list[Any] | None]:
        """Returns the editions that have unfinished jobs, and for the announcer the changed jobs."""
        settings = self._settings
        about = {
            "name": self._worker.hostname,
            "host": socket.gethostname(),
            "pid": os.getpid(),
            "slots": self._worker.pool.num_processes,
            "edition": EDITION,
            "compiling": self._compiler.is_busy,
        }
        editions, news = self._store.call(
            "beat",
            worker=self._id,
            about=json.dumps(about) if can_work else None,
            term=milliseconds(3 * self._announcers_interval) if can_work else None,
            edition=EDITION,
            lease=milliseconds(settings.lease_seconds),
            attempts=settings.attempts,
            after_outage=self._is_after_outage,
            retention=settings.retention_days and milliseconds(settings.retention_days * 86_400),
        )
        return {edition.decode() for edition in editions}, news

    def _attend_to(self, editions: set[str]) -> None:
        for edition in sorted(editions):
            if is_earlier(edition, EDITION):
                self._take_over(edition)
            elif edition not in self._later_editions:
                self._later_editions.add(edition)
                logger.warning(
                    "Leaving alone the jobs of edition %s (job format and engine version): this worker has "
                    "%s, and cannot read them.",
                    edition,
                    EDITION,
                )

    def _take_over(self, edition: str) -> None:
        if self._is_after_outage:
            return
        count, has_more = 0, True
        while has_more:
            taken, has_more = self._store.call("take_over", earlier=edition, edition=EDITION)
            count += taken
        if count:
            logger.warning("No worker of edition %s is left; adopting %d of its jobs.", edition, count)

    def _cancel_revoked_jobs(self) -> None:
        """Flower's Terminate button on a job's row cancels the job."""
        for task_id in [task_id for task_id in list(revoked) if JOB_ID.fullmatch(task_id)]:
            self._store.call("cancel", ids=[task_id])
            revoked.discard(task_id)
