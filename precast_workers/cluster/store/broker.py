"""Where Redis is, and how to reach it without showing its password."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

import platformdirs
from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from precast_workers.cluster.settings import APP_NAME, Settings
from precast_workers.cluster.store.broker_url import read_broker_url
from precast_workers.cluster.store.sentinels import ExplainingSentinel
from precast_workers.model.messages.errors import PrecastError
from precast_workers.model.messages.message import naming

_SENTINEL_PORT = 26379


def broker_url_file() -> Path:
    """The private file in which a running `precast up` leaves its URL."""
    try:
        return platformdirs.user_state_path(APP_NAME) / "broker-url"
    except RuntimeError as error:
        raise FileNotFoundError("this user has no home folder") from error


@dataclass(frozen=True)
class Sentinels:
    addresses: tuple[tuple[str, int], ...]
    master_name: str
    #: Their own login, which need not be that of the servers they watch.
    username: str | None = None
    password: str | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Broker:
    host: str = ""
    port: int = 6379
    socket: str | None = None
    db: int = 0
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    #: redis-py's `ssl_*` arguments; None for a plain connection.
    tls: dict[str, Any] | None = None
    #: If given, they tell the host and the port.
    sentinels: Sentinels | None = None

    @classmethod
    def find(cls, settings: Settings) -> "Broker":
        """The broker that the settings name, or else that of a running `precast up`."""
        if settings.broker_url is not None:
            secrets = settings.broker_password, settings.sentinel_password
            passwords = (secret.get_secret_value() if secret else None for secret in secrets)
            return cls.parse(settings.broker_url.get_secret_value(), *passwords)
        try:
            return cls.parse(broker_url_file().read_text())
        except OSError:
            raise PrecastError(
                naming(
                    "no cluster found: start one with `precast up`, or give {broker} or PRECAST_BROKER_URL"
                )
            ) from None

    @classmethod
    def parse(cls, url: str, password: str | None = None, sentinel_password: str | None = None) -> "Broker":
        read = read_broker_url(url)
        options, sentinels = read.options, None
        host, port = read.addresses[0] if read.addresses and "master_name" not in options else ("", None)
        if "master_name" in options:
            addresses = tuple((name, number or _SENTINEL_PORT) for name, number in read.addresses)
            sentinels = Sentinels(
                addresses, options["master_name"], options.get("sentinel_username"), sentinel_password
            )
        return cls(
            host=host,
            port=port or cls.port,
            socket=read.socket,
            db=int(options.get("db", 0)),
            username=options.get("username"),
            password=options.get("password", password),
            tls=read.tls,
            sentinels=sentinels,
        )

    def __str__(self) -> str:
        if self.sentinels:
            listed = ", ".join(_address(*address) for address in self.sentinels.addresses)
            return f"{self.sentinels.master_name!r} of the Sentinels {listed}"
        return f"unix://{self.socket}" if self.socket else self._url(self.password and "***")

    @property
    def celery_url(self) -> str:
        """With the password. Celery takes the options of TLS and of Sentinels as settings."""
        return self._url(self.password and quote(self.password, safe=""))

    def _url(self, password: str | None) -> str:
        login = (
            f"{quote(self.username or '', safe='')}:{password or ''}@" if self.username or password else ""
        )
        if self.socket:
            return f"redis+socket://{login}{quote(self.socket)}?virtual_host={self.db}"
        if self.sentinels:
            return ";".join(
                f"sentinel://{login}{_address(*own)}/{self.db}" for own in self.sentinels.addresses
            )
        return f"{'rediss' if self.tls else 'redis'}://{login}{_address(self.host, self.port)}/{self.db}"

    def connect(self, timeout: float) -> Redis:
        """A lazy, thread-safe connection pool. It does not retry: each caller knows best whether to."""
        options = self._connection_options(timeout)
        options.update(
            db=self.db, username=self.username, password=self.password, retry=Retry(NoBackoff(), 0)
        )
        if self.sentinels is None:
            return Redis(host=self.host, port=self.port, unix_socket_path=self.socket, **options)
        sentinel = ExplainingSentinel(
            self.sentinels.addresses, sentinel_kwargs=self.sentinel_options(timeout)
        )
        primary: Redis = sentinel.master_for(self.sentinels.master_name, **options)
        return primary

    def sentinel_options(self, timeout: float) -> dict[str, Any]:
        """redis-py's arguments for a connection to one of the Sentinels."""
        assert self.sentinels is not None
        login = {"username": self.sentinels.username, "password": self.sentinels.password}
        return self._connection_options(timeout) | login

    def _connection_options(self, timeout: float) -> dict[str, Any]:
        plain = {"socket_timeout": timeout, "socket_connect_timeout": timeout, "protocol": 2}
        return plain | {"ssl": True, **self.tls} if self.tls else plain


def _address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
