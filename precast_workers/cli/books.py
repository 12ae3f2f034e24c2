"""Commands about order books: example, check and schema."""

import json
import shlex
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Literal

import typer

from precast_workers.cli.options import Json
from precast_workers.cli.show import notice, print_json
from precast_workers.report.text import printable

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
        help="The encoding of a text file that is not Unicode, such as gbk or cp1252.",
        rich_help_panel=_PANEL,
    ),
]
DateOrder = Annotated[
    Literal["dmy", "mdy", "ymd"] | None,
    typer.Option("--date-order", help="How to read a date such as 03/04/2027.", rich_help_panel=_PANEL),
]
DecimalMark = Annotated[
    Literal["point", "comma"] | None,
    typer.Option("--decimal", help="The decimal mark, for a number such as 1,250.", rich_help_panel=_PANEL),
]
Sheet = Annotated[
    str | None,
    typer.Option(
        "--sheet", metavar="NAME", help="The workbook's sheet with the components.", rich_help_panel=_PANEL
    ),
]


def example(
    name: Annotated[str | None, typer.Argument(help="Leave it out to list them.", show_default=False)] = None,
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write it.")] = Path(),
) -> None:
    """Write a shipped example, or a workbook to fill in."""
    from precast_workers.files.examples import EXAMPLES, write_example

    if name is None:
        for key, shipped in EXAMPLES.items():
            print(textwrap.fill(f"{key:<14}{shipped.about}", 100, subsequent_indent=" " * 14))
        return
    paths = write_example(name, folder)
    for path in paths:
        print(path)
    notice(EXAMPLES[name].about)
    notice("Try: precast " + EXAMPLES[name].command.format(*(shlex.quote(str(path)) for path in paths)))


def check(
    file: Annotated[Path, typer.Argument(metavar="INSTANCE", help="JSON, TOML, CSV, TSV, xlsx or Taillard.")],
    plant: PlantFile = None,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    decimal: DecimalMark = None,
    sheet: Sheet = None,
    as_json: Json = False,
) -> None:
    """Say how a file was read, or what is wrong with it."""
    from precast_workers.files.account import in_words
    from precast_workers.files.options import Reading, ReadOptions
    from precast_workers.files.reading import read_with_facts

    notices = []

    def notify(text: str) -> None:
        notices.append(text)
        notice(text)

    reading = Reading(str(file), ReadOptions(encoding, date_order, decimal, sheet), notify)
    instance = read_with_facts(reading, plant)
    if as_json:
        print_json({"format": 1, "read": reading.facts, "notices": notices, "instance": instance.to_data()})
    else:
        print(printable("\n".join(in_words(instance, reading))))


def schema() -> None:
    """Print the JSON Schema of an instance file."""
    from precast_workers.model.instance import Instance

    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    print(json.dumps(dialect | Instance.model_json_schema(), indent=2))


COMMANDS: list[Callable[..., None]] = [example, check, schema]
