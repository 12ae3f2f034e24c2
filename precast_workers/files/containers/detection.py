"""Opens a file as what its content shows it to be."""

import os
import re
from collections import deque
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from precast_workers.files.containers.building_model import HEAD_BYTES, refuse_building_model
from precast_workers.files.containers.decoding import decode
from precast_workers.files.containers.json_toml import clean_strings, load_json, load_toml
from precast_workers.files.containers.workbook import Workbook, is_workbook
from precast_workers.files.options import ReadContext, Uploads
from precast_workers.model import limits
from precast_workers.model.line.migration import parse_stored_result
from precast_workers.model.line.result import Result
from precast_workers.model.messages.errors import InputError
from precast_workers.model.plan_kinds import is_for_casts
from precast_workers.model.study import is_study

_JSON = re.compile(r"\s*(?:\{|\[\s*[{\]])")
_TOML = re.compile(r"^\[\[(?:components|plants|stages)\]\]", re.MULTILINE)
#: The files that were read last, so that no output is written over one.
_INPUTS: deque[tuple[int, ...]] = deque(maxlen=20_000)


class Document(NamedTuple):
    """What a JSON or TOML file holds."""

    data: Any

    @property
    def is_result(self) -> bool:
        """That of a cast plan, which is left for its own reader to check."""
        return isinstance(self.data, dict) and "front" in self.data


Content = Workbook | Result | Document | str


class InputFile:
    """A file that is opened when it is first needed, and only once, since it may be a pipe."""

    def __init__(self, context: ReadContext) -> None:
        self.context, self.source = context, context.source

    @cached_property
    def content(self) -> Content:
        return open_by_content(self.context)


def open_by_content(context: ReadContext) -> Workbook | Result | Document | str:
    """Text is returned as it is where it is neither JSON nor TOML."""
    source = context.source
    content = _content(read_bytes(source, context.options.uploads), context)
    # A result is there to be replaced by the next.
    is_result = isinstance(content, Result) or (isinstance(content, Document) and content.is_result)
    if context.options.uploads is None and not is_result and (file := _identity(source)):
        _INPUTS.append(file)
    return content


def _content(data: bytes, context: ReadContext) -> Workbook | Result | Document | str:
    source, suffix = context.source, Path(context.source).suffix.lower()
    if is_workbook(data):
        context.facts["kind"] = "workbook"
        return Workbook(data, context)
    if data.startswith(b"%PDF") or re.match(rb"\s*<(?:[?!]|html|table)", data[:100], re.IGNORECASE):
        raise InputError(f"{source}: is a PDF, XML or web page; save the table as .xlsx or CSV")
    text = decode(data, context)
    if suffix == ".json" or (suffix != ".toml" and _JSON.match(text)):
        context.facts["kind"], document = "JSON", load_json(text, source)
    elif suffix == ".toml" or _TOML.search(text):
        context.facts["kind"], document = "TOML", load_toml(text, source)
    else:
        return text
    content = content_of(document, context)
    is_as_typed = isinstance(content, Document) and not content.is_result
    return Document(clean_strings(document, source)) if is_as_typed else content


def content_of(document: Any, context: ReadContext) -> Result | Document:
    """For data that are parsed already."""
    source = context.source
    if is_study(document):
        raise InputError(f"{source}: is the answer of a {document['study']}, not an order book or a plan")
    if isinstance(document, dict) and "front" in document:
        context.facts["kind"] = "result"
        if not is_for_casts(document):
            return parse_stored_result(document, source, context.notify)
    return Document(document)


def is_input(path: Path) -> bool:
    """Whether this process has read the file as it is now, under whatever name."""
    return _identity(path) in _INPUTS


def _identity(path: str | Path) -> tuple[int, ...]:
    with suppress(OSError, ValueError):
        facts = Path(path).stat()
        return facts.st_dev, facts.st_ino, facts.st_size, facts.st_mtime_ns
    return ()


def is_file(name: str, uploads: Uploads | None) -> bool:
    if uploads is not None:
        return name in uploads.contents
    return os.path.isfile(name)  # noqa: PTH113 (`Path.is_file` raises for a long value)


def read_bytes(path: str | Path, uploads: Uploads | None, most: int = limits.FILE_BYTES) -> bytes:
    try:
        data, is_whole = (
            _from_disk(Path(path), most) if uploads is None else (uploads.contents[str(path)], True)
        )
    except (FileNotFoundError, KeyError):
        raise InputError(f"{path}: there is no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    # Before the size, since a model is often beyond the limit.
    refuse_building_model(data, str(path))
    if not is_whole or len(data) > most:
        raise InputError(f"{path}: is larger than the limit of {most // 2**20} MiB")
    return data


def _from_disk(path: Path, most: int) -> tuple[bytes, bool]:
    """Only its beginning, and False, if its size is known to be too large. A pipe has no size to ask for."""
    with path.open("rb") as file:
        return (file.read(HEAD_BYTES), False) if path.stat().st_size > most else (file.read(most + 1), True)
