"""Sends a batch to the store: all of it or none, in steps that are short, and with a known outcome."""

import hashlib
import json
import secrets
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from precast_workers.cluster.store.connection import Store
from precast_workers.cluster.store.errors import StoreError, Unreachable
from precast_workers.cluster.stored_job import budget_fields, origin_fields, stored_values
from precast_workers.jobs.job import EDITION, Job

BATCH_JOBS = 10_000
#: A portion is full with so many jobs, islands or bytes. Redis then takes some tens of milliseconds for it.
_JOBS, _ISLANDS, _BYTES = 200, 20_000, 2**21
#: How long Redis is asked for an answer that was lost, in timeouts.
_PATIENCE = 12
_RETRY_SECONDS = 0.25


def submit(store: Store, jobs: dict[str, Job], batch: str, **fields: Any) -> list[Any] | None:
    """`jobs` are by their new ids. If that batch was there already, it gives the script's `submitted`."""
    portions, drafts = _portions(list(jobs.items())), list[str]()
    first = next(portions)
    for portion in portions:
        drafts.append(secrets.token_hex(8))
        store.call("draft", *portion, name=drafts[-1])
    fields |= {"batch": batch, "edition": EDITION, "count": len(jobs), "drafts": drafts}
    earlier: list[Any] | None = _insisting(
        store,
        partial(store.call_replicated, "submit", *first, adds_work=True, **fields),
        f"all of the jobs are queued or none; when Redis answers again, `precast status {batch}` tells",
    )
    if drafts:
        outcome = f"all jobs are accepted as {batch}, and will run when Redis is back; do not send them again"
        _insisting(store, partial(admit, store), outcome, is_under_way=True)
    return earlier


def admit(store: Store) -> None:
    """Makes jobs of all that has been accepted, also of what a client that died has left."""
    while store.call("admit"):
        pass


def _insisting(store: Store, step: Callable[[], Any], outcome: str, *, is_under_way: bool = False) -> Any:
    """Once an answer is lost, no refusal shows that the step was not taken. Taking it twice does no harm."""
    deadline = time.monotonic() + _PATIENCE * store.timeout
    while True:
        try:
            return step()
        except StoreError as error:
            if not (is_under_way := is_under_way or isinstance(error, Unreachable)):
                raise
            if time.monotonic() > deadline:
                raise Unreachable(f"{error}; {outcome}") from None
        time.sleep(_RETRY_SECONDS)


def _portions(jobs: Sequence[tuple[str, Job]]) -> Iterator[list[bytes]]:
    entries: list[dict[str, Any]] = []
    places: dict[bytes, int] = {}
    for place, (job_id, job) in enumerate(jobs):
        spec, book = stored_values(job)
        entry = {
            "id": job_id,
            "place": place,
            "instance": hashlib.sha256(book).hexdigest(),
            "instance_at": places.setdefault(book, len(places) + 1),
            "spec_at": places.setdefault(spec, len(places) + 1),
            "islands": job.island_count,
            "ring": job.search.islands or 1,
            "parts": job.front_count,
            # Within a batch, small order books go first.
            "rank": job.outline.components * BATCH_JOBS + place,
        }
        entries.append(entry | budget_fields(job) | origin_fields(job))
        islands, size = sum(own["islands"] for own in entries), sum(map(len, places))
        if len(entries) >= _JOBS or islands >= _ISLANDS or size >= _BYTES or place == len(jobs) - 1:
            yield [json.dumps(entries).encode(), *places]
            entries, places = [], {}
