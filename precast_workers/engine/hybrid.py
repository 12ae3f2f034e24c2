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

from precast_workers.engine import state
from precast_workers.engine.anneal import Aim, Heat
from precast_workers.engine.archive import MAKESPAN
from precast_workers.engine.chance import generator
from precast_workers.engine.compiled import Floats, Order
from precast_workers.engine.effort import Step, full_anneal
from precast_workers.engine.searcher import CALL_SIZE, Searcher
from precast_workers.engine.starts import append_all, by_due_date, rush_by_due_date
from precast_workers.engine.task import Task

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
    orders: Order
    hot: Floats
    #: The share of the budget that is spent, the number of cycles, and the share of each for filling.
    course: Floats


def advance(task: Task) -> Step:
    problem, effort, searcher = task.problem, task.effort, Searcher(task)
    if not task.state:
        searcher.enter(append_all(problem, problem.frozen, by_due_date(problem)))
        if problem.baseline is not None and searcher.used < 1:
            searcher.enter(rush_by_due_date(problem, problem.baseline))
    if len(problem.free) < (2 if problem.plants == 1 else 1):
        return Step(b"", problem.points(searcher.archive), searcher.evaluations, complete=True)
    members = Members(*state.load(task.state)) if task.state else _found(task, searcher)
    if members.course[0] >= 1:
        members.course[:] = _course(task)  # A finished job was given more budget.
    spent, cycles, filling = members.course.tolist()
    tidying = TIDYING_SHARE if problem.baseline is None else RESCHEDULE_TIDYING_SHARE
    round_size = min(max(int(effort.outlook / (200 * cycles * len(members.hot))), 20), CALL_SIZE)
    if effort.portion < 1:
        round_size = max(round_size, min(effort.evaluations // (20 * len(members.hot)), CALL_SIZE))
    random = generator(task.dice)
    turn = random.randint(len(members.hot))

    def progress() -> float:
        return float(spent + (1 - spent) * effort.portion * searcher.used)

    while searcher.used < 1:
        phase = progress() / (1 - tidying) * cycles
        if phase >= cycles:
            _tidy(searcher, turn, round_size)
        elif phase % 1 < 1 - filling:
            _cool(task, searcher, members, turn % len(members.hot), phase % 1 / (1 - filling), round_size)
        else:
            _fill(task, searcher, members, random, int(effort.outlook * filling / cycles / 4))
        turn += 1
    members.course[0] = 1 if effort.portion >= 1 else progress()
    return Step(state.save(*members), problem.points(searcher.archive), searcher.evaluations)


def _power(base: float, exponent: float) -> float:
    """Rounded, so that no machine's last digit can change a search."""
    return float(f"{base**exponent:.5g}")


def _place_in_run(task: Task, member: int) -> int:
    """Members are dealt out like cards, so that each island has the whole range of aims."""
    return member * task.setting.islands + task.setting.number


def _odds(task: Task, member: int) -> float:
    everyone = task.setting.population * task.setting.islands
    return _power(ODDS, 2 * (_place_in_run(task, member) + 0.5) / everyone - 1)


def _course(task: Task) -> tuple[float, int, float]:
    """A larger budget buys both more cycles and longer ones."""
    runs = task.effort.outlook / task.setting.population / full_anneal(len(task.problem.free))
    return 0, max(round(sqrt(runs)), 1), FILLING_SHARE if runs > 0.15 else HASTY_FILLING_SHARE


def _found(task: Task, searcher: Searcher) -> Members:
    """Measures each member's hot temperature, so that one schedule fits any scale of times and costs."""
    population, count = task.setting.population, len(task.problem.free)
    probes, hot = min(population, 3), []
    moves = min(min(task.effort.evaluations // 2, task.effort.outlook // 10) // probes, 2000 * count, 40_000)
    for member in np.linspace(0, population - 1, probes).round().astype(int).tolist():
        aim = searcher.aim(_odds(task, member))
        order, temperatures = searcher.best(aim), [float(searcher.value(aim).min()) / count / 30]
        for _ in range(10):
            order, temperature = searcher.steer(order, aim, Heat(temperatures[-1], HOT_UPHILL), moves // 10)
            temperatures.append(temperature)
        hot.append(median(temperatures[-5:]))
    orders = [searcher.best(searcher.aim(_odds(task, member))) for member in range(population)]
    nearest_probe = np.linspace(0, probes - 1, population).round().astype(int)
    return Members(np.array(orders), np.array(hot)[nearest_probe], np.array(_course(task), float))


def _cool(task: Task, searcher: Searcher, members: Members, member: int, cooled: float, moves: int) -> None:
    if task.problem.baseline is not None and _place_in_run(task, member) % 2 == 0:
        # Heat would wipe out the work that went into the running plan, so half the members stay cool.
        cooled = 0.75 + cooled / 2
    odds = _odds(task, member)
    aim = searcher.aim(odds)._replace(pace=PACE * (1 - 0.75 * cooled) if odds > 1 else 0.0)
    heat = Heat(float(members.hot[member]) / _power(COOLING, cooled))
    members.orders[member] = searcher.anneal(members.orders[member], aim, heat, moves)


def _fill(task: Task, searcher: Searcher, members: Members, random: np.random.RandomState, most: int) -> None:
    index = random.randint(len(searcher.keys))
    if random.randint(2):
        odds = _power(ODDS, random.uniform(-1.6, 1.6))
        aim = searcher.aim(odds)
        order = searcher.best(aim)
    else:
        # The cheapest plan that ends sooner than this one. No weighted sum finds those in a hollow of the
        # front, and nights make many hollows.
        odds, aim = (
            1,
            searcher.aim(
                _power(ODDS, random.choice((1, 1, 2, 5))), floor=float(searcher.keys[index, MAKESPAN] - 1)
            ),
        )
        order = searcher.plan(max(index - random.randint(2), 0))
    ratios = [_odds(task, member) / odds for member in range(len(members.hot))]
    nearest = int(np.argmin([max(ratio, 1 / ratio) for ratio in ratios]))
    enough = full_anneal(len(task.problem.free)) // 10
    moves = min(max(enough, 200), 400_000, most, task.effort.evaluations - searcher.evaluations)
    first = (
        float(members.hot[nearest])
        / COOLING
        * _power(3, random.uniform(-1, 1))
        * sqrt(min(moves / enough, 1))
    )
    if len(task.problem.free) <= TINY and random.randint(2):
        first *= _power(10, random.uniform(0, 6))
    for share in QUENCH:
        order = searcher.anneal(order, aim, Heat(first * share), moves // len(QUENCH) + 1)


def _tidy(searcher: Searcher, turn: int, moves: int) -> None:
    searcher.anneal(searcher.plan(turn % len(searcher.keys)), Aim(0.0), Heat(0.0, tidy=True), moves)
