"""What the terminal and the report both say about a front."""

from math import ceil
from typing import NamedTuple

from precast_workers.model.result import Result

#: How far above the bound the fastest plan may lie. Beyond that, the bound is more likely weak than the plan.
_LARGEST_GAP = 0.05


class Bound(NamedTuple):
    hours: float
    sentence: str


def marked_plans(result: Result) -> dict[str, int]:
    """The index in the front of each plan that has a name. One plan may have several."""
    if len(result.front) < 2:
        return {}
    plans = {"fastest": result.fastest, "balanced": result.balanced, "cheapest": result.cheapest}
    return {name: result.front.index(plan) for name, plan in plans.items()}


def useful_bound(result: Result) -> Bound | None:
    """The makespan bound, if it is close enough to the fastest plan to tell a planner something."""
    if not result.front or (result.search and result.search.robust):
        return None
    fastest = result.front[0].makespan
    # A proof with a limit does not rule a faster plan out.
    bound = fastest if result.proven_optimal and not result.proof_limit else result.makespan_bound
    if bound is None or (gap := round(fastest - bound, 4)) > round(bound * _LARGEST_GAP, 4):
        return None
    # Rounded up, so that the sentence stays true.
    margin = f"more than {ceil(round(gap * 100, 2)) / 100:,.10g} h " if gap > 0 else ""
    than = " than the fastest" if len(result.front) > 1 else ""
    return Bound(bound, f"No plan can end {margin}sooner{than}.")
