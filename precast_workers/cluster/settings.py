"""Cluster settings. A flag beats a `PRECAST_*` variable, which beats the TOML file."""

import os
import tomllib
from pathlib import Path
from typing import Annotated, Any, Literal

import platformdirs
from pydantic import BeforeValidator, Field, SecretStr

from precast_workers.model.fields import Numeric, Record
from precast_workers.model.messages.errors import InputError
from precast_workers.model.parsing import parse

APP_NAME = "precast-workers"
_PREFIX = "PRECAST_"
CONFIG_VARIABLE = f"{_PREFIX}CONFIG"


def _text(value: object) -> object:
    # The usual message would show the value.
    if not isinstance(value, str | SecretStr):
        raise ValueError("must be text in quotes")
    return value


Secret = Annotated[SecretStr, BeforeValidator(_text)]
Port = Annotated[int, Field(ge=1, le=65535), Numeric]
Seconds = Annotated[float, Field(ge=0.5, le=86_400), Numeric]


class Settings(Record):
    """config/cluster.toml explains each one."""

    broker_url: Secret | None = None
    broker_password: Secret | None = None
    sentinel_password: Secret | None = None
    timeout_seconds: Seconds = 5

    concurrency: Annotated[int, Field(ge=0, le=1024), Numeric] | None = None
    lease_seconds: Seconds = 10
    slice_timeout_seconds: Seconds = 600
    attempts: Annotated[int, Field(ge=1, le=1000), Numeric] = 5
    retention_days: Annotated[float, Field(gt=0, le=36_500), Numeric] | None = None
    log_level: Literal["debug", "info", "warning", "error"] = "warning"

    data_dir: Path | None = Field(default_factory=lambda: _default_data_dir())
    server_port: Port = 6390

    flower_address: str = "127.0.0.1"
    flower_port: Port = 5555
    #: "user:password", or several, separated by commas.
    flower_basic_auth: Secret | None = None
    flower_read_only: bool = False
    flower_url_prefix: str = ""
    #: Names under which a proxy serves Flower, separated by commas.
    flower_hosts: str = ""
    flower_upload_mib: Annotated[int, Field(ge=1, le=1024), Numeric] = 64
    flower_upload_seconds: Seconds = 300
    flower_download_seconds: Seconds = 600
    flower_request_mib: Annotated[int, Field(ge=160, le=1_000_000), Numeric] = 1024

    @classmethod
    def load(cls, config: Path | None = None, **flags: object) -> "Settings":
        """`config` is the TOML file, by default PRECAST_CONFIG. A flag that is None counts as not given."""
        file = config or os.environ.get(CONFIG_VARIABLE)
        variables = {
            name: value
            for name in cls.model_fields
            if (value := os.environ.get(variable(name))) and not is_service_link(variable(name))
        }
        given = {name: value for name, value in flags.items() if value is not None}

        def place(name: str | int) -> str:
            if name in given:
                return str(name).replace("_", " ")
            return variable(str(name)) if name in variables else f"{file}: {name}"

        data = (_read(Path(file)) if file else {}) | variables | given
        return parse(cls, data, "settings", lambda path: place(path[0]) if path else None)

    @property
    def flower_prefix(self) -> str:
        """Without slashes at its ends. Flower's own variable counts too."""
        return self.flower_url_prefix.strip("/") or os.environ.get("FLOWER_URL_PREFIX", "").strip("/")

    def environment(self) -> dict[str, str]:
        """The environment of a child process with these settings. Unlike arguments, it is private."""
        # Celery lets its own variables, perhaps meant for another application, override any configuration.
        inherited = {
            name: value for name, value in os.environ.items() if not name.startswith((_PREFIX, "CELERY_"))
        }
        return inherited | {
            variable(name): value.get_secret_value() if isinstance(value, SecretStr) else str(value)
            for name, value in self
            if name in self.model_fields_set and value is not None
        }


def _default_data_dir() -> Path | None:
    try:
        return platformdirs.user_data_path(APP_NAME)
    except RuntimeError:  # A container's user may have no home folder, and a worker needs none.
        return None


def variable(setting: str) -> str:
    return _PREFIX + setting.upper()


def is_service_link(name: str) -> bool:
    """Kubernetes and Docker set NAME_PORT to a URL for each service NAME, which may clash with a setting."""
    return name.endswith("_PORT") and os.environ.get(name, "").startswith(("tcp://", "udp://", "sctp://"))


def _read(file: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(file.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{file}: not valid TOML: {error}") from None
