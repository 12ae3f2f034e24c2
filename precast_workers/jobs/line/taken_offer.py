"""The job of a line plan's offer that is taken."""

from typing import Any

from precast_workers.jobs.job import Job
from precast_workers.jobs.taken_offer import TakenOfferJob
from precast_workers.model.line.result import parse_result


class LineOfferJob(TakenOfferJob):
    kind = "offer"

    @classmethod
    def from_data(cls, own: dict[str, Any], book: dict[str, Any], **common: Any) -> Job:
        return cls(result=parse_result(own["result"] | {"instance": book}, "the stored job"), **common)
