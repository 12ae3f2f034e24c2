"""Taillard's flow shops against the best known makespans and published fronts."""

import csv
from argparse import Namespace
from statistics import mean, median

import numpy as np

import precast_workers as precast
from benchmarks.search.common import epsilon, front_of, header, row
from benchmarks.search.rivals import cp_sat

MOST_JOBS = 100
#: The column of best_known.csv, how many plants, and what else they have.
VARIANTS = {
    "plain": ("makespan", 1, {}),
    "cp-sat": ("makespan", 1, {}),
    "buffer-0": ("makespan_buffer_0", 1, {"buffer": 0}),
    "2-plants": ("makespan_2_plants", 2, {}),
    "4-plants": ("makespan_4_plants", 4, {}),
    "flowtime": (None, 1, {}),
}


def _ratio(arguments: Namespace, known: dict[str, str], variant: str, seed: int) -> float:
    """The makespan over the best known, or for flowtime the epsilon against the published front."""
    column, plants, limits = VARIANTS[variant]
    data = precast.read(arguments.taillard / f"{known['name']}.txt").to_data()
    if variant == "cp-sat":
        times = np.array([component["hours"] for component in data["components"]], np.int64)
        return cp_sat(times, arguments.seconds, seed, arguments.workers) / float(known[column])
    data["plants"] = [data["plants"][0] | limits | {"name": f"plant-{number}"} for number in range(plants)]
    if column is None:
        data["components"] = [component | {"due": 0, "late_cost": 1} for component in data["components"]]
    result = precast.solve(
        precast.read(data), seed=seed, time_limit=arguments.seconds, workers=arguments.workers
    )
    if column is None:
        return epsilon(
            front_of(result), np.loadtxt(arguments.taillard / "fronts" / f"{known['name']}.dat").tolist()
        )
    return result.front[0].makespan / float(known[column])


def run(arguments: Namespace) -> None:
    if arguments.taillard is None:
        print("Skipped: needs --taillard.")
        return
    with (arguments.taillard / "best_known.csv").open() as file:
        instances = [known for known in csv.DictReader(file) if int(known["jobs"]) <= MOST_JOBS]
    print("Per cent above the best known; for flowtime, epsilon - 1 in per cent.\n")
    header("", *(f"{known['name']} {known['jobs']}x{known['machines']}" for known in instances), "mean")
    seeds = range(1, arguments.seeds + 1)
    for variant in arguments.variants:
        gaps = [
            100 * (median(_ratio(arguments, known, variant, s) for s in seeds) - 1) for known in instances
        ]
        row(variant, *("none" if np.isnan(gap) else f"{gap:.2f}" for gap in (*gaps, mean(gaps))))
