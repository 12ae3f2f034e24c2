"""Branch and bound over prefixes.

A node is a path of choices: a component that comes next at the current plant, or the move on to the next
plant. The islands of a run share the subtrees below the third choice, and each keeps its path between slices.
"""

from typing import NamedTuple

import numpy as np

from precast_workers.engine import hybrid, state
from precast_workers.engine.archive import BEATEN, NEW, Archive, offer, verdict
from precast_workers.engine.compiled import Ints, called, inlined, kernel, pointer, whole
from precast_workers.engine.effort import Step
from precast_workers.engine.moves import no_edit
from precast_workers.engine.problem import Problem, as_order
from precast_workers.engine.rules import (
    Line,
    Sheet,
    blank_sheet,
    delivery_cost,
    end_before,
    facts_of,
    line_of,
    place_all,
    row_at,
    unplace,
)
from precast_workers.engine.shifts import work
from precast_workers.engine.shop import DUE, INTERRUPTIBLE, SITE, TIMES, Shop
from precast_workers.engine.starts import by_due_date
from precast_workers.engine.task import Task
from precast_workers.engine.walk import Walk, begin, blank_walk, spell

_NEVER = 2**62
_SHARED_DEPTH = 3
_CALL_SIZE = 500_000
#: A slice ends when it has found this many plans, so that the archive never has to drop one.
_ROOM = 1024


class Tree(NamedTuple):
    #: The unfrozen components in the order they are tried. A choice is an index into this, or its length
    #: for the move to the next plant.
    choices: Ints
    #: Per depth, the choice taken; at the current depth, the last one tried, or -1.
    path: Ints
    #: Per depth, the cost so far.
    costs: Ints
    placed: Ints
    #: Per plant and choice, the soonest end and least cost at any later plant.
    later_end: Ints
    later_cost: Ints
    #: Per stage.
    work_left: Ints
    #: The current depth (-1 once the tree is exhausted), plant, and number of components left.
    where: Ints


def advance(task: Task) -> Step:
    problem, shop, effort = task.problem, task.problem.shop, task.effort
    evaluations, front = 0, task.front
    if not task.state:
        # Good plans to prune against.
        opening = hybrid.advance(
            task._replace(
                effort=effort.opening(200 * problem.count**2), setting=task.setting._replace(population=2)
            )
        )
        evaluations, front = opening.evaluations, opening.front
    archive = problem.archive(len(front) + _ROOM, front)
    sheet = blank_sheet(shop)
    walk, tree = blank_walk(shop, sheet), _blank_tree(problem)
    path = state.load(task.state)[0] if task.state else np.array([-1], np.int64)
    tree.costs[0] = begin(shop, sheet, walk, as_order(problem.frozen))
    _enter(shop, sheet, walk, tree, path)

    while tree.where[0] >= 0 and effort.used(evaluations) < 1 and archive.size[0] < len(front) + _ROOM:
        nodes = min(effort.evaluations - evaluations, _CALL_SIZE // problem.count)
        evaluations += _explore(
            shop, sheet, walk, archive, tree, task.setting.number, task.setting.islands, nodes
        )
    depth = tree.where[0]
    return Step(
        state.save(tree.path[: depth + 1]), problem.points(archive), evaluations, complete=bool(depth < 0)
    )


def _blank_tree(problem: Problem) -> Tree:
    free, depths = len(problem.free), len(problem.free) + problem.plants + 1
    return Tree(
        choices=by_due_date(problem),
        path=np.full(depths, -1, np.int64),
        costs=np.zeros(depths, np.int64),
        placed=np.zeros(free, np.int64),
        later_end=np.full((problem.plants, free), _NEVER, np.int64),
        later_cost=np.full((problem.plants, free), _NEVER, np.int64),
        work_left=np.zeros(problem.shop.stages, np.int64),
        where=np.array([0, 0, free], np.int64),
    )


@inlined
def _if_next(line: Line, position: int, tree: Tree, choice: int) -> tuple[int, int]:
    """The soonest end and the least cost of a component that comes at `position` or later."""
    component = pointer(tree.choices, choice)
    place_all(line, position, component, whole(1))
    unplace(line, component[0])
    end, facts = end_before(line, position + 1), facts_of(line, component[0])
    on_time = facts[DUE] - line.transport[2 * facts[SITE]]
    return end, delivery_cost(line, facts, max(end, on_time))


@called
def _descend(shop: Shop, sheet: Sheet, walk: Walk, tree: Tree, choice: int) -> None:
    depth, plant = tree.where[0], tree.where[1]
    tree.path[depth], tree.path[depth + 1], tree.costs[depth + 1] = choice, -1, tree.costs[depth]
    tree.where[0] += 1
    if choice == len(tree.choices):
        tree.where[1] += 1
        return
    line, position = line_of(shop, sheet, plant), walk.lengths[plant]
    tree.costs[depth + 1] += place_all(line, position, pointer(tree.choices, choice), whole(1))
    walk.sequences[plant, position] = tree.choices[choice]
    walk.lengths[plant], walk.ends[plant] = position + 1, end_before(line, position + 1)
    tree.placed[choice] = 1
    tree.where[2] -= 1


@inlined
def _ascend(shop: Shop, sheet: Sheet, walk: Walk, tree: Tree) -> None:
    tree.where[0] -= 1
    depth, plant = tree.where[0], tree.where[1]
    if depth >= 0 and tree.path[depth] == len(tree.choices):
        tree.where[1] -= 1
    elif depth >= 0:
        line = line_of(shop, sheet, plant)
        unplace(line, tree.choices[tree.path[depth]])
        walk.lengths[plant] -= 1
        walk.ends[plant] = end_before(line, walk.lengths[plant])
        tree.placed[tree.path[depth]] = 0
        tree.where[2] += 1


@kernel
def _enter(shop: Shop, sheet: Sheet, walk: Walk, tree: Tree, path: Ints) -> None:
    """Fills in what later plants could do, and walks down a stored path."""
    for plant in range(len(walk.lengths) - 1, 0, -1):
        for choice in range(len(tree.choices)):
            end = cost = _NEVER
            if shop.allowed[plant, tree.choices[choice]]:
                end, cost = _if_next(line_of(shop, sheet, plant), walk.lengths[plant], tree, choice)
            tree.later_end[plant - 1, choice] = min(end, tree.later_end[plant, choice])
            tree.later_cost[plant - 1, choice] = min(cost, tree.later_cost[plant, choice])
    for depth in range(len(path) - 1):
        _descend(shop, sheet, walk, tree, path[depth])
    tree.where[0] = len(path) - 1
    if len(path):
        tree.path[len(path) - 1] = path[-1]


@inlined
def _bound(shop: Shop, sheet: Sheet, walk: Walk, tree: Tree) -> tuple[int, int]:
    """No plan below the current node has a smaller makespan, or a smaller cost."""
    plant = tree.where[1]
    line, position = line_of(shop, sheet, plant), walk.lengths[plant]
    makespan, cost = 0, tree.costs[tree.where[0]]
    for end in walk.ends:
        makespan = max(makespan, end)
    for stage in range(line.stages):
        tree.work_left[stage] = 0
    for choice in range(len(tree.choices)):
        if tree.placed[choice]:
            continue
        end, least = tree.later_end[plant, choice], tree.later_cost[plant, choice]
        if end == _NEVER:
            for stage in range(line.stages):
                tree.work_left[stage] += facts_of(line, tree.choices[choice])[TIMES + stage]
        if shop.allowed[plant, tree.choices[choice]]:
            end_here, cost_here = _if_next(line, position, tree, choice)
            end, least = min(end, end_here), min(least, cost_here)
        if end == _NEVER:
            return _NEVER, _NEVER
        makespan, cost = max(makespan, end), cost + least
    for stage in range(line.stages):
        if line.kinds[stage] == INTERRUPTIBLE and tree.work_left[stage]:
            makespan = max(
                makespan, work(line.working_time, row_at(line, position - 1)[stage], tree.work_left[stage])[1]
            )
    return makespan, cost


@inlined
def _is_mine(tree: Tree, number: int, islands: int) -> bool:
    """Whether the current node lies in this island's share. Nodes above the shared depth are everyone's."""
    if tree.where[0] != _SHARED_DEPTH:
        return True
    subtree = 0
    for depth in range(_SHARED_DEPTH):
        subtree = subtree * (len(tree.choices) + 1) + tree.path[depth]
    return bool(subtree % islands == number)


@inlined
def _next_choice(shop: Shop, tree: Tree) -> int:
    """The current node's next untried choice, or -1."""
    plant, count = tree.where[1], len(tree.choices)
    for choice in range(tree.path[tree.where[0]] + 1, count):
        if not tree.placed[choice] and shop.allowed[plant, tree.choices[choice]]:
            return choice
    can_move_on = tree.path[tree.where[0]] < count and plant + 1 < len(shop.frozen) and tree.where[2] > 0
    return count if can_move_on else -1


@kernel
def _explore(
    shop: Shop, sheet: Sheet, walk: Walk, archive: Archive, tree: Tree, number: int, islands: int, nodes: int
) -> int:
    """Visits up to `nodes` nodes, and returns how many it did."""
    visited = 0
    while tree.where[0] >= 0 and visited < nodes and archive.size[0] + 1 < len(archive.keys):
        choice = _next_choice(shop, tree)
        if choice < 0:
            _ascend(shop, sheet, walk, tree)
            continue
        _descend(shop, sheet, walk, tree, choice)
        visited += 1
        status = BEATEN
        if _is_mine(tree, number, islands):
            makespan, cost = _bound(shop, sheet, walk, tree)
            status = BEATEN if makespan == _NEVER else verdict(archive, makespan, cost)
            if status != BEATEN and tree.where[2] == 0:
                nothing = no_edit(walk)
                spell(walk, nothing, nothing, archive.draft)
                offer(archive, makespan, cost)
        # A tie is only worth following in a reschedule, where it may change less.
        if status == BEATEN or (status != NEW and not len(archive.home)):
            _ascend(shop, sheet, walk, tree)
    return visited
