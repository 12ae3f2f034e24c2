"""Cast plans of synthetic works: quality, islands and size."""

import json
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from unittest.mock import patch

import precast_workers as precast
from benchmarks.search.common import header, row, with_range
from benchmarks.search.scale import measured
from precast_workers.engine.casts.cooling import Cooling
from precast_workers.engine.casts.journal import HARD
from precast_workers.model.casts.bound import least_casts
from precast_workers.model.casts.figures import casts_on_carriers
from testbed.cast_books import works

#: Pieces, the share of the works that they need, and plants.
_WORKS = ((400, 0.7, 1), (1_500, 0.7, 1), (1_500, 0.95, 1), (3_000, 0.8, 1), (1_500, 0.75, 3))


def quiet(notice: str) -> None:
    pass


def _read(data: object) -> precast.CastInstance:
    return precast.read(data, notify=quiet)


def read_books(
    arguments: Namespace, *usual: tuple[int, float, int]
) -> Iterator[tuple[str, precast.CastInstance]]:
    yield from ((path.stem, _read(path)) for path in arguments.books)
    for seed, (pieces, pressure, plants) in enumerate(() if arguments.books else usual, arguments.first_book):
        name = f"{pieces:,} at {pressure:.0%}" + f", {plants} plants" * (plants > 1)
        yield name, _read(works(pieces, seed, pressure=pressure, plants=plants))


def _figures(plans: list[precast.CastPlan], cost: float) -> str:
    return f"{with_range([p.late_days for p in plans], 0)}; {with_range([p.cost / cost for p in plans])}"


def quality(arguments: Namespace) -> None:
    """`--reference` is JSON: a book's file stem -> a method -> its late days and its cost."""
    others = json.loads(arguments.reference.read_text()) if arguments.reference else {}
    print("Late days; and cost as a share of the baseline's.\n")
    header("book", "baseline's late days", "plan 1", "casts, baseline's, bound", "four times as long")
    compared = []
    for name, book in read_books(arguments, *_WORKS):
        options = {"time_limit": arguments.seconds, "workers": arguments.workers}
        results = [precast.casts(book, seed=seed + 1, **options) for seed in range(arguments.seeds)]
        plans, baseline = [result.front[0] for result in results], results[0].baseline
        longer = precast.casts(book, **options | {"time_limit": 4 * arguments.seconds}).front[0]
        casts = (
            median(map(casts_on_carriers, plans)),
            casts_on_carriers(baseline),
            sum(least_casts(book).values()),
        )
        own = _figures(plans, baseline.cost), ", ".join(f"{count:.0f}" for count in casts)
        row(name, baseline.late_days, *own, f"{longer.late_days}; {longer.cost / baseline.cost:.3f}")
        for method, (late_days, cost, *_) in others.get(name, {}).items():
            fitting = ([p.cost for p in own.front if p.late_days <= late_days] for own in results)
            shares = [min(costs, default=float("inf")) / cost for costs in fitting]
            compared.append((name, method, late_days, f"{baseline.cost / cost:.3f}", with_range(shares)))
    if compared:
        print()
        header("book", "method", "its late days", "baseline's cost against it", "that of a plan no later")
        for cells in compared:
            row(*cells)


def islands(arguments: Namespace) -> None:
    """By evaluations, so that the number of cores does not matter."""
    print("Late days; and cost as a share of the baseline's.\n")
    header("book", "2 islands, four times as long", "16 islands", "seeds that 16 win")
    for name, book in read_books(arguments, *[(3_000, 0.8, 1)] * 2):
        each, plans = int(arguments.seconds * 400_000), {}
        for count, evaluations in ((2, 2 * 4 * each), (16, 16 * each)):
            options = {"islands": count, "evaluations": evaluations, "workers": arguments.workers}
            results = [precast.casts(book, seed=seed + 1, **options) for seed in range(arguments.seeds)]
            plans[count] = [result.front[0] for result in results]
        wins = sum(
            (b.late_days, b.cost) < (a.late_days, a.cost) for a, b in zip(plans[2], plans[16], strict=True)
        )
        row(
            name,
            *(_figures(own, results[0].baseline.cost) for own in plans.values()),
            f"{wins} of {arguments.seeds}",
        )


def size(arguments: Namespace) -> None:
    header("pieces", "first plan: s", "MB", "default budget: s", "MB", "cost against the baseline")
    with tempfile.TemporaryDirectory() as folder:
        for pieces in (1_500, 2_000, 5_000, 10_000, 20_000):
            (path := Path(folder) / "book.json").write_text(json.dumps(works(pieces, arguments.first_book)))
            _, *first = measured("casts", path, "--evaluations", 1, "--workers", arguments.workers)
            result, *whole = measured("casts", path, "--workers", arguments.workers)
            share = result["front"][0]["cost"] / result["baseline"]["cost"]
            row(
                f"{pieces:,}",
                *(f"{own:.0f}" if own > 99 else f"{own:.1f}" for own in (*first, *whole)),
                f"{share:.3f}",
            )


def claims() -> Iterator[tuple[str, float, float]]:
    """What is compared, the ratio, and the most that it may be."""
    books = [_read(works(600, seed, pressure=1.05)) for seed in (101, 102, 103)]

    def late_days() -> float:
        return sum(precast.casts(book, evaluations=2_000_000).front[0].late_days for book in books)

    priced = late_days()
    with patch.object(Cooling, "_short", lambda *_: HARD):
        yield "late days of cast plans with priced limits, against hard ones", priced / late_days(), 0.85
    with patch.object(Cooling, "rent", lambda *_: 0):
        yield "late days of cast plans with rents, against tolls alone", priced / late_days(), 0.98
    result = precast.casts(_read(works(600, 104)), evaluations=2_000_000)
    yield "cost of a cast plan, against its baseline", result.front[0].cost / result.baseline.cost, 0.85
