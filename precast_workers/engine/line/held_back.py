"""First plans for a just-in-time search: a sequence, with holds that work back from the due dates."""

from collections.abc import Iterator

import numpy as np

from precast_workers.engine.line.problem import Problem, as_permutation, as_sequences
from precast_workers.engine.line.rows import component_of, end_column, start_column, with_hold
from precast_workers.engine.line.timetable.line import blank_rows
from precast_workers.engine.line.timetable.placing import score
from precast_workers.engine.line.timetable.shop import DUE, LATE_RATE, SITE
from precast_workers.engine.runtime.compiled import Ints, Permutation, as_ints
from precast_workers.model.units import HOUR

#: Working hours to spare. Nights and curing make a delay at the end differ from that at the start.
_MARGINS = as_ints([0, 1, 2, 4, 8, 16, 32]) * HOUR


def held_back(problem: Problem, plan: Permutation) -> Iterator[Permutation]:
    """For each margin, the plan with each run of components as late as it and those behind it may be."""
    shop, table, plan = problem.shop, blank_rows(problem.shop), component_of(plan)
    score(shop, table, plan)
    by_plant = [
        _entries(problem, plant, sequence, table.rows[plant, shop.lookback :][: len(sequence)])
        for plant, sequence in enumerate(as_sequences(plan))
    ]
    return map(as_permutation, zip(*by_plant, strict=True))


def _entries(problem: Problem, plant: int, sequence: Ints, rows: Ints) -> Ints:
    """A plant's entries for each margin. `rows` is its timetable without holds."""
    shop, columns = problem.shop, problem.shop.components[sequence]
    dated = columns[:, LATE_RATE] > 0
    if not dated.any():
        return np.tile(sequence, (len(_MARGINS), 1))
    starts, ends = rows[:, start_column(shop.stages, 0)], rows[:, end_column(shop.stages - 1)]
    wanted = columns[:, DUE] - shop.transport[plant, columns[:, SITE], 0]
    timeline = problem.scope.plants[plant].calendar.working_time(problem.scope.instance.origin)
    opens, closes = as_ints([(0, 0), *timeline.between(0, int(max(wanted.max(), ends.max())))]).T
    by_closing = np.cumsum(closes - opens)

    def worked(moments: Ints) -> Ints:
        span = np.searchsorted(opens, np.maximum(moments, 0), "right") - 1
        return by_closing[span] - np.maximum(closes[span] - moments, 0)

    slack = worked(wanted) - worked(ends)
    slack = np.minimum.accumulate(np.where(dated, slack, slack[dated].max())[::-1])[::-1]
    delays = np.maximum(slack - _MARGINS[:, None], 0)
    begins = worked(starts) + delays
    span = np.minimum(np.searchsorted(by_closing, begins, "right"), len(opens) - 1)
    holds = closes[span] - np.maximum(by_closing[span] - begins, 0)
    # Only the first of a run needs a hold.
    return with_hold(sequence, holds // shop.hold_step * shop.hold_step * (np.diff(delays, prepend=0) > 0))
