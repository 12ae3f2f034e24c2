"""Opens the stored jobs whose night shift an earlier engine misread; see `model/line/migration.py`."""

from dataclasses import dataclass
from typing import Any

from precast_workers.jobs.job import Adoption, IncompatibleJob, Job, RunFacts
from precast_workers.jobs.line.job import summaries_of
from precast_workers.jobs.line.solve import SolveJob
from precast_workers.jobs.slices import Findings
from precast_workers.jobs.summary import IslandSummary
from precast_workers.model.line import migration
from precast_workers.model.line.result import Result
from precast_workers.model.messages.errors import InputError

#: The first engine version that read a night shift with a break as one night.
_ONE_NIGHT_ENGINE = 3


@dataclass(frozen=True, kw_only=True)
class StoredSolveJob(SolveJob):
    """Its instance has these nights as that engine read them. Any other job opens as a plain `SolveJob`."""

    nights: migration.SplitNights

    @classmethod
    def from_data(cls, own: dict[str, Any], book: dict[str, Any], **common: Any) -> Job:
        if common["engine"] >= _ONE_NIGHT_ENGINE or not (nights := migration.split_nights(book)):
            return SolveJob.from_data(own, book, **common)
        own = own | {"rescheduling": migration.rescheduling_in_old_reading(own["rescheduling"], nights)}
        return super().from_data(own, migration.in_old_reading(book, nights), nights=nights, **common)

    @property
    def notice(self) -> str:
        return (
            f"{migration.misreading(self.instance, self.nights)} The best makespan and cost here are those "
            "of the old reading. The job's result and charts have its plans timed anew, if they can be "
            "worked."
        )

    def answer(self, found: Findings, facts: RunFacts) -> Result:
        return migration.corrected(super().answer(found, facts), self.nights)

    def adopted(self, found: Findings, evaluations: int) -> Adoption:
        try:
            instance, before = migration.in_present_reading(self.instance, self.rescheduling, self.nights)
        except InputError as error:
            raise IncompatibleJob(
                "an earlier release misread its night shift, and it cannot be worked as that is read now "
                f"({error.problems[0]}); check the order book, and submit it again"
            ) from None
        job = SolveJob(
            instance=instance,
            rescheduling=before,
            dates_count=False,
            search=self.search,
            slots=self.slots,
            engine=self.engine,
        )
        if job.parts != self.parts:
            adoption = job.restarted(evaluations, "components now fit other plants")
        else:
            # The islands' figures and proofs were for other working hours.
            spent = {i: IslandSummary(own.evaluations).to_bytes() for i, own in summaries_of(found).items()}
            adoption = job.adopted(found._replace(summaries=spent), evaluations)
        cause = migration.misreading(self.instance, self.nights)
        return adoption._replace(notice=f"{adoption.notice} {cause} All figures are for that.")
