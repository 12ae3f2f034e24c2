"""Gets the kernels ready: those of a job before it is claimed, and all others in the background."""

import atexit
import json
import logging
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from hashlib import sha256
from pathlib import Path
from typing import Any

from precast_workers.cluster.launch.processes import ONLY_KERNELS, ProcessGroup
from precast_workers.jobs.job import COMPILING
from precast_workers.jobs.kinds import warm_up

logger = logging.getLogger(__name__)
#: `only` of `warm_up`.
Kernels = Mapping[str, Mapping[str, Any]]
#: A worker that has been silent for so long in its turn counts as dead.
_LEASE_SECONDS = 10
#: Several times what compiling takes.
_LONGEST_WAIT = 300
_COMPILE = """
import json, os, sys
from precast_workers.cluster.worker.kernels import fill_cache
os.nice(int(sys.argv[2]))
fill_cache(json.loads(sys.argv[1]))
"""
_LEAST_PRIORITY = 19
_RENEWAL_SECONDS = 86_400


class _NotCachedError(Exception):
    pass


@cache
def load_kernels() -> bool:
    """As a process starts. False if the cache lacks some, which each job then has to `require`."""
    if _loads(_wanted()):
        _prune_after(_wanted())
        return True
    if _cache_folder() is not None:
        return False
    logger.warning("Compiling the search. To do that only once, set NUMBA_CACHE_DIR to a writable folder.")
    warm_up(_wanted())
    return True


def require(kernels: Kernels) -> None:
    """A child compiles them, because the compiler never gives its memory back. If that fails, this does."""
    if not _loads(kernels):
        with ProcessGroup() as group:
            group.start(_command(kernels, 0)).wait()
        warm_up(kernels)


class BackgroundCompiler:
    """Fills the cache with what time the jobs leave."""

    def __init__(self) -> None:
        self._child, self._renewed_at = None, time.time()
        if not load_kernels():
            logger.warning(COMPILING)
            self._child = self._start()

    @cached_property
    def _group(self) -> ProcessGroup:
        group = ProcessGroup()
        atexit.register(group.__exit__)
        return group

    def _start(self) -> "subprocess.Popen[bytes]":
        return self._group.start(_command(_wanted(), _LEAST_PRIORITY))

    def renew(self) -> None:
        """Has the kernels loaded once a day, or those of a worker that runs for months would look unused."""
        if time.time() > self._renewed_at + _RENEWAL_SECONDS:
            self._renewed_at = time.time()
            self._start()

    @property
    def is_busy(self) -> bool:
        return self._child is not None and self._child.poll() is None


def fill_cache(kernels: Kernels) -> None:
    """Processes that want the same kernels take turns, so that one compiles and the others only load."""
    if folder := _cache_folder():
        with _turn_to_compile(folder, kernels):
            warm_up(kernels)
        _prune_after(kernels)


def _prune_after(loaded: Kernels) -> None:
    """Once all are loaded, none of this release's can look unused."""
    from precast_workers.engine.runtime.cache_pruning import prune

    if not loaded and (folder := _cache_folder()):
        prune(folder)


def _wanted() -> Kernels:
    wanted: Kernels = json.loads(os.environ.get(ONLY_KERNELS, "{}"))
    return wanted


def _command(kernels: Kernels, niceness: int) -> list[str]:
    return [sys.executable, "-P", "-c", _COMPILE, json.dumps(kernels), str(niceness)]


def _cache_folder() -> Path | None:
    # Loads numba, which Flower can do without.
    from precast_workers.engine.runtime.cache_folders import writable_folder

    return writable_folder()


@contextmanager
def _turn_to_compile(folder: Path, kernels: Kernels) -> Iterator[None]:
    """A lease, since a file lock may outlive a frozen worker or its machine. Two in turn only waste time."""
    from filelock import SoftFileLease, Timeout

    marker = _marker(folder, kernels)
    with suppress(OSError):
        if not marker.stat().st_size:  # As after a power cut. The lease would never take it over.
            marker.unlink()
    lease = SoftFileLease(marker, lease_duration=_LEASE_SECONDS, mode=0o644)
    with suppress(OSError):  # Includes the last timeout.
        try:
            lease.acquire(blocking=False)
        except Timeout:
            logger.warning("Waiting for another process to compile the search into %s.", folder)
            lease.acquire(timeout=_LONGEST_WAIT, poll_interval=0.2)
    try:
        yield
    finally:
        with suppress(OSError):
            lease.release()


def _marker(folder: Path, kernels: Kernels) -> Path:
    return folder / f"compiling-{sha256(json.dumps(kernels).encode()).hexdigest()[:16]}"


def _loads(kernels: Kernels) -> bool:
    with suppress(_NotCachedError):
        warm_up(kernels, _refuse_to_compile)
        return True
    return False


def _refuse_to_compile() -> None:
    raise _NotCachedError
