"""The connection to the job store. Its rules are in ../lua/, where Redis applies them atomically."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from typing import Any

from redis import exceptions

from precast_workers.cluster.store.broker import Broker
from precast_workers.engine.algorithms.slice_budget import ENGINE_VERSION
from precast_workers.jobs.job import JOB_FORMAT
from precast_workers.model.errors import PrecastError

#: Job format and engine version. A worker runs only the jobs of its own edition.
EDITION = f"{JOB_FORMAT}.{ENGINE_VERSION}"
JOB_ID = re.compile(r"[0-9a-f]{12}")
_LUA_FILES = ("common", "jobs", "slices", "workers", "main")


class StoreError(PrecastError):
    """Redis did not do what was asked."""


class Unreachable(StoreError):
    """There was no answer. The step may have been taken or not, but never in part."""


class Unwritable(StoreError):
    """Redis answers, but takes no writes."""


class Store:
    def __init__(self, broker: Broker, timeout: float) -> None:
        self.broker = broker
        self._redis = broker.connect(timeout)
        folder = files("precast_workers.cluster") / "lua"
        self._script = self._redis.register_script(
            "\n".join((folder / f"{name}.lua").read_text(encoding="utf-8") for name in _LUA_FILES)
        )

    def call(self, operation: str, /, *blobs: bytes | str, **arguments: object) -> Any:
        """Runs one of the script's operations. Arguments that are None are left out."""
        given = {name: value for name, value in arguments.items() if value is not None}
        with self._as_store_errors():
            return self._script(args=[operation, json.dumps(given), *blobs])

    def await_work(self, seconds: float) -> None:
        """Returns early when a client has queued something."""
        with self._as_store_errors():
            self._redis.blpop([f"precast:wake:{EDITION}"], seconds)

    def close(self) -> None:
        self._redis.close()

    @contextmanager
    def _as_store_errors(self) -> Iterator[None]:
        try:
            yield
        except exceptions.RedisError as error:
            raise _store_error(error, f"Redis at {self.broker}") from None


def _store_error(error: exceptions.RedisError, server: str) -> StoreError:
    # Redis 6 wraps the errors of a script's commands, so their classes do not tell them apart.
    reply = str(error).split(" script: ")[0]
    if isinstance(error, exceptions.AuthenticationError):
        return StoreError(f"{server} did not accept the user name and password")
    if isinstance(error, exceptions.ConnectionError | exceptions.TimeoutError | exceptions.InvalidResponse):
        return Unreachable(f"cannot reach {server}: {reply}")
    if "maxmemory" in str(error):
        return Unwritable(f"{server} is full; delete old jobs or raise its maxmemory")
    if "read only" in str(error) or "instance state changed" in str(error):
        return Unwritable(f"{server} is read-only; it may be a replica")
    if "MISCONF" in str(error) or "NOREPLICAS" in str(error):
        return Unwritable(f"{server} takes no writes: {reply}")
    if reply.startswith("LAYOUT "):
        return StoreError(f"{server}: {reply.removeprefix('LAYOUT ')}")
    return StoreError(f"{server} refused: {reply}")


def hash_as_dict(flat: list[bytes]) -> dict[str, bytes]:
    """A Redis hash, as a script returns it."""
    return {name.decode(): value for name, value in zip(flat[::2], flat[1::2], strict=True)}


def milliseconds(seconds: float | None) -> int:
    return max(int(seconds * 1000), 1) if seconds else 0
