"""What settles a file that could be read in more than one way, and the record of how it was read."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from precast_workers.model.errors import InputError

DateOrderName = Literal["dmy", "mdy", "ymd"]
DecimalMarkName = Literal["point", "comma"]
#: Receives what a user should know about how a file was read.
Notify = Callable[[str], None]


@dataclass(frozen=True)
class ReadOptions:
    """Each is worked out from the file where it is None."""

    #: For text that is not Unicode.
    encoding: str | None = None
    date_order: DateOrderName | None = None
    decimal: DecimalMarkName | None = None
    #: The sheet of a workbook that holds the components.
    sheet: str | None = None

    def __post_init__(self) -> None:
        for flag, value, allowed in (
            ("--date-order", self.date_order, get_args(DateOrderName)),
            ("--decimal", self.decimal, get_args(DecimalMarkName)),
        ):
            if value not in (None, *allowed):
                raise InputError(f"{flag} {value}: must be one of {', '.join(allowed)}")
        try:
            "a".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise InputError(f"--encoding {self.encoding}: unknown; try gbk, cp1252 or utf-16") from None


class AmbiguousCell(ValueError):
    """A cell that can be read in two ways. One flag settles all such cells, so a column reports one."""


def silently(notice: str) -> None:
    """Drops a notice."""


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
