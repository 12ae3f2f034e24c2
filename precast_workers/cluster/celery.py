"""The Celery application, where `celery -A precast_workers.cluster` looks for it.

Celery carries messages and runs processes. It redelivers nothing and keeps no results: leases in the job
store do all recovery.
"""

import gc
import logging
import os
from functools import cache
from typing import Any, NamedTuple

from billiard.exceptions import TimeLimitExceeded, WorkerLostError
from celery import Celery, signals
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from kombu.exceptions import OperationalError

from precast_workers.cluster.settings import Settings
from precast_workers.cluster.store.broker import Broker
from precast_workers.cluster.store.connection import EDITION, Store
from precast_workers.cluster.store.leases import Lease, Offer, take_offers
from precast_workers.cluster.worker.kernels import load_kernels
from precast_workers.cluster.worker.maintenance import MaintenanceThread
from precast_workers.cluster.worker.slice_runner import SliceRunner
from precast_workers.jobs.local import available_cores
from precast_workers.jobs.slices import SliceId
from precast_workers.model.errors import PrecastError
from precast_workers.model.option_names import options_as_flags

logger = logging.getLogger(__name__)
#: Kombu's keys and channels lie beside the store's, so that one ACL pattern covers both.
KEY_PREFIX = "precast:celery:"
QUEUE = f"slices-{EDITION}"
#: Well within the shortest lease and the shortest slice timeout.
_POOL_CHECK_SECONDS = 0.1

# Flower reads these. On its own it listens on every interface, and hides what a task is about.
os.environ.setdefault("FLOWER_ADDRESS", "127.0.0.1")
os.environ.setdefault("FLOWER_TASKS_COLUMNS", "name,uuid,state,kwargs,result,received,runtime,worker")


class ProcessContext(NamedTuple):
    settings: Settings
    store: Store
    runner: SliceRunner


@cache
def process_context() -> ProcessContext:
    """What this process needs of the cluster. `celery --broker` reaches it as CELERY_BROKER_URL."""
    try:
        settings = Settings.load(broker_url=os.environ.get("CELERY_BROKER_URL"))
        with options_as_flags():
            store = Store(Broker.find(settings), settings.timeout_seconds)
    except PrecastError as error:
        raise SystemExit(f"precast: {error}") from None
    return ProcessContext(settings, store, SliceRunner(store, settings))


def _configuration() -> dict[str, Any]:
    settings, store, _ = process_context()
    return {
        "broker_url": store.broker.celery_url,
        "broker_use_ssl": store.broker.tls,
        "broker_transport_options": {
            "global_keyprefix": KEY_PREFIX,
            "ack_emulation": False,
            "socket_timeout": settings.timeout_seconds,
            "socket_connect_timeout": settings.timeout_seconds,
            "health_check_interval": settings.timeout_seconds,
        },
        "broker_connection_retry_on_startup": True,
        # A full or read-only Redis must not end the worker.
        "broker_channel_error_retry": True,
        "accept_content": ["json"],
        "task_serializer": "json",
        "task_default_queue": QUEUE,
        "task_ignore_result": True,
        # A worker that holds an unacknowledged message exits when Redis restarts (Celery 5.7.0).
        "task_acks_late": False,
        "task_time_limit": settings.slice_timeout_seconds,
        "worker_disable_prefetch": True,
        "worker_enable_prefetch_count_reduction": False,
        "worker_cancel_long_running_tasks_on_connection_loss": True,
        "worker_concurrency": settings.concurrency or available_cores(),
        "worker_consumer": f"{__name__}:ReconnectingConsumer",
        "worker_send_task_events": True,
        # Where pool processes are spawned, not forked, each loads the kernels as it starts.
        "worker_proc_alive_timeout": 120,
    }


app = Celery("precast")
app.add_defaults(_configuration)


class ReconnectingConsumer(Consumer):  # type: ignore[misc]
    def ensure_connected(self, connection: Any) -> Any:
        """Tries each second, for ever. Celery backs off to 30 s and gives up. Maintenance logs the outage."""
        connection.ensure_connection(interval_start=1, interval_step=0, callback=maybe_shutdown)
        self.first_connection_attempt = False
        return connection

    def register_with_event_loop(self, hub: Any) -> None:
        """Celery looks for a dead pool process as its pipe closes, often too soon, and then only each 5 s."""
        super().register_with_event_loop(hub)
        # Celery cancels this timer when the connection is lost, and comes here again with the next one.
        hub.call_repeatedly(_POOL_CHECK_SECONDS, self.pool.maintain_pool)


def send_offers(offers: list[Offer] | None = None) -> None:
    """Without `offers`, asks the store for some."""
    settings, store, _ = process_context()
    for job_id, (island, epoch), number in take_offers(store, settings) if offers is None else offers:
        run_slice.apply_async(
            kwargs={"job": job_id, "island": island, "epoch": epoch},
            task_id=f"{job_id}-{island}-{epoch}-{number}",
            parent_id=job_id,
            root_id=job_id,
        )


@app.task(name="precast.slice", bind=True)  # type: ignore[untyped-decorator]
def run_slice(task: Any, job: str, island: int, epoch: int) -> str:
    report = process_context().runner.run(job, SliceId(island, epoch), task.request.id)
    try:
        send_offers(report.offers)
    except (PrecastError, OperationalError) as error:
        logger.info("The next slices are left to the maintenance thread: %s", error)
    return report.text


@signals.task_failure.connect  # type: ignore[untyped-decorator]
def _release_lost_slice(task_id: str, exception: BaseException, kwargs: dict[str, Any], **_: object) -> None:
    """In the main process: a pool process died, so its lease need not run out first."""
    if isinstance(exception, WorkerLostError | TimeLimitExceeded):
        settings, store, _runner = process_context()
        lease = Lease(store, settings, kwargs["job"], SliceId(kwargs["island"], kwargs["epoch"]), task_id)
        late = isinstance(exception, TimeLimitExceeded)
        lease.release(f"it ran for over {settings.slice_timeout_seconds:g} s" if late else str(exception))


@signals.celeryd_after_setup.connect  # type: ignore[untyped-decorator]
def _prepare_worker(instance: Any, **_: object) -> None:
    """Before the pool is forked, so that its processes share the kernels."""
    load_kernels()
    gc.freeze()  # The collector would copy the shared pages by touching them.
    gc.enable()
    settings, store, _runner = process_context()
    maintenance = MaintenanceThread(app, store, settings, instance, send_offers)
    signals.worker_ready.connect(lambda **_: maintenance.start(), weak=False)
    signals.worker_shutting_down.connect(lambda **_: maintenance.stop(), weak=False)
    signals.worker_shutdown.connect(lambda **_: maintenance.finish(), weak=False)


signals.worker_process_init.connect(lambda **_: load_kernels(), weak=False)
