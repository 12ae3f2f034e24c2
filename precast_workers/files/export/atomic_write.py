"""Writes a set of files whole or not at all, and over nothing that could not be made again."""

import filecmp
import os
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from secrets import token_hex
from shutil import rmtree
from typing import BinaryIO
from zlib import crc32

from precast_workers.files.containers.detection import is_input
from precast_workers.files.export.swap import Step, cannot_write, swap, swap_detached
from precast_workers.model.disk import try_writing
from precast_workers.model.messages.errors import InputError, PrecastError

#: The folder for the files that were replaced, but are kept.
EARLIER = "earlier"
#: A large file is given as a function that writes it. None removes the file.
Content = bytes | Callable[[BinaryIO], None] | None
File = tuple[str, Content]


def prepare_folder(folder: str | Path, names: Iterable[str] = ()) -> None:
    """Makes the folder, and finds out now rather than after a search whether it takes these files."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        try_writing(Path(folder), 0)
    except FileExistsError:
        raise InputError(f"{folder}: is a file, not a folder") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot write to this folder ({error.strerror})") from None
    if inputs := [path for name in names if is_input(path := Path(folder, name))]:
        cause = "is an input, and would be written over; rename it, or name another folder"
        raise InputError(*(f"{path}: {cause}" for path in inputs))


class Staging:
    """Files that wait in a folder until all are there. One is the set's record, and is put in place last.

    All get the same time of change. A file that has another time than the record has been edited since, or
    was never one of the set. It is kept in `EARLIER` when it is replaced, and so is the record.
    """

    def __init__(self, record: Path) -> None:
        self._folder, self._record, self._stamp = record.parent, record, time.time_ns()
        self._prefix = f".staging-{crc32(os.fsencode(record.name)):08x}-"
        # Not mkdtemp: its folders are private, and on Windows so is all that is made in them.
        self._room = self._folder / f"{self._prefix}{token_hex(8)}"
        self._staged: dict[str, Path | None] = {}
        #: Where each file that was kept is now.
        self.kept: dict[Path, Path] = {}
        self.is_in_place = False

    def __enter__(self) -> "Staging":
        for left_by_a_kill in self._folder.glob(f"{self._prefix}*"):
            rmtree(left_by_a_kill, ignore_errors=True)
        try:
            self._room.mkdir()
        except OSError as error:
            raise PrecastError(f"{self._folder}: cannot write to this folder ({error.strerror})") from None
        return self

    def __exit__(self, *_: object) -> None:
        rmtree(self._room, ignore_errors=True)

    def add(self, name: str, data: Content) -> None:
        self._staged[name] = None if data is None else self._room / f"{len(self._staged)}.new"
        if data is not None and (path := self._staged[name]):
            try:
                with path.open("xb") as file:
                    if isinstance(data, bytes):
                        file.write(data)
                    else:
                        data(file)
                    file.flush()
                    os.fsync(file.fileno())
                with suppress(OSError):
                    os.utime(path, ns=(self._stamp, self._stamp))
            except OSError as error:
                raise PrecastError(cannot_write(self._folder / name, error)) from None

    def put_in_place(self, *, detached: bool = False) -> None:
        """`detached` leaves it to a child process, so that a kill cannot stop it halfway."""
        record, written_at, steps = self._record.name, _changed_at(self._record), list[Step]()
        for name, staged in sorted(self._staged.items(), key=lambda file: file[0] == record):
            changed_at = _changed_at(target := self._folder / name)
            backup = None if changed_at is None else self._room / f"{len(steps)}.old"
            if changed_at and (name == record or changed_at != written_at) and not _same(target, staged):
                backup = self.kept[target] = _earlier(target, changed_at)
            steps.append(Step(target, staged, backup))
        with _without_interrupts():
            if failure := (swap_detached if detached else swap)(steps):
                with suppress(OSError):
                    (self._folder / EARLIER).rmdir()
                raise PrecastError(failure)
            self.is_in_place = True


def write_atomically(path: Path, data: bytes) -> Path | None:
    """Says where the file that it replaces is kept."""
    with Staging(path) as staging:
        staging.add(path.name, data)
        staging.put_in_place()
    return staging.kept.get(path)


def _changed_at(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns or 1
    except OSError:
        return None


def _same(one: Path, other: Path | None) -> bool:
    with suppress(OSError):
        return other is not None and filecmp.cmp(one, other, shallow=False)
    return False


def _earlier(file: Path, changed_at: int) -> Path:
    stem = f"{file.stem}-{time.strftime('%Y-%m-%d-%H%M%S', time.localtime(changed_at // 10**9))}"
    names = (f"{stem}{f'_{number}' * (number > 1)}{file.suffix}" for number in count(1))
    return next(path for name in names if not (path := file.parent / EARLIER / name).exists())


@contextmanager
def _without_interrupts() -> Iterator[None]:
    """A Ctrl-C this late would make a command that has done its work look as if it had failed."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before or signal.SIG_DFL)
