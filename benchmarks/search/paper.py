"""The paper's cases: its comparison of MODE with NEH (Table 8), and the exact fronts."""

from argparse import Namespace
from importlib.resources import files
from statistics import median

import precast_workers as precast
from benchmarks.books import order_book
from benchmarks.search.common import front_of, header, row, with_range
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
    print()
    header("synthetic order books", "proven", "seconds for `exact`", "default search finds that front")
    instances = [order_book(12, seed=seed) for seed in range(1, arguments.seeds + 1)]
    proofs = [precast.solve(instance, algorithm="exact", workers=arguments.workers) for instance in instances]
    found = [
        front_of(precast.solve(i, workers=arguments.workers)) == front_of(p)
        for i, p in zip(instances, proofs, strict=True)
    ]
    row(
        "12 components",
        f"{sum(proof.proven_optimal for proof in proofs)} of {len(proofs)}",
        with_range([proof.seconds for proof in proofs], 1),
        f"{sum(found)} of {len(found)}",
    )
