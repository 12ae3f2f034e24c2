"""Removes the kernels that nobody has used for a long time.

Other releases, processors and programs may share the cache, so only a file's name and its last use count.
"""

import os
import re
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from precast_workers.model.disk import draft_in

_KEPT_SECONDS = 90 * 86_400
_FOLDER = re.compile(r"kernels-[0-9a-f]{16}")
#: A kernel, or the draft or lease of a process that was killed.
_FILE = re.compile(r".+-[0-9a-f]{32}\.nbc|\.[0-9a-f]{32}\.tmp|compiling-[0-9a-f]{16}")
#: Releases up to 1.1 have numba's own folders and files inside theirs.
_NUMBAS_FOLDER, _NUMBAS_FILE = re.compile(r".+_[0-9a-f]{40}"), re.compile(r".+\.nb[ci]")


def mark_as_used(file: Path) -> None:
    """Not every disk records when a file was read."""
    with suppress(OSError):
        os.utime(file)


@cache
def prune_beside(own: Path) -> None:
    """Spares `own`, whose kernels may be wanted in a moment, however long they have lain."""
    for folder in _named(own.parent, _FOLDER):
        if folder != own:
            with suppress(OSError):
                _prune_and_remove(folder, _FILE)


def prune(folder: Path, files: re.Pattern[str] = _FILE) -> None:
    for file in _named(folder, files):
        with suppress(OSError):
            found = file.stat()
            if _is_long_ago(max(found.st_atime, found.st_mtime)):
                file.unlink()


def _prune_and_remove(folder: Path, files: re.Pattern[str]) -> None:
    if not any(folder.iterdir()) and not _is_long_ago(folder.stat().st_mtime):
        return  # It may be about to get its first file.
    # Those releases do not mark what they use, so only the disk can tell.
    if (inner := _named(folder, _NUMBAS_FOLDER)) and _records_reading(folder.parent):
        for numbas in inner:
            with suppress(OSError):
                _prune_and_remove(numbas, _NUMBAS_FILE)
    prune(folder, files)
    folder.rmdir()  # Fails if anything is left.


def _records_reading(folder: Path) -> bool:
    with draft_in(folder, b"?") as trial:
        # Read since it was written: some disks record only the first reading.
        os.utime(trial, (time.time() - 2 * _KEPT_SECONDS, time.time() - 3 * _KEPT_SECONDS))
        trial.read_bytes()
        return not _is_long_ago(trial.stat().st_atime)


def _named(folder: Path, name: re.Pattern[str]) -> list[Path]:
    with suppress(OSError):
        return [path for path in folder.iterdir() if name.fullmatch(path.name) and not path.is_symlink()]
    return []


def _is_long_ago(moment: float) -> bool:
    return moment < time.time() - _KEPT_SECONDS
