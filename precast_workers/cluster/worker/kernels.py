"""Gets the kernels ready before a worker takes work."""

import fcntl
import logging
import os
from contextlib import ExitStack, suppress
from functools import cache

from precast_workers.cluster.launch.processes import ONLY_ALGORITHM
from precast_workers.jobs.notices import COMPILING
from precast_workers.jobs.slices import warm_up

logger = logging.getLogger(__name__)


@cache
def load_kernels() -> None:
    """Workers that share a cache take turns, so that one compiles and the others only load."""
    from precast_workers.engine.runtime.compiled import (
        CACHE_FOLDER,  # Loads numba, which Flower can do without.
    )

    with ExitStack() as stack:
        if CACHE_FOLDER is not None:
            folder = os.open(CACHE_FOLDER, os.O_RDONLY)
            stack.callback(os.close, folder)
            with suppress(OSError):  # Some network file systems have no locks.
                fcntl.flock(folder, fcntl.LOCK_EX)
        warm_up(os.environ.get(ONLY_ALGORITHM), on_compile=lambda: logger.warning(COMPILING))
