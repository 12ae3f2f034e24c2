"""Formats the figures and links of the job pages."""

from urllib.parse import urlencode

from precast_workers.cluster.status import JobStatus
from precast_workers.model.wording import counted as counted  # The templates find it here.

_NONE = "–"


def number(value: float | None, unit: str = "") -> str:
    return _NONE if value is None else f"{value:,.2f}".rstrip("0").rstrip(".") + unit


def compact(value: float | None) -> str:
    for size, letter in ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "K")):
        if value is not None and value >= size:
            return f"{value / size:.1f}{letter}"
    return number(value)


def duration(seconds: float | None) -> str:
    if seconds is None:
        return _NONE
    minutes, rest = divmod(round(seconds), 60)
    if not minutes:
        return number(round(seconds, 1), " s") if seconds < 10 else f"{rest} s"
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


def progress(job: JobStatus) -> str:
    """Rounded down, so that 100% means the end."""
    return _NONE if job.fraction is None else f"{int(job.fraction * 100)}%"


def budget(job: JobStatus) -> str:
    each = " for each trial" * (job.study == "what-if")
    if job.search.time_limit is not None:
        return duration(job.search.time_limit) + each
    evaluations = job.search.evaluations
    return f"{compact(evaluations)} evaluations a seed{each}" if evaluations else "to its end"


def query(filters: dict[str, object], **changes: object) -> str:
    return "?" + urlencode({name: value for name, value in (filters | changes).items() if value})


def kind(job: JobStatus) -> str | None:
    return job.study or ("replan" if job.previous else None)
