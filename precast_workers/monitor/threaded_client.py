"""Does in threads whatever waits for Redis or takes long, so that Flower's event loop never does."""

import asyncio
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from precast_workers.cluster.client import Client

_Reply = TypeVar("_Reply")


class ThreadedClient:
    def __init__(self, client: Client) -> None:
        self.client = client
        self._quick = ThreadPoolExecutor(8, thread_name_prefix="precast-quick")
        # A pool of its own, so that large reports hold up neither the list of jobs nor a cancel.
        self._slow = ThreadPoolExecutor(2, thread_name_prefix="precast-slow")
        self._pending: dict[Hashable, asyncio.Future[Any]] = {}

    async def call(self, request: Callable[[Client], _Reply]) -> _Reply:
        return await asyncio.wrap_future(self._quick.submit(request, self.client))

    async def call_shared(self, build: Callable[..., _Reply], *arguments: Hashable) -> _Reply:
        """Runs `build(client, *arguments)`. Those who want the same thing at the same time share the work."""
        key = build, arguments
        if key not in self._pending:
            self._pending[key] = asyncio.wrap_future(self._slow.submit(build, self.client, *arguments))
            self._pending[key].add_done_callback(lambda _: self._pending.pop(key))
        reply: _Reply = await self._pending[key]
        return reply

    def close(self) -> None:
        for pool in (self._quick, self._slow):
            pool.shutdown(wait=False, cancel_futures=True)
