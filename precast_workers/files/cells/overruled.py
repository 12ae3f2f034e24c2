"""Warns where an option overrules a table's own clues. One option holds for all files of a command."""

from collections.abc import Iterable, Iterator, Set
from contextlib import suppress

from precast_workers.files.cells.dates import DATE_ORDERS, DateParser
from precast_workers.files.cells.numbers import NumberParser, describe_cell
from precast_workers.files.containers.grid import Cell
from precast_workers.files.options import DecimalMarkName
from precast_workers.model.messages.message import Message, Option


def overruled_dates(cells: Iterable[Cell], given: DateParser, found: DateParser) -> Iterator[str]:
    for cell in sorted(own for own in cells if isinstance(own, str)) if found.order else ():
        with suppress(ValueError):
            if (day := given.read(cell)) and day != found.read(cell):
                read = f"{describe_cell(cell)} is read as {day.day} {day:%B %Y}, as "
                clue = f" says, though this file seems to have the {DATE_ORDERS[str(found.order)]}"
                yield Message(read, Option("date_order"), clue)
                return


def overruled_numbers(
    cells: Iterable[Cell], given: NumberParser, marks: Set[DecimalMarkName]
) -> Iterator[str]:
    """`marks` are those that the cells prove."""
    if len(marks) != 1:
        return
    (mark,) = marks
    for cell in sorted(own for own in cells if isinstance(own, str)):
        with suppress(ValueError):
            if (number := given.number(cell)) != NumberParser(mark).number(cell):
                read = f"{describe_cell(cell)} is read as {number:g}, as "
                yield Message(
                    read, Option("decimal"), f" says, though this file has a decimal {mark} elsewhere"
                )
                return
