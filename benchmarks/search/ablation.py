"""What each ingredient of the default search contributes, and what a second core buys."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from statistics import mean
from unittest.mock import patch

import precast_workers as precast
from benchmarks.search.common import Front, best_of, books, epsilon, front_of, header, row
from precast_workers.engine.algorithms import hybrid, mode, neh
from precast_workers.engine.algorithms.slice_budget import SliceOutput
from precast_workers.engine.algorithms.slice_input import SliceInput

_SHIPPED = hybrid.advance


def _share(given: SliceInput, share: float) -> SliceInput:
    return given._replace(budget=replace(given.budget, seconds=given.budget.seconds * share), state=b"")


def _without_migration(given: SliceInput) -> SliceOutput:
    return _SHIPPED(given._replace(migrants=[]))


def _with_differential(given: SliceInput) -> SliceOutput:
    """Gives a tenth of each slice to MODE, on a population of the island's best plans and its migrants."""
    if given.front:
        plans = [*given.front, *given.migrants]
        evolving = _share(given, 0.1)._replace(island=given.island._replace(population=max(len(plans), 8)))
        founded = mode.advance(_share(evolving, 0))
        given = given._replace(
            front=mode.advance(evolving._replace(state=founded.state, migrants=plans * 8)).front
        )
    return _SHIPPED(given)


def _from_neh(given: SliceInput) -> SliceOutput:
    if not given.state:
        unhurried = replace(given.budget, seconds=None)
        front = neh.advance(
            given._replace(budget=unhurried, island=given.island._replace(population=2))
        ).front
        given = given._replace(front=front)
    return _SHIPPED(given)


#: The slice function, settings of the hybrid, and the share of the cores.
VARIANTS: dict[str, tuple[Callable[[SliceInput], SliceOutput], dict[str, float], float]] = {
    "as shipped": (_SHIPPED, {}, 1),
    "half the cores and islands": (_SHIPPED, {}, 0.5),
    "without migration": (_without_migration, {}, 1),
    "without pace": (_SHIPPED, {"PACE": 0}, 1),
    "with the differential operator": (_with_differential, {}, 1),
    "starting from NEH": (_from_neh, {}, 1),
}


def _front(arguments: Namespace, variant: str, instance: precast.Instance, seed: int) -> Front:
    advance, settings, cores = VARIANTS[variant]
    workers = max(int(arguments.workers * cores), 1)
    with patch.object(hybrid, "advance", advance), patch.dict(vars(hybrid), settings):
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
