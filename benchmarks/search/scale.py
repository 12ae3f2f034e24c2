"""Large order books, and whole commands."""

import json
import os
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from functools import partial
from importlib.resources import files
from pathlib import Path

from benchmarks.books import carousel, order_book
from benchmarks.search.common import header, row, with_range
from benchmarks.search.kernel import full_evaluation

#: A child counts its parent's memory as its own peak, so a small process in between starts the command.
_MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
"""


def measured(*arguments: object, **environment: str) -> tuple[dict, float, float]:
    """The result of a command, its seconds as a whole process, and its peak memory in MB."""
    command = [sys.executable, "-m", "precast_workers", *map(str, arguments), "--json"]
    began = time.perf_counter()
    output = subprocess.check_output([sys.executable, "-c", _MEASURE, *command], env=os.environ | environment)
    result, memory = output.splitlines()
    return json.loads(result), time.perf_counter() - began, float(memory)


_solve = partial(measured, "solve")


def run(arguments: Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        header("components", "kernel, ns per component", "a neighbour, ns", "first plan, s", "peak MB")
        instances = {f"{count:,}": order_book(count, seed=1) for count in (100, 1_000, 10_000)}
        instances["1,000 on a carousel"] = carousel(1_000, seed=1)
        path = Path(folder) / "book.json"
        for name, instance in instances.items():
            path.write_text(json.dumps(instance.to_data()))
            result, _, memory = _solve(
                path, "--time-limit", arguments.seconds, "--workers", arguments.workers
            )
            neighbour = result["seconds"] * arguments.workers * 1e9 / result["evaluations"]
            first = result["convergence"][0]["seconds"]
            row(
                name,
                f"{full_evaluation(instance)[1]:.0f}" if instance.format == 1 else "",
                f"{neighbour:.0f}",
                f"{first:.2f}",
                f"{memory:.0f}",
            )
        print()
        header("whole process", "seconds")
        paper = files("precast_workers") / "examples" / "paper.json"
        row(
            "`precast solve` of the paper's case, compiling included",
            f"{_solve(paper, NUMBA_CACHE_DIR=folder)[1]:.1f}",
        )
        row("the same, later", with_range([_solve(paper)[1] for _ in range(arguments.seeds)], 1))
        path.write_text(json.dumps(order_book(100, seed=1).to_data()))
        row("100 components, default budget", f"{_solve(path)[1]:.1f}")
