"""An order book's table as components."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time
from math import isclose
from typing import Any

from precast_workers.files.containers.grid import Grid, column_letters, list_rows
from precast_workers.files.options import ReadContext
from precast_workers.files.tables.header_search import find_header
from precast_workers.files.tables.order_headings import OrderHeadings
from precast_workers.files.tables.table import Table
from precast_workers.files.tables.vocabulary import FAMILY, ID, USES, match_key
from precast_workers.model import limits
from precast_workers.model.errors import InputError
from precast_workers.model.flaws import KeyPath

_KEYS = ("mould", "due", "late_cost", "early_cost", "release", "plant", "site", "family")
_IF_EMPTY = {"mould": "no mould", "due": "no due date", "late_cost": "0", "early_cost": "0"}
_MINUTES = re.compile(r"\bin min|\(min\w*\)|\bminutes\b|分钟", re.IGNORECASE)


class OrderTable:
    """A wrong cell is in `problems` and has a harmless stand-in, so that the model can check the rest."""

    def __init__(
        self,
        grid: Grid,
        headings: OrderHeadings,
        context: ReadContext,
        start: datetime | None,
        *,
        partial: bool = False,
    ) -> None:
        self._stages = [field for field in headings.fields if isinstance(field.key, int)]
        header = find_header(grid, headings)
        if header is None:
            names = ", ".join(field.names[0] for field in headings.fields[: len(self._stages) + 5])
            raise InputError(f"{grid.source}: has no header row with columns such as {names}")
        for key in context.ignored:
            header.columns.pop(key, None)
        self._table = table = Table(grid, header, context, start)
        self._partial = partial
        self._headings = headings
        self._resources = [str(key).removeprefix(USES) for key in table.columns if str(key).startswith(USES)]
        self.problems = table.problems
        self.components: list[dict[str, Any]] = []
        self._origins: list[int] = []
        #: By piece mark, the components that its quantity made.
        self.quantities: dict[str, range] = {}

        self._check_columns()
        if ID.key not in table.columns:
            raise InputError(*self.problems)
        self._drop_unlabelled_total(context)
        for row in table.rows:
            self._add(row, context)
        if not (self.components or (partial and self.quantities)):
            raise InputError(*self.problems or [f"{grid.source}: has no components below its header"])
        if start is None:
            self._refuse_dates()
        if not self.problems:
            self._report_reading(context)

    def locate(self, path: KeyPath) -> str | None:
        if len(path) < 2 or path[0] != "components" or not isinstance(path[1], int):
            return None
        row = self._origins[path[1]]
        if len(path) > 3 and path[2] == "uses":
            return self._table.place(row, f"{USES}{path[3]}")
        return self._table.place(row, path[-1] if len(path) > 2 else None)

    def _check_columns(self) -> None:
        table, count = self._table, len(self._stages)
        table.require([ID])
        if not self._partial:
            hint = (
                f"; each stage needs one, by name or as N1 to N{count} (--plant FILE can give other stages)"
            )
            table.require(self._stages, hint)
        elif len(table.columns) == 1 and not self.problems:
            self.problems.append(f"{table.grid.place(table.header.rows[-1])}: has no column to update")
        for index, heading in table.header.unused.items():
            if (match := re.match(r"(?:n|stage|工序)(\d+)", match_key(heading))) and int(match[1]) > count:
                self.problems.append(
                    f"{table.grid.place(table.header.rows[-1], index)}: {heading!r} is a stage, but the line "
                    f"has only {count}; list the stages in the plant file"
                )

    def _drop_unlabelled_total(self, context: ReadContext) -> None:
        table = self._table
        if len(table.rows) < 3 or table.cell(table.rows[-1], "id") != "":
            return
        *above, last = table.rows
        keys = [key for key in table.columns if isinstance(key, int) and table.cell(last, key) != ""]
        try:
            times = [[table.numbers.hours(table.cell(row, key), None) for row in table.rows] for key in keys]
        except ValueError:
            return
        if times and all(isclose(sum(column[:-1]), column[-1], rel_tol=1e-3) for column in times):
            table.rows = above
            context.notify(f"{table.grid.source}: skipped {list_rows([last])}, as a total")

    def _add(self, row: int, context: ReadContext) -> None:
        table = self._table
        id_ = table.value(row, "id", needed=True) or f"(row {row + 1})"
        component = {key: value for key in _KEYS if (value := table.value(row, key)) is not None}
        amounts = {name: table.value(row, USES + name) for name in self._resources}
        if uses := {name: amount for name, amount in amounts.items() if amount is not None}:
            component["uses"] = uses
        hours = [table.value(row, stage.key, needed=not self._partial) for stage in self._stages]
        if not self._partial:
            component["hours"] = [value or 0 for value in hours]
        elif any(value is not None for value in hours):
            component["hours"] = hours
        quantity = table.value(row, "quantity")
        if quantity == 0:
            context.notify(f"{table.place(row, 'quantity')}: is 0, so {id_!r} is left out")
        elif len(self.components) + (quantity or 1) > limits.COMPONENTS:
            cause = f"takes the order book past the limit of {limits.COMPONENTS:,} components"
            raise InputError(*self.problems, f"{table.place(row, 'quantity')}: {cause}")
        ids = [id_] if quantity in (None, 1) else [f"{id_}-{number + 1}" for number in range(quantity)]
        if quantity is not None or ("quantity" in table.columns and not self._partial):
            self.quantities[id_] = range(len(self.components), len(self.components) + len(ids))
        self.components += [{"id": each} | component for each in ids]
        self._origins += [row] * len(ids)

    def _refuse_dates(self) -> None:
        """Says once, not for every row, that dates need a start."""
        dated = [
            (index, key)
            for index, component in enumerate(self.components)
            for key in ("due", "release")
            if isinstance(component.get(key), date)
        ]
        for index, key in dated:
            del self.components[index][key]
        if dated:
            self.problems.append(
                f"{self.locate(('components', *dated[0]))}: is a date, so the plan needs a start; put a line "
                'such as start = "2027-03-01T08:00" in the --plant file, or a start on the Settings sheet'
            )

    def _report_reading(self, context: ReadContext) -> None:
        table, source = self._table, self._table.grid.source
        columns = sorted(table.columns.values())
        context.facts.update(
            header_row=table.header.rows[-1] + 1,
            rows=len(table.rows),
            decimal=table.decimal,
            date_order=table.dates.order,
            columns=[
                {"column": column_letters(position), "heading": heading, "read_as": meaning.field.names[0]}
                for position, heading, meaning in columns
            ],
            unused_columns=list(table.header.unused.values()),
        )
        titles = (cell for cells in table.grid.rows[: table.header.rows.stop] for cell in cells)
        if not any(column.meaning.unit for column in columns) and _mentions_minutes(list(titles)):
            context.notify(f"{source}: times are read as hours; add (min) to a heading if they are minutes")
        self._notify_about_due_dates(context)
        if not self._headings.format_2:
            self._notify_about_newer_columns(context)
        if not self._partial:
            self._notify_about_empty_cells(context)

    def _notify_about_newer_columns(self, context: ReadContext) -> None:
        table, newer = self._table, OrderHeadings((), format_2=True)
        for index, heading in table.header.unused.items():
            field = (meaning := newer.meaning(heading)) and meaning.field
            is_newer = field and (field == FAMILY or field.kind == "amount")
            if is_newer and any(table.grid.cell(row, index) != "" for row in table.rows):
                context.notify(
                    f"{table.grid.source}: {heading!r} is read only for a plant of format 2, "
                    "such as one with changeovers or daily limits"
                )

    def _notify_about_due_dates(self, context: ReadContext) -> None:
        source = self._table.grid.source
        dues = [component["due"] for component in self.components if "due" in component]
        if dues and all(isinstance(due, datetime) and due.time() == time() for due in dues):
            context.notify(
                f"{source}: every due date has the time 00:00, which is the start of that day; "
                "a date without a time is due at the end of the day's work"
            )
        bare = [
            row
            for row, component in zip(self._origins, self.components, strict=True)
            if type(component.get("due")) is date
        ]
        if bare and any(isinstance(due, datetime) for due in dues):
            context.notify(
                f"{source}: the due date in {list_rows(sorted(set(bare)))} has no time, unlike others, "
                "so it is due at the end of that day's work"
            )

    def _notify_about_empty_cells(self, context: ReadContext) -> None:
        table, source = self._table, self._table.grid.source
        limited = {USES + name: "0" for name in self._resources if name in self._headings.limited}
        families = {"family": "its mould type"} if any("family" in c for c in self.components) else {}
        for key, meaning in (_IF_EMPTY | families | limited).items():
            if key not in table.columns:
                if key not in context.ignored and (key in ("mould", "due") or "due" in table.columns):
                    context.notify(f"{source}: has no {key.replace('_', ' ')} column, which means {meaning}")
            elif empty := [row for row in table.rows if table.cell(row, key) == ""]:
                heading = table.columns[key].heading
                context.notify(f"{source}: {heading!r} is empty in {list_rows(empty)}, which means {meaning}")


def _mentions_minutes(cells: Sequence[object]) -> bool:
    return any(isinstance(cell, str) and _MINUTES.search(cell) for cell in cells)
