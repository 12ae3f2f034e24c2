"""A real worker with flaws built in: `python flawed_worker.py FLAW+FLAW`. With more words, a command."""

import os
import pickle
import signal
import sys
import time
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from threading import Event
from types import SimpleNamespace

from precast_workers.engine import slices


def command(flaw):
    return (sys.executable, __file__, flaw)


def deliver_twice():
    from precast_workers.cluster.celery import run_slice

    send = run_slice.apply_async
    run_slice.apply_async = lambda **message: [send(**message), send(**message)]


def die_before_publishing():
    """The whole worker dies after its first commit, with the next slices marked as offered but not sent."""
    from precast_workers.cluster.celery import run_slice

    main, send = int(os.environ.setdefault("MAIN_PID", str(os.getpid()))), run_slice.apply_async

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
    from precast_workers.jobs.line.job import LineJob

    run, send, client = LineJob.run_slice, run_slice.apply_async, Client()

    def poisoned(self, work):
        name = self.instance.name if work.id.epoch else None
        if name == "raises":
            raise ZeroDivisionError("poisoned")
        if name == "dies":
            # A dying process closes its pipes before it can be reaped. This widens the gap.
            os.closerange(3, 1024)
            time.sleep(0.1)
            os.kill(os.getpid(), signal.SIGKILL)
        if name == "hangs":
            signal.pause()
        return run(self, work)

    def send_with_limit(kwargs, **message):
        hangs = kwargs["epoch"] and client.status(kwargs["job"]).name == "hangs"
        send(kwargs=kwargs, time_limit=None if hangs else 3600, **message)

    LineJob.run_slice, run_slice.apply_async = poisoned, send_with_limit
    # Celery's own slow check would hide the lack of a prompt one.
    AsynPool.timers = {}


def outcomes_file(environment=os.environ):
    return Path(environment["XDG_DATA_HOME"]) / "outcomes"


def play_outcomes():
    """Plays a job's slices back on a clock of their own, so two cores load Redis as a large cluster does.

    As there, a process has not met a job before, and renews its lease while it works.
    """
    from precast_workers.cluster.worker import leases, slice_runner
    from precast_workers.jobs import stint

    stints, kept = pickle.loads(outcomes_file().read_bytes())
    clock = [0]

    def run_slice(work):
        seconds, outcome = kept[work.id]
        clock[0] += seconds
        return outcome

    @contextmanager
    def renewing(lease):
        began = clock[0]
        for _ in range(renewals[0]):
            lease._call("renew")
        yield Event()
        renewals[0] = int((clock[0] - began) / leases._LONGEST_RENEWAL)

    renewals = [0]  # Those of one stint are made up for in the next.
    job = SimpleNamespace(run_slice=run_slice, describe=lambda *_: "played", require_runnable=lambda: job)
    stint.time = slice_runner.time = SimpleNamespace(monotonic=lambda: clock[0], sleep=time.sleep)
    slice_runner.job_of, slice_runner._CACHED_JOBS = lambda _: job, 0
    leases.Lease.renewing, leases.deflated = renewing, cache(leases.deflated)
    take_stints(stints)


def take_stints(milliseconds=300):
    """As in a large cluster that is busy."""
    from precast_workers.cluster.worker.leases import STINTS

    STINTS.update(free_slots=-1, per_slot=milliseconds, longest=milliseconds)


def fail_to_load_kernels():
    from precast_workers.jobs import kinds

    def fail(*_):
        raise MemoryError

    kinds.warm_up = fail


def be_an_earlier_edition():
    slices.ENGINE_VERSION -= 1


def connect_only_to_the_broker():
    """Any other connection is refused before it is tried, and logged."""
    from precast_workers.cluster.worker.context import process_context

    def check(event, details):
        if event == "socket.connect" and details[1][:2] != (broker.host, broker.port):
            os.write(2, f"stray connection to {details[1]}\n".encode())
            raise ConnectionRefusedError

    broker = process_context().store.broker
    sys.addaudithook(check)


# The second is its name in a pool process that was spawned.
if __name__ in ("__main__", "__mp_main__"):
    for flaw in sys.argv[1].split("+"):
        globals()[flaw]()
if __name__ == "__main__":
    if sys.argv[2:]:
        from precast_workers.cli.main import main

        del sys.argv[1]
    else:
        from precast_workers.cluster.__main__ import main

    main()
