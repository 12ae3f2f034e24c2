"""The rules that turn a sequence into times on parallel stations, under one plain annealing loop."""

import time
from argparse import Namespace
from statistics import mean

import numpy as np
from numba import njit

from benchmarks.public.readers import read_stations
from benchmarks.public.suites import chosen_files, gap_row, per_cent_above
from benchmarks.search.common import header
from benchmarks.search.plain import Ints
from precast_workers import Instance

FIRST_COME, FREE_FIRST, ENDS_FIRST = range(3)
RULES = {
    FIRST_COME: "first come, first served at each stage",
    FREE_FIRST: "in turn, the station that is free first",
    ENDS_FIRST: "in turn, the station that ends it first and was left last",
}
#: In the files' own units of time.
HOT, COLD = 5.0, 0.4


@njit(cache=True)
def makespan(rule: int, times: Ints, counts: Ints, sequence: Ints, space: Ints) -> int:
    """`times` has a row per stage. `space` has three rows, as long as the sequence and the widest stage."""
    order, ready, free = space[0], space[1], space[2]
    jobs = len(sequence)
    order[:jobs], ready[:jobs] = sequence, 0
    for stage in range(len(counts)):
        if rule == FIRST_COME:
            _sort_by_arrival(order, ready, jobs)
        free[: counts[stage]] = 0
        for position in range(jobs):
            # Any station that is free on arrival ends the component equally soon.
            free_enough = ready[position] if rule == ENDS_FIRST else -1
            station = 0
            for other in range(1, counts[stage]):
                if max(free[station], free[other]) <= free_enough:
                    station = other if free[other] > free[station] else station
                elif free[other] < free[station]:
                    station = other
            free[station] = max(free[station], ready[position]) + times[stage, order[position]]
            ready[position] = free[station]
    return ready[:jobs].max()


@njit(cache=True)
def _sort_by_arrival(order: Ints, ready: Ints, jobs: int) -> None:
    """By insertion, since few components overtake. Ties keep their order."""
    for position in range(1, jobs):
        job, arrival, place = order[position], ready[position], position
        while place and ready[place - 1] > arrival:
            order[place], ready[place] = order[place - 1], ready[place - 1]
            place -= 1
        order[place], ready[place] = job, arrival


@njit(cache=True)
def _anneal(rule: int, times: Ints, counts: Ints, space: Ints, moves: int, seed: int) -> int:
    np.random.seed(seed)
    jobs = times.shape[1]
    sequence, trial = np.arange(jobs), np.arange(jobs)
    best = current = makespan(rule, times, counts, sequence, space)
    temperature, cooling = HOT, (COLD / HOT) ** (1 / moves)
    for _ in range(moves):
        source, target = np.random.randint(jobs), np.random.randint(jobs)
        trial[:] = sequence
        if np.random.random() < 0.5:
            trial[source] = sequence[target]
        else:
            step = 1 if source < target else -1
            for position in range(source, target, step):
                trial[position] = sequence[position + step]
        trial[target] = sequence[source]
        value = makespan(rule, times, counts, trial, space)
        if value <= current or np.random.random() < np.exp((current - value) / temperature):
            sequence, trial, current, best = trial, sequence, value, min(best, value)
        temperature *= cooling
    return best


def as_arrays(instance: Instance) -> tuple[Ints, Ints, Ints]:
    """The `times`, `counts` and `space` of `makespan`."""
    times = np.array([component.hours for component in instance.components], np.int64).T.copy()
    counts = np.array(instance.plants[0].station_counts(instance), np.int64)
    return times, counts, np.zeros((3, max(times.shape[1], counts.max())), np.int64)


def run(arguments: Namespace) -> None:
    if arguments.stations is None:
        print("Skipped: needs --stations.")
        return
    files = chosen_files(arguments, arguments.stations)
    shops = [as_arrays(read_stations(known.path)) for known in files]
    seeds = range(1, arguments.seeds + 1)
    _anneal(FIRST_COME, *shops[0], 1, 1)  # Compiles.
    print(
        f"Per cent above the best known makespan after {arguments.moves:,} moves, as the mean of the seeds.\n"
    )
    header("rule", *(known.path.stem for known in files), "mean", "CPU seconds a run")
    for rule, name in RULES.items():
        began = time.process_time()
        found = [mean(_anneal(rule, *shop, arguments.moves, seed) for seed in seeds) for shop in shops]
        seconds = (time.process_time() - began) / len(shops) / len(seeds)
        gaps = [per_cent_above(value, known.best) for value, known in zip(found, files, strict=True)]
        gap_row(name, gaps, f"{seconds:.1f}")
