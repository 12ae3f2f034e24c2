"""An order book's table as components, as far as both kinds of plan read it alike."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from functools import partial
from itertools import chain, islice, repeat
from typing import Any, ClassVar

from precast_workers.files.cells.numbers import describe_cell
from precast_workers.files.cells.table import Table
from precast_workers.files.containers.grid import Grid, list_rows
from precast_workers.files.headers.header_search import Header, find_header
from precast_workers.files.headers.label_columns import label_text
from precast_workers.files.headers.order_headings import OrderHeadings
from precast_workers.files.headers.vocabulary import ID, TYPE, USES
from precast_workers.files.options import ReadContext
from precast_workers.files.orders.demand_columns import DemandColumns
from precast_workers.files.orders.order_checks import (
    NORMS_OR_CARRIERS,
    column_problems,
    lacks_times,
    needed_fields,
    tell_of_absent_headings,
)
from precast_workers.files.orders.order_columns import (
    LabelColumns,
    label_column,
    settle_norm_columns,
    size_keys,
)
from precast_workers.files.orders.order_notices import Rows, report_reading
from precast_workers.files.orders.project_marks import Marks, ProjectMarks
from precast_workers.files.orders.totals import find_totals
from precast_workers.files.orders.unknown_columns import UnknownColumns, likeliest_header
from precast_workers.model import limits
from precast_workers.model.messages.errors import InputError, KeyPath
from precast_workers.model.messages.message import Message, problem, read_as, some_of, warning
from precast_workers.model.orders.component import PROJECT
from precast_workers.model.orders.order import TOO_MANY, Demand, Orders

#: A date that is further from the start is an order system's way to write none.
_FURTHEST_YEARS = 20


class OrderRows(Table):
    _fate_of_unused = ", kept as text with each component"


class OrderTable(ABC):
    """A wrong cell is in `problems` and has a harmless stand-in, so that the model can check the rest."""

    #: The columns whose values a component takes as they are.
    _KEYS: ClassVar[tuple[str, ...]]
    _ROWS: ClassVar[type[OrderRows]] = OrderRows
    #: Whether a row in stock bears on the plan.
    _STOCK_COUNTS: ClassVar[bool] = False

    def __init__(
        self,
        grid: Grid,
        headings: OrderHeadings,
        context: ReadContext,
        start: datetime | None,
        running: Marks,
    ) -> None:
        self._stages = headings.stage_fields
        self._partial, self._norms = headings.kind.partial, headings.kind.norms
        header = find_header(grid, headings)
        if header is None:
            names = ", ".join(field.names[0] for field in headings.fields[: len(self._stages) + 5])
            texts, below = likeliest_header(grid)
            context.note_headings(dict.fromkeys(texts.values()), headings.meanings)
            guesses = UnknownColumns(grid, texts, below, start).guesses([ID, *needed_fields(headings)])
            cause = f"has no header row with columns such as {names}"
            is_timed = self._stages and needed_fields(headings) == self._stages
            other_way = Message(". Has it no times? ", NORMS_OR_CARRIERS) if is_timed else ""
            raise InputError.at(grid.place(), cause, other_way, guesses)
        assert isinstance(header.matcher, OrderHeadings)
        self._headings = headings = header.matcher
        columns = DemandColumns(header, grid, headings)
        tell_of_absent_headings(header, grid, context)
        ignored = [header.columns.pop(key).position for key in context.ignored if key in header.columns]
        labels = self._settle_header(header, grid)
        project = label_column(header, headings, PROJECT)
        named = ({} if project is None else {project: PROJECT}) | labels | columns.read_as
        further = {header.unused[at]: name for at, name in named.items() if at in header.unused}
        context.note_headings(header.read_as | further, headings.meanings)
        places = *columns.places, *ignored, *labels, project
        also_read = {at for at in places if at is not None}
        self._table = table = self._ROWS(
            grid, header, context, start, day_first=bool(headings.languages), also_read=also_read
        )
        self._start = start
        self._keys = [key for key in self._KEYS if key in table.columns]
        self._resources = [str(key).removeprefix(USES) for key in table.columns if str(key).startswith(USES)]
        self._sizes, self._labels = (
            size_keys(table, self._norms),
            LabelColumns(table, headings, (project for _, project in running)),
        )
        self.problems = table.problems
        #: One for each row, under its mark.
        self.components: list[dict[str, Any]] = []
        self._origins: list[int] = []
        self._demands: list[Demand] = []
        self._priced_by_norm: set[int] = set()
        #: The rows whose date stands for none.
        self._undated: list[int] = []
        #: The rows that the norms cannot fill, by column and cause.
        self._unfilled: dict[tuple[str, str], list[int]] = defaultdict(list)

        if ID.key in table.columns:
            self._drop_totals(context)
        self.problems += column_problems(table, headings, context, start, labels | columns.read_as)
        if ID.key not in table.columns or lacks_times(table, headings):
            raise InputError(*self.problems)
        self._check_header(context)
        self._add_rows(context, running, columns)
        if not self.components:
            raise InputError(*self.problems or [f"{grid.source}: has no components below its header"])
        self._check_rows(context)
        if not self.problems:
            rows = zip(self._origins, self.components, self._demands, strict=True)
            empty_cells = partial(self._empty_cells, context=context)
            report_reading(table, headings, list(rows), labels | columns.read_as, context, empty_cells)
        self.orders = Orders(
            self.components,
            context.source,
            self.locate,
            self._demands,
            columns.counting(context),
            frozenset(self._priced_by_norm),
        )
        table.forget_cells()
        del self._labels

    def locate(self, path: KeyPath) -> str | None:
        if len(path) < 2 or path[0] != "components" or not isinstance(path[1], int):
            return None
        row = self._origins[path[1]]
        if len(path) > 3 and path[2] in ("uses", "sizes"):
            return self._table.place(row, f"{path[2]}.{path[3]}")
        return self._table.place(row, path[-1] if len(path) > 2 else None)

    def _drop_totals(self, context: ReadContext) -> None:
        table, source = self._table, self._table.grid.source
        ordered = [row for row in table.rows if table.cell(row, "quantity") not in (0, "0")]
        # Even with a total for every component, the search for them would be in vain.
        if len(ordered) > 2 * limits.COMPONENTS + 1:
            raise InputError.at(table.place(ordered[limits.COMPONENTS]), TOO_MANY)
        totals = find_totals(table)
        self.problems += totals.problems
        if totals.rows:
            dropped = set(totals.rows)
            table.rows = [row for row in table.rows if row not in dropped]
            context.notify(
                f"{source}: skipped {list_rows(totals.rows)}, as "
                f"{'totals' if len(dropped) > 1 else 'a total'}"
            )
        if totals.coincidences:
            context.notify(
                warning(
                    f"{source}: the figures of {list_rows(totals.coincidences)} are the sums of the rows "
                    "beside it; it is read as a component, so delete it if it is a total"
                )
            )

    def _add_rows(self, context: ReadContext, running: Marks, columns: DemandColumns) -> None:
        table, source = self._table, self._table.grid.source
        marks = [table.value(row, "id", needed=True) or f"(row {row + 1})" for row in table.rows]
        if not self._labels.has_project and "site" in table.columns:
            sites = list(map(label_text, table.cells_of("site")))
            known = set(sites)
            if len(set(marks)) < len(set(zip(marks, sites, strict=True))) or any(
                f"{own}/" in id_ and own in known for id_, own in running
            ):
                self._labels.take_as_project(table.columns["site"].position)
        projects = [self._labels.project(row) for row in table.rows]
        ids = ProjectMarks(zip(marks, projects, strict=True) if any(projects) else (), running)
        for index, row in enumerate(table.rows):
            try:
                marks[index] = ids.id_of(marks[index], projects[index])
            except ValueError as error:
                table.refuse(row, "id", error)
        for row, mark, demand in zip(table.rows, marks, columns.demands(table, marks, context), strict=True):
            self._add(row, mark, demand, context)
        if self._undated:
            cause = (
                f"the due date in {list_rows(self._undated)} is decades from the start, and is read as none"
            )
            shown = describe_cell(table.cell(self._undated[0], "due"))
            context.notify(warning(f"{source}: {cause} ({shown})"))
        for (key, cause), rows in self._unfilled.items():
            more = f" (also in {list_rows(rows[1:])})" if rows[1:] else ""
            table.refuse(rows[0], key, cause, more)
        if ids.renamed:
            context.notify(
                f"{source}: marks that several projects have get their project: {some_of(ids.renamed)}"
            )
        counts = (min(own.ordered or own.open or 1, limits.COMPONENTS) for own in self._demands)
        pieces = list(
            islice(chain.from_iterable(map(repeat, self.components, counts)), 2 * limits.COMPONENTS + 1)
        )
        if dropped := self._labels.cut_to_the_limit(pieces):
            context.notify(
                f"{source}: the text of the unused columns is more than the limit of "
                f"{limits.LABEL_BYTES // 2**20} MiB, so {some_of(map(repr, dropped))} is not kept"
            )

    def _add(self, row: int, mark: str, demand: Demand, context: ReadContext) -> None:
        table = self._table
        if demand.is_over or demand.status == "hold":
            # A row that is not planned blocks no other.
            unfilled, self._unfilled = self._unfilled, defaultdict(list)
            with table.lenient() as problems:
                component = self._component(row)
            if problems and demand.status == "stock" and self._STOCK_COUNTS:
                context.notify(warning(problems[0], "; the piece in stock is read without it"))
            problems += [problem(table.place(row, key), cause) for key, cause in self._unfilled]
            self._unfilled = unfilled
            if problems and not demand.is_over:
                context.notify(warning(problems[0], "; mend it before the row's hold is lifted"))
        else:
            component = self._component(row)
        if demand.ordered == 0 and demand.status in (None, "open"):
            fate = "loses the pieces that have not begun" if self._partial else "is left out"
            context.notify(problem(table.place(row, "quantity"), f"is 0, so {mark!r} {fate}"))
        if component.get("late_cost") and table.cell(row, "late_cost") == "":
            self._priced_by_norm.add(len(self.components))
        self.components.append({"id": mark, **component})
        self._origins.append(row)
        self._demands.append(demand)

    def _component(self, row: int) -> Mapping[str, Any]:
        table, known_problems = self._table, len(self.problems)
        component = {key: value for key in self._keys if (value := table.value(row, key)) is not None}
        due = component.get("due")
        if self._start and isinstance(due, date) and abs(due.year - self._start.year) >= _FURTHEST_YEARS:
            del component["due"]
            self._undated.append(row)
        amounts = {name: table.value(row, USES + name) for name in self._resources}
        if uses := {name: amount for name, amount in amounts.items() if amount is not None}:
            component["uses"] = uses
        sizes = {size: table.value(row, key) for size, key in self._sizes.items()}
        for size in [size for size, amount in sizes.items() if not 0 <= (amount or 0) <= limits.AMOUNT]:
            table.refuse(row, self._sizes[size], f"must lie between 0 and {limits.AMOUNT:,}")
            del sizes[size]
        if sizes := {size: amount for size, amount in sizes.items() if amount is not None}:
            component["sizes"] = sizes
        if labels := self._labels.of(row):
            component["labels"] = labels
        return self._completed(row, component, known_problems)

    @abstractmethod
    def _completed(self, row: int, component: dict[str, Any], known_problems: int) -> Mapping[str, Any]:
        """With what the norms give. The problems beyond `known_problems` are those of this row's cells."""

    def _settle_header(self, header: Header, grid: Grid) -> dict[int, str]:
        """Returns what further unused columns are read as, by their places."""
        if self._norms:
            settle_norm_columns(header, grid, self._headings)
        return {}

    def _check_header(self, context: ReadContext) -> None:  # noqa: B027
        """Before the rows are read."""

    @abstractmethod
    def _check_rows(self, context: ReadContext) -> None:
        """Once all are read."""

    @abstractmethod
    def _empty_cells(self, rows: Rows, context: ReadContext) -> Iterable[str]:
        """Notices on what the planned rows leave out."""

    def _note_unfilled(self, row: int, path: KeyPath, cause: str) -> None:
        table, key = self._table, ".".join(map(str, path))
        if key == TYPE.key:
            key = key if key in table.columns else "mould"
        elif path[-1] in self._sizes:
            key, cause = self._sizes[str(path[-1])], f"is empty, but {cause}"
        else:
            size = read_as({"HEADING": str(path[-1])})
            cause = Message(cause, ", which no column gives; name it with ", size)
        self._unfilled[key, cause].append(row)
