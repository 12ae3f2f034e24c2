"""Exchanges a folder's files for staged ones: all of them, or none."""

import os
import signal
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from shutil import copy2
from typing import NamedTuple


class Step(NamedTuple):
    target: Path
    #: None removes the target.
    staged: Path | None
    #: Where the present file goes, if there is one.
    backup: Path | None


def swap(steps: Sequence[Step]) -> str | None:
    """Says what failed, once the steps so far are undone. A target is never missing on the way."""
    done: list[Step] = []
    try:
        for step in steps:
            if step.backup:
                _link(step.target, step.backup)
        for step in steps:
            done.append(step)
            if step.staged:
                step.staged.replace(step.target)
            else:
                step.target.unlink()
    except OSError as error:
        _undo(steps, done[:-1])
        return cannot_write(step.target, error)
    except BaseException:
        _undo(steps, done)
        raise
    return None


def swap_detached(steps: Sequence[Step]) -> str | None:
    """In a process of its own, which goes on to the end if this one is killed."""
    reading, writing = os.pipe()
    try:
        with warnings.catch_warnings(action="ignore"):  # The child takes no lock that a thread could hold.
            child = os.fork()
    except (AttributeError, OSError):
        os.close(reading)
        os.close(writing)
        return swap(steps)
    if not child:
        try:
            os.setsid()
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            os.write(writing, os.fsencode(swap(steps) or "."))
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        said = os.fsdecode(pipe.read())
    with suppress(ChildProcessError):
        os.waitpid(child, 0)
    return None if said == "." else said or f"{steps[-1].target.parent}: writing was cut off"


def cannot_write(path: Path, error: OSError) -> str:
    hint = "; close it if it is open in another program" if isinstance(error, PermissionError) else ""
    return f"{path}: cannot write this file ({error.strerror}){hint}"


def _link(file: Path, backup: Path) -> None:
    backup.parent.mkdir(exist_ok=True)
    try:
        backup.hardlink_to(file)
    except OSError:  # Not every file system has links.
        copy2(file, backup)


def _undo(steps: Sequence[Step], done: Sequence[Step]) -> None:
    for step in reversed(steps):
        with suppress(OSError):
            if step in done and step.backup:
                step.backup.replace(step.target)
            elif step in done:
                step.target.unlink()
            if step.backup:
                step.backup.unlink()
