"""Reads uploads and builds downloads in processes, where they can neither hold Flower's GIL nor end Flower.

What a request costs shows only as it runs. So one that outgrows its tier goes on in the next. If that is
full, its process is ended, and it waits to begin again there: waiting takes neither memory nor a place.

`concurrent.futures` cannot stop a call that is under way, and loses all calls when one process dies.
"""

import asyncio
import os
import pickle
import signal
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Self

from precast_workers.cluster.settings import Settings, variable
from precast_workers.web.serving.fork_server import ForkServer
from precast_workers.web.serving.refusals import Refusal
from precast_workers.web.serving.request_process import LENGTH, Allowance, News, RequestProcess, warm_up

#: Different ones that are being built, or waiting.
MOST_DOWNLOADS = 64
_PIECE = 2**18
_ELSEWHERE = "raise the limit, or use the command line"


class Tier(NamedTuple):
    places: int
    allowance: Allowance


def tiers(settings: Settings) -> tuple[Tier, Tier, Tier]:
    """The express tier, the usual one and the heavy one. The first is used only while the second is full."""
    most = settings.flower_request_mib
    return (
        Tier(10, Allowance(1, min(160, most))),
        Tier(2, Allowance(5, min(384, most))),
        Tier(2, Allowance(0, most)),
    )


class _Process:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer
        self._pid: int | None = None

    @classmethod
    async def of(cls, server: ForkServer) -> Self:
        return cls(*await asyncio.open_connection(sock=server.connect(), limit=_PIECE))

    @property
    def is_alive(self) -> bool:
        return not (self._reader.at_eof() or self._writer.is_closing())

    async def send(self, *messages: bytes | bytearray) -> None:
        self._pid = self._pid or await self.receive()
        for message in messages:
            self._writer.write(LENGTH.pack(len(message)))
            for first in range(0, len(message), _PIECE):
                self._writer.write(message[first : first + _PIECE])
                await self._writer.drain()

    async def receive(self) -> Any:
        (size,) = LENGTH.unpack(await self._reader.readexactly(LENGTH.size))
        return pickle.loads(await self._reader.readexactly(size))

    def end(self) -> None:
        if self._pid and self.is_alive:
            with suppress(ProcessLookupError):
                os.kill(self._pid, signal.SIGKILL)
        self._writer.transport.abort()


@dataclass
class _Download:
    building: asyncio.Task[Any]
    readers: int = 0


class RequestPool:
    """It must be made before any thread is. Work that returns text gives its bytes."""

    def __init__(self, settings: Settings) -> None:
        self.fork_server = ForkServer(warm_up, partial(RequestProcess, settings))
        self._settings, self._tiers = settings, tiers(settings)
        self._places = {tier: asyncio.Semaphore(tier.places) for tier in self._tiers}
        self._idle: dict[Tier, list[_Process]] = {tier: [] for tier in self._tiers}
        self._downloads: dict[Hashable, _Download] = {}

    async def read(self, work: Callable[..., Any], body: bytearray | None, *arguments: object) -> Any:
        """`work(client, body, *arguments)`, or without a body. Cancelling it ends its process."""
        try:
            return await self._run(work, body, arguments, self._settings.flower_upload_seconds)
        except TimeoutError:
            limit = self._limit("flower_upload_seconds", "s")
            raise Refusal(413, f"reading the upload took longer than {limit}") from None

    async def build(self, work: Callable[..., Any], *arguments: Hashable, stage: Hashable) -> Any:
        """`work(client, *arguments)`, shared by all who want it at one `stage`. It ends with the last."""
        key, seconds = (work, arguments, stage), self._settings.flower_download_seconds
        if key not in self._downloads:
            if len(self._downloads) >= MOST_DOWNLOADS:
                raise Refusal(429, f"{MOST_DOWNLOADS} other downloads are under way; ask again in a moment")
            self._downloads[key] = _Download(asyncio.create_task(self._run(work, None, arguments, seconds)))
        download = self._downloads[key]
        download.readers += 1
        try:
            return await asyncio.shield(download.building)
        except TimeoutError:
            limit = self._limit("flower_download_seconds", "s")
            raise Refusal(503, f"building this took longer than {limit}; {_ELSEWHERE}") from None
        finally:
            download.readers -= 1
            if not download.readers:
                self._downloads.pop(key).building.cancel()

    async def _run(
        self, work: Callable[..., Any], body: bytearray | None, arguments: tuple[object, ...], seconds: float
    ) -> Any:
        request = pickle.dumps((work, arguments, body is not None)), body or b""
        _, usual, heavy = self._tiers
        process: _Process | None = None
        heard = set[News]()
        try:
            for tier in self._tiers if self._places[usual].locked() else (usual, heavy):
                if process and self._places[tier].locked():
                    process.end()
                    process = None
                async with self._places[tier], asyncio.timeout(seconds):
                    messages = pickle.dumps(tier.allowance), *(() if process else request)
                    heard.clear()
                    try:
                        process = await self._process_for(tier, process)
                        await process.send(*messages)
                        while (reply := await process.receive()) in (News.WRITING, News.WORN):
                            heard.add(reply)
                    except (OSError, EOFError):
                        reply = News.DIED
                if not isinstance(reply, News):
                    # Ending a heavy one gives its memory back.
                    if process and tier is not heavy and News.WORN not in heard:
                        self._idle[tier].append(process)
                        process = None
                    if isinstance(reply, Refusal):
                        raise reply
                    return reply
                if has_written := News.WRITING in heard:
                    break
                if process and reply is not News.OUT_OF_TIME:
                    process.end()
                    process = None
        finally:
            if process:
                process.end()
        cause = "has died, probably because it needs" if reply is News.DIED else "needs"
        limit = self._limit("flower_request_mib", "MiB")
        advice = "its job or mark may have been stored, so look first" if has_written else _ELSEWHERE
        raise Refusal(503, f"the process of this request {cause} more memory than {limit}; {advice}")

    async def _process_for(self, tier: Tier, under_way: _Process | None) -> _Process:
        """A tier never has more processes than places, counting the idle ones."""
        while self._idle[tier]:
            if (idle := self._idle[tier].pop()).is_alive and not under_way:
                return idle
            idle.end()
            if under_way:
                break
        return under_way or await _Process.of(self.fork_server)

    def _limit(self, setting: str, unit: str) -> str:
        return f"the limit of {getattr(self._settings, setting):g} {unit} ({variable(setting)})"

    def close(self) -> None:
        self.fork_server.close()
