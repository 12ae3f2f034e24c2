"""Jobs, batches and the cluster, as text or JSON."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from rich.cells import cell_len

from precast_workers.cli.output import notice, print_json
from precast_workers.cluster.status import BatchStatus, ClusterStatus, JobStatus, RunningPlan
from precast_workers.jobs.kinds import Answer
from precast_workers.model.casts.result import CastResult
from precast_workers.model.line.result import Result
from precast_workers.report.text import figure, plain, printable
from precast_workers.web.formatting import counted, duration, moment_name, progress, what

_LONGEST_NAME = 30


def print_jobs(jobs: Sequence[JobStatus]) -> None:
    firsts = _first_objectives(jobs)
    headers = "job", "name", "state", ">progress", *(f">{name}" for name in firsts), ">cheapest", ">retries"
    rows = (
        (
            job.job_id,
            _name(job),
            job.state,
            progress(job),
            *(cell(job) for cell in firsts.values()),
            _figure(job.best_cost),
            job.retries,
            f"{job.submitted.astimezone():%m-%d %H:%M}",
            job.batch_id,
        )
        for job in jobs
    )
    _print_table((*headers, "submitted", "batch"), rows)
    for reason in {job.stalled for job in jobs if job.stalled}:
        notice(f"Note: {reason}")


def print_running(plans: Sequence[RunningPlan]) -> None:
    rows = (
        (own.name, own.id, own.pick or "lost", moment_name(own.at), f"{own.marked.astimezone():%m-%d %H:%M}")
        for own in plans
    )
    _print_table(("name", "job", ">plan", "planned from", "marked"), rows)


def _first_objectives(jobs: Sequence[JobStatus]) -> dict[str, Callable[[JobStatus], str]]:
    """A column for each kind of plan that is among them."""
    columns: dict[str, Callable[[JobStatus], str]] = {}
    if not all(job.casts for job in jobs):
        columns["fastest (h)"] = lambda job: _figure(job.best_makespan)
    if any(job.casts for job in jobs):
        columns["late days"] = lambda job: plain(job.best_late_days)
    return columns


def print_job(job: JobStatus, as_json: bool) -> None:
    if as_json:
        print_json(job.model_dump(mode="json"))
        if job.stalled:
            notice(f"Note: {job.stalled}")
        return
    left = f", about {duration(job.seconds_left)} left" if job.seconds_left and not job.stalled else ""
    facts = {
        "job": f"{job.job_id} in {job.batch_id}, priority {job.priority}",
        "order book": f"{job.name or 'unnamed'}, {counted(job.components, 'component')}",
        "study": job.study,
        "starts from": job.previous,
        "what": job.at is not None and what(job),
        "running": job.laid_out and "the floor follows one of its plans",
        "deleted on": job.expires and f"{job.expires.astimezone():%Y-%m-%d %H:%M}",
        "search": f"{'casts' if job.casts else job.search.algorithm}, {counted(job.search.seeds, 'seed')}",
        "state": f"{job.state}, {progress(job)} after {duration(job.seconds)}{left}",
        "slices": f"{job.slices_done:,} done, {job.slices_running:,} running, "
        f"{job.slices_waiting:,} waiting, {job.retries:,} retried",
        "evaluations": f"{job.evaluations:,}",
        "fastest (h)": _figure(job.best_makespan),
        "late days": plain(job.best_late_days),
        "cheapest": _figure(job.best_cost),
        "error": job.error,
        "stalled": job.stalled,
        "notice": job.notice,
    }
    print("\n".join(f"{label:<13}{printable(text)}" for label, text in facts.items() if text))


def print_batch(jobs: Sequence[JobStatus], as_json: bool) -> None:
    if as_json:
        print_json(BatchStatus.of(jobs).model_dump(mode="json"))
    else:
        print_jobs(jobs)
        _print_batch_totals(jobs)


def print_results(
    jobs: Sequence[JobStatus], results: Sequence[Answer], as_json: bool, timetables: bool
) -> None:
    if as_json:
        print_json(BatchStatus.of(jobs).with_results(results, timetables=timetables))
        return
    rows = ((job.job_id, _name(job), own.state, *_plans(own)) for job, own in zip(jobs, results, strict=True))
    first = " or ".join(sorted({"least late" if job.casts else "fastest" for job in jobs}))
    _print_table(("job", "name", "state", ">plans", f">{first}", ">balanced", ">cheapest"), rows)
    _print_batch_totals(jobs)


def _plans(result: Answer) -> list[object]:
    if isinstance(result, CastResult):
        ends = [f"{plain(plan.late_days)} late days, {figure(plan.cost)}" for plan in result.front]
        return [len(ends), ends[0], "", ends[-1]] if ends else [0]
    if not isinstance(result, Result):
        return []
    plans = (result.fastest, result.balanced, result.cheapest) if result.front else ()
    return [len(result.front), *(f"{figure(plan.makespan)} h, {figure(plan.cost)}" for plan in plans)]


def print_cluster(cluster: ClusterStatus, as_json: bool) -> None:
    if as_json:
        print_json(cluster.model_dump(mode="json") | {"slots": cluster.slots})
        return
    print(f"jobs     {', '.join(f'{count:,} {state}' for state, count in cluster.jobs.items())}")
    print(f"slices   {cluster.slices_running:,} running, {cluster.slices_waiting:,} waiting")
    print(f"workers  {len(cluster.workers):,} alive, with {counted(cluster.slots, 'slot')}")
    if cluster.workers:
        print()
        _print_table(("worker", ">slots", "edition"), ((w.name, w.slots, w.edition) for w in cluster.workers))


def folder_name(job: JobStatus) -> str:
    """Safe on any file system, and different for each job."""
    words = re.sub(r"[^\w-]+", "-", job.name or "")[:_LONGEST_NAME].strip("-")
    return f"{words}-{job.job_id}" if words else job.job_id


def _print_batch_totals(jobs: Sequence[JobStatus]) -> None:
    states = ", ".join(f"{count:,} {state}" for state, count in Counter(job.state for job in jobs).items())
    print(f"\n{jobs[0].batch_id}: {states}; {sum(job.evaluations for job in jobs):,} evaluations")


def _name(job: JobStatus) -> str:
    name = ": ".join(filter(None, (job.study, job.name)))
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..."


def _figure(value: float | None) -> str:
    return "" if value is None else figure(value)


def _print_table(headers: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """One line per row, for grep, and quick for thousands. A header that starts with ">" is of figures."""
    lines = [[header.removeprefix(">") for header in headers]]
    lines += ([printable(str(cell)).replace("\n", " ") for cell in row] for row in rows)
    widths = [max(cell_len(line[i]) for line in lines if i < len(line)) for i in range(len(headers))]
    for line in lines:
        cells = (
            " " * (width - cell_len(cell)) + cell
            if header.startswith(">")
            else cell + " " * (width - cell_len(cell))
            for header, width, cell in zip(headers, widths, line, strict=False)
        )
        print("  ".join(cells).rstrip())
