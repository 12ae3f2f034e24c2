"""What each part of the search is there for, as the ratio of two seeded runs, and its limit."""

from argparse import Namespace
from collections.abc import Iterator
from statistics import geometric_mean
from unittest.mock import patch

import precast_workers as precast
from benchmarks.books import order_book
from benchmarks.casts import suites as casts
from benchmarks.search.common import header, row
from precast_workers.engine.line.algorithms.hybrid.population import Population


def _gain_of_cooperation(book: precast.Instance) -> float:
    together = precast.solve(book, islands=16, evaluations=24_000_000)
    with patch.object(Population, "admit"):
        alone = precast.solve(book, islands=16, evaluations=24_000_000)
    return together.cheapest.cost / alone.cheapest.cost


def _ratios() -> Iterator[tuple[str, float, float]]:
    """What is compared, the ratio, and the most that it may be."""
    book = order_book(100, seed=3)
    hybrid, *others = (
        precast.solve(book, algorithm=name, evaluations=300_000).cheapest.cost
        for name in ("hybrid", "mode", "neh")
    )
    yield "cost, against the better of mode and neh", hybrid / min(others), 0.8

    # On one book, chance outweighs the gain.
    gain = geometric_mean(_gain_of_cooperation(order_book(300, seed=seed)) for seed in (7, 8, 9))
    yield "cost of islands that cooperate, against each alone", gain, 0.99

    for seed in (11, 12, 13):
        data = order_book(30, seed=seed, weekly=True).to_data()
        undated = data | {"components": [component | {"due": None} for component in data["components"]]}
        dated, free = (
            precast.solve(precast.read(own), evaluations=2_000_000).fastest for own in (data, undated)
        )
        yield f"makespan of book {seed}, against that without due dates", dated.makespan / free.makespan, 1.02

    book = order_book(30, seed=4)
    plain, robust = (
        precast.solve(book, evaluations=3_000_000, uncertainty=20, robust=own).cheapest.risk.mean_cost
        for own in (False, True)
    )
    yield "mean cost of a robust plan, against a plain one", robust / plain, 0.93

    book = order_book(60, seed=3)
    rough, fine = (
        precast.what_if(book, "pallets=60", evaluations=own).noise_cost for own in (20_000, 1_000_000)
    )
    yield "noise of a what-if with 50 times the budget", fine / rough, 0.9

    yield from casts.claims()


def run(_: Namespace) -> None:
    header("compared", "ratio", "at most")
    missed = []
    for name, ratio, most in _ratios():
        row(name, f"{ratio:.3f}", most)
        missed += [name] * (ratio > most)
    if missed:
        raise SystemExit(f"missed: {'; '.join(missed)}")
