"""The connection to the job store. Its rules are in ../lua/, where Redis applies them atomically."""

import json
import logging
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from typing import Any

from redis import Redis, exceptions

from precast_workers.cluster.store.broker import Broker
from precast_workers.cluster.store.errors import ReadOnly, Unfit, Unreachable, store_error
from precast_workers.cluster.store.scripts import scripts_by_operation
from precast_workers.cluster.store.server_facts import ServerFacts
from precast_workers.jobs.job import EDITION

logger = logging.getLogger(__name__)
#: Replies that may come from a Sentinel, a node of Redis Cluster or a very old Redis.
_KIND_OF_SERVER = re.compile(r"unknown command|non local key|hash slot|cluster is down", re.IGNORECASE)
#: INFO where it is allowed. Asking first keeps a refusal out of the ACL log, from Redis 7 on.
_INFO = """
if redis.acl_check_cmd and not redis.acl_check_cmd('INFO') then return '' end
return redis.call('INFO', 'server') .. redis.call('INFO', 'memory') .. redis.call('INFO', 'replication')
"""
_REPLICA_MILLISECONDS = 200
_Step = Callable[..., Any]


class Store:
    def __init__(self, broker: Broker, timeout: float) -> None:
        self.broker, self.timeout = broker, timeout
        self._redis = broker.connect(timeout)
        self._logged_risk: str | None = None
        self._script = cache(lambda operation: self._redis.register_script(scripts_by_operation()[operation]))

    def call(self, operation: str, /, *blobs: bytes | str, **arguments: object) -> Any:
        """Runs one of the script's operations. Arguments that are None are left out."""
        return self._on_primary(self._step(operation, blobs, arguments))

    def call_replicated(
        self, operation: str, /, *blobs: bytes | str, adds_work: bool = False, **arguments: object
    ) -> Any:
        """Like `call`, and waits for the replicas. Unlike a slice, what a user asks is not done twice."""
        facts = self.require_fit if adds_work else self.facts
        return self._on_primary(lambda: self._run_and_wait(self._step(operation, blobs, arguments), facts()))

    def _step(self, operation: str, blobs: tuple[bytes | str, ...], arguments: dict[str, object]) -> _Step:
        return partial(self._script(operation), args=[operation, _as_json(arguments), *blobs])

    def _on_primary(self, step: _Step) -> Any:
        """A replica refuses a step whole, so it is safe to try a new connection."""
        with suppress(ReadOnly), self._as_store_errors():
            return step()
        with self._as_store_errors():
            return step()

    def _run_and_wait(self, step: _Step, facts: ServerFacts) -> Any:
        replicas, has_sentinels = facts.replicas, self.broker.sentinels is not None
        if not (replicas or has_sentinels):
            return step()
        # WAIT covers only what its own connection wrote.
        with Redis(connection_pool=self._redis.connection_pool, single_connection_client=True) as connection:
            reply = step(client=connection)
            try:
                confirmed = connection.wait(
                    1 if replicas is None else replicas, milliseconds(self.timeout / 2)
                )
            except exceptions.ResponseError as error:
                if "unknown command" in str(error) or isinstance(error, exceptions.NoPermissionError):
                    return reply
                raise exceptions.ConnectionError("it is no longer the primary") from error
        if not confirmed:
            logger.warning("No replica of %s has confirmed this; a failover now would lose it.", self._name)
        return reply

    def lacks_replica(self) -> bool:
        """Only Sentinels show that there should be one. It needs no right to INFO."""
        with suppress(exceptions.RedisError):
            return self.broker.sentinels is not None and not self._redis.wait(1, _REPLICA_MILLISECONDS)
        return False

    def facts(self) -> ServerFacts:
        hello, info = {}, b""
        with self._as_store_errors():
            with suppress(exceptions.ResponseError):  # Redis 5 has no HELLO, and a Sentinel no scripts.
                hello = hash_as_dict(self._redis.execute_command("HELLO", 2))  # type: ignore[no-untyped-call]
            try:
                info = self._redis.eval(_INFO, 0)
            except exceptions.ResponseError as error:
                if "cluster mode" in str(error):  # It refuses every database but the first.
                    raise
        return ServerFacts.of(hello, info.decode(errors="replace"))

    def examine(self) -> str | None:
        """Refuses a server on which no job can run. Returns a warning if it may lose jobs."""
        return self._risk(self.facts())

    def require_fit(self) -> ServerFacts:
        """Like `examine`, and logs the warning when it is new."""
        facts = self.facts()
        if (risk := self._risk(facts)) and risk != self._logged_risk:
            logger.warning("Warning: %s", risk)
        self._logged_risk = risk
        return facts

    def _risk(self, facts: ServerFacts) -> str | None:
        if facts.fault:
            raise Unfit(f"{self._name} {facts.fault}")
        return facts.risk and f"{self._name} {facts.risk}"

    def await_work(self, seconds: float) -> bool:
        """Returns early, with True, when a client has queued something."""
        with self._as_store_errors():
            return bool(self._redis.blpop([f"precast:wake:{EDITION}"], seconds))

    def list_length(self, key: str) -> int:
        with self._as_store_errors():
            return self._redis.llen(key)

    def close(self) -> None:
        self._redis.close()

    @property
    def _name(self) -> str:
        return f"Redis at {self.broker}"

    @contextmanager
    def _as_store_errors(self) -> Iterator[None]:
        try:
            yield
        except exceptions.RedisError as error:
            explained = store_error(error, self._name)
            if isinstance(explained, ReadOnly | Unreachable):
                # After a failover, only a new connection reaches the new primary.
                self._redis.connection_pool.disconnect(inuse_connections=False)
            elif isinstance(error, exceptions.ResponseError) and _KIND_OF_SERVER.search(str(error)):
                self.examine()
            raise explained from None


def _as_json(arguments: dict[str, object]) -> str:
    return json.dumps({name: value for name, value in arguments.items() if value is not None})


def hash_as_dict(flat: list[bytes]) -> dict[str, bytes]:
    """A Redis hash, as a script returns it."""
    return {name.decode(): value for name, value in zip(flat[::2], flat[1::2], strict=True)}


def milliseconds(seconds: float | None) -> int:
    return max(int(seconds * 1000), 1) if seconds else 0
