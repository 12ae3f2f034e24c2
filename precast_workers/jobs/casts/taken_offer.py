"""The job of a cast plan's offer that is taken."""

from typing import Any

from precast_workers.jobs.job import Job, Outline
from precast_workers.jobs.taken_offer import SCALE, TakenOfferJob
from precast_workers.model.casts.result import parse_cast_result


class CastOfferJob(TakenOfferJob):
    kind = "cast-offer"

    @property
    def outline(self) -> Outline:
        own = {"late_scale": SCALE, "components": len(self.result.instance.to_cast)}
        return super().outline.model_copy(update=own)

    @classmethod
    def from_data(cls, own: dict[str, Any], book: dict[str, Any], **common: Any) -> Job:
        data = own["result"] | {"instance": book}
        return cls(result=parse_cast_result(data, "the stored job", checks_plans=False), **common)
