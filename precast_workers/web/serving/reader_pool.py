"""Reads uploads in processes of their own, where a file can neither hold Flower's GIL nor end Flower.

`concurrent.futures` cannot stop a call that is under way, and loses all calls when one process dies.
"""

import asyncio
import pickle
import struct
import sys
import time
from asyncio.subprocess import PIPE, Process
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from precast_workers.cluster.settings import Settings, variable
from precast_workers.web.serving.refusals import Refusal

READERS = 2
#: Goes before each message on the pipes.
LENGTH = struct.Struct(">Q")
_READER = (sys.executable, "-P", "-m", "precast_workers.web.serving.reader")
_PIECE = 2**18
#: A process that has worked for longer is ended, which gives its memory back.
KEPT_SECONDS = 5


class ReaderPool:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._turns = asyncio.Semaphore(READERS)
        self._idle: list[Process] = []
        self._busy: set[Process] = set()

    async def run(self, work: Callable[..., Any], body: bytearray, *arguments: object) -> Any:
        """`work(client, body, *arguments)`. Cancelling it ends its process."""
        seconds = self._settings.flower_upload_seconds
        async with self._turns:
            reader, began = await self._take(), time.monotonic()
            try:
                async with asyncio.timeout(seconds):
                    reply = await _exchange(reader, pickle.dumps((work, arguments)), body)
                if time.monotonic() - began < KEPT_SECONDS:
                    self._idle.append(reader)
            except TimeoutError:
                limit = f"{seconds:g} s ({variable('flower_upload_seconds')})"
                raise Refusal(413, f"reading the upload took longer than the limit of {limit}") from None
            except (OSError, EOFError):
                raise Refusal(
                    503, "the process that read the upload has died, perhaps for want of memory"
                ) from None
            finally:
                self._busy.remove(reader)
                if reader not in self._idle:
                    _end(reader)
        if isinstance(reply, Refusal):
            raise reply
        return reply

    async def _take(self) -> Process:
        self._idle = [reader for reader in self._idle if reader.returncode is None]
        if self._idle:
            reader = self._idle.pop()
        else:
            environment = self._settings.environment()
            reader = await asyncio.create_subprocess_exec(*_READER, stdin=PIPE, stdout=PIPE, env=environment)
        self._busy.add(reader)
        return reader

    def close(self) -> None:
        for reader in (*self._idle, *self._busy):
            _end(reader)


async def _exchange(reader: Process, *messages: bytes | bytearray) -> Any:
    assert reader.stdin and reader.stdout
    for message in messages:
        reader.stdin.write(LENGTH.pack(len(message)))
        for first in range(0, len(message), _PIECE):
            reader.stdin.write(message[first : first + _PIECE])
            await reader.stdin.drain()
    (size,) = LENGTH.unpack(await reader.stdout.readexactly(LENGTH.size))
    return pickle.loads(await reader.stdout.readexactly(size))


def _end(reader: Process) -> None:
    with suppress(ProcessLookupError):
        reader.kill()
