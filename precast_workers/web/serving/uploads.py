"""Takes a request's body within limits, which are checked before it is held in memory."""

import asyncio
import os
import socket
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any, ClassVar, TypeVar

from tornado.web import Finish, stream_request_body

from precast_workers.cluster.client import RequestKey
from precast_workers.cluster.settings import Settings, variable
from precast_workers.web.serving.handler import JobsHandler
from precast_workers.web.serving.idempotency import request_key
from precast_workers.web.serving.refusals import Refusal

#: Bytes. A route that takes no upload takes no more, and a larger upload counts as large.
SMALL_BODY = 2**20
#: Uploads that are arriving, waiting or being read.
MOST_UPLOADS, MOST_LARGE_UPLOADS = 64, 4
_LINGER_SECONDS = 10

_Reply = TypeVar("_Reply")


class Admission:
    """Counts the uploads under way."""

    def __init__(self, settings: Settings) -> None:
        self.most_mib, self.seconds = settings.flower_upload_mib, settings.flower_upload_seconds
        self._all: set[object] = set()
        self._large: set[object] = set()

    def admit(self, upload: object, size: int) -> None:
        if size > self.most_mib * 2**20:
            raise Refusal(
                413,
                f"the upload is larger than the limit of {self.most_mib} MiB "
                f"({variable('flower_upload_mib')})",
            )
        _take_place(upload, self._all, MOST_UPLOADS)
        if size > SMALL_BODY:
            _take_place(upload, self._large, MOST_LARGE_UPLOADS)

    def release(self, upload: object) -> None:
        self._all.discard(upload)
        self._large.discard(upload)


def _take_place(upload: object, held: set[object], most: int) -> None:
    if upload not in held and len(held) >= most:
        raise Refusal(429, f"{most} other uploads are under way; send this one again in a moment")
    held.add(upload)


@stream_request_body
class UploadHandler(JobsHandler):
    """`prepare` runs before the body arrives, so a CSRF token has to come in a header."""

    #: The loop keeps only weak references to its tasks.
    _lingering: ClassVar[set[asyncio.Task[None]]] = set()

    def initialize(self) -> None:
        self._body, self._is_whole = bytearray(), False
        # Tornado's own limit would answer without a word of why.
        self.request.connection.set_max_body_size(2**63)
        self.request.connection.set_body_timeout(self.admission.seconds)

    @property
    def admission(self) -> Admission:
        admission: Admission = self.settings["admission"]
        return admission

    @property
    def request_key(self) -> RequestKey | None:
        return request_key(self.request.headers.get("Idempotency-Key"), self.login)

    @property
    def _coding(self) -> str:
        """How the body says that it is compressed. Some programs name their character set here."""
        coding: str = self.request.headers.get("Content-Encoding", "")
        return "" if coding.lower() in ("identity", "utf-8", "utf8") else coding

    def prepare(self) -> None:
        super().prepare()
        if not self._finished and self.request.method == "POST" and self._coding:
            raise Refusal(415, f"Content-Encoding: {self._coding[:40]!r} is not taken; send it uncompressed")
        declared = self.request.headers.get("Content-Length", "0")
        if not self._finished and declared.isascii() and declared.isdigit() and declared != "0":
            self.admission.admit(self, int(declared[:30]))

    def data_received(self, chunk: bytes) -> None:
        """A chunked body does not say its size beforehand."""
        if self._finished:
            return
        try:
            self.admission.admit(self, len(self._body) + len(chunk))
            self._body += chunk
        except Refusal as refusal:
            self.send_error(exc_info=(Refusal, refusal, None))

    async def read_body(self, work: Callable[..., _Reply], *arguments: object) -> _Reply:
        """Runs `work(client, body, *arguments)` in a process of its own, unless the sender goes away."""
        if self._finished:  # It was refused as its last bytes arrived.
            raise Finish
        self._is_whole = True
        reply: _Reply = await self.while_wanted(self.pool.read(work, self._body, *arguments))
        return reply

    def on_finish(self) -> None:
        self.admission.release(self)
        self._body = bytearray()

    def on_connection_close(self) -> None:
        super().on_connection_close()
        self.on_finish()

    def finish(self, chunk: Any = None) -> Awaitable[None]:
        """Closing on unread bytes resets the connection, and the sender would not see why it was refused."""
        stream, headers, unread = self.request.connection.stream, self.request.headers, None
        if self.get_status() >= 300 and not self._is_whole and not stream.closed():
            self.set_header("Connection", "close")
            if headers.get("Content-Length", "0") != "0" or "Transfer-Encoding" in headers:
                unread = socket.socket(fileno=os.dup(stream.socket.fileno()))
        if self.get_status() == 415 and self._coding:
            self.set_header("Accept-Encoding", "identity")
        written = super().finish(chunk)
        if unread:
            self._lingering.add(task := asyncio.create_task(_discard_rest(unread, written)))
            task.add_done_callback(self._lingering.discard)
        return written


async def _discard_rest(connection: socket.socket, written: Awaitable[None]) -> None:
    with connection, suppress(OSError):
        connection.setblocking(False)
        async with asyncio.timeout(_LINGER_SECONDS):
            await written
            connection.shutdown(socket.SHUT_WR)
            while await asyncio.get_running_loop().sock_recv(connection, 2**18):
                await asyncio.sleep(0)  # A fast sender must not keep the loop to itself.
