"""This checkout beside another, such as an earlier release. Each run is a process, and they take turns."""

import json
import subprocess
import sys
from argparse import Namespace
from pathlib import Path
from statistics import median

import precast_workers as precast
from benchmarks.search.common import Front, best_of, books, epsilon, header, row, with_range

#: The other checkout gets so many times the seconds.
LONGER = 4
_SOLVE = """
import json, sys, precast_workers as precast
book, options = json.load(sys.stdin)
result = precast.solve(precast.read(book), **options)
print(json.dumps([result.seconds, [(plan.makespan, plan.cost) for plan in result.front]]))
"""


def _solved(checkout: Path, instance: precast.Instance, **options: object) -> tuple[float, Front]:
    """A process imports the package from its working folder."""
    given = json.dumps([instance.to_data(), options])
    output = subprocess.check_output([sys.executable, "-c", _SOLVE], input=given, cwd=checkout, text=True)
    seconds, front = json.loads(output)
    return seconds, front


def run(arguments: Namespace) -> None:
    """With `--seconds 0`, both have their default budgets."""
    if arguments.beside is None:
        print("Skipped: needs --beside.")
        return
    sides = (Path(__file__).parents[2], arguments.seconds), (arguments.beside, LONGER * arguments.seconds)
    names = "seconds", "cheapest", "fastest", "epsilon to the best of all"
    header("order book", "epsilon to the other", *(f"{name}; the other" for name in names))
    for name, instance in books(arguments).items():
        runs = [
            [
                _solved(checkout, instance, seed=seed, time_limit=seconds or None, workers=arguments.workers)
                for checkout, seconds in sides
            ]
            for seed in range(1, arguments.seeds + 1)
        ]
        best, by_side = best_of(front for both in runs for _, front in both), list(zip(*runs, strict=True))
        figures = [
            [median(values) for values in zip(*(_figures(*run, best) for run in own), strict=True)]
            for own in by_side
        ]
        pairs = (
            f"{one:,.{n}f}; {other:,.{n}f}" for one, other, n in zip(*figures, (1, 0, 1, 3), strict=True)
        )
        row(name, with_range([epsilon(ours, theirs) for (_, ours), (_, theirs) in runs]), *pairs)


def _figures(seconds: float, front: Front, best: Front) -> tuple[float, ...]:
    return seconds, front[-1][1], front[0][0], epsilon(front, best)
