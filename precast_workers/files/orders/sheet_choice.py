"""Chooses the sheet, or splits the text, that holds the components."""

from collections.abc import Sequence
from contextlib import suppress

from precast_workers.files.containers.delimited import read_delimited
from precast_workers.files.containers.detection import is_file, read_bytes
from precast_workers.files.containers.grid import Grid
from precast_workers.files.containers.workbook import Workbook, is_workbook
from precast_workers.files.headers.cast_headings import CastHeadings
from precast_workers.files.headers.column_meaning import HeadingMatcher
from precast_workers.files.headers.header_search import find_header
from precast_workers.files.headers.vocabulary import match_key
from precast_workers.files.options import ReadContext, ReadOptions, silently
from precast_workers.files.plants.sheet_roles import cast_sheet_names, has_only_a_plant, plant_sheet_names
from precast_workers.model.messages.errors import InputError, did_you_mean
from precast_workers.model.messages.message import Choice, Option


def is_sheet_of_one_among_several(files: Sequence[str], options: ReadOptions) -> bool:
    """Whether several files are workbooks, and one has the named sheet. A name that none has is a mistake."""
    books = []
    for file in files if options.sheet else ():
        with suppress(InputError):  # Reported when it is read in its turn.
            if is_file(file, options.uploads) and is_workbook(data := read_bytes(file, options.uploads)):
                books.append(Workbook(data, ReadContext(file, options, silently)))
    return len(books) > 1 and any(_sheet_called(book, options.sheet or "") for book in books)


def _sheet_called(book: Workbook, wanted: str) -> str | None:
    return next((name for name in book.names if name.strip().casefold() == wanted.strip().casefold()), None)


def named_sheet(book: Workbook, context: ReadContext, *, needed: bool = False) -> str | None:
    """The sheet that the user asks for."""
    if (wanted := context.options.sheet) is None:
        return None
    if (name := _sheet_called(book, wanted)) or (context.options.shares_sheet and not needed):
        return name
    hint = did_you_mean(wanted, book.names) or f"; it has {', '.join(map(repr, book.names))}"
    raise InputError(f"{book.source}: has no sheet {wanted!r}{hint}")


def is_plant_workbook(book: Workbook, options: ReadOptions) -> bool:
    """Whoever names a sheet or a heading knows of orders in it."""
    return not (options.sheet or options.columns) and has_only_a_plant(book)


def order_grid(
    content: Workbook | str, headings: HeadingMatcher, context: ReadContext, title: str = "components"
) -> Grid:
    """The table in a text, or among a workbook's sheets. A sheet called `title` is preferred."""
    if isinstance(content, str):
        context.facts["kind"] = "table"
        return read_delimited(content, context, headings.count)
    book, chosen = content, named_sheet(content, context)
    if is_plant_workbook(book, context.options):
        cause = f"holds a plant and no {title}; give it beside an order book, as "
        raise InputError.at(book.source, cause, Option("plant", "FILE"))
    aside = (cast_sheet_names if isinstance(headings, CastHeadings) else plant_sheet_names)(book, chosen)
    names = [name for name in book.names if name not in aside and match_key(name) != "help"] or book.names
    chosen = chosen or next((name for name in names if match_key(name) == title), None)
    grids = {
        name: book.grid(name) for name in ([chosen] if chosen else names) if chosen or name not in book.hidden
    }
    if not grids:
        raise InputError.saying(
            f"{book.source}: has no visible sheet of {title}; name one with ", Option("sheet")
        )
    if chosen is None:
        headers = {name: find_header(grid, headings) for name, grid in grids.items()}
        scores = {name: len(header.columns) if header else 0 for name, header in headers.items()}
        chosen = max(scores, key=scores.__getitem__)
        rivals = [name for name, score in scores.items() if score > max(1, scores[chosen] / 2)]
        if len(rivals) > 1 and (chosen := named_sheet(book, context, needed=True) or "") not in rivals:
            cause = f"the sheets {', '.join(map(repr, rivals))} all hold {title}; choose one with "
            choices = (Choice(f"Read sheet {name!r}", {"sheet": name}) for name in rivals)
            raise InputError.at(book.source, cause, Option("sheet"), *choices)
    if unused := [name for name in names if name != chosen]:
        context.notify(f"{book.source}: read sheet {chosen!r}, and not {', '.join(map(repr, unused))}")
    context.facts["sheet"] = chosen
    return grids[chosen]
