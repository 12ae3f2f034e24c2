"""A running search's best figures, in words."""

from precast_workers.model.search import Progress
from precast_workers.report.text import figure, plain


def describe_progress(progress: Progress) -> str:
    if progress.best_cost is not None and progress.best_late_days is not None:
        return f"least late days {plain(progress.best_late_days)}, cheapest {figure(progress.best_cost)}"
    if progress.best_cost is not None and progress.best_makespan is not None:
        return f"fastest {figure(progress.best_makespan)} h, cheapest {figure(progress.best_cost)}"
    return f"{progress.evaluations:,} evaluations" if progress.slices_done else "waiting for the first plan"
