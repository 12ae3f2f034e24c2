"""Asks the Sentinels for the primary, and keeps why each of them named none."""

from collections import defaultdict
from typing import Any, cast

from redis import Sentinel, exceptions

from precast_workers.cluster.store.errors import NoPrimary, cause_of


class ExplainingSentinel(Sentinel):
    """redis-py's own error lists every argument of every connection, and says nothing of their answers."""

    def discover_master(self, service_name: str) -> tuple[str, int]:
        causes: dict[str, list[str]] = defaultdict(list)
        refuses_login = False
        for sentinel in (asked := self.sentinels):
            try:
                primary = cast(dict[str, Any], sentinel.sentinel_masters()).get(service_name)
            except exceptions.AuthenticationError:
                refuses_login = True
                continue
            except exceptions.RedisError as error:
                cause = cause_of(error)
            else:
                if primary and self.check_master_state(primary, service_name):  # type: ignore[no-untyped-call]
                    # Next time, no dead one comes before it.
                    self.sentinels = sorted(asked, key=lambda other: other is not sentinel)
                    return primary["ip"], primary["port"]
                cause = _doubt(primary) if primary else "it watches no such master_name"
            causes[cause].append("{host}:{port}".format_map(sentinel.get_connection_kwargs()))
        told = "; ".join(f"{', '.join(addresses)}: {cause}" for cause, addresses in causes.items())
        raise NoPrimary(told, refuses_login)


def _doubt(primary: dict[str, Any]) -> str:
    """A Sentinel also counts a server as down that answers its pings with errors."""
    name = f"the primary at {primary['ip']}:{primary['port']}"
    if 2 * primary["last-ping-reply"] < primary["last-ok-ping-reply"]:
        return (
            f"{name} answers it only with errors; check `sentinel auth-user` and `sentinel auth-pass` "
            "in its file, and that user's rights on the servers"
        )
    return f"{name} is down, or out of its reach"
