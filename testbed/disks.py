"""A small disk that really fills.

with small_disk(megabytes=16) as disk:
    rig = Rig(disk.path / "data")
    disk.fill()
    disk.free()
"""

import errno
import subprocess
import tempfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path

_NAMESPACE = "unshare --map-root-user --mount"


@cache
def can_mount():
    """Only on Linux, and only where the user may have namespaces."""
    trial = subprocess.run(f"{_NAMESPACE} mount -t tmpfs none /tmp", shell=True, capture_output=True)
    return trial.returncode == 0


class Disk:
    """Every process of this user reaches it at `path`, which must not be resolved."""

    def __init__(self, shell, mount_point):
        self._shell, self._mount_point = shell, mount_point
        self.path = Path(f"/proc/{shell.pid}/root{mount_point}")

    def mount(self, options):
        self._shell.stdin.write(f"mount -t tmpfs -o {options} none '{self._mount_point}'; echo $?\n")
        self._shell.stdin.flush()
        if self._shell.stdout.readline() != "0\n":
            raise OSError(f"cannot mount a tmpfs with {options}")

    def fill(self):
        """Takes all that is free. A file can still grow to the end of its last page, of 4 kB."""
        with (self.path / "ballast").open("ab", buffering=0) as ballast:
            try:
                while True:
                    ballast.write(bytes(2**16))
            except OSError as error:
                if error.errno != errno.ENOSPC:
                    raise

    def free(self):
        (self.path / "ballast").unlink(missing_ok=True)

    def make_read_only(self):
        """For root too, unlike a folder's mode."""
        self.mount("remount,ro")


@contextmanager
def small_disk(megabytes=16):
    """A tmpfs in the namespace of a shell, so it goes with this process, however that ends."""
    command, pipe = [*_NAMESPACE.split(), "sh"], subprocess.PIPE
    with (
        tempfile.TemporaryDirectory(prefix="disk-") as mount_point,
        subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as shell,
    ):
        try:
            disk = Disk(shell, mount_point)
            disk.mount(f"size={megabytes}m")
            yield disk
        finally:
            shell.kill()  # A forked child may hold its input open.
