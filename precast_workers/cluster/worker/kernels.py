"""Gets the kernels ready before a worker takes work."""

import fcntl
import json
import logging
import os
import sys
from contextlib import ExitStack, suppress
from functools import cache

from precast_workers.cluster.launch.processes import ONLY_KERNELS, ProcessGroup
from precast_workers.jobs.notices import COMPILING
from precast_workers.jobs.warm_up import warm_up

logger = logging.getLogger(__name__)

_COMPILE = """
import json, sys
from precast_workers.jobs.warm_up import warm_up
warm_up(**json.loads(sys.argv[1]))
"""


class _NotCachedError(Exception):
    pass


@cache
def load_kernels() -> None:
    """Workers that share a cache take turns, so that one compiles and the others only load."""
    from precast_workers.engine.runtime.compiled import (
        CACHE_FOLDER,  # Loads numba, which Flower can do without.
    )

    needed = json.loads(os.environ.get(ONLY_KERNELS, "{}"))
    with ExitStack() as stack:
        if CACHE_FOLDER is not None:
            folder = os.open(CACHE_FOLDER, os.O_RDONLY)
            stack.callback(os.close, folder)
            with suppress(OSError):  # Some network file systems have no locks.
                fcntl.flock(folder, fcntl.LOCK_EX)
        with suppress(_NotCachedError):
            warm_up(on_compile=_refuse_to_compile, **needed)
            return
        logger.warning(COMPILING)
        if CACHE_FOLDER is not None:
            _fill_cache(needed)
        warm_up(**needed)


def _refuse_to_compile() -> None:
    raise _NotCachedError


def _fill_cache(needed: dict[str, object]) -> None:
    """In a child, because the compiler never gives its memory back. If that fails, the worker compiles."""
    with ProcessGroup() as group:
        group.start([sys.executable, "-P", "-c", _COMPILE, json.dumps(needed)]).wait()
