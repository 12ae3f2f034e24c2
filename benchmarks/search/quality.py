"""The default search against the best fronts known: given ones, or else those of longer runs."""

import json
from argparse import Namespace
from statistics import mean, median

import precast_workers as precast
from benchmarks.books import order_book
from benchmarks.search.common import Front, best_of, books, epsilon, front_of, header, row, with_range

#: A long run has this many times the budget of a measured one, and a seed that none of those has.
LONGER, LONG_SEED = 4, 1000
#: (components, five-day week)
SMALL = ((20, False), (30, False), (30, True), (50, False), (60, True))


def _reference(
    arguments: Namespace, name: str, instance: precast.Instance, results: list[precast.Result]
) -> Front:
    """Without a given one: the best of the measured runs, a long run, and a run without due dates."""
    if arguments.reference:
        return json.loads(arguments.reference.read_text())[name]
    options = {"seed": LONG_SEED, "workers": arguments.workers}
    evaluations = results[0].evaluations
    long = precast.solve(instance, evaluations=LONGER * evaluations, **options)
    data = instance.to_data()
    undated = precast.read(data | {"components": [c | {"due": None} for c in data["components"]]})
    fastest = precast.solve(undated, evaluations=evaluations // 2, **options).front[0]
    return best_of(map(front_of, [*results, long, precast.evaluate(instance, fastest.sequences)]))


def in_fixed_time(arguments: Namespace) -> None:
    header("order book", "epsilon", "fastest (reference)", "cheapest (reference)", "evaluations")
    for name, instance in books(arguments).items():
        results = [
            precast.solve(instance, seed=seed, time_limit=arguments.seconds, workers=arguments.workers)
            for seed in range(1, arguments.seeds + 1)
        ]
        reference = sorted(_reference(arguments, name, instance, results))
        row(
            name,
            with_range([epsilon(front_of(result), reference) for result in results]),
            f"{median(result.front[0].makespan for result in results):.1f} ({reference[0][0]})",
            f"{median(result.front[-1].cost for result in results):,.0f} ({reference[-1][1]:,.0f})",
            f"{median(result.evaluations for result in results) / 1e6:.0f} million",
        )


def with_holds(arguments: Namespace) -> None:
    """The cheapest plan just in time, against the cheapest without holds in the same time."""
    header("order book", "cheapest without holds", "just in time", "components held")
    options = {"time_limit": arguments.seconds, "workers": arguments.workers}
    for name, instance in books(arguments).items():
        plain = precast.solve(instance, **options).cheapest
        seeds = range(1, arguments.seeds + 1)
        held = [precast.solve(instance, seed=seed, just_in_time=True, **options).cheapest for seed in seeds]
        counts = [len(plan.held_until or ()) for plan in held]
        row(name, f"{plain.cost:.1f}", with_range([plan.cost for plan in held], 1), with_range(counts, 0))


def at_both_ends(arguments: Namespace) -> None:
    """Small order books, with the default budget."""
    instances = books(arguments) if arguments.books else {}
    for count, weekly in () if instances else SMALL:
        for seed in (arguments.first_book + 2 * weekly + turn for turn in range(2)):
            instances[f"{count}/{seed}"] = order_book(count, seed=seed, weekly=weekly)
    ratios = []
    for name, instance in instances.items():
        seeds = range(1, arguments.seeds + 1)
        results = [precast.solve(instance, seed=seed, workers=arguments.workers) for seed in seeds]
        known = sorted(_reference(arguments, name, instance, results))
        for front in map(front_of, results):
            ratios.append((front[0][0] / known[0][0], front[-1][1] / known[-1][1], epsilon(front, known)))
    header(f"per cent above the best known, {len(ratios)} runs", "mean", "worst")
    labels = ("fastest plan", "cheapest plan", "whole front (epsilon)")
    for label, own in zip(labels, zip(*ratios, strict=True), strict=True):
        row(label, f"{100 * (mean(own) - 1):.2f}", f"{100 * (max(own) - 1):.2f}")


def against_proofs(arguments: Namespace) -> None:
    """Twenty order books of twelve components, with the default budget."""
    instances = [order_book(12, seed=arguments.first_book + number) for number in range(20)]
    proofs = [precast.solve(instance, algorithm="exact", workers=arguments.workers) for instance in instances]
    results = [precast.solve(instance, workers=arguments.workers) for instance in instances]
    pairs = [(front_of(result), front_of(proof)) for result, proof in zip(results, proofs, strict=True)]
    header("proven", "seconds for `exact`", "default search finds that front", "its seconds", "worst epsilon")
    row(
        f"{sum(proof.proven_optimal for proof in proofs)} of {len(proofs)}",
        with_range([proof.seconds for proof in proofs], 1),
        f"{sum(found == proven for found, proven in pairs)} of {len(pairs)}",
        with_range([result.seconds for result in results], 1),
        f"{max(epsilon(found, proven) for found, proven in pairs):.3f}",
    )
