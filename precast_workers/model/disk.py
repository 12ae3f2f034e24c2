"""Finds out whether a folder can be written."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from secrets import token_hex


@contextmanager
def draft_in(folder: Path, data: bytes) -> Iterator[Path]:
    """A new file, which goes at the end unless it was renamed. It is hidden, since a kill can leave it.

    Not `tempfile`: up to Python 3.12 it takes a refusal on Windows for a clash of names, and tries for a day.
    """
    draft = folder / f".{token_hex(16)}.tmp"
    file = draft.open("xb")
    try:
        with file:
            file.write(data)
        yield draft
    finally:
        draft.unlink(missing_ok=True)


def try_writing(folder: Path, size: int) -> None:
    """Raises the `OSError` that a file of `size` bytes meets. They are random, as a disk may compress."""
    with draft_in(folder, os.urandom(size)):
        pass
