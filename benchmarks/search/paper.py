"""The paper's cases: its comparison of MODE with NEH (Table 8), and the exact fronts."""

from argparse import Namespace
from importlib.resources import files
from statistics import median

import precast_workers as precast
from benchmarks.search.common import front_of, header, row
from precast_workers.engine.fronts.measures import quality

SEEDS = range(1, 31)


def run(arguments: Namespace) -> None:
    header("case", "algorithm", "plans", "GD to the exact front", "exact front found", "seconds of search")
    for name in ("paper", "paper-table7"):
        instance = precast.read(str(files("precast_workers") / "examples" / f"{name}.json"))
        exact = front_of(precast.solve(instance, algorithm="exact"))
        for algorithm in ("mode", "neh", "hybrid", "exact"):
            results = [
                precast.solve(instance, algorithm=algorithm, seed=s, workers=arguments.workers) for s in SEEDS
            ]
            row(
                f"{len(instance.components)} components",
                algorithm,
                f"{median(len(result.front) for result in results):g}",
                f"{median(quality(front_of(result), exact).gd for result in results):.1f}",
                f"{sum(front_of(result) == exact for result in results)} of {len(SEEDS)}",
                f"{median(result.seconds for result in results):.3f}",
            )
