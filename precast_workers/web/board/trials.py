"""A trial is the replan job that tries the board's changes. The browser knows it by its idempotency key."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, cast

from precast_workers.api.cast_replanning import CastReplanReader
from precast_workers.api.floor_bookings import behind_the_floor
from precast_workers.api.from_job import starting_from
from precast_workers.api.requests import PlanAt
from precast_workers.cluster.client import Client, RequestKey
from precast_workers.cluster.ids import Superseded, UnknownJob, keyed_batch_id
from precast_workers.cluster.status import JobStatus, RunningPlan
from precast_workers.files.options import ReadOptions
from precast_workers.jobs.casts.replan import CastReplanJob
from precast_workers.jobs.job import Job
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.rescheduling import Unchanged
from precast_workers.model.casts.result import CastResult
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Message, labelled
from precast_workers.model.search import Search
from precast_workers.web.board.changes import Change, Wishes, as_request, check_holds
from precast_workers.web.forms.fields import LABELS
from precast_workers.web.serving.ended_results import ended_result, prepare_pages, running_result
from precast_workers.web.serving.refusals import refusing

#: Somebody is waiting for a trial, so it is short, and goes before the usual jobs.
_SEARCH, _PRIORITY = Search(evaluations=600_000), 10
_IN_WORDS = labelled(
    LABELS
    | {
        "unpin": "“Lift pins”",
        "update": "Holding or releasing",
        "at": "this computer's date",
        "progress": "the replan form a progress sheet",
    }
)
_OVERTAKEN = "The running plan has changed meanwhile, and stays. Your changes are kept; try them on it."


def replan_day(result: CastResult, today: date) -> date:
    return max(today, result.instance.today)


def start_trial(client: Client, body: bytes, chain: str, key: str, today: date) -> None:
    """For the request pool."""

    def jobs() -> list[Job]:
        wishes, running, notices = Wishes.read(body), client.running_in(chain), list[str]()
        if running is None or running.digest != wishes.digest:
            raise Superseded(_OVERTAKEN)
        if not running.casts:
            raise InputError("only a cast plan has a board")
        at = max(today, date.fromisoformat(str(running.at)[:10]))
        request = {"at": at, "pick": running.pick, "freeze": 24 * wishes.keeps_today}
        result, request = starting_from(client, running.id, request, notices.append)
        assert isinstance(result, CastResult)
        return [trial_job(result, request, wishes.changes, client.slots(), notices)]

    with refusing(_IN_WORDS):
        client.submit_once(jobs, RequestKey(_own(key), hashlib.sha256(body).hexdigest()), _PRIORITY)


def trial_job(
    result: CastResult, request: Mapping[str, Any], changes: Sequence[Change], slots: int, notices: list[str]
) -> Job:
    """Its moves have no limit, so that a change which forces many still gives a plan."""
    reader = CastReplanReader(result, cast(PlanAt, request), ReadOptions(), notices.append)
    question = reader.replan({**request, **as_request(changes, result.instance)})
    check_holds(changes, cast(CastInstance, question.instance))
    told = [Message(notice).worded(_IN_WORDS) for notice in dict.fromkeys(notices)]
    # All changes are priced together, so the pins need no price of their own.
    job = cast(CastReplanJob, question._replace(unpinned=None).job(_SEARCH, slots, told))
    if "taps" not in request:
        return job
    without = cast(CastReplanJob, reader.replan(request).job(_SEARCH, slots)).baseline
    unchanged = without and Unchanged(late_days=without.late_days, cost=without.cost)
    return replace(job, rescheduling=job.rescheduling.model_copy(update={"unchanged": unchanged}))


def _own(key: str) -> str:
    """No key reaches a job that the board has not made."""
    return f"board {key}"


def find_trial(client: Client, key: str) -> JobStatus | None:
    try:
        return next(iter(client.batch(keyed_batch_id(_own(key)))), None)
    except UnknownJob:
        return None


def discard_trial(client: Client, key: str) -> None:
    """One that was accepted is part of the works' history, and stays."""
    if trial := find_trial(client, key):
        client.discard(trial.job_id)


def accept_trial(client: Client, chain: str, key: str, pick: int, today: date) -> None:
    if (trial := find_trial(client, key)) is None:
        raise Superseded("The trial has been deleted. Your changes are kept; try them again.")
    result, (running, current) = ended_result(client, trial.job_id), running_result(client, chain)
    if (running.id, running.pick) == (trial.job_id, pick):
        return  # Only the answer was lost.
    assert isinstance(result, CastResult) and isinstance(current, CastResult)
    if cause := why_outdated(trial, result, running, current, today):
        raise Superseded(cause)
    if cause := behind_the_floor(client, result, pick):
        raise Superseded(f"{cause} Your changes are kept; try them again.")
    try:
        client.mark(result, pick, replaces=running.id)
    except Superseded:
        raise Superseded(_OVERTAKEN) from None
    prepare_pages(client, chain)


def why_outdated(
    trial: JobStatus, result: CastResult, running: RunningPlan, current: CastResult, today: date
) -> str | None:
    """`result` is the trial's, and `current` that of the running job."""
    before = result.rescheduling
    assert before and before.running
    coming = current.coming(current.pick(current.number_to_show()))
    if trial.previous != running.id or coming != before.running.casts:
        return _OVERTAKEN
    if before.at != replan_day(current, today):
        return "The trial was made on another day. Your changes are kept; try them again."
    return None
