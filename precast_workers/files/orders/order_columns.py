"""An order book's header, settled: what is read, what the norms go by, and what is only carried along."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any

from precast_workers.files.cells.numbers import NumberParser
from precast_workers.files.cells.table import Table
from precast_workers.files.containers.grid import Cell, Grid
from precast_workers.files.headers.column_meaning import ColumnMeaning
from precast_workers.files.headers.header_search import Column, Header
from precast_workers.files.headers.label_columns import headings_for, label_text
from precast_workers.files.headers.order_headings import OrderHeadings
from precast_workers.files.headers.vocabulary import SIZES, USES, Field
from precast_workers.model import limits
from precast_workers.model.messages.message import Message, read_as
from precast_workers.model.orders.component import PROJECT, TYPE
from precast_workers.model.orders.norms import Norms, type_key

_SAMPLE = 200


def settle_norm_columns(header: Header, grid: Grid, headings: OrderHeadings) -> None:
    """With norms, a stage's name may well head something else, and a size's heading is no longer unused."""
    stages = {key: column for key, column in header.columns.items() if isinstance(key, int)}
    with_times = 2 * len(stages) > len(headings.kind.stages)
    for key, (position, heading, meaning) in stages.items():
        is_clear = meaning.unit or meaning.rank < 0 or with_times
        if not is_clear and (meaning.vagueness or holds_only_words(grid, header, position)):
            del header.columns[key]
            header.unused[position] = heading
    for size in headings.kind.norms.sizes:
        free = {heading: at for at, heading in header.unused.items() if not headings.given_as(heading)}
        if SIZES + size in header.columns or not (found := headings_for(size, free)):
            continue
        if len(found) > 1:
            cause = f"{found[0]!r} and {found[1]!r} can both be the {size} of the norms; choose one, as with "
            header.refuse(grid, None, Message(cause, read_as({found[0]: size})))
        meaning = ColumnMeaning(Field(SIZES + size, "amount", (size,)), int(found[0] != size))
        header.columns[SIZES + size] = Column(free[found[0]], header.unused.pop(free[found[0]]), meaning)


def size_keys(table: Table, norms: Norms[Any]) -> dict[str, str]:
    """The column of each size that the table has. One of `uses` may serve as a size too."""
    keys = {size: own for size in norms.sizes for own in (USES + size, SIZES + size) if own in table.columns}
    if USES + "concrete" in table.columns and "volume" in norms.sizes:
        keys.setdefault("volume", USES + "concrete")
    return keys


def holds_only_words(grid: Grid, header: Header, position: int) -> bool:
    numbers, rows = NumberParser("point"), range(header.rows.stop, len(grid.rows))[:_SAMPLE]
    cells = {grid.cell(row, position) for row in rows} - {""}
    return bool(cells) and all(isinstance(cell, str) and not numbers.is_time(cell) for cell in cells)


def label_column(header: Header, headings: OrderHeadings, meaning: str) -> int | None:
    """The place of the unused column that has a meaning such as the project."""
    told = [at for at, heading in header.unused.items() if headings.given_as(heading) == meaning]
    free = {heading: at for at, heading in reversed(header.unused.items()) if not headings.given_as(heading)}
    return next(iter(told + [free[own] for own in headings_for(meaning, free)]), None)


class LabelColumns:
    """The unused columns, as each row's labels."""

    def __init__(self, table: Table, headings: OrderHeadings, projects: Iterable[str | None]) -> None:
        """`projects` are those of the running plan, whose spelling holds."""
        self._known = set(filter(None, projects))
        self._spellings = {type_key(name): name for name in sorted(self._known)}
        self._grid, unused = table.grid, table.header.unused
        self._project = label_column(table.header, headings, PROJECT)
        taken = {PROJECT} if self._project is not None else set()
        taken |= {TYPE, *headings.kind.norms.sizes} if headings.kind.norms or TYPE in table.columns else set()
        self.names = {
            at: PROJECT if at == self._project else _unique(heading, taken) for at, heading in unused.items()
        }
        self._texts: dict[Cell, str] = {}

    @property
    def has_project(self) -> bool:
        return self._project is not None

    def take_as_project(self, column: int) -> None:
        self._project, self.names = column, {column: PROJECT} | self.names

    def of(self, row: int) -> dict[str, str]:
        cells, labels = self._grid.rows[row], {}
        for at, name in self.names.items():
            if at < len(cells) and (cell := cells[at]) != "":
                if type(cell) not in (str, float):
                    text = label_text(cell)
                elif (text := self._texts.get(cell, "")) == "":
                    text = self._texts[cell] = label_text(cell)
                if text and text != "-":
                    labels[name] = self._spelt(text) if at == self._project else text
        return labels

    def cut_to_the_limit(self, components: list[dict[str, Any]]) -> list[str]:
        """Leaves out the largest columns until the rest fit a result, and returns their names."""
        labels = [own["labels"] for own in components if "labels" in own]
        # A letter takes at most twelve bytes in JSON.
        longest = 12 * max(map(len, self._texts.values()), default=30) + 12 * 80
        if sum(map(len, labels)) * longest <= limits.LABEL_BYTES:
            return []
        sizes = {}
        for name in self.names.values():
            texts = [own[name] for own in labels if name in own]
            counted = Counter(texts).items()
            sizes[name] = sum(n * len(json.dumps(text)) for text, n in counted) + len(texts) * (
                len(json.dumps(name)) + 4
            )
        dropped = []
        while sum(sizes.values()) > limits.LABEL_BYTES:
            dropped.append(largest := max(sizes, key=sizes.__getitem__))
            del sizes[largest]
            for own in labels:
                own.pop(largest, None)
        return dropped

    def project(self, row: int) -> str | None:
        text = "" if self._project is None else label_text(self._grid.cell(row, self._project))
        return None if text in ("", "-") else self._spelt(text)

    def _spelt(self, project: str) -> str:
        if not self._known or project in self._known:
            return project
        return self._spellings.get(type_key(project), project)


def _unique(heading: str, taken: set[str]) -> str:
    names: Iterator[str] = (heading if number == 1 else f"{heading} ({number})" for number in count(1))
    name = next(name for name in names if name not in taken)
    taken.add(name)
    return name
