"""A persistent cluster on this machine: a server, a worker and Flower, each restarted if it dies."""

import fcntl
import os
import secrets
import shlex
import socket
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event

from pydantic import SecretStr

from precast_workers.cluster.client import Client
from precast_workers.cluster.launch.data_disk import await_room, is_full
from precast_workers.cluster.launch.processes import FLOWER, WORKER, ProcessGroup
from precast_workers.cluster.launch.server import EmbeddedServer
from precast_workers.cluster.launch.supervision import ServerService, Service, supervise, terminate
from precast_workers.cluster.settings import Settings
from precast_workers.cluster.store.broker import Broker, broker_url_file
from precast_workers.jobs.cores import available_cores
from precast_workers.model.messages.errors import InputError, PrecastError
from precast_workers.model.messages.message import Option

_LOOPBACK = "127.0.0.1"
#: The server of a killed `precast up` takes a moment to let go of the data.
_LOCK_SECONDS = 2
_Say = Callable[[str], None]


def run_cluster(settings: Settings, stop: Event, *, on_ready: _Say, notify: _Say) -> None:
    """Runs until `stop` is set. `on_ready` gets a text that says how to reach the cluster."""
    if settings.data_dir is None:
        raise InputError.saying("this user has no home folder to keep jobs in; give ", Option("data"), " DIR")
    folder = settings.data_dir.expanduser().absolute()
    while not stop.is_set() and await_room(folder, stop, notify):
        try:
            _run(settings, folder, stop, on_ready, notify)
        except (OSError, PrecastError):
            if not is_full(folder):  # Else it has filled during the start.
                raise


def _run(settings: Settings, folder: Path, stop: Event, on_ready: _Say, notify: _Say) -> None:
    slots = available_cores() if settings.concurrency is None else settings.concurrency
    with _locked(folder) as lock, ProcessGroup() as group:
        port = _free_port(settings, "server_port", _LOOPBACK)
        broker = Broker(_LOOPBACK, port, password=server_password(folder))
        flower_port = _free_port(settings, "flower_port", settings.flower_address)
        settings = settings.model_copy(
            update={
                "broker_url": SecretStr(broker.celery_url),
                "concurrency": slots,
                "flower_port": flower_port,
            }
        )
        server = EmbeddedServer(folder, broker, {"appendonly": "yes", "appendfsync": "always"})
        services: list[Service] = [ServerService(server, lambda: server.start(group, [lock]))]
        try:
            if not server.await_ready(services[0].process, stop):
                return
            with published_url(broker, folder) as (url_file, is_found):
                services.append(Service("Flower", lambda: group.start(FLOWER, settings.environment())))
                if slots:
                    services.append(Service("worker", lambda: group.start(WORKER, settings.environment())))
                if _await_ready(services, settings, stop):
                    on_ready("\n".join(_ready_message(broker, settings, url_file, is_found)))
                supervise(services, stop, notify)
        finally:
            terminate(services[1:])
            terminate(services[:1])


@contextmanager
def _locked(folder: Path) -> Iterator[int]:
    """Two servers on one folder would ruin its data."""
    try:
        folder.mkdir(0o700, parents=True, exist_ok=True)
        file = (folder / "lock").open("w")
    except OSError as error:
        raise InputError.saying(Option("data"), f" {folder}: cannot be written: {error.strerror}") from None
    with file:
        deadline = time.monotonic() + _LOCK_SECONDS
        while True:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                if time.monotonic() > deadline:
                    raise PrecastError(f"another `precast up` is using {folder}") from None
                time.sleep(0.05)
        yield file.fileno()


def _free_port(settings: Settings, setting: str, address: str) -> int:
    """The port that was asked for. A default that is taken gives way to any free one."""
    wanted: int = getattr(settings, setting)
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    for port in (wanted,) if setting in settings.model_fields_set else (wanted, 0):
        try:
            with socket.create_server((address, port), family=family) as probe:
                return int(probe.getsockname()[1])
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown address"
    raise PrecastError(f"cannot listen on {address} port {wanted}: {cause}")


def _await_ready(services: Sequence[Service], settings: Settings, stop: Event) -> bool:
    with Client(settings=settings) as client:
        while not stop.wait(0.05):
            for service in services:
                if service.process.poll() is not None:
                    raise PrecastError(f"the {service.name} process did not start")
            missing = {service.process.pid for service in services if service.name == "worker"}
            if missing <= {worker.pid for worker in client.overview().workers}:
                with suppress(OSError), socket.create_connection(_flower_address(settings), timeout=1):
                    return True
    return False


def _flower_address(settings: Settings) -> tuple[str, int]:
    address = settings.flower_address
    return {"": _LOOPBACK, "0.0.0.0": _LOOPBACK, "::": "::1"}.get(address, address), settings.flower_port


def _ready_message(broker: Broker, settings: Settings, url_file: Path, is_found: bool) -> list[str]:
    host, port = _flower_address(settings)
    scheme = "https" if os.environ.get("FLOWER_CERTFILE") else "http"
    path = f"/{prefix}/" if (prefix := settings.flower_prefix) else "/"
    submitting = (
        "`precast submit FILE` finds this cluster."
        if is_found
        else "The home folder cannot be written, so give other commands "
        f'--broker "$(cat {shlex.quote(str(url_file))})".'
    )
    flower = f"{scheme}://{f'[{host}]' if ':' in host else host}:{port}{path}"
    return [
        f"Flower   {flower}",
        f"New job  {flower}jobs/new",
        f"Broker   {broker} (in full in {url_file})",
        f"Workers  {settings.concurrency}",
        f"Data     {url_file.parent}",
        f"Ready. {submitting} Ctrl-C stops it; jobs are kept.",
    ]


def server_password(folder: Path) -> str:
    """The same each time, so that clients and added workers outlast a restart."""
    file = folder / "password"
    if not (file.exists() and file.read_text().strip()):
        _write_private(file, secrets.token_hex(24))
    return file.read_text().strip()


@contextmanager
def published_url(broker: Broker, folder: Path) -> Iterator[tuple[Path, bool]]:
    """Yields the file in `folder` that has the URL, and whether clients find the cluster without it."""
    own, is_found = folder / "broker-url", False
    _write_private(own, broker.celery_url)
    with suppress(OSError):
        broker_url_file().parent.mkdir(0o700, parents=True, exist_ok=True)
        _write_private(broker_url_file(), broker.celery_url)
        is_found = True
    try:
        yield own, is_found
    finally:
        with suppress(OSError):
            if broker_url_file().read_text() == broker.celery_url:
                broker_url_file().unlink()


def _write_private(file: Path, text: str) -> None:
    """Readable by its owner alone, and never seen half written."""
    draft = file.with_name(f".{file.name}.new")
    draft.unlink(missing_ok=True)
    draft.touch(0o600, exist_ok=False)
    draft.write_text(text, encoding="utf-8")
    draft.replace(file)
