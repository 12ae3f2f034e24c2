"""What is lost if the work goes on from one job of a chain, and not from another."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

from precast_workers.jobs.kinds import CastResult, Result
from precast_workers.model.casts.day_names import long_day_name
from precast_workers.model.line.result import instance_of
from precast_workers.model.messages.message import Message, counted, some_of, warning

if TYPE_CHECKING:
    from precast_workers.cluster.client import Client
    from precast_workers.cluster.status import Chain, JobStatus, RunningPlan

_MOST_IDS, _MOST_REPLANS = 10, 3
_CHANGES = "the changes to"


class Standing(NamedTuple):
    """Where a job stands in its chain."""

    chain: "Chain"
    running: "RunningPlan | None"

    @classmethod
    def of(cls, client: "Client", job_id: str) -> "Standing":
        running = client.running_in(job_id)
        return cls(client.chain(job_id), running)

    @property
    def is_outdated(self) -> bool:
        """Another job is running, and this one does not come from it."""
        return self.running is not None and self.running.id not in _line_of(self.chain)

    def passed_over(self, client: "Client") -> list["JobStatus"]:
        """The replans that never ran and that this job does not come from, oldest first.

        Each has only the changes that were not given again. One with none counts only if it starts from here.
        """
        line, found = [*self.chain.earlier, self.chain.job], []
        for other in client.never_run(ids := _line_of(self.chain)):
            given = {said for job in line[ids.index(str(other.previous)) + 1 :] for said in job.changes}
            if (lacking := [own for own in other.changes if own not in given]) or other.previous == ids[-1]:
                found.append(other.model_copy(update={"changes": lacking}))
        return found

    def last_run(self, result: Result | CastResult) -> int | None:
        """The number of this job's plan that is running, or last was."""
        job = self.chain.job
        digests = [own.digest for own in result.plans] if (last := job.laid_out or job.was_laid_out) else []
        return digests.index(last) + 1 if last in digests else None

    def lost(self, client: "Client", result: Result | CastResult) -> list[str]:
        """What the running plan has and `result`, which is this job's, lacks."""
        if not (self.running and self.is_outdated):
            return []
        own, others = _line_of(self.chain), _line_of(chain := client.chain(self.running.id))
        fork = next((id_ for id_ in reversed(own) if id_ in others), own[-1])
        lost = losses(
            result, client.result(self.running.id), None if fork == own[-1] else client.result(fork)
        )
        since = [*chain.earlier, chain.job][others.index(fork) + 1 if fork in others else 0 :]
        if any(own.startswith(_CHANGES) for own in lost) and (
            said := [c for job in since for c in job.changes]
        ):
            lost.append(f"in its replans' words: {some_of(said, _MOST_IDS)}")
        return lost

    def tell(self, client: "Client", result: Result | CastResult) -> Iterator[Message]:
        """For whoever plans on from `result`."""
        job_id = (job := self.chain.job).job_id
        if (running := self.running) and running.id != job_id:
            said = f"Job {job_id} is not the running plan of {running.name!r}; job {running.id} is."
            if self.is_outdated:
                lost = "; ".join(self.lost(client, result))
                yield warning(said + f" Going on from this one would lose {lost}." * bool(lost))
                return
            yield Message(said)
        for other in [own for own in self.passed_over(client) if own.changes][-_MOST_REPLANS:]:
            yield warning(
                f"The replan in job {other.job_id} was never marked as running, so this plan lacks its "
                f"changes: {'; '.join(other.changes)}. Give them again, or delete that job if it was a trial."
            )
        ran_since = [own.job_id for own in self.chain.following if own.was_laid_out and own.at != job.at]
        if job.laid_out and ran_since:
            yield warning(
                f"The floor followed job {ran_since[-1]} before this plan ran again. What it made then is "
                "known only from taps or a progress sheet, and all else is taken from this plan; check it."
            )

    def tell_of_marking(self, client: "Client") -> Iterator[Message]:
        if (running := self.running) and self.is_outdated:
            lost = "; ".join(self.lost(client, client.ended_result(self.chain.job.job_id)))
            said = f"This replaces plan {running.pick} of job {running.id}, which this job does not come from"
            yield warning(said + f", and loses {lost}" * bool(lost) + ".")


def _line_of(chain: "Chain") -> list[str]:
    return [job.job_id for job in (*chain.earlier, chain.job)]


class _Known(NamedTuple):
    """What a result knows of the works."""

    pieces: Mapping[str, object]
    failed: Mapping[str, object]
    plants: object
    progress: object
    #: Its replan's moment, in words.
    at: str

    @classmethod
    def of(cls, result: Result | CastResult, hour: float) -> "_Known":
        """A line's replan releases at its own moment what has not begun, so releases count from `hour`."""
        if isinstance(result, CastResult):
            book = result.instance
            failed = book.history.failed if book.history else {}
            pieces = {own.id: own for own in book.components if own.id not in failed}
            return cls(pieces, failed, book.plants, book.past_casts, long_day_name(book.today))
        line, at = instance_of(result), _hour(result)
        # Those on hold are not among `by_id`.
        released = {
            own.id: (own.model_copy(update={"release": max(own.release, hour)}), own.id in line.by_id)
            for own in line.pieces
            if own.id not in line.failed
        }
        before = result.rescheduling
        progress = before and (at, {id_ for ids in before.frozen.values() for id_ in ids}, before.progress)
        return cls(released, line.failed, line.plants, progress, line.describe_moment(at))


def _hour(result: Result | CastResult | None) -> float:
    return result.rescheduling.at if isinstance(result, Result) and result.rescheduling else 0


def losses(
    result: Result | CastResult, running: Result | CastResult, fork: Result | CastResult | None = None
) -> list[str]:
    """What `running` has learnt since `fork`, the last job that both come from, and `result` has not."""
    hour = max(map(_hour, (result, running, fork)))
    own, new = _Known.of(result, hour), _Known.of(running, hour)
    old = _Known.of(fork, hour) if fork else own
    ids = [
        id_
        for id_ in {**old.pieces, **new.pieces}
        if new.pieces.get(id_) not in (old.pieces.get(id_), own.pieces.get(id_))
    ]
    groups = {
        "the order for": [id_ for id_ in ids if id_ not in old.pieces],
        "the removal of": [id_ for id_ in ids if id_ not in new.pieces],
        _CHANGES: [id_ for id_ in ids if id_ in old.pieces and id_ in new.pieces],
        "the record of the failure of": [
            id_ for id_ in new.failed if id_ not in {**old.failed, **own.failed}
        ],
    }
    lost = [
        f"{words} {counted(len(some), 'piece')} ({some_of(some, _MOST_IDS)})"
        for words, some in groups.items()
        if some
    ]
    lost += [f"{_CHANGES} the plant"] * (new.plants not in (old.plants, own.plants))
    return lost + [f"the progress up to {new.at}"] * (new.progress not in (old.progress, own.progress))
