"""The product and PyJobShop, at equal time and workers, against the published values."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from importlib import import_module
from math import isfinite
from pathlib import Path
from statistics import mean, median

import precast_workers as precast
from benchmarks.public import readers
from benchmarks.search.common import header, row

#: (instance, seconds, seed, workers) -> the best objective found
Solver = Callable[[precast.Instance, float, int, int], float]


def stations(arguments: Namespace) -> None:
    _makespans(arguments, "stations", readers.read_stations)


def changeovers(arguments: Namespace) -> None:
    _makespans(arguments, "changeovers", readers.read_changeovers)


def common_due_date(arguments: Namespace) -> None:
    if (path := arguments.common_due_date) is None:
        print("Skipped: needs --common-due-date.")
        return
    bounds = readers.read_upper_bounds(path.parent)
    by_share = {share: readers.read_common_due_date(path, share) for share in readers.DUE_SHARES}
    cases = sorted({case for case, _ in bounds if is_chosen(arguments, str(case))})
    print("Per cent above the published upper bound; below 0 beats it.\n")
    header("", *(f"case {case}" for case in cases), "mean")
    for name, solver in _solvers(arguments, "common_due_date", _least_cost).items():
        for share, instances in by_share.items():
            gaps = [_gap(arguments, solver, instances[case - 1], bounds[case, share]) for case in cases]
            gap_row(f"{name}, h = {share}", gaps)


def is_chosen(arguments: Namespace, case: str) -> bool:
    return not arguments.cases or case in arguments.cases


def chosen_files(arguments: Namespace, folder: Path) -> list[readers.Known]:
    return [known for known in readers.read_best_known(folder) if is_chosen(arguments, known.path.stem)]


def per_cent_above(value: float, best: float) -> float:
    return 100 * (value / best - 1)


def gap_row(name: str, gaps: Sequence[float], *more: str) -> None:
    row(name, *(f"{gap:.2f}" if isfinite(gap) else "none" for gap in (*gaps, mean(gaps))), *more)


def _makespans(arguments: Namespace, problem: str, read: Callable[[Path], precast.Instance]) -> None:
    if (folder := getattr(arguments, problem)) is None:
        print(f"Skipped: needs --{problem}.")
        return
    cases = [(read(known.path), known) for known in chosen_files(arguments, folder)]
    print("Per cent above the best known makespan.\n")
    header("", *(f"{i.name}: {len(i.components)}x{len(i.stages)}" for i, _ in cases), "mean")
    for name, solver in _solvers(arguments, problem, _least_makespan).items():
        gap_row(name, [_gap(arguments, solver, instance, known.best) for instance, known in cases])
    gap_row("CP-SAT in 900 s, as listed", [per_cent_above(k.cp_sat_900_s, k.best) for _, k in cases])


def _solvers(arguments: Namespace, problem: str, ours: Solver) -> dict[str, Solver]:
    solvers = {} if arguments.without == "precast" else {"precast": ours}
    if arguments.without != "pyjobshop":
        solvers["PyJobShop"] = getattr(import_module("benchmarks.public.peer"), problem)
    return solvers


def _gap(arguments: Namespace, solver: Solver, instance: precast.Instance, best: float) -> float:
    seeds = range(1, arguments.seeds + 1)
    return per_cent_above(
        median(solver(instance, arguments.seconds, s, arguments.workers) for s in seeds), best
    )


def _least_makespan(instance: precast.Instance, seconds: float, seed: int, workers: int) -> float:
    return precast.solve(instance, time_limit=seconds, seed=seed, workers=workers).front[0].makespan


def _least_cost(instance: precast.Instance, seconds: float, seed: int, workers: int) -> float:
    result = precast.solve(instance, time_limit=seconds, seed=seed, workers=workers, just_in_time=True)
    return result.front[-1].cost
