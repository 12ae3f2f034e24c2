"""The way to a job for the routes that know only line plans."""

from precast_workers.cluster.client import Client
from precast_workers.model.line.result import Result
from precast_workers.model.messages.errors import InputError


def ended_line_result(client: Client, job_id: str) -> Result:
    if not client.status(job_id).casts and isinstance(result := client.ended_result(job_id), Result):
        return result
    raise InputError(
        f"job {job_id} is a cast plan; for its replans, promises, what-ifs and progress sheets, "
        "use the command line or Python"
    )
