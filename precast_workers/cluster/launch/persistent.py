"""A persistent cluster on this machine: a server, a worker and Flower, each restarted if it dies."""

import fcntl
import os
import secrets
import socket
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Event

from pydantic import SecretStr

from precast_workers.cluster.client import Client
from precast_workers.cluster.launch.processes import FLOWER, WORKER, ProcessGroup
from precast_workers.cluster.launch.server import await_server, server_command, write_private
from precast_workers.cluster.settings import Settings
from precast_workers.cluster.store.broker import Broker, broker_url_file
from precast_workers.jobs.local import available_cores
from precast_workers.model.errors import InputError, PrecastError
from precast_workers.model.option_names import option

_LOOPBACK = "127.0.0.1"
_RESTART_SECONDS = 1
_SHUTDOWN_SECONDS = 20
#: The server of a killed `precast up` takes a moment to let go of the data.
_LOCK_SECONDS = 2


@dataclass
class _Service:
    name: str
    start: "Callable[[], subprocess.Popen[bytes]]"

    def __post_init__(self) -> None:
        self.process = self.start()


def run_cluster(
    settings: Settings, stop: Event, *, on_ready: Callable[[str], None], notify: Callable[[str], None]
) -> None:
    """Runs until `stop` is set. `on_ready` gets a text that says how to reach the cluster."""
    folder = settings.data_dir.expanduser().absolute()
    slots = available_cores() if settings.concurrency is None else settings.concurrency
    with _locked(folder) as lock, ProcessGroup() as group:
        port = _free_port(settings, "server_port", _LOOPBACK)
        broker = Broker(_LOOPBACK, port, password=_password(folder))
        flower_port = _free_port(settings, "flower_port", settings.flower_address)
        settings = settings.model_copy(
            update={
                "broker_url": SecretStr(broker.celery_url),
                "concurrency": slots,
                "flower_port": flower_port,
            }
        )
        options: dict[str, str | int] = {
            "bind": _LOOPBACK,
            "port": port,
            "requirepass": broker.password or "",
            "appendonly": "yes",
            "appendfsync": "always",
        }
        command = server_command(folder, options)
        services = [_Service("server", lambda: group.start(command, keep_open=[lock]))]
        try:
            await_server(services[0].process, broker, folder)
            with _broker_url_published(broker, folder):
                services.append(_Service("Flower", lambda: group.start(FLOWER, settings.environment())))
                if slots:
                    services.append(_Service("worker", lambda: group.start(WORKER, settings.environment())))
                if _await_ready(services, settings, stop):
                    on_ready("\n".join(_ready_message(broker, settings, folder)))
                _supervise(services, stop, notify)
        finally:
            _terminate(services[1:])
            _terminate(services[:1])


@contextmanager
def _locked(folder: Path) -> Iterator[int]:
    """Two servers on one folder would ruin its data."""
    try:
        folder.mkdir(0o700, parents=True, exist_ok=True)
        file = (folder / "lock").open("w")
    except OSError as error:
        raise InputError(f"{option('data')} {folder}: cannot be written: {error.strerror}") from None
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


def _password(folder: Path) -> str:
    """The same each time, so that clients and added workers outlast a restart."""
    file = folder / "password"
    if not (file.exists() and file.read_text().strip()):
        write_private(file, secrets.token_hex(24))
    return file.read_text().strip()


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


@contextmanager
def _broker_url_published(broker: Broker, folder: Path) -> Iterator[None]:
    write_private(folder / "broker-url", broker.celery_url)
    with suppress(OSError):  # Without a home folder, clients need the URL.
        broker_url_file().parent.mkdir(0o700, parents=True, exist_ok=True)
        write_private(broker_url_file(), broker.celery_url)
    try:
        yield
    finally:
        with suppress(OSError):
            if broker_url_file().read_text() == broker.celery_url:
                broker_url_file().unlink()


def _await_ready(services: Sequence[_Service], settings: Settings, stop: Event) -> bool:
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


def _ready_message(broker: Broker, settings: Settings, folder: Path) -> list[str]:
    host, port = _flower_address(settings)
    prefix = settings.flower_url_prefix.strip("/")
    return [
        f"Flower   http://{f'[{host}]' if ':' in host else host}:{port}/{prefix}",
        f"Broker   {broker} (in full in {folder / 'broker-url'})",
        f"Workers  {settings.concurrency}",
        f"Data     {folder}",
        "Ready. `precast submit FILE` finds this cluster. Ctrl-C stops it; jobs are kept.",
    ]


def _supervise(services: Sequence[_Service], stop: Event, notify: Callable[[str], None]) -> None:
    while not stop.wait(_RESTART_SECONDS):
        for service in services:
            if (status := service.process.poll()) is not None:
                notify(f"The {service.name} process ended with status {status}; starting it again.")
                service.process = service.start()


def _terminate(services: Sequence[_Service]) -> None:
    for service in services:
        service.process.terminate()
    for service in services:
        with suppress(subprocess.TimeoutExpired):
            service.process.wait(_SHUTDOWN_SECONDS)
