"""Users' text and figures, made fit for a terminal, in which text stays text."""

import re
import sys
from collections.abc import Iterable

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from precast_workers.model.line.instance import Instance
from precast_workers.model.units import to_seconds

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Spells out control characters, so that a name cannot move the cursor or retitle the window."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def figure(value: float, *, signed: bool = False) -> str:
    """Up to four decimals, and at least one."""
    digits = f"{value + 0.0:{'+' if signed and value else ''}.4f}".rstrip("0")
    return digits + "0" if digits.endswith(".") else digits


def plain(value: float | None, decimals: int = 6) -> str:
    """With commas, and without needless zeros. None is empty."""
    text = "" if value is None else f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def rough(value: float) -> str:
    """For an estimate, whose further decimals mean nothing."""
    return figure(round(value, 1))


def moment(instance: Instance, hours: float) -> str:
    """A date and time, or the hour where there are no dates."""
    if instance.start is None:
        return f"hour {figure(hours)}"
    return f"{instance.date_at(to_seconds(hours)):%a %Y-%m-%d %H:%M}"


#: In a pipe, nothing should be folded.
_PIPE_WIDTH = 200


def console() -> Console:
    """Takes all text literally."""
    width = None if sys.stdout.isatty() else _PIPE_WIDTH
    return Console(markup=False, emoji=False, highlight=False, width=width)


def table(headers: Iterable[str], rows: Iterable[Iterable[object]]) -> Table:
    """A header that starts with ">" is a column of figures."""
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for header in headers:
        figures = header.startswith(">")
        grid.add_column(header.removeprefix(">"), justify="right" if figures else "left", overflow="fold")
    for row in rows:
        grid.add_row(*(Text(printable(str(cell))) for cell in row))
    return grid


def print_sections(sections: Iterable[RenderableType]) -> None:
    terminal = console()
    for index, section in enumerate(sections):
        if index:
            terminal.print()
        terminal.print(printable(section) if isinstance(section, str) else section)
