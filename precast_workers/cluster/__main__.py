"""A Celery worker, with its settings in the environment. `precast worker` becomes this process."""

import os
import socket
import sys
import warnings

from celery.exceptions import SecurityWarning

from precast_workers.cluster.celery import app, node


def main() -> None:
    # The warning about running as root is there for pickle, which is never accepted.
    warnings.simplefilter("ignore", SecurityWarning)
    level = node().settings.log_level
    if level in ("warning", "error"):
        app.conf.worker_log_format = "[%(asctime)s] %(message)s"
    worker = app.Worker(
        hostname=f"precast-{os.getpid()}@{socket.gethostname()}",
        loglevel=level.upper(),
        quiet=True,
        without_mingle=True,
        without_gossip=True,
    )
    worker.start()
    sys.exit(worker.exitcode)


if __name__ == "__main__":
    main()
