"""What is struck through in a workbook: whole cells, and parts of a text."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set

from precast_workers.files.containers.grid import Cell, clean_text

Position = tuple[int, int]


def standing_text(runs: Iterable[tuple[str, bool]]) -> tuple[str, bool]:
    """Of a text's runs, those not struck through; or, where that leaves nothing, all of them and True."""
    runs = list(runs)
    if standing := clean_text("".join(text for text, is_struck in runs if not is_struck)):
        return standing, False
    whole = clean_text("".join(text for text, _ in runs))
    return whole, bool(whole)


class StruckCells(Set[Position]):
    """One bit for a cell, because a few bytes of a file can strike millions."""

    def __init__(self, cells: Iterable[Position] = ()) -> None:
        self._rows: dict[int, int] = defaultdict(int)
        for row, column in cells:
            self.put(row, column)

    def put(self, row: int, column: int, width: int = 1, *, is_struck: bool = True) -> None:
        bits = ((1 << width) - 1) << column
        if is_struck:
            self._rows[row] |= bits
        elif row in self._rows:
            self._rows[row] &= ~bits

    def without_empty(self, rows: list[list[Cell]]) -> "StruckCells":
        filled = StruckCells()
        for row, bits in self._rows.items():
            cells = rows[row] if row < len(rows) else []
            filled._rows[row] = bits & sum(1 << column for column, cell in enumerate(cells) if cell != "")
        return filled

    def __contains__(self, cell: object) -> bool:
        return isinstance(cell, tuple) and bool(self._rows.get(cell[0], 0) >> cell[1] & 1)

    def __iter__(self) -> Iterator[Position]:
        for row, bits in sorted(self._rows.items()):
            yield from ((row, column) for column in range(bits.bit_length()) if bits >> column & 1)

    def __len__(self) -> int:
        return sum(bits.bit_count() for bits in self._rows.values())

    def __bool__(self) -> bool:
        return any(self._rows.values())
