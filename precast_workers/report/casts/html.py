"""The report of a cast plan: one file that works offline, and prints on A4."""

from precast_workers.model.casts.result import CastResult


def render_cast_report(result: CastResult, pick: int | None = None, job_page: str | None = None) -> str:
    return "<!doctype html>"
