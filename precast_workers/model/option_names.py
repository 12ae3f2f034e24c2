"""How an error or a notice names an option: as the Python argument, or on the command line as the flag.

The name is chosen while the message is written, as with gettext, so a finished message is a plain string
and nothing in it is ever rewritten.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_as_flags = ContextVar("options_as_flags", default=False)


def option(argument: str, *, on_command_line: str | None = None) -> str:
    """The name that this user knows `argument` by. Call it when the message is made, not on import.

    `on_command_line` is for the rare argument whose flag does not follow from its name.
    """
    if not _as_flags.get():
        return argument
    return on_command_line or "--" + argument.replace("_", "-")


@contextmanager
def options_as_flags() -> Iterator[None]:
    """Messages that this thread makes meanwhile are for someone at a command line."""
    token = _as_flags.set(True)
    try:
        yield
    finally:
        _as_flags.reset(token)
