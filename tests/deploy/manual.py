"""Runs the shell blocks of docs/operations.md as they are written, with other hosts, ports, paths and ids."""

import os
import re
import signal
import sys
from contextlib import suppress
from pathlib import Path

import urllib3

from precast_workers.cluster.client import Client
from precast_workers.cluster.settings import Settings, variable
from precast_workers.cluster.store.errors import StoreError
from testbed.rig import descendants, free_port, processes, until
from tests.support import ROOT

PAGE = (ROOT / "docs" / "operations.md").read_text("utf-8")
BIN = str(Path(sys.executable).parent)
#: A name, as on the page: a Sentinel takes one only if it is told to.
HOST = "localhost"


def blocks(heading):
    section = PAGE.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return re.findall(r"```sh\n(.*?)```", section, re.DOTALL)


class Operator:
    """A shell on one machine. `others` has the ports of other machines, by their host and usual port."""

    def __init__(self, folder, group, others=None):
        self.folder, self.port, self.sentinel_port, self._group = folder, free_port(), free_port(), group
        self.others = {} if others is None else others
        self._local = {"6379": self.port, "26379": self.sentinel_port, "/opt/precast-new/bin": BIN}
        self._local |= dict.fromkeys(re.findall(r"\w+\.example\.com", PAGE), HOST)
        for path in ("/etc/redis", "/var/lib/redis", "/backups", "/srv"):
            self._local[path] = str(folder / path[1:])
            (folder / path[1:]).mkdir(parents=True)
        (folder / "config").mkdir()
        for shipped in (ROOT / "config").glob("*.conf"):
            (folder / "config" / shipped.name).write_text(self.local(shipped.read_text()))
        homes = {"XDG_STATE_HOME": str(folder / "state"), "PRECAST_LEASE_SECONDS": "2"}
        ports = {"PRECAST_SERVER_PORT": str(self.port), "PRECAST_FLOWER_PORT": str(free_port())}
        self.environment = os.environ | homes | ports | {"PATH": f"{BIN}:{os.environ['PATH']}"}

    def local(self, text, **names):
        changes = {
            f"{host}{mark}{usual}": f"{HOST}{mark}{port}"
            for (host, usual), port in self.others.items()
            for mark in ": "
        }
        changes |= self._local | names
        return re.sub("|".join(map(re.escape, changes)), lambda match: str(changes[match[0]]), text)

    def follow(self, heading, block=0, **names):
        """Returns the id of what it left running."""
        return self.run(self.local(blocks(heading)[block], **names))

    def run(self, script):
        """What it exports stays."""
        script = (
            f'cd "{self.folder}"\n{script}\ncd "{self.folder}"\necho $! >pid\nenv | grep ^PRECAST_ >exported'
        )
        assert self._group.start(["sh", "-ec", script], self.environment).wait(120) == 0
        self.environment |= re.findall("(.*?)=(.*)", (self.folder / "exported").read_text())
        return int((self.folder / "pid").read_text().strip() or 0)

    def page(self, path):
        """Of the Flower that the manual starts. Empty while it does not serve it."""
        login = urllib3.make_headers(basic_auth="planner:the-flower-password")
        with suppress(urllib3.exceptions.HTTPError):
            url = f"http://{HOST}:{self.environment['PRECAST_FLOWER_PORT']}{path}"
            return urllib3.request("GET", url, headers=login, retries=False).data.decode()
        return ""

    def client(self):
        """With the URL and the passwords that have been exported."""
        names = "broker_url", "broker_password", "sentinel_password"
        return Client(settings=Settings(**{name: self.environment.get(variable(name)) for name in names}))


def stop(*pids, by=signal.SIGTERM):
    for pid in pids:
        os.kill(pid, by)
    until(lambda: not processes().keys() & pids, "it to stop")


def kill(pid):
    """With its children, as when their machine dies."""
    stop(pid, *descendants(pid), by=signal.SIGKILL)


def await_jobs(client):
    def answers():
        with suppress(StoreError):
            return [client.jobs()]

    return until(answers, "Redis to answer")[0]
