"""Options that several commands share. Their values are checked by the model, which has the limits."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

Command = Callable[..., None]
#: Where the Python argument is not the flag's own name.
_ARGUMENTS = {"--column": "columns"}


def flag(name: str, metavar: str | None, panel: str, text: str, **more: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel=panel, **more)


def group(panel: str, *options: tuple[Any, str, str | None, str]) -> list[inspect.Parameter]:
    return [
        inspect.Parameter(
            _ARGUMENTS.get(name) or name.removeprefix("--").replace("-", "_"),
            inspect.Parameter.KEYWORD_ONLY,
            default=False if kind is bool else None,
            annotation=Annotated[
                kind if kind is bool else kind | None, flag(name, metavar, panel, text, show_default=False)
            ],
        )
        for kind, name, metavar, text in options
    ]


_RUNS = (
    (int, "--seed", "S", "The first run's seed (default 1)."),
    (int, "--seeds", "N", "Independent runs, merged into one front."),
    (int, "--islands", "N", "Parts of a run that work in parallel."),
)
CAST_SEARCH = group("Search", *_RUNS)
SEARCH = group(
    "Search",
    (Literal["hybrid", "mode", "neh", "exact"], "--algorithm", None, "Default: hybrid. mode is the paper's."),
    *_RUNS,
    (int, "--population", "N", "Members of a run, on all its islands."),
    (float, "--crossover", "CR", "The crossover rate of mode (default 0.9)."),
    (bool, "--just-in-time", None, "Hold components back where storage costs more than waiting."),
)
UNCERTAINTY = group(
    "Uncertain times",
    (float, "--uncertainty", "PERCENT", "Times may differ from their hours by so much. Shows the risk."),
)
ROBUST = group(
    "Uncertain times",
    (bool, "--robust", None, "With --uncertainty: search for the best mean makespan and mean cost."),
)
_COUNTS = (
    (int, "--evaluations", "N", "Plans to score per run. Reproducible."),
    (int, "--generations", "G", "Generations per run. Reproducible."),
)
BUDGET = group("Budget", *_COUNTS, (float, "--time-limit", "SECONDS", "For the whole job."))
CAST_BUDGET = group(
    "Budget",
    (int, "--evaluations", "N", "Pieces to place anew, per run. Reproducible."),
    (float, "--time-limit", "SECONDS", "For the whole job."),
)
TRIAL_BUDGET = group("Budget for each trial", *_COUNTS, (float, "--time-limit", "SECONDS", "On two cores."))
WHERE = group(
    "Where",
    (int, "--workers", "N", "Cores to use (default: all)."),
    (bool, "--embedded", None, "Run on a temporary Celery cluster."),
    (bool, "--cluster", None, "Run on the running `precast up`, or on the broker of the settings."),
)
INPUT = group(
    "Input",
    (Path, "--plant", "FILE", "Plants, stages, start, norms and columns."),
    (str, "--encoding", "NAME", "Of a text file that is not Unicode, such as gbk or cp1252."),
    (Literal["dmy", "mdy", "ymd"], "--date-order", None, "How to read a date such as 03/04/2027."),
    (Literal["point", "comma"], "--decimal", None, "The decimal mark, for a number such as 1,250."),
    (str, "--sheet", "NAME", "The workbook's sheet with the components."),
    (list[str], "--column", "HEADING=MEANING", 'What a heading means, as "Liefertermin=due". Once for each.'),
)


def with_options(*groups: list[inspect.Parameter]) -> Callable[[Command], Command]:
    """Gives a command whole groups of options, which reach it as `**flags`."""

    def extend(command: Command) -> Command:
        *own, _flags = inspect.signature(command, eval_str=True).parameters.values()
        parameters = [*own, *(parameter for group in groups for parameter in group)]
        vars(command)["__signature__"] = inspect.Signature(parameters)
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return command

    return extend


def values_of(flags: dict[str, Any], *groups: list[inspect.Parameter]) -> dict[str, Any]:
    return {parameter.name: flags[parameter.name] for group in groups for parameter in group}


SEQUENCE_HELP = "Ids in order, as 4,6,2; with several plants, north=4,6 for each."
RUNNING = group(
    "Running plan",
    (str, "--plan", "RESULT|JOB", "A result file or a job id. Not needed if INSTANCE is a result file."),
    (
        str,
        "--pick",
        "K|NAME",
        "Its number, or fastest, balanced, recommended, cheapest or idle (default: the one laid out).",
    ),
    (list[str], "--sequence", "IDS", SEQUENCE_HELP),
)
PROGRESS = group(
    "The floor",
    (Path, "--progress", "FILE", "What really happened. Without it, the plan was followed."),
)
DISTURBANCE = group(
    "Disturbance",
    (int, "--max-moves", "K", "Move at most K of the running plan's components."),
    (float, "--freeze", "HOURS", "Also keep what starts this soon."),
)
At = Annotated[str, flag("--at", "HOURS|DATE|now", "Running plan", "What started before it stays.")]
_INSTANCE = "An order book (JSON, TOML, CSV, xlsx, xls, ods), or a result file."
InstanceFile = Annotated[Path, typer.Argument(metavar="INSTANCE", help=_INSTANCE)]
Broker = Annotated[
    str | None, flag("--broker", "URL", "Where", "A cluster's Redis; or set PRECAST_BROKER_URL.")
]
Config = Annotated[
    Path | None, flag("--config", "FILE", "Where", "Cluster settings in TOML; or set PRECAST_CONFIG.")
]
Json = Annotated[bool, flag("--json", None, "Output", "Print JSON, and nothing else, on standard output.")]
Timetables = Annotated[
    bool, flag("--timetables", None, "Output", "With --json: list every operation of every plan.")
]
AllPlans = Annotated[
    bool, flag("--all-plans", None, "Output", "List the whole front, and not only plans that differ.")
]
Out = Annotated[
    Path | None, flag("--out", "DIR", "Output", "Write the report, workbook, CSV files and result.")
]
_PICK = "The plan that the files lay out (default: as before, or the recommended one)."
Pick = Annotated[int | None, flag("--pick", "K", "Output", _PICK, min=1)]
