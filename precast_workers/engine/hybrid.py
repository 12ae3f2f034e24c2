"""The default search."""

import numpy as np

from precast_workers.engine import state
from precast_workers.engine.anneal import Aim, anneal
from precast_workers.engine.effort import Step
from precast_workers.engine.problem import enter
from precast_workers.engine.rules import blank_sheet
from precast_workers.engine.starts import append_all, by_due_date
from precast_workers.engine.task import Task
from precast_workers.engine.walk import begin, blank_walk

TUNE = [0.1, 0.3, 0.05, 12, 0.5, 0.2, 0.5, 0.6, 0.7, 3, 0.1, 6, 0.6, 0.5, 4, 0.3, 0.01, 0, 0, 0]


def advance(task: Task) -> Step:
    problem, shop, effort = task.problem, task.problem.shop, task.effort
    sheet, archive = blank_sheet(shop), task.archive()
    walk = blank_walk(shop, sheet, np.array(TUNE, float))
    enter(shop, sheet, archive, append_all(problem, problem.frozen, by_due_date(problem)))
    if problem.plants == 1 and len(problem.free) < 2 or not len(problem.free):
        return Step(b"", problem.points(archive), 1, True)
    done = 0
    while effort.used(done) < 1:
        makespan, cost, _, slot = archive.keys[done % archive.size[0]].tolist()
        cost = begin(shop, sheet, walk, archive.orders[slot])
        moves = min(20011, effort.evaluations - done)
        anneal(
            shop,
            sheet,
            walk,
            archive,
            Aim(1 / max(cost, 1), 1 / max(makespan, 1)),
            cost,
            0.01,
            0.05,
            moves,
            task.dice,
        )
        done += moves
    return Step(b"", problem.points(archive), done)
