"""What more islands buy. With an evaluation budget, two cores get the answer that many would."""

from argparse import Namespace
from pathlib import Path
from statistics import mean

import precast_workers as precast
from benchmarks.books import order_book
from benchmarks.search.common import header, row

MILLION = 1_000_000
#: (islands, millions of evaluations each)
MORE_ISLANDS = [(islands, 2) for islands in (2, 8, 32, 128)]
LONGER_WAITS = [(2, 8), (2, 32)]


def run(arguments: Namespace) -> None:
    path = arguments.books[0] if arguments.books else None
    instance = precast.read(path) if path else order_book(300, seed=arguments.first_book)
    header("islands x evaluations each", "cheapest plan, mean", "range")
    costs = {}
    for islands, each in MORE_ISLANDS + LONGER_WAITS:
        budget = {"islands": islands, "evaluations": islands * each * MILLION, "workers": arguments.workers}
        seeds = range(1, arguments.seeds + 1)
        own = costs[islands, each] = [precast.solve(instance, seed=s, **budget).front[-1].cost for s in seeds]
        row(f"{islands} x {each} million", f"{mean(own):,.0f}", f"{min(own):,.0f}-{max(own):,.0f}")
    if arguments.chart:
        _draw(costs, path.stem if path else str(instance.name), arguments.chart)


def _draw(costs: dict[tuple[int, int], list[float]], name: str, path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import NullLocator, StrMethodFormatter

    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes = figure.subplots()
    counts = [islands for islands, _ in MORE_ISLANDS]
    axes.plot(counts, [mean(costs[key]) for key in MORE_ISLANDS], label="2 million evaluations per island")
    for key in MORE_ISLANDS:
        axes.scatter([key[0]] * len(costs[key]), costs[key], s=12, color="C0")
    for number, key in enumerate(LONGER_WAITS, 1):
        axes.axhline(mean(costs[key]), ls="--", color=f"C{number}", label=f"2 islands of {key[1]} million")
    axes.set(title=name, xlabel="islands", ylabel="cost of the cheapest plan", xscale="log")
    axes.set_xticks(counts, map(str, counts))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=90)
