"""Builds a what-if's result. Every figure in it comes from the plain timetable."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

from precast_workers.engine.fronts.front import Point, merge
from precast_workers.engine.line.prices import Prices
from precast_workers.jobs.line.job import LineJob, objectives
from precast_workers.jobs.line.plans import require_equal, timetable_of
from precast_workers.jobs.line.what_if.settings import controls
from precast_workers.jobs.line.what_if.variants import Variants
from precast_workers.jobs.summary import IslandSummary
from precast_workers.model.line.result import Plan
from precast_workers.model.line.studies.answers import Ends, TrialResult, WhatIf

#: A smaller share of the cost is never called a saving, even if the base's searches happen to agree.
_LEAST_NOISE = 0.002


def what_if_result(
    job: LineJob,
    variants: Variants,
    archives: Sequence[Sequence[Point]],
    islands: Mapping[int, IslandSummary],
    **facts: Any,
) -> WhatIf:
    """The base gets the two ends of every trial, and each trial then gets those of the base.

    So a change that cannot matter saves exactly nothing.
    """

    @cache
    def timed(number: int, permutation: bytes) -> tuple[Point, Plan]:
        instance, part = variants[number]
        timetable = timetable_of(instance, [part], permutation)
        price = Prices(instance, dates_count=job.dates_count).total(timetable)
        return Point(timetable.makespan, price, 0, permutation), Plan.of(timetable)

    def carried(points: Iterable[Point], source: int, target: int) -> list[Point]:
        old, new = variants[source], variants[target]
        return [timed(target, new.carried_from(old, point.plan))[0] for point in points]

    def ends(number: int, points: Sequence[Point]) -> Ends:
        fastest, cheapest = (timed(number, point.plan)[1] for point in points)
        return Ends(
            fastest=fastest.makespan, cheapest=cheapest.cost, fastest_plan=fastest, cheapest_plan=cheapest
        )

    found = [_two_ends(archive) for archive in archives]
    for number, points in enumerate(found):
        for point in points:
            require_equal("makespan and cost", point[:2], timed(number, point.plan)[0][:2])
    best = _two_ends([point for number, own in enumerate(found) for point in carried(own, number, 0)])
    if not best:
        return WhatIf(**facts)
    base = ends(0, best)
    hours, cost = (0.0, 0.0) if facts["proven_optimal"] else _noise(job, islands, base)
    rows = []
    for number, trial in enumerate(variants.trials, 1):
        own = ends(number, _two_ends([*found[number], *carried(best, 0, number)]))
        saved_hours, saved_cost = round(base.fastest - own.fastest, 4), round(base.cheapest - own.cheapest, 4)
        rows.append(
            TrialResult(
                **dict(own),
                change=trial.change,
                description=trial.description,
                saved_hours=saved_hours,
                saved_cost=saved_cost,
                hours_within_noise=abs(saved_hours) <= hours,
                cost_within_noise=abs(saved_cost) <= cost,
                rank=0,
                plants=list(trial.plants),
            )
        )
    return WhatIf(base=base, trials=_ranked(rows), noise_hours=hours, noise_cost=cost, **facts)


def _two_ends(points: Iterable[Point]) -> list[Point]:
    front = merge(points)
    return [front[0], front[-1]] if front else []


def _noise(job: LineJob, islands: Mapping[int, IslandSummary], base: Ends) -> tuple[float, float]:
    """How far the worst search of the base alone stays behind the shared result."""
    fronts: dict[int, list[tuple[int, int]]] = {}
    for index, summary in islands.items():
        if index < job.island_count and (search := job.island(index).part) < controls(job.search.algorithm):
            fronts.setdefault(search, []).extend(summary.front)
    bests = [(min(front)[0], min(cost for _, cost in front)) for front in fronts.values()] or [(0, 0)]
    hours, cost = objectives(job.prices.scale, *map(max, zip(*bests, strict=True)))
    least = _LEAST_NOISE * base.cheapest
    return round(max(hours - base.fastest, 0), 4), round(max(cost - base.cheapest, least), 4)


def _ranked(rows: list[TrialResult]) -> list[TrialResult]:
    def worth(index: int) -> tuple[float, ...]:
        row = rows[index]
        clear = row.saved_cost * (not row.cost_within_noise), row.saved_hours * (not row.hours_within_noise)
        return *clear, row.saved_cost, row.saved_hours

    order = sorted(range(len(rows)), key=worth, reverse=True)
    return [row.model_copy(update={"rank": order.index(index) + 1}) for index, row in enumerate(rows)]
