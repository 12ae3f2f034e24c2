"""What settles a file that could be read in more than one way, and the record of how it was read."""

import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args

from precast_workers.model import limits
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Message, Option, is_warning
from precast_workers.model.orders.order import FinishedRows

DateOrderName = Literal["dmy", "mdy", "ymd"]
DecimalMarkName = Literal["point", "comma"]
Columns = Mapping[str, str] | Iterable[str]
#: Receives what a user should know about how a file was read.
Notify = Callable[[str], None]


@dataclass
class Uploads:
    """The files that someone has sent, and what a form can ask about their headings."""

    contents: Mapping[str, bytes] = field(default_factory=dict)
    #: By file, the options that hold for it in place of all others.
    options: Mapping[str, "ReadOptions"] = field(default_factory=dict)
    #: By order book, its headings and what each was read as; None if it was not.
    headings: dict[str, Mapping[str, str | None]] = field(default_factory=dict)
    #: By order book, what a heading can be given as.
    meanings: dict[str, list[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class ReadOptions:
    """Each is worked out from the file where it is None."""

    #: For text that is not Unicode.
    encoding: str | None = None
    date_order: DateOrderName | None = None
    decimal: DecimalMarkName | None = None
    #: The sheet of a workbook that holds the components.
    sheet: str | None = None
    #: What an order book's headings mean, by heading. Texts such as "Liefertermin=due" will do too.
    columns: Columns | None = None
    #: For a replan's export, where it cannot be told whether a changed row is that of finished pieces.
    finished_rows: FinishedRows | None = None
    #: With them, no name leads a reader to the disk, whoever has chosen it.
    uploads: Uploads | None = None
    #: Several workbooks are read with these options, and one of them has `sheet`.
    shares_sheet: bool = False

    @property
    def given_columns(self) -> dict[str, str]:
        if isinstance(self.columns, Mapping):
            pairs = [(str(heading), str(meaning)) for heading, meaning in self.columns.items()]
        else:
            texts = [self.columns] if isinstance(self.columns, str) else self.columns or ()
            pairs = [str(text).rpartition("=")[::2] for text in texts]
        columns: dict[str, str] = {}
        for heading, meaning in ((" ".join(one.split()), other.strip()) for one, other in pairs):
            place = Message(Option("columns"), f" {heading}{'=' * bool(heading)}{meaning}")
            if not (0 < len(heading) <= limits.NAME_LENGTH and 0 < len(meaning) <= limits.NAME_LENGTH):
                raise InputError.at(place, 'must be a heading and its meaning, as in "Liefertermin=due"')
            if columns.setdefault(heading, meaning) != meaning:
                raise InputError.at(place, f"{heading!r} is given twice")
        return columns

    def __post_init__(self) -> None:
        for name, value, allowed in (
            ("date_order", self.date_order, get_args(DateOrderName)),
            ("decimal", self.decimal, get_args(DecimalMarkName)),
            ("finished_rows", self.finished_rows, get_args(FinishedRows)),
        ):
            if value not in (None, *allowed):
                raise InputError.saying(Option(name), f" {value}: must be one of {', '.join(allowed)}")
        object.__setattr__(self, "columns", self.given_columns)
        try:
            "a".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise InputError.saying(
                Option("encoding"), f" {self.encoding}: unknown; try gbk, cp1252 or utf-16"
            ) from None


class AmbiguousCell(ValueError):
    """A cell that can be read in two ways. One option settles all such cells, so a column reports one."""


def silently(notice: str) -> None:
    """Drops a notice."""


def log_warnings(notice: str) -> None:
    """For a program that does not listen: it misses the routine notices, but no warning."""
    if is_warning(notice):
        logging.getLogger("precast_workers").warning("%s", notice)


@dataclass(frozen=True)
class ReadContext:
    """One file being read."""

    source: str
    options: ReadOptions
    notify: Notify
    #: What was found out on the way, for `precast check`.
    facts: dict[str, Any] = field(default_factory=dict)
    #: Keys of a component whose columns are not read, and not missed.
    ignored: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if (uploads := self.options.uploads) and (own := uploads.options.get(self.source)):
            object.__setattr__(self, "options", replace(own, uploads=uploads))

    def note_headings(self, headings: Mapping[str, str | None], meanings: Iterable[str]) -> None:
        if (uploads := self.options.uploads) is not None:
            uploads.headings[self.source] = headings
            uploads.meanings[self.source] = list(meanings)
