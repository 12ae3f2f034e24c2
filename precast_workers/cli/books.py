"""Commands about order books: example, check and schema."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from precast_workers.files.options import DateOrderName, DecimalMarkName

_PANEL = "Input"

PlantFile = Annotated[
    Path | None,
    typer.Option(
        "--plant", metavar="FILE", help="Plants, stages and start for the components.", rich_help_panel=_PANEL
    ),
]
Encoding = Annotated[
    str | None,
    typer.Option(
        "--encoding",
        metavar="NAME",
        help="A text file's encoding, such as gbk or cp1252, where the file does not show it.",
        rich_help_panel=_PANEL,
    ),
]
DateOrder = Annotated[
    DateOrderName | None,
    typer.Option("--date-order", help="How to read a date such as 03/04/2027.", rich_help_panel=_PANEL),
]
DecimalMark = Annotated[
    DecimalMarkName | None,
    typer.Option("--decimal", help="The decimal mark, for a number such as 1,250.", rich_help_panel=_PANEL),
]
Sheet = Annotated[
    str | None,
    typer.Option(
        "--sheet", metavar="NAME", help="The workbook's sheet with the components.", rich_help_panel=_PANEL
    ),
]

COMMANDS: list[Callable[..., None]] = []
