"""A real cluster for tests and benchmarks: a server on a free loopback port, and worker processes.

with Rig(tmp_path) as rig:
    rig.worker(slots=2)
    job_id = rig.client.submit(instance, seeds=2)
    subprocess.Popen(command, env=rig.environment(flower_port=free_port()))
"""

import os
import signal
import socket
import subprocess
import time
from contextlib import suppress
from pathlib import Path

from precast_workers.cluster.client import Client
from precast_workers.cluster.launch.processes import WORKER, ProcessGroup
from precast_workers.cluster.launch.server import EmbeddedServer
from precast_workers.cluster.settings import Settings
from precast_workers.cluster.store.broker import Broker

#: It needs percent-encoding in a URL.
PASSWORD = "s3cret/of@the#rig"


def spawning_path():
    """The PYTHONPATH with which a worker starts its pool processes as on macOS."""
    folders = str(Path(__file__).with_name("spawning")), os.environ.get("PYTHONPATH")
    return os.pathsep.join(filter(None, folders))


def spawning(command):
    return "env", f"PYTHONPATH={spawning_path()}", *command


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def until(condition, what="the condition", seconds=120):
    """Waits for `condition()` to be true, and returns its value. The limit allows for compiling."""
    began = time.monotonic()
    while not (value := condition()):
        if (waited := time.monotonic() - began) > seconds:
            raise TimeoutError(f"waited {seconds} s for {what}")
        time.sleep(min(0.02 + waited / 20, 0.2))  # Asking often would take a core from what is awaited.
    return value


def processes():
    """The parent, group and command line of every live process, by its id."""
    listing = subprocess.run(
        ["ps", "-A", "-ww", "-o", "pid=,ppid=,pgid=,stat=,args="], capture_output=True, text=True, check=True
    )
    rows = (line.split(None, 4) for line in listing.stdout.splitlines())
    return {int(r[0]): (int(r[1]), int(r[2]), r[-1]) for r in rows if not r[3].startswith("Z")}


def descendants(pid):
    table, found = processes(), [pid]
    for parent in found:
        found += [child for child, row in table.items() if row[0] == parent]
    return found[1:]


def pool_processes(worker):
    """Without the helper that comes with spawned ones."""
    table = processes()
    return [pid for pid, row in table.items() if row[0] == worker.pid and "_tracker import" not in row[2]]


def signal_tree(process, number):
    """Signals a process together with its children, as when their machine dies or freezes."""
    for pid in [process.pid, *descendants(process.pid)]:
        with suppress(ProcessLookupError):
            os.kill(pid, number)
    if number == signal.SIGKILL:
        process.wait()


class Rig:
    """`options` go to the server, and `binary` replaces it. Other keywords are settings for every process."""

    def __init__(self, folder, *, binary=None, options=None, **settings):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.broker = Broker("127.0.0.1", free_port(), password=PASSWORD)
        self.url = self.broker.celery_url
        self.settings = {"broker_url": self.url, "lease_seconds": 2, **settings}
        self._server = EmbeddedServer(
            self.folder, self.broker, {"appendonly": "yes", **(options or {})}, binary
        )
        self.group = ProcessGroup()
        self.client = Client(settings=Settings(**self.settings))
        #: For looking behind the client's back.
        self.redis = self.broker.connect(10)
        self._logs = {}

    def __enter__(self):
        self.start_server()
        return self

    def __exit__(self, *exception):
        self.client.close()
        self.redis.close()
        self.group.__exit__()

    def start_server(self):
        self.server = self._server.start(self.group)
        self._server.await_ready(self.server)

    def kill_server(self):
        self.server.kill()
        self.server.wait()

    def environment(self, **settings):
        """For a process that is to use this cluster, and never the user's own `precast up`."""
        chosen = {name: value for name, value in (self.settings | settings).items() if value is not None}
        homes = {"XDG_STATE_HOME": str(self.folder / "state"), "XDG_DATA_HOME": str(self.folder / "data")}
        return Settings(**chosen).environment() | homes

    def start(self, command, **settings):
        """A process that ends with the rig at the latest. `log(process)` has its output."""
        file = self.folder / f"process-{len(self._logs)}.log"
        redirected = ["/bin/sh", "-c", 'log=$1; shift; exec "$@" >"$log" 2>&1', "sh", file, *command]
        process = self.group.start(redirected, self.environment(**settings))
        self._logs[process] = file
        return process

    def log(self, process):
        file = self._logs[process]
        return file.read_text() if file.exists() else ""

    def worker(self, slots=1, *, command=WORKER, wait=True, **settings):
        process = self.start(command, concurrency=slots, **settings)
        if wait:
            self.await_worker(process)
        return process

    def await_worker(self, process):
        def ready():
            assert process.poll() is None, self.log(process)
            return process.pid in {worker.pid for worker in self.client.overview().workers}

        until(ready, "a worker to start")

    def await_slices(self, job_id, more=1):
        """Waits until a job has committed `more` slices than it has now."""
        wanted = self.client.status(job_id).slices_done + more
        until(lambda: self.client.status(job_id).slices_done >= wanted, "slices to be committed")

    def freeze_in_mid_slice(self, worker, job_id):
        """Stops a worker at a moment when it holds a slice, so that no fault falls between two."""

        def caught():
            signal_tree(worker, signal.SIGSTOP)
            status = self.client.status(job_id)
            assert status.active, "the job ended before the fault"
            if not status.slices_running:
                signal_tree(worker, signal.SIGCONT)
            return status.slices_running

        until(caught, "a slice to be running")

    def finished(self, job_id):
        until(lambda: not self.client.status(job_id).active, "the job to end")
        return self.client.answer(job_id)
