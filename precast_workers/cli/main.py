"""Puts the commands together, and turns errors into messages and exit statuses."""

import atexit
import gc
import sys
from importlib.metadata import version
from itertools import pairwise
from typing import Annotated

import typer

from precast_workers.cli import jobs, order_books, planning, replanning, services, studies
from precast_workers.cli.output import WARNINGS, notice
from precast_workers.cli.streams import make_lasting
from precast_workers.model.messages.errors import InputError, PrecastError
from precast_workers.model.messages.message import and_list, as_flags, counted

app = typer.Typer(
    name="precast",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module, panel in (
    (order_books, "Order books"),
    (planning, "Plans"),
    (replanning, "Replanning"),
    (studies, "Studies"),
    (jobs, "Jobs"),
    (services, "Cluster"),
):
    for command in module.COMMANDS:
        app.command(rich_help_panel=panel)(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"precast-workers {version('precast-workers')}")
        raise typer.Exit


@app.callback()
def _precast(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """Plans for precast concrete plants that trade finishing time against early and late cost."""


def _refuse_second_files(words: list[str]) -> None:
    """The parser would keep the last without a word, and the orders of the first would be lost."""
    given = {
        tuple(word.split("=", 1)) if "=" in word else (word, after) for word, after in pairwise([*words, ""])
    }
    for flag in ("--add", "--book", "--update", "--progress", "--plant", "--sheet"):
        if len(values := sorted(value for name, value in given if name == flag)) > 1:
            raise InputError(f"{flag}: takes one value, but is given {and_list(values)}")


def main() -> None:
    atexit.register(gc.freeze)  # Collecting numba's objects at exit would add a fifth to a short search.
    gc.set_threshold(50_000)  # A large book is many objects, and few of them are garbage.
    output = make_lasting("stdout")
    make_lasting("stderr")
    WARNINGS.clear()
    try:
        _refuse_second_files(sys.argv[1:])
        app(prog_name="precast")
    except SystemExit as ending:
        if WARNINGS and not ending.code:
            # Tables may have pushed them off the screen.
            notice(f"Read the {counted(len(WARNINGS), 'warning')} above before you rely on this.")
        raise
    except PrecastError as error:
        notice(f"Error: {error.worded(as_flags)}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        if output is not None:
            sys.stdout.flush()
            if output.loss:
                notice(f"Error: standard output could not be written: {output.loss}")
                sys.exit(1)
