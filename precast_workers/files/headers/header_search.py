"""Finds a table's header among its title rows, and says which column holds what."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from precast_workers.files.containers.grid import HEADER_ROWS, Cell, Grid, column_letters
from precast_workers.files.headers.column_meaning import (
    RATE_KINDS,
    TIMED_KINDS,
    ColumnMeaning,
    HeadingMatcher,
    group_unit,
    unit_words,
    with_measure,
)
from precast_workers.files.headers.vocabulary import MEASURES, Field, match_key, unit_names
from precast_workers.model.messages.message import problem

_ABOUT_MONEY = re.compile(r"cost|penalt|fee|rate|\bper\b|[$€£¥元费]", re.IGNORECASE)
#: As in "steel (kg/m3)" or "limit per week". In "concrete/m3" the stroke only sets the unit apart.
_RATIO = re.compile(
    r"(?:\bper |[(\[][^/]*/) ?(?!(?:d|day|pcs?|piece|component|element|天|日|件)\b)(\w+)", re.I
)


class Column(NamedTuple):
    position: int
    heading: str
    meaning: ColumnMeaning


@dataclass
class Header:
    #: The rows that it takes up.
    rows: range
    #: Up to the last column with a heading.
    width: int
    #: What its headings were read by.
    matcher: HeadingMatcher
    columns: dict[str | int, Column] = field(default_factory=dict)
    #: Headings by column.
    unused: dict[int, str] = field(default_factory=dict)
    #: Fields that a misspelt heading was meant for.
    misspelt: list[Field] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    def refuse(self, grid: Grid, column: int | None, *cause: str) -> None:
        self.problems.append(problem(grid.place(self.rows[-1], column), *cause))

    @property
    def read_as(self) -> dict[str, str | None]:
        """By heading, from left to right. None for one that is unused."""
        known = {own.position: (own.heading, own.meaning.field.names[0]) for own in self.columns.values()}
        unused = {position: (heading, None) for position, heading in self.unused.items()}
        return dict((known | unused)[position] for position in sorted(known | unused))


def find_header(grid: Grid, headings: HeadingMatcher) -> Header | None:
    filled = islice((row for row, cells in enumerate(grid.rows) if any(c != "" for c in cells)), HEADER_ROWS)
    counts = {row: headings.count(grid.rows[row]) for row in filled}
    if not any(counts.values()):
        return None
    # The first row that is nearly as good as the best: a later one would start a second table.
    main = next(row for row, count in counts.items() if count > max(counts.values()) / 2)
    first = main - 1 if main - 1 in counts and _is_upper_half(grid.rows[main - 1]) else main
    last = main
    while last + 1 in counts and last - first < 2 and _is_lower_half(grid.rows[last + 1], headings):
        last += 1
    layers = [[_text(cell) for cell in grid.rows[row]] for row in range(first, last + 1)]
    width = max(index + 1 for layer in layers for index, text in enumerate(layer) if text)
    headings = headings.for_header([text for layer in layers for text in layer if text])
    header = Header(range(first, last + 1), width, headings)
    group, found = "", []
    for index in range(width):
        stack = [layer[index] if index < len(layer) else "" for layer in layers]
        # In a CSV file, a heading that was merged over several columns stands over the first only.
        group = stack[0] or group
        heading, meaning = _interpret(stack, group if len(layers) > 1 else "", headings)
        heading = " ".join(heading.split())[:80]
        if meaning:
            found.append(Column(index, heading, meaning))
        elif heading:
            header.unused[index] = heading
        if not any(stack[1:]):
            group = ""
    for rivals in _by_key(found):
        _assign_column(header, grid, rivals)
    header.unused = dict(sorted(header.unused.items()))
    _find_misspellings(header, grid, headings)
    return header


def _text(cell: Cell) -> str:
    return f"{cell:g}" if isinstance(cell, int | float) else cell if isinstance(cell, str) else ""


def _is_upper_half(cells: list[Cell]) -> bool:
    """A title has one text at the left; a header's upper half has several, or one further in."""
    texts = {cell for cell in cells if cell != ""}
    return all(isinstance(text, str) for text in texts) and (len(texts) > 1 or cells[0] == "")


def _is_lower_half(cells: list[Cell], headings: HeadingMatcher) -> bool:
    texts = [cell for cell in cells if isinstance(cell, str)]
    if len(texts) < len(cells) or any(re.match(r"\W*\d", text) for text in texts):
        return False
    return headings.count(texts) > 1 or all(map(headings.is_unit, texts))


def _interpret(stack: list[str], group: str, headings: HeadingMatcher) -> tuple[str, ColumnMeaning | None]:
    """A column's heading and meaning, from its header cells top down and the heading that spans it."""
    texts = list(dict.fromkeys(filter(None, stack)))
    units = [text for text in texts[1:] if headings.is_unit(text) and not headings.meaning(text)]
    names = [text for text in texts if text not in units]
    if not names:
        return "", None
    suffix = "".join(f" ({unit})" for unit in units if match_key(unit))
    own = names[-1] + suffix
    tries = [own] if group in ("", names[-1]) else [own, f"{group} {own}", f"{names[-1]} {group}{suffix}"]
    found = [(text, meaning) for text in tries if (meaning := headings.meaning(text))]
    if not found:
        return own, None
    heading, meaning = min(found, key=lambda pair: pair[1].vagueness)
    # Where that heading ends is not recorded, so "Times (min)" must not reach the costs beside the times.
    spanned = meaning.field.kind == ("rate" if _ABOUT_MONEY.search(group) else "hours")
    if meaning.unit is None and (spanned or group == stack[0]):
        meaning = meaning._replace(unit=group_unit(group))
    if meaning.field.kind in MEASURES and not (meaning.scale or meaning.unknown_unit):
        spanning = with_measure(meaning, unit_words(group))
        meaning = spanning if spanning.scale or (group == stack[0] != names[-1]) else meaning
    return heading, meaning


def _by_key(columns: list[Column]) -> Iterable[list[Column]]:
    rivals = defaultdict(list)
    for column in columns:
        rivals[column.meaning.field.key].append(column)
    return rivals.values()


def _assign_column(header: Header, grid: Grid, rivals: list[Column]) -> None:
    """Of the columns that claim one field, the one with the clearest name has it."""

    def clarity(column: Column) -> tuple[int, int, bool]:
        return column.meaning.vagueness, column.meaning.rank, column.meaning.by_week

    best, *others = sorted(rivals, key=clarity)
    own = best.meaning.field
    header.columns[own.key] = best
    for other in others:
        if clarity(other) == clarity(best) and not _same_cells(grid, best.position, other.position):
            header.refuse(
                grid,
                other.position,
                f"{other.heading!r} and {best.heading!r} in column {column_letters(best.position)} both "
                f"give {own.names[0]}; rename or remove one",
                header.matcher.how_to_choose(best.heading, other.heading),
            )
        else:
            header.unused[other.position] = other.heading


def _same_cells(grid: Grid, one: int, other: int) -> bool:
    """As under a column that is merged from two."""
    return all(grid.cell(row, one) == grid.cell(row, other) for row in range(len(grid.rows)))


def _find_misspellings(header: Header, grid: Grid, headings: HeadingMatcher) -> None:
    sure = {key for key, column in header.columns.items() if not column.meaning.vagueness}
    missing = [field for field in headings.fields if field.key not in sure]
    for index, heading in list(header.unused.items()):
        if headings.meaning(heading) or headings.given_as(heading):
            continue
        if meant := headings.misspelt(heading, missing):
            del header.unused[index]
            header.misspelt.append(meant)
            header.refuse(
                grid,
                index,
                f"unknown column {heading!r}; did you mean {meant.names[0]!r}? ",
                headings.how_to_settle(heading, meant),
            )
    for index, heading, meaning in header.columns.values():
        unknown = meaning.unknown_unit
        if meaning.field.kind == "amount" and (ratio := _RATIO.search(heading)):
            header.refuse(
                grid,
                index,
                f"{heading!r} is an amount per {ratio[1]}; a use is for one piece, and a limit for one day",
            )
        # Any currency will do, but not a share of a price or a rate by some other period.
        if meaning.field.kind in RATE_KINDS and not re.search(r"%|/|\bper\b", heading):
            continue
        if unknown and meaning.field.kind in TIMED_KINDS:
            header.refuse(grid, index, f"{heading!r} has the unknown unit {unknown!r}; use h, min or days")
        if unknown and meaning.field.kind in MEASURES:
            known = unit_names(meaning.field.kind)
            header.refuse(grid, index, f"{heading!r} has the unknown unit {unknown!r}; use {known}")
