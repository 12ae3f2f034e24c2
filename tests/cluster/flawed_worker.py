"""A real worker with one flaw built in: `python flawed_worker.py FLAW`."""

import os
import signal
import sys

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
    """From its second epoch, a job named "raises", "dies" or "hangs" does just that."""
    run = Slicer.run_slice

    def poisoned(self, slice_id, *arguments):
        name = self.job.instance.name if slice_id.epoch else None
        if name == "raises":
            raise ZeroDivisionError("poisoned")
        if name == "dies":
            os.kill(os.getpid(), signal.SIGKILL)
        if name == "hangs":
            signal.pause()
        return run(self, slice_id, *arguments)

    Slicer.run_slice = poisoned


def cut_slices_short():
    """Two cores then give Redis as many slices a second as a large cluster does."""
    budget.slice_evaluations = lambda *_: 100


def be_another_edition():
    connection.EDITION = "1.999"


if __name__ == "__main__":
    globals()[sys.argv[1]]()
    from precast_workers.cluster.__main__ import main

    main()
