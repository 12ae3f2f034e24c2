"""The columns that say how many pieces a row asks for, and whether it still does. They stay labels too."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from typing import cast, get_args

from precast_workers.files.cells.numbers import NumberParser, describe_cell
from precast_workers.files.cells.table import Table
from precast_workers.files.containers.grid import BrokenCell, Cell, Grid, list_rows
from precast_workers.files.headers import demand_words as say
from precast_workers.files.headers.column_meaning import ColumnMeaning
from precast_workers.files.headers.given_columns import TEXT
from precast_workers.files.headers.header_search import Column, Header
from precast_workers.files.headers.label_columns import headings_for, label_text
from precast_workers.files.headers.order_headings import OrderHeadings
from precast_workers.files.headers.vocabulary import QUANTITY as QUANTITY_FIELD, match_key
from precast_workers.files.options import ReadContext
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Message, Part, problem, read_as, warning
from precast_workers.model.orders.order import (
    DELIVERED,
    MADE,
    OPEN,
    ORDERED,
    QUANTITY,
    TO_DELIVER,
    TO_MAKE,
    TOO_MANY,
    Counting,
    Demand,
    Status,
)

_OPEN_ONES = (TO_MAKE, TO_DELIVER, OPEN)
#: From the weakest to the strongest.
_STATUSES: tuple[Status, ...] = get_args(Status)
_GUID = re.compile(r"(?:ID)?[{(]?[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}[})]?|[0-3][\w$]{21}")
_MOST_QUESTIONS = 10
#: Most of them may have been delivered.
_MOST_ORDERED = 10**6


class DemandColumns:
    def __init__(self, header: Header, grid: Grid, headings: OrderHeadings) -> None:
        """Where `header` has no plain quantity, it gets the ordered or the open one as such."""
        self._header, self._grid, self._headings = header, grid, headings
        #: By meaning, the places of the further quantities.
        self._quantities: dict[str, int] = {}
        self._words: list[int] = []
        #: By place, the status that a "yes" there stands for.
        self._flags: dict[int, Status] = {}
        self._row_ids: list[int] = []
        #: What each of these columns is read as, by place.
        self.read_as: dict[int, str] = {}
        for at, heading in list(header.unused.items()):
            self._classify(at, heading)
        self._meaning = self._settle_quantity()
        self._unknown: dict[tuple[int, str], list[int]] = defaultdict(list)
        self._partly_struck: dict[int, list[int]] = defaultdict(list)
        self._texts: dict[tuple[int, Cell], Status | None] = {}

    @property
    def places(self) -> set[int]:
        """Of the columns that are read here."""
        return {*self.read_as, *self._row_ids}

    def _cells(self, at: int) -> set[Cell]:
        rows, title = range(self._header.rows.stop, len(self._grid.rows)), self._header.unused[at]
        return {self._grid.cell(row, at) for row in rows} - {"", "-", title}

    def _classify(self, at: int, heading: str) -> None:
        told, named = self._headings.given_as(heading), say.quantity_named(heading)
        flagged = told if told in _STATUSES else None if told else say.status_named(heading)
        if told == say.STATUS or (not told and self._is_status(at, heading)):
            self._words.append(at)
            self.read_as[at] = say.STATUS
        elif told == say.ROW_ID or (not told and say.names_a_row_id(heading)):
            self._row_ids.insert(0 if told else len(self._row_ids), at)
        elif meaning := told if told in say.MEANINGS else None if told else self._counted(at, named):
            if (other := self._quantities.setdefault(meaning, at)) != at:
                cause = f"{heading!r} and {self._header.unused[other]!r} both give the {meaning}; give "
                self._header.refuse(self._grid, at, Message(cause, read_as({heading: TEXT})))
        elif flagged not in (None, "open") and (told or self._are_flags(at)):
            self._flags[at] = cast(Status, flagged)
            self.read_as[at] = f"{say.STATUS} {flagged}"

    def _is_status(self, at: int, heading: str) -> bool:
        """A state may as well be part of an address."""
        is_vague = match_key(heading) in ("state", "stand", "stage")
        known = is_vague and any(say.status_named(label_text(cell)) for cell in self._cells(at))
        return known or say.names_a_status(heading)

    def _counted(self, at: int, named: say.QuantityName | None) -> str | None:
        if named is None or named.is_clear:
            return named and named.meaning
        cells, numbers, counts = self._cells(at), NumberParser("point"), []
        with suppress(ValueError):
            counts = [numbers.count(cell) for cell in cells]
        others = list(filter(None, map(say.quantity_named, self._header.unused.values())))
        is_beside_one = "quantity" in self._header.columns or any(
            own.meaning == ORDERED and own != named for own in others
        )
        if named.meaning == ORDERED:
            # Alone, "total" or "ordered" may be anything.
            is_beside_one = any(own.meaning in (*_OPEN_ONES, MADE, DELIVERED) for own in others)
        is_count = (
            counts and max(counts) < 10_000 and (is_beside_one or named.meaning in (TO_MAKE, TO_DELIVER))
        )
        return named.meaning if is_count else None

    def _are_flags(self, at: int) -> bool:
        return all(isinstance(c, date) or say.as_flag(label_text(c)) is not None for c in self._cells(at))

    def _settle_quantity(self) -> str:
        """Says what the column `quantity` counts."""
        header, found = self._header, self._quantities
        if own := header.columns.get("quantity"):
            named = say.quantity_named(own.heading)
            found.pop(ORDERED, None)
            meaning = named.meaning if named and named.meaning in (ORDERED, *_OPEN_ONES) else QUANTITY
        elif meaning := next((name for name in (ORDERED, *_OPEN_ONES) if name in found), ""):
            at = found.pop(meaning)
            field = QUANTITY_FIELD._replace(names=(meaning,))
            header.columns["quantity"] = Column(at, header.unused.pop(at), ColumnMeaning(field, 0))
        if meaning in _OPEN_ONES:
            found.clear()  # The open quantity has taken them into account.
        self.read_as |= {at: name if name != "stock" else "stock quantity" for name, at in found.items()}
        return meaning or ORDERED

    def demands(self, table: Table, marks: Sequence[str], context: ReadContext) -> list[Demand]:
        """For the table's rows. Its problems are added to the table's."""
        self._table = table
        ids = self._ids(marks, context)
        demands = [self._demand(row, row_id) for row, row_id in zip(table.rows, ids, strict=True)]
        table.problems += self._questions(context)
        for at, rows in self._partly_struck.items():
            heading = next(own.heading for own in table.columns.values() if own.position == at)
            cause = f"{heading!r} is struck through in {list_rows(rows)}, but the mark is not, so it is read"
            context.notify(warning(problem(table.grid.source, cause)))
        return demands

    def counting(self, context: ReadContext) -> Counting:
        unused, own = self._header.unused, self._header.columns.get("quantity")
        heading, meaning = own.heading if own else "", self._meaning
        for name in (DELIVERED, OPEN, TO_DELIVER, MADE, "stock", TO_MAKE):
            if name in self._quantities:
                heading = unused[self._quantities[name]]
                meaning = {DELIVERED: TO_DELIVER, MADE: TO_MAKE, "stock": TO_MAKE}.get(name, name)
        return Counting(
            heading,
            meaning,
            passing=frozenset(unused[at] for at, name in self.read_as.items() if name != say.ROW_ID),
            places=frozenset(headings_for("storey", unused.values())),
            finished_rows=context.options.finished_rows,
        )

    def _ids(self, marks: Sequence[str], context: ReadContext) -> Sequence[str | None]:
        """Those of the first column that tells the rows of each mark apart."""
        grid, rows = self._grid, self._table.rows
        alike = (at for at in self._header.unused if rows and _GUID.fullmatch(str(grid.cell(rows[0], at))))
        for at in (*self._row_ids, *alike):
            ids = [label_text(grid.cell(row, at))[:200].strip("-") or None for row in rows]
            given = [pair for pair in zip(marks, ids, strict=True) if pair[1]]
            if (
                given
                and len(set(given)) == len(given)
                and self._headings.given_as(self._header.unused[at]) != TEXT
            ):
                self.read_as[at] = say.ROW_ID
                return ids
            if given and at in self._row_ids:
                cause = (
                    f"{self._header.unused[at]!r} repeats within a mark, so it is not read as the row's id"
                )
                context.notify(problem(grid.source, cause))
        return [None] * len(rows)

    def _demand(self, row: int, row_id: str | None) -> Demand:
        table, partial = self._table, self._headings.kind.partial
        status = self._status(row)
        if status in ("stock", "closed", "cancelled"):
            with table.lenient():
                return Demand(table.value(row, "quantity"), None, status, row_id)
        count = table.value(row, "quantity")
        if count is None and not partial:
            count = 1
        elif count is not None and count > _MOST_ORDERED:
            raise InputError.at(table.place(row, "quantity"), TOO_MANY)
        if self._meaning in _OPEN_ONES:
            return Demand(None, count, status, row_id)
        if not (counts := {name: self._count(row, at) for name, at in self._quantities.items()}):
            return Demand(count, None, status, row_id)
        lefts = [own for name in _OPEN_ONES if (own := counts.get(name)) is not None]
        gone = max(counts.get(MADE) or 0, (counts.get(DELIVERED) or 0) + (counts.get("stock") or 0))
        if count is None:
            self._refuse(row, min(self._quantities.values()), "needs the ordered quantity beside it")
        elif lefts and max(lefts) > count:
            at = next(at for name, at in self._quantities.items() if counts[name] == max(lefts))
            self._refuse(row, at, f"is {max(lefts)}, but only {count} are ordered")
        elif gone > count and "quantity" not in table.columns:
            self._refuse(row, min(self._quantities.values()), "needs the ordered quantity beside it")
        return Demand(count, None if count is None else min([max(count - gone, 0), *lefts]), status, row_id)

    def _count(self, row: int, at: int) -> int | None:
        if (cell := self._grid.cell(row, at)) in ("", "-"):
            return None
        try:
            if isinstance(cell, BrokenCell):
                raise ValueError(cell.cause)
            if (count := int(self._table.numbers.count(cell))) < 0:
                raise ValueError(f"must not be negative, but is {count}")
        except ValueError as error:
            self._refuse(row, at, error)
            return None
        return count

    def _refuse(self, row: int, at: int, *cause: Part | Exception) -> None:
        heading = self._header.unused[at]
        place = Message(self._grid.place(row, at), f" ({heading})")
        otherwise = "; if the column means something else, give ", read_as({heading: TEXT})
        self._table.problems.append(problem(place, *cause, *otherwise))

    def _status(self, row: int) -> Status | None:
        grid, columns = self._grid, self._table.columns
        if grid.struck_cells:
            if (row, columns["id"].position) in grid.struck_cells:
                return "cancelled"
            for own in columns.values():
                if (row, own.position) in grid.struck_cells:
                    self._partly_struck[own.position].append(row)
        found: list[Status] = []
        for at in (*self._words, *self._flags):
            if (cell := grid.cell(row, at)) in ("", "-"):
                continue
            if (at, cell) not in self._texts:
                self._texts[at, cell] = self._status_of(at, cell)
            if status := self._texts[at, cell]:
                found.append(status)
            else:
                self._unknown[at, label_text(cell)[:80] or describe_cell(cell)].append(row)
        is_said = (self._words or self._flags) and not self._headings.kind.partial
        return max(found, key=_STATUSES.index, default="open" if is_said else None)

    def _status_of(self, at: int, cell: Cell) -> Status | None:
        text = label_text(cell)[:80]
        told = self._headings.told_status(f"{self._header.unused[at]}: {text}")
        if told or at not in self._flags:
            return told or say.status_named(text)
        flag = isinstance(cell, date) or say.as_flag(text)
        return None if flag is None else self._flags[at] if flag else "open"

    def _questions(self, context: ReadContext) -> Iterator[str]:
        for (at, word), rows in list(self._unknown.items())[:_MOST_QUESTIONS]:
            heading = self._header.unused[at]
            context.note_headings({(name := f"{heading}: {word}"): None}, _STATUSES)
            others = [read_as({name: status})._replace(words="") for status in _STATUSES[1:]]
            yield problem(
                Message(self._grid.place(rows[0], at), f" ({heading})"),
                f"the status {word!r} is not known, in {list_rows(rows)}. If such a row is to be made, give ",
                read_as({name: "open"}),
                f"; if not, put {', '.join(_STATUSES[1:-1])} or {_STATUSES[-1]} in place of open",
                *others,
                ". If the column is no status, give ",
                read_as({heading: TEXT}),
            )
