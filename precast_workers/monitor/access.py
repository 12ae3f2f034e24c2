"""Who can reach Flower, and what they may do. It needs no Flower, so a command can check it up front."""

import os
import re
from ipaddress import ip_address

from precast_workers.cluster.settings import Settings, variable
from precast_workers.model.errors import InputError


def access_options(settings: Settings) -> dict[str, object]:
    """Flower's options for these settings. They go on top of Flower's own `FLOWER_*` variables."""
    options: dict[str, object] = {"address": settings.flower_address, "port": settings.flower_port}
    if settings.flower_basic_auth is not None:
        logins = _logins(settings.flower_basic_auth.get_secret_value(), variable("flower_basic_auth"))
    else:
        logins = _logins(own, "FLOWER_BASIC_AUTH") if (own := os.environ.get("FLOWER_BASIC_AUTH")) else []
    options["basic_auth"] = logins
    if not (logins or os.environ.get("FLOWER_AUTH") or _is_loopback(settings.flower_address)):
        raise InputError(
            f"Flower would listen on {settings.flower_address or 'every address'} with no login, open to "
            f"anyone who can reach it; set {variable('flower_basic_auth')}=USER:PASSWORD"
        )
    if settings.flower_read_only:
        options["read_only"] = True
    # Flower puts the prefix into regular expressions and links as it is.
    if not re.fullmatch(r"[\w.~@:,;=&!%/-]*", settings.flower_prefix, re.ASCII):
        raise InputError(f"{variable('flower_url_prefix')}: use only letters, digits and - _ . / in it")
    options["url_prefix"] = settings.flower_prefix or None
    return options


def _logins(text: str, source: str) -> list[str]:
    logins = [login.strip() for login in text.split(",")]
    # Flower cannot compare anything but ASCII.
    if not all(login.isascii() and all(login.partition(":")) for login in logins):
        raise InputError(f"{source}: must be USER:PASSWORD in ASCII, or several, separated by commas")
    return logins


def _is_loopback(address: str) -> bool:
    try:
        return ip_address(address).is_loopback
    except ValueError:
        return address == "localhost"
