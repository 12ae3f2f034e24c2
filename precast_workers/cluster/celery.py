"""The Celery application, where `celery -A precast_workers.cluster` looks for it.

Celery carries messages and runs processes. It redelivers nothing and keeps no results: leases in the job
store do all recovery.
"""

import gc
import logging
import os
import signal
import sys
from collections.abc import Sequence
from typing import Any

from billiard import pool
from billiard.exceptions import TimeLimitExceeded, WorkerLostError
from celery import Celery, signals
from celery.apps import worker as celery_worker
from kombu.exceptions import OperationalError

from precast_workers.cluster.settings import is_service_link
from precast_workers.cluster.worker.consumer import ReconnectingConsumer
from precast_workers.cluster.worker.context import QUEUE, Messaging, broker_configuration, process_context
from precast_workers.cluster.worker.kernels import BackgroundCompiler, load_kernels
from precast_workers.cluster.worker.leases import Lease, Ticket, take_tickets
from precast_workers.cluster.worker.maintenance import MaintenanceThread
from precast_workers.jobs.cores import available_cores
from precast_workers.jobs.slices import SliceId
from precast_workers.model.messages.errors import PrecastError

logger = logging.getLogger(__name__)

#: Celery's command hands its flags `--broker`, `--result-backend`, `--loader` and `--config` on in these.
_FLAGS = ("CELERY_BROKER_URL", "CELERY_RESULT_BACKEND", "CELERY_LOADER", "CELERY_CONFIG_MODULE")


def _forget_other_applications() -> None:
    """Celery would load the user's Django project, and let its own variables beat any configuration."""
    for name, value in list(os.environ.items()):
        is_flag = name in _FLAGS and any(argument.endswith(value) for argument in sys.argv[1:])
        # A worker tells its pool processes how to log, having set these itself.
        is_own = is_flag or name.startswith("CELERY_LOG_")
        if name == "DJANGO_SETTINGS_MODULE" or (name.startswith("CELERY_") and not is_own):
            del os.environ[name]


_forget_other_applications()
# Flower reads these. On its own it listens on every interface, and hides what a task is about.
os.environ.setdefault("FLOWER_ADDRESS", "127.0.0.1")
os.environ.setdefault("FLOWER_TASKS_COLUMNS", "name,uuid,state,kwargs,result,received,runtime,worker")
if is_service_link("FLOWER_PORT"):
    del os.environ["FLOWER_PORT"]


def _configuration() -> dict[str, Any]:
    settings, store, _ = process_context()
    return broker_configuration(store.broker, settings.timeout_seconds) | {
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
        "worker_consumer": f"{ReconnectingConsumer.__module__}:{ReconnectingConsumer.__name__}",
        "worker_send_task_events": True,
        # Where pool processes are spawned, not forked, each loads the kernels as it starts.
        "worker_proc_alive_timeout": 120,
    }


class _Application(Celery):  # type: ignore[misc]
    def __reduce__(self) -> tuple[Any, ...]:
        """A spawned pool process would get a copy without the configuration, and try another broker."""
        return _application, (self.conf.changes,)


def _application(changes: dict[str, Any]) -> Celery:
    app.conf.update(changes)
    return app


app = _Application("precast", amqp=Messaging)
app.add_defaults(_configuration)


def send_tickets(tickets: list[Ticket] | None = None) -> None:
    """Without `tickets`, asks the store for some."""
    settings, store, _ = process_context()
    for job_id, ((island, epoch), *others), number in (
        take_tickets(store, settings) if tickets is None else tickets
    ):
        run_slice.apply_async(
            kwargs={"job": job_id, "island": island, "epoch": epoch} | ({"others": others} if others else {}),
            task_id=f"{job_id}-{island}-{epoch}-{number}",
            parent_id=job_id,
            root_id=job_id,
        )


@app.task(name="precast.slice", bind=True)  # type: ignore[untyped-decorator]
def run_slice(task: Any, job: str, **slices: Any) -> str:
    report = process_context().runner.run(job, _slices(**slices), task.request.id)
    try:
        send_tickets(report.tickets)
    except (PrecastError, OperationalError) as error:
        logger.info("The next slices are left to the maintenance thread: %s", error)
    return report.text


def _slices(island: int, epoch: int, others: Sequence[Sequence[int]] = (), **_: object) -> list[SliceId]:
    return [SliceId(island, epoch), *(SliceId(*own) for own in others)]


@signals.task_failure.connect  # type: ignore[untyped-decorator]
def _release_lost_slice(task_id: str, exception: BaseException, kwargs: dict[str, Any], **_: object) -> None:
    """In the main process: a pool process died, so its lease need not run out first."""
    if isinstance(exception, WorkerLostError | TimeLimitExceeded):
        settings, store, _runner = process_context()
        lease = Lease(store, settings, kwargs["job"], _slices(**kwargs), task_id)
        late = isinstance(exception, TimeLimitExceeded)
        lease.release(f"it ran for over {settings.slice_timeout_seconds:g} s" if late else str(exception))


@signals.celeryd_after_setup.connect  # type: ignore[untyped-decorator]
def _prepare_worker(instance: Any, **_: object) -> None:
    """Before the pool is forked, so that its processes share the kernels."""
    # Away from a terminal, Celery restarts on a hang-up, even under nohup. It does so by the file's path,
    # and this module then hides Celery itself.
    celery_worker.install_worker_restart_handler = lambda _: None
    _ignore_hang_up_unless_on_terminal()
    _require_kernels()
    gc.freeze()  # The collector would copy the shared pages by touching them.
    gc.enable()
    settings, store, _runner = process_context()
    maintenance = MaintenanceThread(app, store, settings, instance, send_tickets, BackgroundCompiler())
    instance.consumer.on_start = maintenance.start
    signals.worker_shutting_down.connect(lambda **_: maintenance.stop(), weak=False)
    signals.worker_shutdown.connect(lambda **_: maintenance.finish(), weak=False)


@signals.worker_process_init.connect  # type: ignore[untyped-decorator]
def _prepare_pool_process(**_: object) -> None:
    _ignore_hang_up_unless_on_terminal()
    # As it ends, it waits for its last report to be read: in tenths of a second, and by default for 30 s.
    # Celery never reads that of a slice which began as the worker was told to stop.
    pool.GUARANTEE_MESSAGE_CONSUMPTION_RETRY_LIMIT = 10
    _require_kernels()


def _require_kernels() -> None:
    """Celery only logs what a signal's handler raises. The worker would go on, and fail every slice."""
    try:
        load_kernels()
    except Exception as error:
        logger.critical("Error: the search cannot be loaded: %s: %s", type(error).__name__, error)
        raise SystemExit(1) from error


def _ignore_hang_up_unless_on_terminal() -> None:
    if not os.isatty(1):
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
