"""A process of `RequestPool`. It does one request after another, each within an allowance."""

import os
import pickle
import re
import resource
import signal
import socket
import struct
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from precast_workers.cluster.client import Client
from precast_workers.cluster.settings import Settings
from precast_workers.model.messages.errors import PrecastError
from precast_workers.report import assets
from precast_workers.web.serving.refusals import Refusal

#: Goes before each message.
LENGTH = struct.Struct(">Q")
_NEARLY_ALL_MIB = 12
#: A process that has used more than this share of its memory is not kept.
_WORN = 0.8
_FAULT = "this request failed on a fault in precast-workers; Flower's log has it"
_IMPORTED_WHEN_USED = ("moocore", "numpy.ma", "numpy.random", "xlsxwriter")


class Allowance(NamedTuple):
    #: Of CPU time, so that neither a busy machine nor a slow Redis uses it up. 0 is no limit.
    seconds: float
    mib: int


class News(Enum):
    #: It waits for another allowance.
    OUT_OF_TIME = auto()
    OUT_OF_MEMORY = auto()
    #: As Flower finds. Compiled code aborts if it gets no memory.
    DIED = auto()
    #: It is about to change something in Redis, so the request must not be begun again.
    WRITING = auto()
    #: It ends after the reply.
    WORN = auto()


def warm_up() -> None:
    # Each thread of numpy's would reserve memory, which counts against the allowance.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    for name in _IMPORTED_WHEN_USED:
        import_module(name)
    assets.compile_templates()


class _AnnouncingClient(Client):
    before_writing: Callable[[], None]

    def _queue(self, *arguments: Any, **options: Any) -> list[str]:
        self.before_writing()
        return super()._queue(*arguments, **options)

    def _change_chain(self, *arguments: Any, **options: Any) -> Any:
        self.before_writing()
        return super()._change_chain(*arguments, **options)


class RequestProcess:
    def __init__(self, settings: Settings, connection: socket.socket) -> None:
        """Serves until the connection closes."""
        self._connection, self._input = connection, connection.makefile("rb")
        self._most_mib, self._is_timed, self._has_written = settings.flower_request_mib, False, False
        self._client = _AnnouncingClient(settings=settings)
        self._client.before_writing = self._announce_writing
        signal.signal(signal.SIGPROF, self._ask_for_more)
        self._send(os.getpid())
        while self._serve_one():
            pass

    def _serve_one(self) -> bool:
        """Returns whether it can take another. What it has kept must not make a small one look heavy."""
        self._take_allowance()
        reply = self._reply()
        if not (is_fit := reply is not None and _peak_mib() < self._mib * _WORN):
            self._send(News.WORN)
        self._send_pickled(reply or pickle.dumps(News.OUT_OF_MEMORY))
        return is_fit

    def _reply(self) -> bytes | None:
        """None if the memory ran out."""
        self._has_written, fault = False, None
        try:
            reply = pickle.dumps(self._work())
        except MemoryError:
            return None
        except PrecastError as error:
            reply = pickle.dumps(Refusal.of(error))
        except Exception:
            fault, reply = traceback.format_exc(), pickle.dumps(Refusal(500, _FAULT))
        finally:
            self._stop_timer()
        if self._was_short_of_memory():
            return None
        if fault:
            print(fault, file=sys.stderr, flush=True)
        return reply

    def _work(self) -> object:
        (work, arguments, has_body), body = pickle.loads(self._receive()), self._receive()
        self._start_timer()
        reply = work(self._client, *[body] * has_body, *arguments)
        return reply.encode() if isinstance(reply, str) else reply

    def _was_short_of_memory(self) -> bool:
        """Libraries report a small allocation that failed in many ways, even as a damaged file."""
        return not self._has_written and _peak_mib() > self._mib - _NEARLY_ALL_MIB

    def _take_allowance(self) -> None:
        self._seconds, self._mib = pickle.loads(self._receive())
        _limit_memory(self._mib)

    def _start_timer(self) -> None:
        self._is_timed = True
        signal.setitimer(signal.ITIMER_PROF, self._seconds)

    def _stop_timer(self) -> None:
        self._is_timed = False  # Its signal may be on the way.
        signal.setitimer(signal.ITIMER_PROF, 0)

    def _ask_for_more(self, *_signal: object) -> None:
        if self._is_timed:
            self._send(News.OUT_OF_TIME)
            self._take_allowance()
            self._start_timer()

    def _announce_writing(self) -> None:
        self._stop_timer()
        if self._was_short_of_memory():
            raise MemoryError
        if not self._has_written:
            self._has_written = True
            _limit_memory(self._most_mib)
            self._send(News.WRITING)

    def _send(self, message: object) -> None:
        self._send_pickled(pickle.dumps(message))

    def _send_pickled(self, data: bytes) -> None:
        self._connection.sendall(LENGTH.pack(len(data)))
        self._connection.sendall(data)

    def _receive(self) -> bytes:
        return self._read(*LENGTH.unpack(self._read(LENGTH.size)))

    def _read(self, size: int) -> bytes:
        if len(data := self._input.read(size)) < size:
            os._exit(0)  # An exception from a signal's handler could be taken for one of the work's.
        return data


def _limit_memory(mib: int) -> None:
    """Only Linux counts mapped memory against this limit."""
    if sys.platform == "linux":
        with suppress(ValueError):  # A lower limit is in force.
            hard = resource.getrlimit(resource.RLIMIT_DATA)[1]
            resource.setrlimit(resource.RLIMIT_DATA, (mib * 2**20, hard))


def _peak_mib() -> float:
    """The most that has counted against the limit, or 0 if the system does not tell."""
    with suppress(OSError, KeyError):
        kib = dict(re.findall(rb"Vm(\w+):\s*(\d+)", Path("/proc/self/status").read_bytes()))
        return (int(kib[b"Peak"]) - int(kib[b"Size"]) + int(kib[b"Data"])) / 1024
    return 0
