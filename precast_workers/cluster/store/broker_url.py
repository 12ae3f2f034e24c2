"""Reads a broker URL. No message quotes it: in a malformed one, any piece may be the password."""

import ssl
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, unquote, urlsplit

from precast_workers.model.messages.errors import InputError

_TLS_FILES = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")
_TLS_OPTIONS = (*_TLS_FILES, "ssl_cert_reqs", "ssl_strict")
#: redis-py's argument for each value of `ssl_strict`. Without it, Python is strict from 3.13 on.
_STRICTNESS = {"true": "ssl_include_verify_flags", "false": "ssl_exclude_verify_flags"}
_SENTINEL_OPTIONS = ("master_name", "sentinel_username")
_OPTIONS = {
    "redis": (),
    "rediss": _TLS_OPTIONS,
    "redis+socket": ("virtual_host",),
    "unix": ("db",),
    "sentinel": _SENTINEL_OPTIONS,
    "sentinels": (*_SENTINEL_OPTIONS, *_TLS_OPTIONS),
}
_MALFORMED = (
    "broker URL: must look like redis://USER:PASSWORD@HOST:PORT/DB, rediss://..., unix:///PATH or "
    "sentinel://HOST:PORT;sentinel://HOST:PORT/DB?master_name=NAME, "
    "with any / ? # ; or @ in the password percent-encoded"
)


class BrokerUrl(NamedTuple):
    scheme: str
    #: One server, or the Sentinels. None of them for a socket.
    addresses: list[tuple[str, int | None]]
    socket: str | None
    #: The query's options, and "username", "password" and "db", as far as they are given.
    options: dict[str, str]

    @property
    def tls(self) -> dict[str, Any] | None:
        """Unlike Celery's default, this checks the server's certificate and name unless told not to."""
        if self.scheme not in ("rediss", "sentinels"):
            return None
        check = self.options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
        if check not in ("required", "none"):
            raise InputError("broker URL: ssl_cert_reqs must be required or none")
        files = {name: self.options[name] for name in _TLS_FILES if name in self.options}
        for name, file in files.items():
            if not Path(file).is_file():
                raise InputError(f"broker URL: {name}: no such file: {file}")
        tls: dict[str, Any] = {**files, "ssl_cert_reqs": check, "ssl_check_hostname": check == "required"}
        if strict := self.options.get("ssl_strict", "").lower():
            if strict not in _STRICTNESS:
                raise InputError("broker URL: ssl_strict must be true or false")
            tls[_STRICTNESS[strict]] = [ssl.VERIFY_X509_STRICT]
        return tls


def read_broker_url(url: str) -> BrokerUrl:
    """Sentinels are listed as Celery lists them. What is said of one of them holds for all."""
    if not url.strip().lower().startswith("sentinel"):
        return _read_one(url)
    urls = [_read_one(own) for own in url.strip().rstrip(";").split(";")]
    options = {name: value for own in urls for name, value in own.options.items()}
    if any(own.scheme != urls[0].scheme or not own.options.items() <= options.items() for own in urls):
        raise InputError("broker URL: its Sentinels differ in their scheme, login, database or options")
    if "master_name" not in options:
        raise InputError(
            "broker URL: add ?master_name=NAME, the name by which the Sentinels know the primary"
        )
    return BrokerUrl(urls[0].scheme, [own.addresses[0] for own in urls], None, options)


def _read_one(url: str) -> BrokerUrl:
    try:
        parts = urlsplit(url.strip())
        options = dict(parse_qsl(parts.query, strict_parsing=True))
        on_socket = parts.scheme in ("unix", "redis+socket")
        db = options.get("db") or options.get("virtual_host") if on_socket else parts.path.strip("/")
        port = parts.port
        if int(db or 0) < 0:
            raise ValueError
    except ValueError:
        raise InputError(_MALFORMED) from None
    if parts.scheme not in _OPTIONS or parts.fragment or not (parts.path if on_socket else parts.hostname):
        raise InputError(_MALFORMED)
    if options.keys() - (known := _OPTIONS[parts.scheme]):
        raise InputError(f"broker URL: unknown option; {parts.scheme}:// takes {', '.join(known) or 'none'}")
    given = {"username": parts.username, "password": parts.password, "db": db}
    options |= {name: unquote(value) for name, value in given.items() if value}
    if on_socket:
        return BrokerUrl(parts.scheme, [], unquote(parts.path), options)
    return BrokerUrl(parts.scheme, [(parts.hostname or "", port)], None, options)
