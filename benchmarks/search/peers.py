"""The default search against other methods at equal CPU time."""

from argparse import Namespace
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import precast_workers as precast
from benchmarks.search import rivals
from benchmarks.search.common import Front, best_of, books, epsilon, front_of, header, row, with_range
from precast_workers.model.search import Algorithm

#: The final front, and the least cost over time.
Run = tuple[Front, list[tuple[float, float]]]


def _ours(algorithm: Algorithm, instance: precast.Instance, seconds: float, seed: int) -> Run:
    result = precast.solve(instance, algorithm=algorithm, seed=seed, time_limit=seconds, workers=1)
    return front_of(result), [(milestone.seconds, milestone.cost) for milestone in result.convergence]


def _theirs(
    rival: Callable[..., rivals.History], instance: precast.Instance, seconds: float, seed: int
) -> Run:
    history = list(rival(instance, seconds, seed))
    return history[-1][1], [(moment, min(cost for _, cost in front)) for moment, front in history]


METHODS = {
    "hybrid": partial(_ours, "hybrid"),
    "plain annealing": partial(_theirs, rivals.plain_annealing),
    "pymoo NSGA-II": partial(_theirs, rivals.nsga2),
    "pymoo GDE3": partial(_theirs, rivals.gde3),
    "mode": partial(_ours, "mode"),
    "neh": partial(_ours, "neh"),
}


def at_equal_time(arguments: Namespace) -> None:
    """Each run has one core. Epsilon is against the best front of all runs."""
    header("order book", *METHODS)
    everything = {}
    with ProcessPoolExecutor(arguments.workers) as pool:
        for name, instance in books(arguments).items():
            if len(instance.plants) > 1 or instance.format > 1:
                continue  # The rivals know only one plant, with the paper's rules.
            seeds = range(1, arguments.seeds + 1)
            futures = {
                m: [pool.submit(run, instance, arguments.seconds, s) for s in seeds]
                for m, run in METHODS.items()
            }
            everything[name] = runs = {method: [f.result() for f in own] for method, own in futures.items()}
            best = best_of(front for own in runs.values() for front, _ in own)
            row(name, *(with_range([epsilon(front, best) for front, _ in own], 2) for own in runs.values()))
    if arguments.chart:
        _draw(everything, arguments.seconds, arguments.chart)


def _draw(everything: dict[str, dict[str, list[Run]]], seconds: float, path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import NullFormatter, StrMethodFormatter

    figure = Figure(figsize=(3 * len(everything), 3.6), layout="constrained")
    moments = np.linspace(seconds / 50, seconds, 100)
    for axes, (name, runs) in zip(
        figure.subplots(1, len(everything), squeeze=False)[0], everything.items(), strict=True
    ):
        least = min(history[-1][1] for own in runs.values() for _, history in own)
        for method, own in runs.items():
            curves = [
                [min((c for t, c in history if t <= m), default=np.inf) for m in moments]
                for _, history in own
            ]
            axes.plot(
                moments,
                np.median(curves, axis=0) / least,
                label=method,
                lw=2.4 if method == "hybrid" else 1.2,
            )
        axes.set(title=name, xlabel="CPU seconds", yscale="log")
        top = axes.get_ylim()[1]
        # On a tall axis, the labels between 1 and 2 would overlap.
        ticks = (1, *((1.2, 1.5) if top < 30 else ()), 2, 3, 5, 10, 20, 50)
        axes.set_yticks([tick for tick in ticks if tick <= top])
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("least cost / best found")
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=6, frameon=False
    )
    figure.savefig(path, dpi=90)
