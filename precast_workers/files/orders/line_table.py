"""An order book's table as the components of a line plan."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from precast_workers.files.headers.vocabulary import TYPE
from precast_workers.files.options import ReadContext
from precast_workers.files.orders.order_notices import Rows, empty_line_cells
from precast_workers.files.orders.order_table import OrderTable
from precast_workers.model.messages.errors import Inconsistent
from precast_workers.model.messages.message import Message, Option


class LineTable(OrderTable):
    _KEYS = ("mould", "due", "late_cost", "early_cost", "release", "plant", "site", "family", "type")

    def _completed(self, row: int, component: dict[str, Any], known_problems: int) -> Mapping[str, Any]:
        table = self._table
        hours = [table.value(row, stage.key) for stage in self._stages]
        if self._partial:
            return component | ({"hours": hours} if hours.count(None) < len(hours) else {})
        if TYPE.key not in table.columns and self._norms and "mould" in component:
            component["type"] = component["mould"]
        if "type" in component:
            try:
                return self._norms.filled(component | {"hours": hours})
            except Inconsistent as error:
                if len(self.problems) == known_problems and not table.is_in_doubt(row):
                    self._note_unfilled(row, *error.flaws[0])
                del component["type"]
        elif None in hours:
            self._check_empty_times(row)
        return self._norms.filled(component | {"hours": [value or 0 for value in hours]})

    def _check_rows(self, context: ReadContext) -> None:
        if self._start is None:
            self._refuse_dates()

    def _empty_cells(self, rows: Rows, context: ReadContext) -> Iterable[str]:
        return empty_line_cells(self._table, self._headings.kind, rows, context)

    def _check_empty_times(self, row: int) -> None:
        """An empty stage takes no time, but a row without any has not been filled in yet."""
        table = self._table
        keys = [stage.key for stage in self._stages if stage.key in table.columns]
        typed = next((key for key in ("type", "mould") if self._norms and key in table.columns), None)
        has_none = all(table.cell(row, key) == "" for key in keys)
        if typed and (has_none or len(keys) < len(self._stages)):
            if table.cell(row, typed) == "":
                self._unfilled[typed, "is empty, so the norms cannot give its times"].append(row)
        elif len(keys) < len(self._stages):
            return  # The header's problems say so.
        elif has_none:
            cause = "is empty, and so are all its times; fill them in, or delete the row"
            table.refuse(row, keys[0], cause)
        elif table.grid.separator and row == table.rows[-1] != table.rows[0]:
            last, rows = max(table.columns[key].position for key in keys), table.grid.rows
            if len(rows[row]) <= last and all(len(rows[own]) > last for own in table.rows[:-1]):
                table.refuse(row, None, "ends before its last stage; is the file cut off?")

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
            what = "a calendar week" if self._table.moments[dated[0][1]].week else "a date"
            line = 'put a line such as start = "2027-03-01T08:00" in the '
            hint = Message(line, Option("plant", "file"), ", or a start on the Settings sheet")
            index, key = dated[0]
            self._table.refuse(self._origins[index], key, f"is {what}, so the plan needs a start; ", hint)
