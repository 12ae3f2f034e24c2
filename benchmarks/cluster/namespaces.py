"""Several hosts on one machine. The server's namespace has a link to each worker's, and no other."""

import os
import subprocess
from contextlib import ExitStack, contextmanager

_VARIABLE = "SOAK_NAMESPACES"
_DROP_ALL = """table inet partition {
    chain in { type filter hook input priority 0; policy drop; }
    chain out { type filter hook postrouting priority 0; policy drop; }
}"""


def inside():
    return _VARIABLE in os.environ


def run_inside(command, workers):
    """Makes the namespaces, runs `command` in the server's, and removes them."""
    hub = f"precast{os.getpid()}"
    with ExitStack() as stack:
        for name in (hub, *(f"{hub}-{number}" for number in range(workers))):
            _ip(f"netns add {name}")
            stack.callback(_ip, f"netns delete {name}")
            _ip(f"-n {name} link set lo up")
        for number in range(workers):
            _ip(f"-n {hub} link add to{number} type veth peer name uplink netns {hub}-{number}")
            for name, link, host in ((hub, f"to{number}", 1), (f"{hub}-{number}", "uplink", 2)):
                _ip(f"-n {name} address add 10.77.{number}.{host}/24 dev {link}")
                _ip(f"-n {name} link set {link} up")
        return subprocess.call(["ip", "netns", "exec", hub, *command], env=os.environ | {_VARIABLE: hub})


def server_address(number):
    """As worker `number` sees it."""
    return f"10.77.{number}.1"


def on_host(number, command):
    return ["ip", "netns", "exec", f"{os.environ[_VARIABLE]}-{number}", *command]


@contextmanager
def partitioned(number):
    """Packets vanish in both directions, and no connection is reset."""
    subprocess.run(on_host(number, ["nft", "-f", "-"]), input=_DROP_ALL, text=True, check=True)
    try:
        yield
    finally:
        subprocess.run(on_host(number, ["nft", "delete table inet partition"]), check=True)


def _ip(arguments):
    subprocess.run(["ip", *arguments.split()], check=True)
