"""The disk of a persistent cluster. Its server ends rather than confirm what it could not write."""

import errno
from collections.abc import Callable
from pathlib import Path
from threading import Event

from precast_workers.model.disk import try_writing

#: With less, the server would only end again.
_ROOM_BYTES = 10**6
_LOOK_SECONDS = 1


def is_full(folder: Path) -> bool:
    """Tries it, since the free space of a disk does not show a user's quota."""
    try:
        folder.mkdir(0o700, parents=True, exist_ok=True)
        try_writing(folder, _ROOM_BYTES)
    except OSError as error:
        return error.errno in (errno.ENOSPC, errno.EDQUOT)
    return False


def await_room(folder: Path, stop: Event, notify: Callable[[str], None]) -> bool:
    """False if `stop` was set first."""
    if is_full(folder):
        notify(f"The disk of {folder} is full. No job is lost, and the cluster goes on when there is room.")
        while not stop.wait(_LOOK_SECONDS):
            if not is_full(folder):
                notify(f"The disk of {folder} has room again.")
                break
    return not stop.is_set()
