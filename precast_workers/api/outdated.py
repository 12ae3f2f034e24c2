"""What is lost if the work goes on from one job of a chain, and not from another."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from precast_workers.jobs.kinds import CastInstance, CastResult, Instance, Result
from precast_workers.model.casts.day_names import day_name
from precast_workers.model.line.result import instance_of
from precast_workers.model.messages.message import Message, counted, some_of, warning

if TYPE_CHECKING:
    from precast_workers.cluster.client import Client
    from precast_workers.cluster.status import Chain, JobStatus, RunningPlan

_MOST_IDS = 10


class Standing(NamedTuple):
    """Where a job stands in its chain."""

    chain: "Chain"
    running: "RunningPlan | None"
    #: Another job is running, and this one does not come from it.
    is_outdated: bool
    #: The replans that start from it and never ran, oldest first.
    waiting: list["JobStatus"]

    @classmethod
    def of(cls, client: "Client", job_id: str) -> "Standing":
        running, chain = client.running_in(job_id), client.chain(job_id)
        earlier, job, following = chain
        is_outdated = running is not None and running.id not in (own.job_id for own in (*earlier, job))
        waiting = [own for own in following if not (own.study or own.laid_out or own.was_laid_out)]
        return cls(chain, running, is_outdated, waiting)

    def tell(self, client: "Client", result: Result | CastResult) -> Iterator[Message]:
        """For whoever plans on from `result`, which is this job's."""
        job_id = self.chain.job.job_id
        if (running := self.running) and running.id != job_id:
            said = f"Job {job_id} is not the running plan of {running.name!r}; job {running.id} is."
            if self.is_outdated:
                lost = "; ".join(losses(result, client.result(running.id)))
                yield warning(said + f" Going on from this one would lose {lost}." * bool(lost))
                return
            yield Message(said)
        for later in [own for own in self.waiting if own.changes][-1:]:
            yield warning(
                f"Job {later.job_id} was replanned from this one, and never marked as running. "
                f"Its changes are not in this plan: {'; '.join(later.changes)}."
            )

    def tell_of_marking(self, client: "Client") -> Iterator[Message]:
        if (running := self.running) and self.is_outdated:
            lost = losses(client.ended_result(self.chain.job.job_id), client.result(running.id))
            said = f"This replaces plan {running.pick} of job {running.id}, which this job does not come from"
            yield warning(said + f", and loses {'; '.join(lost)}" * bool(lost) + ".")


def losses(result: Result | CastResult, running: Result | CastResult) -> list[str]:
    """What `running` knows and `result` does not."""
    old, new = _instance(result), _instance(running)
    had, has = _pieces(old), _pieces(new)
    failed = [id_ for id_ in _failed(new) if id_ not in _failed(old)]
    groups = {
        "the order for": [id_ for id_ in has if id_ not in had],
        "the removal of": [id_ for id_ in had if id_ not in has],
        "the changes to": [id_ for id_, own in has.items() if had.get(id_, own) != own],
        "the failure of": failed,
    }
    lost = [
        f"{words} {counted(len(ids), 'piece')} ({some_of(ids, _MOST_IDS)})"
        for words, ids in groups.items()
        if ids
    ]
    if new.plants != old.plants:
        lost.append("the changes to the plant")
    if (before := running.rescheduling) and _progress(new) != _progress(old):
        at: Any = before.at
        when = day_name(at, at) if isinstance(new, CastInstance) else new.describe_moment(at)
        lost.append(f"the progress up to {when}")
    return lost


def _instance(result: Result | CastResult) -> Instance | CastInstance:
    return result.instance if isinstance(result, CastResult) else instance_of(result)


def _failed(instance: Instance | CastInstance) -> Mapping[str, object]:
    if isinstance(instance, CastInstance):
        return instance.history.failed if instance.history else {}
    return instance.failed


def _pieces(instance: Instance | CastInstance) -> dict[str, object]:
    pieces = instance.components if isinstance(instance, CastInstance) else instance.pieces
    failed = _failed(instance)
    return {piece.id: piece for piece in pieces if piece.id not in failed}


def _progress(instance: Instance | CastInstance) -> object:
    return instance.past_casts if isinstance(instance, CastInstance) else instance.begun
