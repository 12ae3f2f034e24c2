"""Replans: what a limit on moves costs, how long they take, and a year of them."""

import json
import random
import time
from argparse import Namespace
from collections.abc import Iterator
from statistics import median
from typing import Any

import precast_workers as precast
from benchmarks.books import CAROUSEL_PIECES_A_WEEK, carousel, order_book
from benchmarks.search.common import books, header, row, with_range


def _rush_orders(instance: precast.Instance, at: float) -> list[dict[str, Any]]:
    samples = random.Random(instance.name).sample(instance.components, 3)
    return [
        component.model_dump() | {"id": f"R{number}", "due": at + 76 + 24 * number, "late_cost": 40}
        for number, component in enumerate(samples)
    ]


def _cases(arguments: Namespace) -> Iterator[tuple[str, precast.Instance, dict[str, Any]]]:
    for name, instance in books(arguments).items():
        if arguments.running:
            given = json.loads(arguments.running.read_text())
            yield name, instance, {"sequence": given["sequence"], "at": given["at"], "add": arguments.rush}
        else:
            plan = precast.solve(instance, evaluations=10_000_000, workers=arguments.workers).cheapest
            yield name, instance, {"sequence": plan.sequences, "at": 50, "add": _rush_orders(instance, 50)}


def by_moves(arguments: Namespace) -> None:
    limits = (0, 5, 10, 20, None)
    header("order book", "baseline", *(f"at most {most}" for most in limits[:-1]), "any")
    for name, instance, change in _cases(arguments):
        search = {"time_limit": arguments.seconds, "workers": arguments.workers}
        runs = [
            [
                precast.reschedule(instance, max_moves=most, seed=seed + 1, **change, **search)
                for seed in range(arguments.seeds)
            ]
            for most in limits
        ]
        costs = (with_range([result.cheapest.cost for result in own], 0) for own in runs)
        row(name, f"{runs[0][0].rescheduling.baseline.cost:.0f}", *costs)
        tables = zip(*(result.rescheduling.by_moves[:-1] for result in runs[-1]), strict=True)
        row("the table of `any`", "", *(f"{median(own.cost for own in rows):.0f}" for rows in tables), "")


def _timed(function, *arguments, **options) -> tuple[precast.Result, float]:
    began = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - began


def against_solving(arguments: Namespace) -> None:
    limits = (None, 0, 5, 10, 100)
    header("200 components", "solve, s", "replan", *(f"at most {most}" for most in limits[1:]))
    for name, book in (("serial line", order_book), ("carousel", carousel)):
        instance = book(200, seed=arguments.first_book)
        running, seconds = _timed(precast.solve, instance, workers=arguments.workers)
        change = {"pick": "cheapest", "at": 1, "add": _rush_orders(instance, 1), "workers": arguments.workers}
        replans = (_timed(precast.reschedule, running, max_moves=most, **change)[1] for most in limits)
        row(name, f"{seconds:.1f}", *(f"{own / seconds:.2f}" for own in replans))


def a_year(arguments: Namespace) -> None:
    """Each week brings the orders of the third week ahead, and each workday a replan from its sheet."""
    whole = carousel(55 * CAROUSEL_PIECES_A_WEEK, seed=arguments.first_book, slack=1.15)
    header("after a year", "components", "result, kB", "a neighbour, ns", "seconds beside the search")
    for name, kept_days in (("nothing left out", None), ("`--forget-before` a week ago", 7)):
        first = [component for component in whole.components if component.due < 21 * 24]
        result = precast.solve(whole.replaced(components=first), evaluations=200_000)
        for day in (day for day in range(1, 365) if day % 7 < 5):
            due = range((day + 14) * 24, (day + 21) * 24) if day % 7 == 0 else ()
            change = {
                "at": 24 * day,
                "pick": "cheapest",
                "progress": precast.progress(result, at=24 * day, pick="cheapest"),
                "add": [component.model_dump() for component in whole.components if component.due in due],
                "forget_before": kept_days and 24 * max(day - kept_days, 0),
                "max_moves": 5,
                "workers": arguments.workers,
            }
            # Only the last day's figures count, and the year should pass quickly.
            evaluations = 4_000_000 if day == 364 else 20_000
            result, seconds = _timed(precast.reschedule, result, evaluations=evaluations, **change)
        neighbour = result.seconds * arguments.workers * 1e9 / result.evaluations
        size = len(result.to_json()) / 1000
        row(
            name,
            len(result.instance.components),
            f"{size:,.0f}",
            f"{neighbour:.0f}",
            f"{seconds - result.seconds:.1f}",
        )
