"""What can go wrong with Redis, in words that say what to do."""

import re

from redis import exceptions

from precast_workers.model.messages.errors import PrecastError

CLUSTER_MODE = "is a node of Redis Cluster, which Celery cannot use; give a single server, or Sentinels"
_OF_A_REPLICA = ("read only", "instance state changed", "Link with MASTER", "is now a slave")
#: OpenSSL's codes for a certificate of an unknown issuer, and for one that lacks what RFC 5280 asks for.
_UNKNOWN_ISSUER, _NOT_STRICT = range(18, 22), range(78, 95)
#: What redis-py and Python put around the cause of a failed connection.
_WRAPPING = re.compile(r"^Error (-?\d+ connecting to \S+|while reading from \S+ :) | \(_ssl\.c:\d+\)|\.$")


class StoreError(PrecastError):
    """Redis did not do what was asked."""


class Unreachable(StoreError):
    """There was no answer. The step may have been taken or not, but never in part."""


class Unwritable(StoreError):
    """Redis answers, but takes no writes."""


class ReadOnly(Unwritable):
    """It is a replica, as a primary is after a failover."""


class Unfit(StoreError):
    """No job can run on this kind of server."""


class NoPrimary(exceptions.ConnectionError):
    """As one of redis-py's errors, since it passes through that."""

    def __init__(self, causes: str, refuses_login: bool) -> None:
        super().__init__(causes)
        self.refuses_login = refuses_login


def store_error(error: exceptions.RedisError, server: str) -> StoreError:
    # Redis 6 wraps the errors of a script's commands, so their classes do not tell them apart.
    text = str(error)
    reply = text.split(" script: ")[0]
    if isinstance(error, NoPrimary):
        if error.refuses_login:
            return StoreError(f"{server}: a Sentinel did not accept the login; see PRECAST_SENTINEL_PASSWORD")
        return Unreachable(f"cannot reach {server}: no Sentinel names a primary: {text}")
    if isinstance(error, exceptions.AuthenticationError):
        return StoreError(f"{server} did not accept the user name and password")
    if any(sign in text for sign in _OF_A_REPLICA):
        return ReadOnly(f"{server} is read-only; it may be a replica")
    if isinstance(error, exceptions.ConnectionError | exceptions.TimeoutError | exceptions.InvalidResponse):
        return Unreachable(f"cannot reach {server}: {reply}{_remedy(error)}")
    if "maxmemory" in text:
        return Unwritable(f"{server} is full; delete old jobs or raise its maxmemory")
    if "MISCONF" in text or "NOREPLICAS" in text:
        return Unwritable(f"{server} takes no writes: {reply}")
    if "cluster mode" in text:
        return Unfit(f"{server} {CLUSTER_MODE}")
    if reply.startswith("LAYOUT "):
        return StoreError(f"{server}: {reply.removeprefix('LAYOUT ')}")
    return StoreError(f"{server} refused: {reply}")


def cause_of(error: exceptions.RedisError) -> str:
    """Without the address, so that one cause reads the same for every server."""
    return _WRAPPING.sub("", str(error)) + _remedy(error)


def _remedy(error: exceptions.RedisError) -> str:
    code = getattr(error.__cause__, "verify_code", None)
    if code in _UNKNOWN_ISSUER:
        return " (for a private CA, add ssl_ca_certs=FILE to the broker URL)"
    if code in _NOT_STRICT:
        return (
            " (if only strict checking refuses it, add ssl_strict=false to the broker URL, "
            "which still checks its issuer, dates and name)"
        )
    return ""
