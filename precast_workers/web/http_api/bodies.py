"""What the API takes and gives. The OpenAPI description is made from these."""

from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict, Field, create_model

from precast_workers.api.requests import Argument, Kind, ReplanRequest, arguments_of
from precast_workers.cluster.client import MAX_PRIORITY
from precast_workers.model import limits
from precast_workers.model.casts.result import CastResult
from precast_workers.model.casts.studies.answers import CastPromise, CastWhatIf
from precast_workers.model.fields import Hours, Name, Numeric, Output, Record, Text
from precast_workers.model.line.instance import Component, Instance
from precast_workers.model.line.result import Result
from precast_workers.model.line.studies.answers import Promise, WhatIf
from precast_workers.model.search import JobState, Search


def _described_as(model: type) -> BeforeValidator:
    """For an object that is checked later, by the reader that the command line uses."""
    return BeforeValidator(lambda value: value, json_schema_input_type=model)


class Update(Record):
    """A component's id or piece mark, and those of its keys that change."""

    model_config = ConfigDict(extra="allow")

    id: Name


class ProgressRow(Record):
    """An operation that has begun. Moments are hours, or local dates such as 2027-03-02T10:30."""

    id: Name
    stage: Name | None = Field(None, description="Needed, unless `done` counts finished pieces.")
    start: Text | None = None
    end: Text | None = Field(None, description="Left out while it is under way.")
    hours_left: Hours | None = None
    station: int | None = None
    plant: Name | None = None
    done: int | None = Field(None, description="With a piece mark as `id`: how many of its pieces.")
    quantity: int | None = Field(None, description="The same, for a row that has times.")


_Object = dict[str, Any]


class JobRequest(Record):
    search: Annotated[_Object, _described_as(Search)] | None = Field(
        None, description="The flags of `solve`. A budget of evaluations gives the same front anywhere."
    )
    priority: Annotated[int, Field(ge=-MAX_PRIORITY, le=MAX_PRIORITY), Numeric] = Field(
        0, description="Higher goes first."
    )


class NewJob(JobRequest):
    instance: Annotated[_Object, _described_as(Instance)]


#: By the kind of a replan's argument. JSON can name no file, and the job has its sequences.
_JSON: dict[Kind, Any] = {
    "moment": Text,
    "plan": Text,
    "progress": list[Annotated[_Object, _described_as(ProgressRow)]],
    "components": list[Annotated[_Object, _described_as(Component)]],
    "updates": list[Annotated[_Object, _described_as(Update)]],
    "ids": list[Name],
    "pairs": list[str],
    "count": Annotated[int, Field(ge=0, le=limits.COMPONENTS), Numeric],
    "hours": Hours,
}


def _field(name: str, argument: Argument) -> Any:
    kind, about, example = argument
    default = ... if name in ReplanRequest.__required_keys__ else 0 if kind == "hours" else None
    field = Field(default, description=about, examples=[[example]] if example else None)
    return _JSON[kind] | None if default is None else _JSON[kind], field


Replan = create_model(
    "Replan",
    __base__=JobRequest,
    __doc__="The keys are the flags of `reschedule`.",
    **{name: _field(name, own) for name, own in arguments_of(ReplanRequest).items() if own.kind in _JSON},
)


class Queued(Output):
    id: str
    notices: list[str] = Field(description="What the command line would tell about the input.")


class Deleted(Output):
    id: str
    deleted: int = Field(description="How many jobs.")


class BatchResults(Output):
    batch_id: str
    state: JobState
    slices_done: int
    evaluations: int
    results: list[Result | CastResult | WhatIf | Promise | CastWhatIf | CastPromise]


class Problems(Output):
    problems: list[str] = Field(description="Each names a place and a cause.")
