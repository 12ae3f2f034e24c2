"""What the studies of both kinds of plan have."""

import json
from typing import Any

from precast_workers.model.fields import Output, Record
from precast_workers.model.search import JobState, Search


class PlantTrial(Record):
    """The order book with other plants."""

    #: As `--try` takes it.
    change: str
    description: str
    #: As a file holds them. One that stays as it is has only its name.
    plants: tuple[dict[str, Any] | str, ...]


class Study(Output):
    format: int
    study: str
    state: JobState = "done"
    job_id: str | None = None
    #: Why the job failed.
    error: str | None = None
    #: Those that the command gave on its input.
    warnings: list[str] | None = None
    #: Every sequence was covered.
    proven_optimal: bool = False
    evaluations: int = 0
    seconds: float | None = None
    version: str | None = None
    search: Search | None = None

    def to_data(self, *, timetables: bool = False) -> dict[str, Any]:
        """As for a result. A study has no timetables."""
        return self.model_dump(mode="json", exclude_none=True)

    def to_json(self) -> str:
        return json.dumps(self.to_data(), ensure_ascii=False)


def is_study(data: object) -> bool:
    return isinstance(data, dict) and data.get("study") in ("what-if", "promise")
