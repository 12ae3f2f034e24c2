"""The taking of an offer that a promise's job on a cluster has made."""

from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any, cast

from precast_workers.api.changes import changes_in
from precast_workers.api.floor_bookings import behind_the_floor
from precast_workers.api.jobs import Question
from precast_workers.api.outdated import Standing
from precast_workers.api.same_morning import tell_of_same_morning
from precast_workers.api.studies import wanted_offer
from precast_workers.cluster.client import Client
from precast_workers.cluster.ids import StillActive, UnknownJob
from precast_workers.cluster.status import RunningPlan
from precast_workers.files.options import ReadOptions
from precast_workers.files.readers.typed_options import When
from precast_workers.jobs.job import Job
from precast_workers.jobs.kinds import CastResult, Result, offer_job, with_baseline
from precast_workers.jobs.taken_offer import TakenOfferJob
from precast_workers.model.casts.day_names import long_day_name
from precast_workers.model.casts.studies.answers import CastPromise
from precast_workers.model.casts.studies.taking import take_cast_offer
from precast_workers.model.line.studies.answers import Promise
from precast_workers.model.line.studies.taking import take_line_offer
from precast_workers.model.messages.errors import InputError
from precast_workers.model.offers import digest_of


class StoredPromise:
    def __init__(self, client: Client, job_id: str) -> None:
        self._client, self._status = client, client.status(job_id)
        if self._status.study != "promise":
            raise InputError(f"job {job_id} is no promise, and has no offers")
        if self._status.active:
            raise StillActive(f"job {job_id} is {self._status.state}; wait for its end, or cancel it")
        self._job: Any = client.definition(job_id)

    def doubt(self, taking: Job, running: RunningPlan | None, today: date | None = None) -> str | None:
        """Why the offer that this job takes may no longer hold. `today` is the planner's."""
        job_id = self._status.job_id
        taken = cast(TakenOfferJob, taking).result.model_copy(update={"job_id": job_id})
        said = [self._change_since(running) if running else None, behind_the_floor(self._client, taken, 1)]
        # A plan without dates has hours for its moment.
        if today and isinstance(taking.at, str) and (day := date.fromisoformat(taking.at[:10])) < today:
            said.append(f"This promise was asked for {long_day_name(day)}, and may plan work in the past.")
        return " ".join(filter(None, said)) or None

    def _change_since(self, running: RunningPlan) -> str | None:
        """What taking an offer would undo, if the promise was asked of another plan than `running`."""
        client, previous = self._client, self._status.previous
        if (
            running.id == previous
            and running.pick
            and self._was_asked_of(client.result(running.id), running.pick)
        ):
            return None
        now = f"plan {running.pick}" if running.id == previous else f"job {running.id}"
        said = f"The running plan of {running.name!r} is now {now}, and this promise was asked of another."
        with suppress(UnknownJob):
            if previous and (lost := Standing.of(client, previous).lost(client, client.result(previous))):
                said += f" Unless the offer has them too, it would lose {'; '.join(lost)}."
        return said

    def _was_asked_of(self, result: Result | CastResult, number: int) -> bool:
        asked = self._job.rescheduling.running
        if isinstance(result, CastResult):
            return bool(asked.casts == result.coming(result.pick(number)))
        return bool(asked.digest == result.pick(number).digest)

    def taking(self, digest: str) -> Job:
        """The replan whose one plan is that offer's, with its date promised."""
        job_id, study = self._status.job_id, self._study()
        if (offer := next((own for own in study.with_safe if digest_of(own) == digest), None)) is None:
            raise InputError(f"job {job_id} no longer has that offer; open its page again")
        # Another offer with the same delivery must not take its place.
        return self._taking(study.model_copy(update={"offers": [offer], "safe": None}), offer.delivery)

    def taking_for(self, delivery: When) -> Job:
        """Like `taking`, for "safe", "earliest" or a date, as `take_offer` reads them."""
        study = self._study()
        return self._taking(study, wanted_offer(study.instance, delivery, ReadOptions()))

    def _study(self) -> Promise | CastPromise:
        if (study := self._client.answer(self._status.job_id)).is_empty:
            raise InputError(f"job {study.job_id} is {study.state}, and has no offers")
        return cast(Promise | CastPromise, study)

    def _taking(self, study: Promise | CastPromise, delivery: Any) -> Job:
        before, notices = self._job.rescheduling, self._client.notices(self._status.job_id)
        taken: Result | CastResult
        if isinstance(study, CastPromise):
            tell_of_same_morning(Question(study.instance, before), notices.append)
            taken = with_baseline(take_cast_offer(study, delivery))
            promised = cast(Any, taken.rescheduling).read_back[-1]
        else:
            taken = take_line_offer(study, before, delivery, notices.append)
            promised = notices[-1]
        return replace(
            offer_job(taken, self._job.search),
            previous=self._status.previous,
            notices=tuple(dict.fromkeys([promised, *notices])),
            at=study.instance.stated_moment(before.at),
            changes=(promised.removesuffix("."), *changes_in(study.instance, before)),
        )
