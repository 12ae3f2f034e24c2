"""Flower's Broker tab, and its twin in the API, over the store's connection.

Flower makes one of its own, which knows only the first Sentinel, and for them or a socket only database 0.
"""

import asyncio

from flower.api import BaseApiHandler
from flower.views import BaseHandler
from tornado.web import HTTPError, authenticated

from precast_workers.cluster.store.errors import StoreError
from precast_workers.cluster.worker.context import KEY_PREFIX, process_context


async def _queues(names: list[str]) -> list[dict[str, object]]:
    length = process_context().store.list_length
    return [{"name": name, "messages": await asyncio.to_thread(length, KEY_PREFIX + name)} for name in names]


class BrokerTab(BaseHandler):  # type: ignore[misc]
    @authenticated
    async def get(self) -> None:
        try:
            heading, queues = (
                str(process_context().store.broker),
                await _queues(self.get_active_queue_names()),
            )
        except StoreError as error:
            heading, queues = str(error), []
        self.render("broker.html", broker_url=heading, queues=queues)


class QueueLengths(BaseApiHandler):  # type: ignore[misc]
    @authenticated
    async def get(self) -> None:
        try:
            self.write({"active_queues": await _queues(self.get_active_queue_names())})
        except StoreError as error:
            raise HTTPError(503, "%s", error) from None


ROUTES = [("/broker", BrokerTab), ("/api/queues/length", QueueLengths)]
