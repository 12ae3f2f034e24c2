"""An entry of a sequence: a component's number, and above it the second until which it is held back.

Without a hold an entry is just the number. Kept in one integer, a hold goes wherever its component goes.
"""

from typing import TypeVar

from precast_workers.engine.runtime.compiled import Ints, shared

_BITS = 16
_Entries = TypeVar("_Entries", int, Ints)


@shared
def component_of(entry: _Entries) -> _Entries:
    return entry & (1 << _BITS) - 1


@shared
def hold_of(entry: _Entries) -> _Entries:
    return entry >> _BITS


@shared
def with_hold(entry: int, hold: int) -> int:
    return component_of(entry) | hold << _BITS
