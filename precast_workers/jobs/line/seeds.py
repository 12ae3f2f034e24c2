"""What each seed found, and how the job converged."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from precast_workers.engine.fronts.front import Point, merge
from precast_workers.engine.fronts.measures import quality
from precast_workers.engine.line.points import combine
from precast_workers.jobs.job import Outline
from precast_workers.jobs.line.job import LineJob, objectives
from precast_workers.jobs.summary import IslandSummary
from precast_workers.model.search import Milestone, Objectives, SeedResult, Spread

_JOB_MILESTONES = 100
_SEED_MILESTONES = 24


def seed_figures(
    job: LineJob, archives: Sequence[Sequence[Point]], islands: Mapping[int, IslandSummary]
) -> tuple[list[SeedResult], Spread | None, list[Milestone]]:
    """Each seed's figures, the best, median and worst seed, and the whole job's convergence."""
    outline = job.outline
    reference = _objectives(outline, archives)
    runs: dict[int, list[tuple[int, IslandSummary]]] = defaultdict(list)
    for index, summary in sorted(islands.items()):
        island = job.island(index)
        runs[island.seed].append((island.part, summary))

    seeds = []
    for seed, run in runs.items():
        fronts: list[list[Point]] = [[] for _ in job.parts]
        for part, summary in run:
            fronts[part] = merge(
                fronts[part], (Point(makespan, cost, 0, b"") for makespan, cost in summary.front)
            )
        if (front := _objectives(outline, fronts)) and reference:
            seeds.append(
                SeedResult(
                    seed=seed,
                    evaluations=sum(summary.evaluations for _, summary in run),
                    front=front,
                    quality=quality(front, reference),
                    convergence=_convergence(outline, run, _SEED_MILESTONES),
                )
            )
    ranked = [result.seed for result in sorted(seeds, key=lambda result: -result.quality.hypervolume)]
    spread = Spread(best=ranked[0], median=ranked[len(ranked) // 2], worst=ranked[-1]) if ranked[1:] else None
    everything = [entry for run in runs.values() for entry in run]
    return seeds, spread, _convergence(outline, everything, _JOB_MILESTONES)


def _objectives(outline: Outline, fronts: Sequence[Sequence[Point]]) -> list[Objectives]:
    front: list[Objectives] = []
    for own in (objectives(outline.cost_scale, point.first, point.second) for point in combine(fronts)):
        if not front or own[1] < front[-1][1]:  # Two prices may come to the same money.
            front.append(own)
    return front


def _convergence(
    outline: Outline, islands: Iterable[tuple[int, IslandSummary]], most: int
) -> list[Milestone]:
    events = sorted(
        (mark, number, part) for number, (part, summary) in enumerate(islands) for mark in summary.marks
    )
    counted: dict[int, int] = defaultdict(int)
    bests: dict[int, tuple[int, int]] = {}
    evaluations = 0
    steps = []
    for index, (mark, number, part) in enumerate(events):
        evaluations += mark.evaluations - counted[number]
        counted[number] = mark.evaluations
        old = bests.get(part)
        bests[part] = (
            (min(old[0], mark.first), min(old[1], mark.second)) if old else (mark.first, mark.second)
        )
        if len(bests) == outline.parts and (bests[part] != old or index == len(events) - 1):
            makespans, costs = zip(*bests.values(), strict=True)
            steps.append((mark.seconds, evaluations, max(makespans), sum(costs)))
    if len(steps) > most:
        steps = [steps[index * (len(steps) - 1) // (most - 1)] for index in range(most)]
    milestones = []
    for seconds, count, *best in steps:
        makespan, cost = objectives(outline.cost_scale, *best)
        milestones.append(Milestone(seconds=seconds, evaluations=count, makespan=makespan, cost=cost))
    return milestones
