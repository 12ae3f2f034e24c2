"""The default search: a population on islands, each member annealing towards its own part of the front.

The budget is spent in cycles, one for a large order book and several for a small one. In each:

1. **Cooling.** Every member anneals on its own weighted sum. They are left alone meanwhile: members that
   copy the best plan early all end in the same basin.
2. **Filling.** Short, cooler runs start from the archive's plans, the migrants among them, and aim at its
   gaps and ends.

The last of the budget tidies each plan of the front.
"""

from math import sqrt
from statistics import median
from typing import NamedTuple

import numpy as np

from precast_workers.engine.algorithms.slice_budget import SliceOutput, full_anneal
from precast_workers.engine.algorithms.slice_input import SliceInput
from precast_workers.engine.algorithms.starts import append_all, by_due_date, rush_by_due_date
from precast_workers.engine.fronts.archive import MAKESPAN
from precast_workers.engine.local_search.anneal import Temperature, Weights
from precast_workers.engine.local_search.searcher import CALL_SIZE, Searcher
from precast_workers.engine.runtime import saved_state
from precast_workers.engine.runtime.compiled import Floats, Permutation
from precast_workers.engine.runtime.random_stream import generator

#: The members' odds (see `Searcher.aim`) are spread evenly, by their logarithm, from 1 / this to this.
ODDS = 10
#: A member is hot at the temperature at which it accepts this share of its moves for the worse.
HOT_UPHILL = 0.1
#: Hot over cold. Below that a plan is frozen, and more cooling would be wasted.
COOLING = 8
#: The pace of the members that care more for the makespan. It fades as they cool.
PACE = 3
FILLING_SHARE = 0.3
#: Filling needs runs long enough to settle again, so it gets less of a budget that is short.
HASTY_FILLING_SHARE = 0.06
TIDYING_SHARE = 0.01
RESCHEDULE_TIDYING_SHARE = 0.05
#: With so few components that chance alone finds things, some filling runs are far hotter.
TINY = 12
#: The temperatures of a filling run, as shares of its first.
QUENCH = (1, 0.8, 0.6, 0.45, 0.3, 0.15, 0.05, 0.005)


class Members(NamedTuple):
    permutations: Permutation
    hot: Floats
    #: The share of the budget that is spent, the number of cycles, and the share of each for filling.
    course: Floats


def advance(given: SliceInput) -> SliceOutput:
    problem, budget, searcher = given.problem, given.budget, Searcher(given)
    if not given.state:
        searcher.enter(append_all(problem, problem.frozen, by_due_date(problem)))
        if problem.baseline is not None and searcher.used < 1:
            searcher.enter(rush_by_due_date(problem, problem.baseline))
    if len(problem.free) < (2 if problem.plants == 1 else 1):
        return SliceOutput(b"", problem.points(searcher.archive), searcher.evaluations, complete=True)
    members = Members(*saved_state.load(given.state)) if given.state else _first_members(given, searcher)
    if members.course[0] >= 1:
        members.course[:] = _course(given)  # A finished job was given more budget.
    spent, cycles, filling = members.course.tolist()
    tidying = TIDYING_SHARE if problem.baseline is None else RESCHEDULE_TIDYING_SHARE
    round_size = min(max(int(budget.outlook / (200 * cycles * len(members.hot))), 20), CALL_SIZE)
    if budget.portion < 1:
        round_size = max(round_size, min(budget.evaluations // (20 * len(members.hot)), CALL_SIZE))
    random = generator(given.rng)
    turn = random.randint(len(members.hot))

    def progress() -> float:
        return float(spent + (1 - spent) * budget.portion * searcher.used)

    while searcher.used < 1:
        phase = progress() / (1 - tidying) * cycles
        if phase >= cycles:
            _tidy(searcher, turn, round_size)
        elif phase % 1 < 1 - filling:
            _cool(given, searcher, members, turn % len(members.hot), phase % 1 / (1 - filling), round_size)
        else:
            _fill(given, searcher, members, random, int(budget.outlook * filling / cycles / 4))
        turn += 1
    members.course[0] = 1 if budget.portion >= 1 else progress()
    return SliceOutput(saved_state.save(*members), problem.points(searcher.archive), searcher.evaluations)


def _power(base: float, exponent: float) -> float:
    """Rounded, so that no machine's last digit can change a search."""
    return float(f"{base**exponent:.5g}")


def _place_in_run(given: SliceInput, member: int) -> int:
    """Members are dealt out like cards, so that each island has the whole range of aims."""
    return member * given.island.islands + given.island.number


def _odds(given: SliceInput, member: int) -> float:
    everyone = given.island.population * given.island.islands
    return _power(ODDS, 2 * (_place_in_run(given, member) + 0.5) / everyone - 1)


def _course(given: SliceInput) -> tuple[float, int, float]:
    """A larger budget buys both more cycles and longer ones."""
    runs = given.budget.outlook / given.island.population / full_anneal(len(given.problem.free))
    return 0, max(round(sqrt(runs)), 1), FILLING_SHARE if runs > 0.15 else HASTY_FILLING_SHARE


def _first_members(given: SliceInput, searcher: Searcher) -> Members:
    """Measures each member's hot temperature, so that one schedule fits any scale of times and costs."""
    population, count = given.island.population, len(given.problem.free)
    probes, hot = min(population, 3), []
    moves = min(
        min(given.budget.evaluations // 2, given.budget.outlook // 10) // probes, 2000 * count, 40_000
    )
    for member in np.linspace(0, population - 1, probes).round().astype(int).tolist():
        weights = searcher.weights(_odds(given, member))
        permutation, temperatures = (
            searcher.best(weights),
            [float(searcher.value(weights).min()) / count / 30],
        )
        for _ in range(10):
            permutation, temperature = searcher.steer(
                permutation, weights, Temperature(temperatures[-1], HOT_UPHILL), moves // 10
            )
            temperatures.append(temperature)
        hot.append(median(temperatures[-5:]))
    permutations = [searcher.best(searcher.weights(_odds(given, member))) for member in range(population)]
    nearest_probe = np.linspace(0, probes - 1, population).round().astype(int)
    return Members(np.array(permutations), np.array(hot)[nearest_probe], np.array(_course(given), float))


def _cool(
    given: SliceInput, searcher: Searcher, members: Members, member: int, cooled: float, moves: int
) -> None:
    if given.problem.baseline is not None and _place_in_run(given, member) % 2 == 0:
        # Heat would wipe out the work that went into the running plan, so half the members stay cool.
        cooled = 0.75 + cooled / 2
    odds = _odds(given, member)
    weights = searcher.weights(odds)._replace(pace=PACE * (1 - 0.75 * cooled) if odds > 1 else 0.0)
    control = Temperature(float(members.hot[member]) / _power(COOLING, cooled))
    members.permutations[member] = searcher.anneal(members.permutations[member], weights, control, moves)


def _fill(
    given: SliceInput, searcher: Searcher, members: Members, random: np.random.RandomState, most: int
) -> None:
    index = random.randint(len(searcher.keys))
    if random.randint(2):
        odds = _power(ODDS, random.uniform(-1.6, 1.6))
        weights = searcher.weights(odds)
        permutation = searcher.best(weights)
    else:
        # The cheapest plan that ends sooner than this one. No weighted sum finds those in a hollow of the
        # front, and nights make many hollows.
        odds, weights = (
            1,
            searcher.weights(
                _power(ODDS, random.choice((1, 1, 2, 5))), floor=float(searcher.keys[index, MAKESPAN] - 1)
            ),
        )
        permutation = searcher.plan(max(index - random.randint(2), 0))
    ratios = [_odds(given, member) / odds for member in range(len(members.hot))]
    nearest = int(np.argmin([max(ratio, 1 / ratio) for ratio in ratios]))
    enough = full_anneal(len(given.problem.free)) // 10
    moves = min(max(enough, 200), 400_000, most, given.budget.evaluations - searcher.evaluations)
    first = (
        float(members.hot[nearest])
        / COOLING
        * _power(3, random.uniform(-1, 1))
        * sqrt(min(moves / enough, 1))
    )
    if len(given.problem.free) <= TINY and random.randint(2):
        first *= _power(10, random.uniform(0, 6))
    for share in QUENCH:
        permutation = searcher.anneal(
            permutation, weights, Temperature(first * share), moves // len(QUENCH) + 1
        )


def _tidy(searcher: Searcher, turn: int, moves: int) -> None:
    searcher.anneal(
        searcher.plan(turn % len(searcher.keys)), Weights(0.0), Temperature(0.0, tidy=True), moves
    )
