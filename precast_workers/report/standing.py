"""What a report knows of the running plan when it is written."""

from collections.abc import Mapping

from precast_workers.model.casts.result import CastResult
from precast_workers.model.line.result import Result

#: As a job's route `running` gives it.
Running = Mapping[str, object]


def laid_out(result: Result | CastResult, job_page: str | None) -> Running | None:
    """The running plan, going by the result alone."""
    if result.laid_out is None:
        return None
    return {"id": result.job_id or "", "pick": result.laid_out, "page": job_page}
