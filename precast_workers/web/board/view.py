"""Gathers what one look at the board shows: the running plan, or a trial's."""

import hashlib
from datetime import date
from functools import lru_cache
from typing import NamedTuple, cast

from precast_workers.api.floor_bookings import taps_of
from precast_workers.cluster.client import Client
from precast_workers.cluster.status import JobStatus, RunningPlan
from precast_workers.model.casts.result import CastResult
from precast_workers.web.board.outcome import Outcome
from precast_workers.web.board.trials import find_trial, replan_day, why_outdated
from precast_workers.web.board.week import Week
from precast_workers.web.serving.ended_results import ended_result, running_result


class Look(NamedTuple):
    """What the browser asks for."""

    today: date
    day: date | None
    find: str
    #: The key of a trial, and the number of one of its plans.
    trial: str
    pick: int | None


class Trial(NamedTuple):
    #: One of "none", "waiting", "ready", "accepted" and "over".
    state: str = "none"
    job: JobStatus | None = None
    #: What it waits for, or why it is over.
    cause: str = ""
    outcome: Outcome | None = None


class View(NamedTuple):
    running: RunningPlan
    result: CastResult
    trial: Trial
    week: Week


def stamp_of(client: Client, chain: str, look: Look) -> str:
    """It is cheap, and changes with all that the page shows. Empty for a line plan."""
    running, result = running_result(client, chain)
    if not isinstance(result, CastResult):
        return ""
    job = find_trial(client, look.trial) if look.trial else None
    taps = client.bookings(chain, (piece.id for piece in result.instance.to_cast))
    facts = running, look, taps, job and (job.state, job.stalled, job.has_run)
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


def view_of(client: Client, chain: str, look: Look) -> View | RunningPlan:
    """Of a line plan, there is only its name to show."""
    running, result = running_result(client, chain)
    if not isinstance(result, CastResult):
        return running
    trial = _trial(client, look, running, result) if look.trial else Trial()
    today, outcome = replan_day(result, look.today), trial.outcome
    if outcome:
        week = Week(outcome.schedule, today, look.day, outcome.came_from)
    else:
        week = Week(result.schedule(result.pick(result.number_to_show())), today, look.day)
    ids = (piece.id for piece in week.instance.to_cast)
    taps = taps_of(client, outcome.result if outcome else result, ids)
    week.booked = {i: "failed" if taps.has_failed(i) else "cast" for i in taps.stored if taps.counting(i)}
    return View(running, result, trial, week)


def _trial(client: Client, look: Look, running: RunningPlan, current: CastResult) -> Trial:
    if (job := find_trial(client, look.trial)) is None:
        return Trial()
    if job.has_run:
        return Trial("accepted", job)
    if job.active:
        return Trial("waiting", job, job.stalled or "")
    if job.state != "done":
        cause = f"The trial has failed: {job.error}" if job.error else "The trial was cancelled."
        return Trial("over", job, cause)
    result = cast(CastResult, ended_result(client, job.job_id))
    if outdated := why_outdated(job, result, running, current, look.today):
        return Trial("over", job, outdated)
    return Trial("ready", job, outcome=_outcome(client, job.job_id, job.slices_done, look.pick, running))


@lru_cache(4)
def _outcome(client: Client, job_id: str, _stage: int, pick: int | None, running: RunningPlan) -> Outcome:
    """Kept, since the planner turns from week to week in it."""
    result, current = (cast(CastResult, ended_result(client, id_)) for id_ in (job_id, running.id))
    schedule = current.schedule(current.pick(running.pick or 1))
    return Outcome(result, pick, schedule, client.notices(job_id))
