"""Finds the subtotals among an order book's rows, by their labels and by their figures."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from math import isclose
from operator import add
from typing import NamedTuple

from precast_workers.files.containers.grid import Cell
from precast_workers.files.tables.numbers import describe_cell, fold_text
from precast_workers.files.tables.table import Table

_LABEL = re.compile(
    r"(?<![^\s(*])(?:(?:sub|sous|grand)[- ]?)?"
    r"(?:totals?|totale|totales|totaux|sum|somme|suma|som|σ|(?:sub|eind|tussen)?totaal|totalen|insgesamt|gesamt"
    r"|(?:zwischen|gesamt|teil|end)?(?:summe|ergebnis)|resultaat|résultat|average|mittelwert|moyenne|gemiddelde"
    r"|promedio)(?![^\s:)*])|[合总小共] ?计|汇总"
)
#: How many groups a total of totals may span, short of the whole table.
_GROUPS = 60
#: So many figures are not sums by chance.
_CONVINCING = 3


class Totals(NamedTuple):
    rows: list[int]
    problems: list[str]
    #: Rows that are read as components, though their figures are sums.
    coincidences: list[int]


class _Sum(NamedTuple):
    rows: int
    #: How many figures match, and whether that is all of them.
    figures: int
    whole: bool


def find_totals(table: Table) -> Totals:
    """Totals stand below their rows or above them, so the table is read in both directions."""
    search = _Search(table)
    rest = search.without_totals(table.rows)
    if search.doubtful:
        rest = search.without_totals(rest[::-1])[::-1]
    problems = [
        f"{table.place(row, 'id')}: {describe_cell(table.cell(row, 'id'))} looks like a total, but "
        "its figures "
        "are no sums of the rows beside it; delete the row, or rename the component"
        for row in sorted(search.unexplained.intersection(rest))
    ]
    kept = set(rest)
    return Totals([row for row in table.rows if row not in kept], problems, sorted(search.chance & kept))


@lru_cache(maxsize=4096)
def _is_label(text: str) -> bool:
    return bool(_LABEL.search(fold_text(text, 200)))


def _shape(id_: Cell) -> tuple[bool, bool, bool]:
    text = id_ if isinstance(id_, str) else "0"
    return bool(re.search(r"\d", text)), " " in text, text.isdecimal()


class _Search:
    def __init__(self, table: Table) -> None:
        self._table = table
        kinds = {key: column.meaning.field.kind for key, column in table.columns.items()}
        self._summed = [key for key, kind in kinds.items() if kind in ("hours", "count", "amount")]
        #: What a component has, and a total has no use for.
        self._described = [key for key, kind in kinds.items() if kind in ("name", "moment") and key != "id"]
        self._quantity = self._summed.index("quantity") if "quantity" in self._summed else None
        self._numbers: dict[Cell, float] = {"": 0}
        self.doubtful = False
        self.unexplained: set[int] = set()
        self.chance: set[int] = set()

    def without_totals(self, rows: Sequence[int]) -> list[int]:
        table, kept = self._table, list[int]()
        # A run starts after a gap or a total. Its sums are the running ones less those at its start.
        running = [0.0] * (2 * len(self._summed))
        starts = [(0, running)]
        #: Copies of a single row, by whether they have a label. They are totals if the table has others.
        single: dict[bool, list[int]] = {True: [], False: []}
        proven, last, shape = set[bool](), -2, None
        for row in rows:
            if abs(row - last) > 1 and starts[-1][0] < len(kept):
                starts.append((len(kept), running))
            last, id_ = row, table.cell(row, "id")
            figures = [self._number(table.cell(row, key)) for key in self._summed]
            labelled, own_shape = self._has_label(row, id_), _shape(id_)
            odd, bare = (
                id_ == "" or shape not in (None, own_shape),
                bool(kept) and self._is_bare(row, kept[-1]),
            )
            suspect = labelled or odd or bare
            self.doubtful |= suspect
            tried = [*starts[: -_GROUPS - 1 : -1], starts[0]] if suspect else starts[-1:]
            found = max(_sums(figures, running, len(kept), tried), default=None, key=lambda own: own.figures)
            verdict = self._judge(row, found, labelled=labelled, odd=odd, bare=bare)
            if verdict == "component":
                if labelled and kept and self._is_larger(row, figures, kept[-1]):
                    self.unexplained.add(row)
                kept.append(row)
                running, shape = list(map(add, running, self._with_weighted(figures))), own_shape
                continue
            if verdict == "copy":
                single[labelled].append(row)
            else:
                proven.add(labelled)
            if starts[-1][0] < len(kept):
                starts.append((len(kept), running))
        kept += [row for labelled, copies in single.items() if labelled not in proven for row in copies]
        return sorted(kept, reverse=len(rows) > 1 and rows[0] > rows[1])

    def _judge(self, row: int, found: _Sum | None, *, labelled: bool, odd: bool, bare: bool) -> str:
        id_ = self._table.cell(row, "id")
        if labelled:
            # "Suma 2" may be a mark.
            is_mark = isinstance(id_, str) and _is_label(id_) and _shape(id_)[0]
            if found:
                return "total" if found.rows > 1 or bare or not is_mark else "copy"
            described = any(self._is_filled(row, key) for key in self._described)
            return (
                "total"
                if not (described or is_mark) and (bare or not (isinstance(id_, str) and id_))
                else "component"
            )
        if not (found and found.whole):
            return "component"
        convincing = found.figures >= _CONVINCING or id_ == "" or (bare and odd)
        if convincing and (odd or bare):
            return "total" if found.rows > 1 else "copy" if odd else "component"
        if convincing and found.rows > 1:
            self.chance.add(row)
        return "component"

    def _has_label(self, row: int, id_: Cell) -> bool:
        """Beside a real mark, the word belongs to a remark or to a customer's name."""
        if isinstance(id_, str) and id_ and not id_.isdecimal():
            return _is_label(id_)
        described = any(self._is_filled(row, key) for key in self._described)
        if id_ != "" and described:
            return False
        return any(isinstance(cell, str) and _is_label(cell) for cell in self._table.grid.rows[row])

    def _is_filled(self, row: int, key: str | int) -> bool:
        cell = self._table.cell(row, key)
        return cell != "" and not (isinstance(cell, str) and _is_label(cell))

    def _is_bare(self, row: int, beside: int) -> bool:
        """Whether it has none of the mould, the dates and the like that the row beside it has."""
        return not any(self._is_filled(row, key) for key in self._described) and any(
            self._is_filled(beside, key) for key in self._described
        )

    def _is_larger(self, row: int, figures: list[float], beside: int) -> bool:
        table = self._table
        others = [self._number(table.cell(beside, key)) for key in self._summed]
        larger = [own > other for own, other in zip(figures, others, strict=True) if own]
        return (
            len(larger) > 1 and all(larger) and not any(self._is_filled(row, key) for key in self._described)
        )

    def _with_weighted(self, figures: list[float]) -> list[float]:
        """A total may count each row as often as its quantity says."""
        times = 1 if self._quantity is None else figures[self._quantity] or 1
        return figures + (figures if times == 1 else [times * figure for figure in figures])

    def _number(self, cell: Cell) -> float:
        if type(cell) is float:
            return cell
        if isinstance(cell, float):
            with suppress(ValueError):
                return self._table.numbers.hours(cell, None)
            return cell
        if cell not in self._numbers:
            self._numbers[cell] = 0
            with suppress(ValueError):
                self._numbers[cell] = self._table.numbers.hours(cell, None)
        return self._numbers[cell]


def _sums(
    figures: list[float], running: list[float], count: int, starts: list[tuple[int, list[float]]]
) -> Iterator[_Sum]:
    """The runs of rows of which at least half the figures are sums."""
    filled, width = [index for index, figure in enumerate(figures) if figure], len(figures)
    for first, before in starts:
        # An export rounds each row, and the sum only afterwards.
        slack, misses = 0.005 * (count - first - 1), 0
        for at in filled:
            if not (
                isclose(figures[at], running[at] - before[at], rel_tol=1e-3, abs_tol=max(slack, 0))
                or isclose(figures[at], running[at + width] - before[at + width], rel_tol=1e-3)
            ) and 2 * (misses := misses + 1) > len(filled):
                break
        else:
            if filled and first < count:
                yield _Sum(count - first, len(filled) - misses, not misses)
