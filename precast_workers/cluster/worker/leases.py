"""A worker's side of the job store: offering slices, and holding one while it runs."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from threading import Event, Thread
from typing import Any, NamedTuple

from precast_workers.cluster.settings import Settings
from precast_workers.cluster.store.connection import Store, milliseconds
from precast_workers.cluster.store.errors import StoreError
from precast_workers.cluster.stored_job import budget_fields, deflated, inflated, stored_values
from precast_workers.engine.fronts.front import pack
from precast_workers.jobs.job import EDITION, Adoption
from precast_workers.jobs.slices import Slice, SliceId
from precast_workers.jobs.stint import Stint

#: The slice that carries a job over from an earlier edition. The script has the same name for it.
ADOPTION = SliceId(999_999, 0)
_LONGEST_CAUSE = 500
#: Seconds. Most slices end sooner, and so never renew.
_LONGEST_RENEWAL = 2.5
#: Up to so many busy slots, a stint is one slice. Each further one lengthens all stints by so many
#: milliseconds, up to the longest, so a large cluster sends Redis about 200 commits a second.
STINTS = {"free_slots": 64, "per_slot": 5, "longest": 10_000}


class Ticket(NamedTuple):
    job_id: str
    #: Those with which the stint begins.
    slices: list[SliceId]
    #: Counts up through the cluster, so that each message has a task id of its own.
    number: int


class Claim(NamedTuple):
    #: Goes up whenever the job gets more budget.
    revision: int
    #: How long the stint is to last.
    seconds: float
    due: list[Slice]


def take_tickets(store: Store, settings: Settings) -> list[Ticket]:
    """The slices to send now. One that nobody claims in time is offered again, so a message may be lost."""
    return _parse_tickets(store.call("offer", **_terms(settings)))


class Lease:
    """One owner's right to run and commit one stint."""

    def __init__(
        self, store: Store, settings: Settings, job_id: str, slices: list[SliceId], owner: str
    ) -> None:
        self._store, self._settings, self._slices = store, settings, slices
        self._names = {"id": job_id, "slice": ",".join(map(_slice_name, slices)), "owner": owner}

    def claim(self) -> Claim | None:
        """None if the slices are no longer on offer."""
        if (claimed := self._call("claim")) is None:
            return None
        revision, elapsed, length, inputs = claimed
        due = [
            Slice(own, state and inflated(state), migrants and inflated(migrants), elapsed / 1000)
            for own, (state, migrants) in zip(self._slices, inputs, strict=True)
        ]
        return Claim(revision, length / 1000, due)

    @contextmanager
    def renewing(self) -> Iterator[Event]:
        """Renews the lease meanwhile. The event is set once it is lost, as by a cancel."""
        lost, over = Event(), Event()

        def renew() -> None:
            while not over.wait(min(self._settings.lease_seconds / 4, _LONGEST_RENEWAL)):
                with suppress(StoreError):
                    if not self._call("renew"):
                        lost.set()

        Thread(target=renew, name="precast-lease", daemon=True).start()
        try:
            yield lost
        finally:
            over.set()

    def commit(self, stint: Stint, seconds: float) -> list[Ticket] | None:
        """Returns the slices to send next, or None if the lease was lost; nothing has changed then."""
        values: list[bytes] = []

        def add(*more: bytes) -> int:
            """Returns the place of the first, from 1."""
            values.extend(more)
            return len(values) - len(more) + 1

        # A cast plan's islands all get the same migrants.
        add_once = cache(lambda value: add(deflated(value)))
        islands = [
            [island, add(last.summary), *([add_once(last.state)] if last.successors else [])]
            for island, last in stint.latest.items()
        ]
        migrants = [(_slice_name(own), add_once(sent)) for own, sent in stint.migrants.items()]
        fronts = [
            [part, *(add(*(pack([point]) for point in front)) for front in (*both, []))]
            for part, both in stint.found.items()
        ]
        tickets = self._call(
            "commit",
            *values,
            taken=[_slice_name(own) for own in self._slices if own in stint.done],
            left=[_slice_name(own) for own in reversed(self._slices) if own not in stint.done],
            islands=islands,
            migrants=migrants,
            fronts=fronts,
            signals=[(_slice_name(own), count, *stint.needs[own]) for own, count in stint.signals.items()],
            slices=len(stint.done),
            evaluations=str(stint.evaluations),
            pace=max(milliseconds(seconds), 1),
        )
        return None if tickets is None else _parse_tickets(tickets)

    def commit_adoption(self, adoption: Adoption, elapsed: float) -> list[Ticket] | None:
        """Like `commit`. `elapsed` is the job's running time before, since adopting it costs no budget."""
        tickets = self._call(
            "adopt",
            stored_values(adoption.job)[0],
            *map(deflated, adoption.states.values()),
            *(pack([point]) for front in adoption.findings.fronts for point in front),
            **budget_fields(adoption.job),
            notice=adoption.notice.encode(errors="replace").decode(),
            is_restart=adoption.is_restart,
            elapsed=0 if adoption.is_restart else round(elapsed * 1000),
            states=list(adoption.states),
            fronts=[len(front) for front in adoption.findings.fronts],
            summaries={island: summary.decode() for island, summary in adoption.findings.summaries.items()},
            due=[_slice_name(own) for own in adoption.due],
            parked=[_slice_name(own) for own in adoption.parked],
        )
        return None if tickets is None else _parse_tickets(tickets)

    def release(self, cause: str | None = None) -> None:
        """Gives the slice back. With a cause, that counts as a failed attempt."""
        text = cause and cause[:_LONGEST_CAUSE].encode(errors="replace").decode()
        with suppress(StoreError):  # Then the lease runs out, to the same end.
            self._call("release", cause=text, attempts=self._settings.attempts)

    def _call(self, operation: str, /, *blobs: bytes, **arguments: object) -> Any:
        return self._store.call(operation, *blobs, **self._names, **_terms(self._settings), **arguments)


def _terms(settings: Settings) -> dict[str, Any]:
    # A stint may take twice its length, and one more slice.
    longest = min(STINTS["longest"], milliseconds(settings.slice_timeout_seconds / 4))
    lease = milliseconds(settings.lease_seconds)
    return {"edition": EDITION, "lease": lease, "stints": STINTS | {"longest": longest}}


def _slice_name(slice_id: SliceId) -> str:
    return f"{slice_id.island}:{slice_id.epoch}"


def _parse_tickets(entries: list[Any]) -> list[Ticket]:
    return [
        Ticket(id_.decode(), [SliceId(*map(int, own.split(b":"))) for own in names.split(b",")], number)
        for id_, names, number in entries
    ]
