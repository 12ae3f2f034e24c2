"""The thread in every worker that keeps the cluster going. No worker is special, and any one is enough."""

import json
import logging
import os
import socket
from collections.abc import Callable
from contextlib import suppress
from threading import Event, Thread
from typing import Any

from celery.worker.state import revoked

from precast_workers.cluster.settings import Settings
from precast_workers.cluster.status import job_status
from precast_workers.cluster.store.connection import EDITION, JOB_ID, Store, StoreError, milliseconds
from precast_workers.cluster.worker.job_events import publish_job_events

logger = logging.getLogger(__name__)


class MaintenanceThread:
    """Sends heartbeats, recovers expired leases, sends due slices and tells Flower of changed jobs."""

    def __init__(
        self, app: Any, store: Store, settings: Settings, worker: Any, send_offers: Callable[[], None]
    ) -> None:
        self._app, self._store, self._settings, self._worker = app, store, settings, worker
        self._send_offers = send_offers
        # Several plain `celery worker` commands on one host share a name.
        self._id = f"{worker.hostname} {os.getpid()}"
        self._interval = min(settings.lease_seconds / 4, settings.timeout_seconds / 2, 1)
        self._seen_editions = {EDITION}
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
        problem = None
        while not self._stopping.is_set():
            try:
                self._heartbeat()
                self._cancel_revoked_jobs()
                self._send_offers()
                self._publish_changed_jobs()
                if problem:
                    logger.warning("Redis at %s is in order again.", self._store.broker)
                problem = None
                self._store.await_work(self._interval)
            except Exception as error:
                # Whatever went wrong, recovery must go on.
                if str(error) != problem:
                    logger.warning("Waiting: %s", error)
                problem = str(error)
                self._stopping.wait(self._interval)
        with suppress(StoreError):
            self._store.call("leave", worker=self._id)

    def _heartbeat(self) -> None:
        settings = self._settings
        about = {
            "name": self._worker.hostname,
            "host": socket.gethostname(),
            "pid": os.getpid(),
            "slots": self._worker.pool.num_processes,
            "edition": EDITION,
        }
        editions = self._store.call(
            "beat",
            worker=self._id,
            about=json.dumps(about),
            edition=EDITION,
            lease=milliseconds(settings.lease_seconds),
            attempts=settings.attempts,
            retention=settings.retention_days and milliseconds(settings.retention_days * 86_400),
        )
        for edition in {edition.decode() for edition in editions} - self._seen_editions:
            self._seen_editions.add(edition)
            logger.warning(
                "Leaving alone the jobs of edition %s (job format and engine version): this worker has %s, "
                "and would give other answers.",
                edition,
                EDITION,
            )

    def _cancel_revoked_jobs(self) -> None:
        """Flower's Terminate button on a job's row cancels the job."""
        for task_id in [task_id for task_id in list(revoked) if JOB_ID.fullmatch(task_id)]:
            self._store.call("cancel", ids=[task_id])
            revoked.discard(task_id)

    def _publish_changed_jobs(self) -> None:
        if changed := self._store.call("news", worker=self._id, term=milliseconds(3 * self._interval)):
            publish_job_events(self._app, self._worker.hostname, [job_status(record) for record in changed])
