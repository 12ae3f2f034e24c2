"""Where Redis is, and how to reach it without showing its password."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, quote, unquote, urlsplit

import platformdirs
from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from precast_workers.cluster.settings import APP_NAME, Settings
from precast_workers.model.errors import InputError, PrecastError
from precast_workers.model.option_names import option

_TLS_FILES = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")
_OPTIONS = {
    "redis": (),
    "rediss": (*_TLS_FILES, "ssl_cert_reqs"),
    "redis+socket": ("virtual_host",),
    "unix": ("db",),
}
_MALFORMED = (
    "broker URL: must look like redis://USER:PASSWORD@HOST:PORT/DB, rediss://... or unix:///PATH, "
    "with any / ? # or @ in the password percent-encoded"
)


def broker_url_file() -> Path:
    """The private file in which a running `precast up` leaves its URL."""
    return platformdirs.user_state_path(APP_NAME) / "broker-url"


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

    @classmethod
    def find(cls, settings: Settings) -> "Broker":
        """The broker that the settings name, or else that of a running `precast up`."""
        if settings.broker_url is not None:
            password = settings.broker_password.get_secret_value() if settings.broker_password else None
            return cls.parse(settings.broker_url.get_secret_value(), password)
        try:
            return cls.parse(broker_url_file().read_text())
        except OSError:
            raise PrecastError(
                "no cluster found: start one with `precast up`, "
                f"or give {option('broker')} or PRECAST_BROKER_URL"
            ) from None

    @classmethod
    def parse(cls, url: str, password: str | None = None) -> "Broker":
        """No message quotes the URL: in a malformed one, any piece may be the password."""
        try:
            parts = urlsplit(url.strip())
            options = dict(parse_qsl(parts.query, strict_parsing=True))
            on_socket = parts.scheme in ("unix", "redis+socket")
            db = options.get("db") or options.get("virtual_host") if on_socket else parts.path.strip("/")
            port, number = parts.port, int(db or 0)
            if number < 0:
                raise ValueError
        except ValueError:
            raise InputError(_MALFORMED) from None
        if (
            parts.scheme not in _OPTIONS
            or parts.fragment
            or not (parts.path if on_socket else parts.hostname)
        ):
            raise InputError(_MALFORMED)
        if options.keys() - (known := _OPTIONS[parts.scheme]):
            raise InputError(
                f"broker URL: unknown option; {parts.scheme}:// takes {', '.join(known) or 'none'}"
            )
        return cls(
            host=parts.hostname or "",
            port=port or cls.port,
            socket=unquote(parts.path) if on_socket else None,
            db=number,
            username=unquote(parts.username or "") or None,
            password=unquote(parts.password or "") or password,
            tls=_tls(options) if parts.scheme == "rediss" else None,
        )

    def __str__(self) -> str:
        return f"unix://{self.socket}" if self.socket else self._url(self.password and "***")

    @property
    def celery_url(self) -> str:
        """With the password. TLS options are left out: Celery takes them as `broker_use_ssl`."""
        return self._url(self.password and quote(self.password, safe=""))

    def _url(self, password: str | None) -> str:
        login = (
            f"{quote(self.username or '', safe='')}:{password or ''}@" if self.username or password else ""
        )
        if self.socket:
            return f"redis+socket://{login}{quote(self.socket)}?virtual_host={self.db}"
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'rediss' if self.tls else 'redis'}://{login}{host}:{self.port}/{self.db}"

    def connect(self, timeout: float) -> Redis:
        """A lazy, thread-safe connection pool. It does not retry: each caller knows best whether to."""
        return Redis(
            host=self.host,
            port=self.port,
            unix_socket_path=self.socket,
            db=self.db,
            username=self.username,
            password=self.password,
            socket_timeout=timeout,
            socket_connect_timeout=timeout,
            retry=Retry(NoBackoff(), 0),
            protocol=2,
            ssl=self.tls is not None,
            **self.tls or {},
        )


def _tls(options: dict[str, str]) -> dict[str, Any]:
    """Unlike Celery's default, this checks the server's certificate and name unless told not to."""
    check = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if check not in ("required", "none"):
        raise InputError("broker URL: ssl_cert_reqs must be required or none")
    files = {name: options[name] for name in _TLS_FILES if name in options}
    for name, file in files.items():
        if not Path(file).is_file():
            raise InputError(f"broker URL: {name}: no such file: {file}")
    return files | {"ssl_cert_reqs": check, "ssl_check_hostname": check == "required"}
