"""What a job is asked beside its order book, if it is a study."""

from typing import Literal

from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.plan import CastPlan
from precast_workers.model.casts.plant import CastPlant
from precast_workers.model.fields import Record
from precast_workers.model.study import PlantTrial


class CastTrial(PlantTrial):
    def applied_to(self, base: CastInstance) -> CastInstance:
        plants = (
            base.plant_named[p] if isinstance(p, str) else CastPlant.model_validate(p) for p in self.plants
        )
        return base.replaced(plants=tuple(plants))


class CastWhatIfQuestion(Record):
    kind: Literal["what-if"] = "what-if"
    trials: tuple[CastTrial, ...]
    #: The base's, from which every trial starts.
    plan: CastPlan


class CastPromiseQuestion(Record):
    """The job's `rescheduling` has the enquiry: loads of their own, without a due date."""

    kind: Literal["promise"] = "promise"
