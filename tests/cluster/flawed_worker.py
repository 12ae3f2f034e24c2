"""A real worker with one flaw built in: `python flawed_worker.py FLAW`."""

import os
import signal
import sys
import time

from precast_workers.cluster.store import connection
from precast_workers.jobs import budget
from precast_workers.jobs.slices import Slicer


def command(flaw):
    return (sys.executable, __file__, flaw)


def deliver_twice():
    from precast_workers.cluster.celery import run_slice

    send = run_slice.apply_async
    run_slice.apply_async = lambda **message: [send(**message), send(**message)]


def die_before_publishing():
    """The whole worker dies after its first commit, with the next slices marked as offered but not sent."""
    from precast_workers.cluster.celery import run_slice

    main, send = os.getpid(), run_slice.apply_async

    def send_or_die(**message):
        if os.getpid() != main:
            os.kill(main, signal.SIGKILL)
            os.kill(os.getpid(), signal.SIGKILL)
        send(**message)

    run_slice.apply_async = send_or_die


def obey_poison():
    """From its second epoch, a job named "raises", "dies" or "hangs" does just that.

    The slice timeout holds only for slices that hang, so that no other has to beat it.
    """
    from celery.concurrency.asynpool import AsynPool

    from precast_workers.cluster.celery import run_slice
    from precast_workers.cluster.client import Client

    run, send, client = Slicer.run_slice, run_slice.apply_async, Client()

    def poisoned(self, slice_id, *arguments):
        name = self.job.instance.name if slice_id.epoch else None
        if name == "raises":
            raise ZeroDivisionError("poisoned")
        if name == "dies":
            # A dying process closes its pipes before it can be reaped. This widens the gap.
            os.closerange(3, 1024)
            time.sleep(0.1)
            os.kill(os.getpid(), signal.SIGKILL)
        if name == "hangs":
            signal.pause()
        return run(self, slice_id, *arguments)

    def send_with_limit(kwargs, **message):
        hangs = kwargs["epoch"] and client.status(kwargs["job"]).name == "hangs"
        send(kwargs=kwargs, time_limit=None if hangs else 3600, **message)

    Slicer.run_slice, run_slice.apply_async = poisoned, send_with_limit
    # Celery's own slow check would hide the lack of a prompt one.
    AsynPool.timers = {}


def cut_slices_short():
    """Two cores then give Redis as many slices a second as a large cluster does."""
    budget.slice_evaluations = lambda *_: 100


def be_another_edition():
    connection.EDITION = "1.999"


if __name__ == "__main__":
    globals()[sys.argv[1]]()
    from precast_workers.cluster.__main__ import main

    main()
