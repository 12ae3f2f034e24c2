"""Runs `precast report RESULT --out` on copies of a folder, and kills the nth at its nth touch of a file.

It prints each run's exit status, until one is not killed.
"""

import os
import signal
import sys
from contextlib import suppress
from itertools import count
from shutil import copytree

from tests.support import precast


def run_until(touch, result, folder):
    os.setsid()
    group, touches = os.getpid(), count()

    def kill(event, details):
        if event.startswith(("open", "os.", "shutil.")) and folder in str(details) and next(touches) == touch:
            with suppress(ProcessLookupError):
                os.killpg(group, signal.SIGKILL)

    sys.addaudithook(kill)
    precast("report", result, "--out", folder)
    os._exit(0)


if __name__ == "__main__":
    result, folder = sys.argv[1:]
    precast("report", result, "--out", f"{folder}-imports")
    for touch in count():
        copytree(folder, copy := f"{folder}-{touch}")
        reading, writing = os.pipe()
        if not (child := os.fork()):
            run_until(touch, result, copy)
        os.close(writing)
        os.read(reading, 1)  # Until every process of the command has ended.
        print(status := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
        if status != -signal.SIGKILL:
            break
