"""Options that several commands share. Their values are checked by the model, which has the limits."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer


def _option(panel: str, flag: str, metavar: str | None, text: str, **more: Any) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel, show_default=False, **more)


Algorithm = Annotated[
    Literal["hybrid", "mode", "neh", "exact"] | None,
    _option(
        "Search", "--algorithm", None, "hybrid (default); the paper's mode or neh; exact proves small cases."
    ),
]
Seed = Annotated[int | None, _option("Search", "--seed", "S", "The first run's seed (default 1).")]
Seeds = Annotated[int | None, _option("Search", "--seeds", "N", "Independent runs, merged into one front.")]
Islands = Annotated[int | None, _option("Search", "--islands", "N", "Parts of a run that work in parallel.")]
Population = Annotated[
    int | None, _option("Search", "--population", "N", "Members of a run, on all islands.")
]
Crossover = Annotated[
    float | None, _option("Search", "--crossover", "CR", "Crossover rate of mode (default 0.9).")
]

Evaluations = Annotated[
    int | None, _option("Budget", "--evaluations", "N", "Plans to score per run. Reproducible.")
]
Generations = Annotated[
    int | None, _option("Budget", "--generations", "G", "Generations per run. Reproducible.")
]
TimeLimit = Annotated[float | None, _option("Budget", "--time-limit", "SECONDS", "For the whole job.")]

Workers = Annotated[int | None, _option("Where", "--workers", "N", "Cores to use (default: all).", min=1)]
Embedded = Annotated[bool, _option("Where", "--embedded", None, "Run on a temporary Celery cluster.")]
Cluster = Annotated[
    bool, _option("Where", "--cluster", None, "Run on the running `precast up`, or the settings' broker.")
]
Broker = Annotated[
    str | None, _option("Where", "--broker", "URL", "A cluster's Redis; or set PRECAST_BROKER_URL.")
]

Json = Annotated[bool, _option("Output", "--json", None, "Print JSON, and nothing else, on standard output.")]
Out = Annotated[
    Path | None, _option("Output", "--out", "DIR", "Write the report, workbook, CSV files and result.")
]
Pick = Annotated[
    int | None,
    _option("Output", "--pick", "K", "The plan that --out lays out (default: the balanced one).", min=1),
]
