"""Finds the subtotals among an order book's rows, by their labels and by their figures."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from math import isclose
from operator import add
from typing import Literal, NamedTuple

from precast_workers.files.cells.numbers import describe_cell, fold_text
from precast_workers.files.cells.table import Table
from precast_workers.files.containers.grid import Cell
from precast_workers.files.headers.vocabulary import MEASURES
from precast_workers.model.messages.message import problem

_LABEL = re.compile(
    r"(?<![^\s(*])(?:(?:sub|sous|grand)[- ]?)?"
    r"(?:totals?|totale|totales|totaux|sum|somme|suma|som|σ|(?:sub|eind|tussen)?totaal|totalen|insgesamt|gesamt"
    r"|(?:zwischen|gesamt|teil|end)?(?:summe|ergebnis)|resultaat|résultat|average|mittelwert|moyenne|gemiddelde"
    r"|promedio|übertrag|razem|ogółem|celkem|summa|totalt|yhteensä|összesen|toplam|итого|всего)"
    r"(?![^\s:)*])|[合总小共] ?计|汇总"
)
_LETTERS, _DIGITS = re.compile(r"[^\W\d]+"), re.compile(r"\d+")
#: How many groups a total of totals may span, short of the whole table.
_GROUPS = 60
#: So many figures are not sums by chance.
_CONVINCING = 3
Verdict = Literal["component", "total", "copy"]


class Totals(NamedTuple):
    rows: list[int]
    problems: list[str]
    #: Rows that are read as components, though their figures are sums.
    coincidences: list[int]


class _Sum(NamedTuple):
    rows: int
    #: How many figures match, and how many do not.
    figures: int
    misses: int
    #: 1 + 1 = 2 six times over is only one coincidence.
    is_varied: bool


class _Signs(NamedTuple):
    """What sets a row apart from the one before it, beside its figures."""

    labelled: bool
    #: It has no id, or words where that one has a mark.
    nameless: bool
    #: Its id is built in another way.
    unlike: bool
    bare: bool


def find_totals(table: Table) -> Totals:
    """Totals stand below their rows or above them, so the table is read in both directions."""
    search = _Search(table)
    rest = search.without_totals(table.rows)
    if search.doubtful:
        rest = search.without_totals(rest[::-1])[::-1]
    problems: list[str] = [
        problem(
            table.place(row, "id"),
            f"{describe_cell(table.cell(row, 'id'))} looks like a total, but its figures are no sums "
            "of the rows beside it; delete the row, or rename the component",
        )
        for row in sorted(search.unexplained.intersection(rest))
    ]
    kept = set(rest)
    return Totals([row for row in table.rows if row not in kept], problems, sorted(search.chance & kept))


@lru_cache(maxsize=4096)
def _is_label(text: str) -> bool:
    return bool(_LABEL.search(fold_text(text, 200)))


@lru_cache(maxsize=64)
def _pattern(id_: Cell) -> str:
    """ "W12" and "SL3" are both A9, and "Haus 2" is "A 9". A number's length counts too."""
    if not isinstance(id_, str):
        id_ = f"{id_:.15g}" if isinstance(id_, int | float) else ""
    if id_.isdecimal():
        return "9" * (1 + len(id_) // 4)
    return _DIGITS.sub("9", _LETTERS.sub("A", id_[:200]))


class _Search:
    def __init__(self, table: Table) -> None:
        self._table = table
        kinds = table.kinds
        self._summed = [key for key, kind in kinds.items() if kind in ("hours", "count", "amount", *MEASURES)]
        #: What a component has, and a total has no use for.
        self._described = [key for key, kind in kinds.items() if kind in ("name", "moment") and key != "id"]
        self._quantity = self._summed.index("quantity") if "quantity" in self._summed else None
        self._numbers: dict[Cell, float] = {"": 0}
        self.doubtful = False
        self.unexplained: set[int] = set()
        self.chance: set[int] = set()

    def without_totals(self, rows: Sequence[int], no_copies: Collection[int] = ()) -> list[int]:
        table, kept = self._table, list[int]()
        # A run starts after a gap or a total. Its sums are the running ones less those at its start.
        running = [0.0] * (2 * len(self._summed))
        starts = [(0, running)]
        #: Copies of a single row, and whether they have a label. They are totals if the table has others.
        copies: dict[int, bool] = {}
        proven, last = set[bool](), -2
        for row in rows:
            if abs(row - last) > 1 and starts[-1][0] < len(kept):
                starts.append((len(kept), running))
            last, signs = row, self._signs(row, kept[-1] if kept else None)
            figures = [self._number(table.cell(row, key)) for key in self._summed]
            self.doubtful |= any(signs)
            tried = [*starts[: -_GROUPS - 1 : -1], starts[0]] if any(signs) else starts[-1:]
            found = max(_sums(figures, running, len(kept), tried), default=None, key=lambda own: own.figures)
            verdict = (
                self._by_label(row, found, signs) if signs.labelled else self._by_figures(row, found, signs)
            )
            if verdict == "component" or (verdict == "copy" and row in no_copies):
                if signs.labelled and kept and self._is_larger(row, figures, kept[-1]):
                    self.unexplained.add(row)
                kept.append(row)
                running = list(map(add, running, self._with_weighted(figures)))
                continue
            if verdict == "copy":
                copies[row] = signs.labelled
            else:
                proven.add(signs.labelled)
            if starts[-1][0] < len(kept):
                starts.append((len(kept), running))
        # They were components after all, and count towards the totals below them.
        if not no_copies and any(labelled not in proven for labelled in copies.values()):
            unproven = {labelled for labelled in (True, False) if labelled not in proven}
            own = {row for row in rows if self._has_label(row, table.cell(row, "id")) in unproven}
            return self.without_totals(rows, own)
        return kept

    def _signs(self, row: int, beside: int | None) -> _Signs:
        id_ = self._table.cell(row, "id")
        own, other = _pattern(id_), _pattern(id_ if beside is None else self._table.cell(beside, "id"))
        return _Signs(
            labelled=self._has_label(row, id_),
            nameless=id_ == "" or any((sign in own) != (sign in other) for sign in "9 "),
            unlike=own != other,
            bare=beside is not None and self._is_bare(row, beside),
        )

    def _by_label(self, row: int, found: _Sum | None, signs: _Signs) -> Verdict:
        id_ = self._table.cell(row, "id")
        has_name = isinstance(id_, str) and _is_label(id_)
        # "Suma 2" may be a mark.
        is_mark = has_name and "9" in _pattern(id_)
        if found and (found.rows > 1 or signs.bare or not has_name):
            return "total"
        if found and not found.misses:
            return "copy" if is_mark else "total"
        described = any(self._is_filled(row, key) for key in self._described)
        return "total" if not (described or is_mark) and (signs.bare or not has_name) else "component"

    def _by_figures(self, row: int, found: _Sum | None, signs: _Signs) -> Verdict:
        # One figure, such as the curing time, may be an average.
        if not found or found.misses > (found.rows > 1 and found.figures > _CONVINCING and signs.nameless):
            return "component"
        is_sure = self._table.cell(row, "id") == "" or (signs.bare and signs.nameless)
        if not is_sure and found.figures < _CONVINCING:
            return "component"
        if found.rows == 1:
            return "copy" if signs.nameless else "component"
        if is_sure or (any(signs) and found.is_varied):
            return "total"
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
    """The runs of rows of which at least half the figures are sums. `starts` go further and further back."""
    filled, width = [at for at, figure in enumerate(figures) if figure], len(figures)
    for first, before in starts:
        # An export rounds each row, and the sum only afterwards.
        slack, misses, exceeded = 0.005 * max(count - first - 1, 0), 0, 0
        for at in filled:
            plain, weighted = running[at] - before[at], running[at + width] - before[at + width]
            if not (
                isclose(figures[at], plain, rel_tol=1e-3, abs_tol=slack)
                or isclose(figures[at], weighted, rel_tol=1e-3)
            ):
                misses, exceeded = misses + 1, exceeded + (plain > figures[at])
                if 2 * exceeded > len(filled):
                    return
        if filled and first < count and 2 * misses <= len(filled):
            yield _Sum(count - first, len(filled) - misses, misses, len({figures[at] for at in filled}) > 1)
