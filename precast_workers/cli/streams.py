"""Standard output and error that outlast their readers, so that a command still writes its files."""

import errno
import io
import sys
from typing import Any


class LastingOutput(io.FileIO):
    """From its first failure on, it drops what it is given."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        if self.failure is None:
            try:
                return super().write(data)
            except OSError as error:
                self.failure = error
        return len(data)

    @property
    def loss(self) -> str | None:
        """Why output is missing, unless its reader had seen enough, as `head` does."""
        # Windows reports a closed pipe as an invalid argument.
        if self.failure is None or self.failure.errno in (errno.EPIPE, errno.EINVAL):
            return None
        return self.failure.strerror


def make_lasting(name: str) -> LastingOutput | None:
    """Replaces `sys.stdout` or `sys.stderr`, unless that is a Windows console or no file at all."""
    stream = getattr(sys, name)
    if not isinstance(stream, io.TextIOWrapper):
        return None
    # A console that lacks a component's letters should not cost the user the result.
    stream.reconfigure(errors="backslashreplace")
    if not isinstance(getattr(stream.buffer, "raw", stream.buffer), io.FileIO):
        return None
    raw = LastingOutput(stream.fileno(), "w", closefd=False)
    by_line = stream.line_buffering or stream.write_through
    setattr(
        sys, name, io.TextIOWrapper(io.BufferedWriter(raw), stream.encoding, stream.errors, None, by_line)
    )
    return raw
