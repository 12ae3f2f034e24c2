"""What is missing or doubtful in an order book's header."""

import re
from collections.abc import Collection, Iterator, Mapping
from datetime import date, datetime

from precast_workers.files.cells.table import Table
from precast_workers.files.containers.grid import Grid
from precast_workers.files.headers.given_columns import TEXT, by_heading, given_meaning
from precast_workers.files.headers.header_search import Header
from precast_workers.files.headers.label_columns import headings_for, label_text
from precast_workers.files.headers.order_headings import OrderBookKind, OrderHeadings
from precast_workers.files.headers.vocabulary import ID, PHYSICAL_UNITS, TYPE, Field, match_key, words
from precast_workers.files.options import ReadContext
from precast_workers.files.orders.unknown_columns import UnknownColumns, speaks_of_delivery
from precast_workers.model.messages.errors import did_you_mean
from precast_workers.model.messages.message import Command, Message, Option, problem, read_as, warning
from precast_workers.model.orders.component import PROJECT

_NUMBERED_STAGE = re.compile(r"(?:n|stage|工序)(\d{1,9})")
NORMS_OR_CARRIERS = Message(
    "Add a plant file with norms (",
    Option("plant", "FILE"),
    "): with times by type for a line plan, or with carriers for a cast plan",
    Command(", which `precast casts` makes"),
)


def needed_fields(headings: OrderHeadings) -> list[Field]:
    """Beside the id."""
    return [] if headings.kind.partial else [TYPE] if headings.kind.norms else headings.stage_fields


def lacks_times(table: Table, headings: OrderHeadings) -> bool:
    """All of them, as in an export whose plant file is still to come."""
    stages = headings.stage_fields
    return bool(stages) and needed_fields(headings) == stages == table.missing(stages)


def column_problems(
    table: Table,
    headings: OrderHeadings,
    context: ReadContext,
    start: datetime | None,
    also_read: Collection[int],
) -> list[str]:
    """`also_read` has the places of the statuses and the further quantities."""
    kind = headings.kind
    row, count = table.header.rows[-1], len(kind.stages)
    free = {at: heading for at, heading in table.header.unused.items() if not headings.given_as(heading)}
    free = {at: heading for at, heading in free.items() if at not in also_read}
    unknown = UnknownColumns(table.grid, free, table.rows, start)
    missing = _missing(table, headings, unknown, has_status=bool(also_read))
    problems = [problem(table.grid.place(row), cause) for cause in missing]
    if lacks_times(table, headings) and not any(own.choices for own in problems):
        return [*problems]  # With norms, the other headings may mean something else.
    alike = [] if "due" in context.ignored else list(_other_due_dates(table, unknown, context, kind))
    alike += [] if "quantity" in table.columns else unknown.like_quantities()
    alike += [] if alike or kind.partial or not context.options.uploads else _past_due_dates(table, start)
    for at, cause in () if "release" in table.columns else unknown.like_releases():
        context.notify(warning(problem(table.grid.place(row, at), cause)))
    for at, heading in free.items():
        if (match := _NUMBERED_STAGE.match(match_key(heading))) and int(match[1]) > count > 0:
            cause = f"is a stage, but the line has only {count}; list the stages in the plant file"
            alike.append((at, f"{heading!r} {cause}"))
    problems += [problem(table.grid.place(row, at), cause) for at, cause in alike]
    return [*problems, *_quantities_in_other_units(table, free)]


def _other_due_dates(
    table: Table, unknown: UnknownColumns, context: ReadContext, kind: OrderBookKind
) -> Iterator[tuple[int, str]]:
    """Beside a clear heading, no other column is in doubt."""
    if not any(table.cells_of("due")):
        likely = dict(unknown.like_due_dates())
        for at, cause in unknown.like_due_dates(whenever=not kind.partial):
            # On a page a click settles it. A program that reads such a table must go on running.
            if at in likely or context.options.uploads:
                yield at, cause
            else:
                context.notify(warning(problem(table.grid.place(table.header.rows[-1], at), cause)))
    elif (own := table.columns["due"]).meaning.vagueness:
        rivals = {at for at, _ in unknown.like_due_dates(by_heading_only=True)}
        for at, cause in unknown.like_due_dates(rather_than=own.heading):
            if at in rivals and not speaks_of_delivery(own.heading):
                yield at, cause
            else:
                context.notify(warning(problem(table.grid.place(table.header.rows[-1], at), cause)))


def _past_due_dates(table: Table, start: datetime | None) -> Iterator[tuple[int, str]]:
    """Under a vague heading, dates that have all passed are more likely those of the order."""
    if not (start and (own := table.columns.get("due")) and own.meaning.vagueness):
        return
    with table.lenient():
        dues = [table.value(row, "due") for row in table.rows]
    days = [due.toordinal() for due in dues if isinstance(due, date)]
    if days and max(days) < start.toordinal() and not speaks_of_delivery(own.heading):
        cause = f"every date under {own.heading!r} lies before the start, {start.date()}; check the start. "
        ways = "If they are due dates, give ", read_as({own.heading: "due"})
        yield own.position, Message(cause, *ways, ", or else ", read_as({own.heading: TEXT}))


def _missing(
    table: Table, headings: OrderHeadings, unknown: UnknownColumns, *, has_status: bool
) -> Iterator[str]:
    kind, needed = headings.kind, table.missing(needed_fields(headings))
    if kind.norms and ("mould" in table.columns or not table.missing(headings.stage_fields)):
        needed = []
    if missing := [*table.missing([ID]), *needed]:
        names, guesses = ", ".join(repr(field.names[0]) for field in missing), unknown.guesses(missing)
        if not needed or kind.norms:
            yield Message(
                f"there is no column for {names}", ", which the norms go by" * bool(needed), guesses
            )
        elif needed == headings.stage_fields:
            columns = f". Without one, there is no column for {names}, by name or as N1 to N{len(needed)}"
            yield Message("has no times. ", NORMS_OR_CARRIERS, columns, guesses)
        else:
            hint = f"each stage needs one, by name or as N1 to N{len(kind.stages)} ("
            others = Option("plant", "FILE"), " can give other stages, or norms by type)"
            yield Message(f"there is no column for {names}; ", hint, *others, guesses)
    elif kind.partial and len(table.columns) == 1 and not (table.problems or has_status):
        unused = table.header.unused.values()
        if not (headings_for(PROJECT, unused) or any(map(headings.given_as, unused))):
            yield Message("has no column to update", unknown.guesses([]))


def _quantities_in_other_units(table: Table, free: Mapping[int, str]) -> Iterator[str]:
    """Order systems give the unit of a quantity in a column of its own."""
    named = headings_for("unit", free.values()) if "quantity" in table.columns else []
    for at in (at for at, heading in free.items() if heading in named):
        for row in table.rows:
            unit = label_text(table.grid.cell(row, at))[:20]
            if PHYSICAL_UNITS.intersection(words(unit)[:1]) and table.cell(row, "quantity") != "":
                cause = f"is in {unit!r}, and not a number of pieces; if each row is one piece, give "
                as_text = read_as({table.columns["quantity"].heading: TEXT})
                yield problem(table.place(row, "quantity"), cause, as_text)
                return


def tell_of_absent_headings(header: Header, grid: Grid, context: ReadContext) -> None:
    """A replan's flags are for several files, so this is no error."""
    texts = [cell for row in header.rows for cell in grid.rows[row] if isinstance(cell, str) and cell]
    texts += [column.heading for column in header.columns.values()]
    for heading in context.options.given_columns:
        names = [(own, TEXT) for own in (heading, heading.partition(": ")[0])]  # A status word may follow.
        if not any(given_meaning(by_heading(names), text) for text in texts):
            hint = did_you_mean(heading, texts)
            context.notify(
                Message(f"{grid.source}: has no heading {heading!r} for ", Option("columns"), hint)
            )
