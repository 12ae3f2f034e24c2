"""Opens a file as what its content shows it to be."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from precast_workers.files.decoding import decode, read_bytes
from precast_workers.files.delimited import read_delimited
from precast_workers.files.documents import load_json, load_toml, tidy
from precast_workers.files.grid import Grid
from precast_workers.files.header import find_header
from precast_workers.files.headings import Headings
from precast_workers.files.options import Reading
from precast_workers.files.plant_sheets import plant_sheet_names
from precast_workers.files.vocabulary import squash
from precast_workers.files.workbook import Workbook
from precast_workers.model.errors import InputError, did_you_mean
from precast_workers.model.result import Result, parse_result

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_JSON = re.compile(r"\s*(?:\{|\[\s*[{\]])")
_TOML = re.compile(r"^\[\[(?:components|plants|stages)\]\]", re.MULTILINE)


class Document(NamedTuple):
    """What a JSON or TOML file holds."""

    data: Any


def open_source(reading: Reading) -> Workbook | Result | Document | str:
    """Text is returned as it is where it is neither JSON nor TOML."""
    source, suffix = reading.source, Path(reading.source).suffix.lower()
    data = read_bytes(source)
    if data.startswith(_OLD_OFFICE):
        raise InputError(f"{source}: is an old .xls workbook or has a password; save it as .xlsx without one")
    if data.startswith(_ZIP):
        reading.facts["kind"] = "workbook"
        return Workbook(data, source)
    if data.startswith(b"%PDF") or re.match(rb"\s*<(?:[?!]|html|table)", data[:100], re.IGNORECASE):
        raise InputError(f"{source}: is a PDF, XML or web page; save the table as .xlsx or CSV")
    text = decode(data, reading)
    if suffix == ".json" or (suffix != ".toml" and _JSON.match(text)):
        reading.facts["kind"], document = "JSON", load_json(text, source)
    elif suffix == ".toml" or _TOML.search(text):
        reading.facts["kind"], document = "TOML", load_toml(text, source)
    else:
        return text
    if isinstance(document, dict) and "front" in document:
        reading.facts["kind"] = "result"
        return parse_result(document, source)
    return Document(tidy(document, source))


def named_sheet(book: Workbook, reading: Reading) -> str | None:
    """The sheet that --sheet asks for."""
    if (wanted := reading.options.sheet) is None:
        return None
    for name in book.names:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    hint = did_you_mean(wanted, book.names) or f"; it has {', '.join(map(repr, book.names))}"
    raise InputError(f"{book.source}: has no sheet {wanted!r}{hint}")


def order_grid(content: Workbook | str, headings: Headings, reading: Reading) -> Grid:
    """The table of components in a text, or among a workbook's sheets."""
    if isinstance(content, str):
        reading.facts["kind"] = "table"
        return read_delimited(content, reading, headings.count)
    book, chosen = content, named_sheet(content, reading)
    aside = plant_sheet_names(book, chosen)
    names = [name for name in book.names if name not in aside and squash(name) != "help"] or book.names
    chosen = chosen or next((name for name in names if squash(name) == "components"), None)
    grids = {
        name: book.grid(name) for name in ([chosen] if chosen else names) if chosen or name not in book.hidden
    }
    if not grids:
        raise InputError(f"{book.source}: has no visible sheet of components; name one with --sheet")
    if chosen is None:
        headers = {name: find_header(grid, headings) for name, grid in grids.items()}
        scores = {name: len(header.columns) if header else 0 for name, header in headers.items()}
        chosen = max(scores, key=scores.__getitem__)
        if len(rivals := [name for name, score in scores.items() if score > max(1, scores[chosen] / 2)]) > 1:
            raise InputError(
                f"{book.source}: the sheets {', '.join(map(repr, rivals))} all hold components; "
                "choose one with --sheet"
            )
    if unused := [name for name in names if name != chosen]:
        reading.notify(f"{book.source}: read sheet {chosen!r}, and not {', '.join(map(repr, unused))}")
    reading.facts["sheet"] = chosen
    return grids[chosen]
