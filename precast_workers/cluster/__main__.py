"""A Celery worker, with its settings in the environment. `precast worker` becomes this process."""

import gc
import os
import socket
import sys
import warnings


def main() -> None:
    # Start-up makes many objects and no garbage. The application turns collection on again.
    gc.disable()
    from celery.exceptions import SecurityWarning

    from precast_workers.cluster.celery import app
    from precast_workers.cluster.worker.context import process_context

    # The warning about running as root is there for pickle, which is never accepted.
    warnings.simplefilter("ignore", SecurityWarning)
    level = process_context().settings.log_level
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
