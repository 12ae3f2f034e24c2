"""The ids of jobs and of batches."""

import hashlib
import re
import reprlib
import secrets

from precast_workers.model.messages.errors import InputError

JOB_ID = re.compile(r"[0-9a-f]{12}")
_BATCH_PREFIX = "batch-"


class UnknownJob(InputError):
    def __init__(self, job_id: str) -> None:
        kind = "batch" if is_batch(job_id) else "job"
        super().__init__(f"there is no {kind} {reprlib.repr(job_id)}; `precast jobs` lists them")


class StillActive(InputError):
    """What was asked needs a job that has ended."""


class Superseded(InputError):
    """The chain's running plan is not the one that the caller took it for."""


class KeyReused(InputError):
    def __init__(self, job_id: str) -> None:
        super().__init__(
            f"this idempotency key came with another request, which made job {job_id}; use a new key"
        )


def is_batch(id_: str) -> bool:
    return id_.startswith(_BATCH_PREFIX)


def new_job_id() -> str:
    return secrets.token_hex(6)


def new_batch_id() -> str:
    return _BATCH_PREFIX + secrets.token_hex(5)


def keyed_batch_id(key: str) -> str:
    """The same for the same key, so that Redis queues such a batch once."""
    return _BATCH_PREFIX + hashlib.sha256(key.encode(errors="surrogatepass")).hexdigest()[:16]


def valid_job_id(job_id: str) -> str:
    if is_batch(job_id):
        raise InputError(f"{reprlib.repr(job_id)} is a batch; give one of its jobs")
    if not JOB_ID.fullmatch(job_id):
        raise UnknownJob(job_id)
    return job_id
