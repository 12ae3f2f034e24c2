"""A cluster for the length of one command: a server on a private socket, and a Celery worker."""

import json
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

from precast_workers.cluster.client import Client
from precast_workers.cluster.launch.processes import ONLY_KERNELS, WORKER, ProcessGroup
from precast_workers.cluster.launch.server import EmbeddedServer, server_binary
from precast_workers.cluster.settings import Settings
from precast_workers.cluster.status import JobStatus
from precast_workers.cluster.store.broker import Broker
from precast_workers.model.errors import PrecastError

#: A socket's whole path may have about 100 bytes, and has to pass through a URL.
_LONGEST_TEMPORARY_PATH = 60


@contextmanager
def temporary_cluster(workers: int, algorithm: str | None = None, **kernels: bool) -> Iterator[Client]:
    """Yields at once; jobs wait in the queue while the worker, with `workers` slots, starts up.

    The other arguments say which kernels its jobs will need, as those of `warm_up` do.
    """
    server_binary()  # Refuses early where there is none.
    usual = tempfile.gettempdir()
    suits = usual.isprintable() and len(usual.encode()) <= _LONGEST_TEMPORARY_PATH
    folder = Path(tempfile.mkdtemp(prefix="precast-", dir=usual if suits else "/tmp"))
    with ProcessGroup(folder) as group:
        socket = str(folder / "socket")
        settings = Settings.load(broker_url=f"unix://{quote(socket)}", concurrency=workers)
        settings = settings.model_copy(update={"broker_password": None, "retention_days": None})
        embedded = EmbeddedServer(folder, Broker.find(settings), {})
        server = embedded.start(group)
        only = {ONLY_KERNELS: json.dumps({"algorithm": algorithm, **kernels})}
        worker = group.start(WORKER, settings.environment() | only | {"TMPDIR": str(folder)})
        embedded.await_ready(server)
        with _TemporaryClusterClient(settings, {"server": server, "worker": worker}) as client:
            yield client


class _TemporaryClusterClient(Client):
    """A client that knows its cluster's processes, so it need not guess from their silence."""

    def __init__(self, settings: Settings, processes: "dict[str, subprocess.Popen[bytes]]") -> None:
        super().__init__(settings=settings)
        self._slots, self._processes = settings.concurrency or 1, processes

    def slots(self) -> int:
        return self._slots

    def watch(self, job_id: str, *, notify: Callable[[str], None] | None = None) -> Iterator[JobStatus]:
        for status in super().watch(job_id):
            for name, process in self._processes.items():
                if status.active and process.poll() is not None:
                    raise PrecastError(f"the embedded {name} ended with status {process.returncode}")
            yield status
