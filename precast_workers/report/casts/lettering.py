"""Marks, and how much room text takes. A mark is shown whole or not at all."""

import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from precast_workers.model.casts.piece import Piece

#: In ems. They are a little above those of the page's typefaces.
_WIDTHS = {
    **dict.fromkeys("0123456789abcdeghknopqsuvxyz_", 0.58),
    **dict.fromkeys(" .,:;/-()'!|fijlrtI", 0.38),
    **dict.fromkeys("ABCEFJKLPRSTVXYZ", 0.68),
    **dict.fromkeys("MWmw@%", 0.96),
}
_BOLD = 1.12


def marks_of(pieces: Sequence[Piece]) -> dict[str, str]:
    """By id. Projects are left out only if no two pieces then look alike."""
    marks = {piece.id: piece.mark for piece in pieces}
    return marks if len(set(marks.values())) == len(marks) else {id_: id_ for id_ in marks}


@lru_cache(maxsize=1024)
def _ems(letter: str) -> float:
    return _WIDTHS.get(letter, 1.1 if unicodedata.east_asian_width(letter) in "WF" else 0.78)


@lru_cache(maxsize=4096)
def ems(text: str, *, bold: bool = False) -> float:
    return sum(map(_ems, text)) * (_BOLD if bold else 1)


def lines_of(marks: Iterable[str], width: float) -> list[list[str]]:
    """Lines of at most `width` ems, with commas. A mark that is too long for any is left out."""
    lines, left = list[list[str]](), 0.0
    for mark in marks:
        if (needed := ems(f"{mark}, ")) <= width:
            if needed > left:
                lines.append([])
                left = width
            lines[-1].append(mark)
            left -= needed
    return lines
