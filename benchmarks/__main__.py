"""Runs the benchmarks of the search, and prints their tables as Markdown."""

import argparse
import os
import platform
from pathlib import Path

from benchmarks.casts import mornings, public, suites as casts
from benchmarks.public import station_rules, suites
from benchmarks.search import (
    ablation,
    beside,
    claims,
    flowshop,
    islands,
    kernel,
    paper,
    peers,
    quality,
    replan,
    scale,
)
from benchmarks.studies import promise, uncertain, what_if
from precast_workers.jobs.kinds import warm_up

SUITES = {
    "claims": claims.run,
    "paper": paper.run,
    "kernel": kernel.run,
    "reference": quality.in_fixed_time,
    "ends": quality.at_both_ends,
    "just-in-time": quality.with_holds,
    "proofs": quality.against_proofs,
    "islands": islands.run,
    "peers": peers.at_equal_time,
    "ablation": ablation.run,
    "beside": beside.run,
    "scale": scale.run,
    "moves": replan.by_moves,
    "replan-time": replan.against_solving,
    "year": replan.a_year,
    "what-if": what_if.against_separate_searches,
    "what-if-time": what_if.on_a_cluster,
    "promise": promise.against_longer,
    "promise-exact": promise.against_enumeration,
    "robust": uncertain.robust,
    "lanes": uncertain.lanes,
    "flowshop": flowshop.run,
    "stations": suites.stations,
    "station-rules": station_rules.run,
    "changeovers": suites.changeovers,
    "common-due-date": suites.common_due_date,
    "casts": casts.quality,
    "cast-islands": casts.islands,
    "cast-size": casts.size,
    "cast-replans": mornings.replans,
    "cast-promises": mornings.promises,
    "cast-what-ifs": mornings.what_ifs,
    "cast-year": mornings.a_year,
    "beams": public.beams,
    "rectangles": public.rectangles,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"{', '.join(SUITES)} (default: all)")
    parser.add_argument(
        "--books", nargs="+", type=Path, default=[], help="order books (default: synthetic ones)"
    )
    parser.add_argument(
        "--first-book", type=int, default=101, help="the first seed of the synthetic ones (default: 101)"
    )
    parser.add_argument("--carousels", action="store_true", help="makes the synthetic ones carousels")
    parser.add_argument(
        "--slack", type=float, default=1, help="stretches their due dates by this factor (default: 1)"
    )
    parser.add_argument("--reference", type=Path, help="JSON: each book's file stem -> its reference front")
    parser.add_argument("--beside", type=Path, help="for `beside`, another checkout")
    parser.add_argument("--running", type=Path, help="for `moves`, JSON: the book's `sequence` and hour `at`")
    parser.add_argument("--rush", type=Path, help="the rush orders that go with it")
    parser.add_argument("--taillard", type=Path, help="a folder with taNNN.txt, best_known.csv and fronts/")
    parser.add_argument("--variants", nargs="+", choices=flowshop.VARIANTS, default=list(flowshop.VARIANTS))
    parser.add_argument("--stations", type=Path, help="a folder with hybrid flow shops and best_known.csv")
    parser.add_argument("--changeovers", type=Path, help="a folder with set-up flow shops and best_known.csv")
    parser.add_argument("--common-due-date", type=Path, help="schNN.txt, with upper_bounds.csv beside it")
    for name in ("--beams", "--rectangles"):
        parser.add_argument(
            name, type=Path, help="a folder with such cases as cast plans, and best_known.csv"
        )
    parser.add_argument("--cases", nargs="+", help="only these file stems or case numbers of those three")
    parser.add_argument("--without", choices=("pyjobshop", "precast"), help="leaves a solver out of them")
    parser.add_argument(
        "--moves", type=int, default=1_500_000, help="per run of `station-rules` (default: 1500000)"
    )
    parser.add_argument("--seconds", type=float, default=10, help="per run (default: 10)")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--chart", type=Path, help="where `peers` or `islands` draws its chart")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"no such suite: {', '.join(sorted(unknown))}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    warm_up()
    for name in arguments.suites or SUITES:
        print(f"\n## {name}\n", flush=True)
        SUITES[name](arguments)


if __name__ == "__main__":
    main()
