"""How kernels store a sequence's entries and a timetable's rows.

An entry is a component's number, and above it the second until which it is held back. A hold thus goes with
its component, unless `holds.hand_over` shares it out anew.

A row has each stage's end, then each stage's start, then the component's cost. In the general kernel there
follow the latest end so far, and a column for each station. A plant's rows follow each other in one array, so
a column minus a row's width is the component ahead's.
"""

from typing import TypeVar

from precast_workers.engine.runtime.compiled import Ints, shared


@shared
def end_column(stage: int) -> int:
    return stage


@shared
def start_column(stages: int, stage: int) -> int:
    return stages + stage


@shared
def cost_column(stages: int) -> int:
    return 2 * stages


@shared
def serial_width(stages: int) -> int:
    return 2 * stages + 1


@shared
def latest_end_column(stages: int) -> int:
    return 2 * stages + 1


@shared
def first_station_column(stages: int) -> int:
    return 2 * stages + 2


def start_ahead(stages: int, stage: int, rows_back: int) -> int:
    """Where, counted from a row of a serial line, the start of the one `rows_back` positions ahead stands."""
    return start_column(stages, stage) - rows_back * serial_width(stages)


def rows_reached(stages: int, column: int) -> int:
    """How many rows of a serial line back a column lies."""
    return -(column // serial_width(stages))


_BITS = 16
_Entries = TypeVar("_Entries", int, Ints)


@shared
def component_of(entry: _Entries) -> _Entries:
    return entry & (1 << _BITS) - 1


@shared
def hold_of(entry: _Entries) -> _Entries:
    return entry >> _BITS


@shared
def with_hold(entry: _Entries, hold: _Entries) -> _Entries:
    return component_of(entry) | hold << _BITS
