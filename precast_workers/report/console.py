"""Tables and paragraphs for a terminal, in which users' text stays text."""

import sys
from collections.abc import Iterable

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from precast_workers.report.text import printable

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
