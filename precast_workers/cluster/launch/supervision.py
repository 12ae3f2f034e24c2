"""Starts a process again when it dies, and says why."""

import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from threading import Event

from precast_workers.cluster.launch.data_disk import await_room, is_full
from precast_workers.cluster.launch.server import EmbeddedServer
from precast_workers.model.messages.errors import PrecastError

#: The time from one start of a process to the next doubles between these, while it keeps dying.
_SHORTEST_SECONDS, _LONGEST_SECONDS = 1, 30
_SHUTDOWN_SECONDS = 20
_Start = Callable[[], subprocess.Popen[bytes]]


class Service:
    def __init__(self, name: str, start: _Start) -> None:
        self.name, self._start, self._interval = name, start, _SHORTEST_SECONDS
        self.process, self._started_at = start(), time.monotonic()

    @property
    def is_due(self) -> bool:
        return self.process.poll() is not None and time.monotonic() >= self._started_at + self._interval

    def restart(self, stop: Event, notify: Callable[[str], None]) -> None:
        notify(f"The {self.name} process ended with status {self.process.returncode}; starting it again.")
        self._start_again()

    def _start_again(self) -> None:
        has_lasted = time.monotonic() > self._started_at + 2 * _LONGEST_SECONDS
        self._interval = _SHORTEST_SECONDS if has_lasted else min(2 * self._interval, _LONGEST_SECONDS)
        self.process, self._started_at = self._start(), time.monotonic()


class ServerService(Service):
    """It is not started while its disk is full."""

    def __init__(self, server: EmbeddedServer, start: _Start) -> None:
        super().__init__("server", start)
        self._server = server

    def restart(self, stop: Event, notify: Callable[[str], None]) -> None:
        folder = self._server.folder
        if self._server.could_not_write() and not is_full(folder):
            notify(
                f"The disk of {folder} is nearly full, or failing: it did not take the server's last write."
            )
        if await_room(folder, stop, notify):
            super().restart(stop, notify)
            try:
                self._server.await_ready(self.process, stop)
            except PrecastError as error:
                notify(str(error))


def supervise(services: Sequence[Service], stop: Event, notify: Callable[[str], None]) -> None:
    while not stop.wait(_SHORTEST_SECONDS):
        for service in services:
            if service.is_due and not stop.is_set():
                service.restart(stop, notify)


def terminate(services: Sequence[Service]) -> None:
    for service in services:
        service.process.terminate()
    for service in services:
        with suppress(subprocess.TimeoutExpired):
            service.process.wait(_SHUTDOWN_SECONDS)
