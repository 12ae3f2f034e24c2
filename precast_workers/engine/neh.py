"""NEH (Nawaz, Enscore and Ham, 1983) for two objectives.

Components are inserted one by one, longest first, at every position of every partial plan. The partial plans
that no other dominates go on to the next round.
"""

import numpy as np

from precast_workers.engine import state
from precast_workers.engine.archive import BEATEN, SLOT, Archive, blank_archive, offer, verdict
from precast_workers.engine.compiled import Order, kernel, pointer, whole
from precast_workers.engine.effort import Step
from precast_workers.engine.problem import as_order, as_sequences, enter
from precast_workers.engine.rules import Sheet, blank_sheet, end_before, line_of, of_plant, place_all, unplace
from precast_workers.engine.shop import TIMES, Shop
from precast_workers.engine.starts import append_all
from precast_workers.engine.task import Task
from precast_workers.engine.walk import Edit, Walk, begin, blank_walk, spell

_MOST_PARTIAL_PLANS = 64
_LEAST_PARTIAL_PLANS = 2
#: The work grows with partial plans x components cubed; this keeps it to seconds for as long as it can.
_WORK = 10**9


def advance(task: Task) -> Step:
    problem, shop = task.problem, task.problem.shop
    sheet = blank_sheet(shop)
    walk = blank_walk(shop, sheet)
    work = shop.components[problem.free, TIMES:].sum(axis=1)
    queue = problem.free[np.argsort(-work, kind="stable")]
    width = task.setting.population or min(_WORK // problem.count**3, _MOST_PARTIAL_PLANS)
    partials = state.load(task.state)[0] if task.state else as_order(problem.frozen)[None]
    queue = queue[len(queue) - (problem.count + problem.plants - partials.shape[1]) :]

    evaluations, nobody = 0, np.zeros(0, np.int64)
    while len(queue) and task.effort.used(evaluations) < 1:
        kept = blank_archive(max(width, _LEAST_PARTIAL_PLANS), partials.shape[1] + 1, nobody, nobody)
        for partial in partials:
            evaluations += _insert_everywhere(shop, sheet, walk, kept, partial, queue[0])
        partials, queue = kept.orders[kept.keys[: kept.size[0], SLOT]], queue[1:]

    # If the budget ends here, the rest are appended, so that there is always a whole plan.
    archive = task.archive()
    for partial in partials:
        enter(
            shop, sheet, archive, append_all(problem, [own.tolist() for own in as_sequences(partial)], queue)
        )
    return Step(state.save(partials), problem.points(archive), evaluations, complete=not len(queue))


@kernel
def _insert_everywhere(
    shop: Shop, sheet: Sheet, walk: Walk, kept: Archive, partial: Order, component: int
) -> int:
    """Offers every insertion of `component` into `partial`; returns how many there are."""
    total = begin(shop, sheet, walk, partial)
    newcomer = pointer(walk.stretches, 0)
    newcomer[0] = component
    tried = 0
    for plant in range(len(walk.lengths)):
        if not shop.allowed[plant, component]:
            continue
        line, sequence, length = (
            line_of(shop, sheet, plant),
            of_plant(walk.sequences, plant),
            walk.lengths[plant],
        )
        others_end = 0
        for other in range(len(walk.lengths)):
            others_end = max(others_end, walk.ends[other] if other != plant else 0)
        # From the back, so that the rows ahead of each insertion are still those of the partial plan.
        cost_ahead = total
        for position in range(length, shop.frozen[plant] - 1, -1):
            if position < length:
                unplace(line, sequence[position])
                cost_ahead -= walk.rows[plant, shop.lookback + position, -1]
            cost = cost_ahead + place_all(line, position, newcomer, whole(1))
            cost += place_all(line, position + 1, pointer(sequence, position), length - position)
            makespan = max(others_end, end_before(line, length + 1))
            unplace(line, component)
            for behind in range(position, length):
                unplace(line, sequence[behind])
            if verdict(kept, makespan, cost) != BEATEN:
                insertion = Edit(plant, position, position, newcomer, whole(1))
                spell(walk, insertion, insertion, kept.draft)
                offer(kept, makespan, cost)
            tried += 1
    return tried
