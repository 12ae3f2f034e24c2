"""Headings whose meaning the user gives, with --column or in a plant file."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from precast_workers.files.headers.column_meaning import before_aside
from precast_workers.files.headers.vocabulary import match_key

_Meaning = TypeVar("_Meaning")
#: The meaning of a column that is only carried along.
TEXT = "text"


def heading_key(heading: str) -> str:
    """A status word stands behind its heading, as in "status: ?", and may be a mere sign."""
    word = heading[:200].rpartition(": ")[2]
    return match_key(heading[:200]) + ("" if match_key(word) else word)


def by_heading(columns: Iterable[tuple[str, _Meaning]]) -> dict[str, _Meaning]:
    """Of two entries for one heading, the later holds."""
    return {heading_key(heading): meaning for heading, meaning in columns}


def given_meaning(meanings: Mapping[str, _Meaning], heading: str) -> _Meaning | None:
    """A heading may be given without its unit."""
    if not meanings:
        return None
    return meanings.get(heading_key(heading)) or meanings.get(heading_key(before_aside(heading)))


def merged_columns(older: Mapping[str, str] | None, newer: Mapping[str, str] | None) -> dict[str, str]:
    """`newer` replaces what `older` says of a heading."""
    replaced = set(map(heading_key, newer or ()))
    kept = {heading: to for heading, to in (older or {}).items() if heading_key(heading) not in replaced}
    return kept | dict(newer or {})
