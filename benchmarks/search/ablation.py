"""What each ingredient of the default search contributes, and what a second core buys."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from statistics import mean
from unittest.mock import patch

import precast_workers as precast
from benchmarks.search.common import Front, best_of, books, epsilon, front_of, header, row
from precast_workers.engine import algorithms, hybrid, mode, neh
from precast_workers.engine.effort import Step
from precast_workers.engine.task import Task


def _share(task: Task, share: float) -> Task:
    return task._replace(effort=replace(task.effort, seconds=task.effort.seconds * share), state=b"")


def _without_migration(task: Task) -> Step:
    return hybrid.advance(task._replace(migrants=[]))


def _with_differential(task: Task) -> Step:
    """Gives a tenth of each slice to MODE, on a population of the island's best plans and its migrants."""
    if task.front:
        plans = [*task.front, *task.migrants]
        evolving = _share(task, 0.1)._replace(setting=task.setting._replace(population=max(len(plans), 8)))
        founded = mode.advance(_share(evolving, 0))
        task = task._replace(
            front=mode.advance(evolving._replace(state=founded.state, migrants=plans * 8)).front
        )
    return hybrid.advance(task)


def _from_neh(task: Task) -> Step:
    if not task.state:
        unhurried = replace(task.effort, seconds=None)
        front = neh.advance(
            task._replace(effort=unhurried, setting=task.setting._replace(population=2))
        ).front
        task = task._replace(front=front)
    return hybrid.advance(task)


#: The slice function, settings of the hybrid, and the share of the cores.
VARIANTS: dict[str, tuple[Callable[[Task], Step], dict[str, float], float]] = {
    "as shipped": (hybrid.advance, {}, 1),
    "half the cores and islands": (hybrid.advance, {}, 0.5),
    "without migration": (_without_migration, {}, 1),
    "without pace": (hybrid.advance, {"PACE": 0}, 1),
    "with the differential operator": (_with_differential, {}, 1),
    "starting from NEH": (_from_neh, {}, 1),
}


def _front(arguments: Namespace, variant: str, instance: precast.Instance, seed: int) -> Front:
    advance, settings, cores = VARIANTS[variant]
    workers = max(int(arguments.workers * cores), 1)
    with patch.dict(algorithms.ALGORITHMS, hybrid=advance), patch.dict(vars(hybrid), settings):
        return front_of(precast.solve(instance, seed=seed, time_limit=arguments.seconds, workers=workers))


def run(arguments: Namespace) -> None:
    """Mean epsilon against the best front of all runs."""
    instances, seeds = books(arguments), range(1, arguments.seeds + 1)
    figures: dict[str, list[float]] = {variant: [] for variant in VARIANTS}
    for instance in instances.values():
        fronts = {
            variant: [_front(arguments, variant, instance, seed) for seed in seeds] for variant in VARIANTS
        }
        best = best_of(front for own in fronts.values() for front in own)
        for variant, own in fronts.items():
            figures[variant].append(mean(epsilon(front, best) for front in own))
    header("", *instances, "mean")
    for variant, own in figures.items():
        row(variant, *(f"{figure:.3f}" for figure in (*own, mean(own))))
