"""What settles a file that could be read in more than one way."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

DateOrderName = Literal["dmy", "mdy", "ymd"]
DecimalMarkName = Literal["point", "comma"]
#: Receives what a user should know about how a file was read.
Notify = Callable[[str], None]


@dataclass(frozen=True)
class ReadOptions:
    """Each is worked out from the file where it is None."""

    encoding: str | None = None
    date_order: DateOrderName | None = None
    decimal: DecimalMarkName | None = None
    #: The sheet of a workbook that holds the components.
    sheet: str | None = None


def silently(notice: str) -> None:
    """Drops a notice."""
