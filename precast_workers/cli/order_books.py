"""Commands about order books: example, check and schema."""

import json
import shlex
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from precast_workers.api import reading
from precast_workers.cli import options as shared
from precast_workers.cli.output import notice, print_json, with_flags
from precast_workers.files.export.examples import EXAMPLES, write_example
from precast_workers.report.text import printable


def example(
    name: Annotated[str | None, typer.Argument(help="Leave it out to list them.", show_default=False)] = None,
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write it.")] = Path(),
) -> None:
    """Write a shipped example, or a workbook to fill in."""
    if name is None:
        for key, shipped in EXAMPLES.items():
            print(textwrap.fill(f"{key:<16}{shipped.about}", 100, subsequent_indent=" " * 16))
        return
    paths = write_example(name, folder)
    for path in paths:
        print(path)
    notice(EXAMPLES[name].about)
    notice("Try: precast " + EXAMPLES[name].command.format(*(shlex.quote(str(path)) for path in paths)))


@shared.with_options(shared.INPUT)
def check(
    file: Annotated[
        Path, typer.Argument(metavar="INSTANCE", help="JSON, TOML, CSV, TSV, xlsx, xls, ods or Taillard.")
    ],
    as_json: shared.Json = False,
    **flags: Any,
) -> None:
    """Say how a file was read, or what is wrong with it."""
    checked = reading.check(file, notify=notice, **flags)
    if as_json:
        print_json(checked.to_data() | {"notices": list(map(with_flags, checked.notices))})
    else:
        print(printable(checked.summary))


def schema(
    casts: Annotated[
        bool, typer.Option("--casts", help="That of a cast plan, in place of a line plan's.")
    ] = False,
) -> None:
    """Print the JSON Schema of an instance file."""
    print(json.dumps(reading.instance_schema(casts=casts), indent=2))


COMMANDS: list[Callable[..., None]] = [example, check, schema]
