"""What the API takes and gives. The OpenAPI description is made from these."""

from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict, Field, StrictBool, create_model, model_validator

from precast_workers.api.requests import Argument, Kind, PromiseRequest, ReplanRequest, arguments_of
from precast_workers.cluster.client import MAX_PRIORITY
from precast_workers.model import limits
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.piece import Piece
from precast_workers.model.casts.result import CastResult
from precast_workers.model.casts.studies.answers import CastPromise, CastWhatIf
from precast_workers.model.fields import Hours, Name, Numeric, Output, PositiveCount, Record, Text
from precast_workers.model.line.instance import Component, Instance
from precast_workers.model.line.result import Result
from precast_workers.model.line.studies.answers import Promise, WhatIf
from precast_workers.model.search import JobState, Search


def _described_as(model: Any) -> BeforeValidator:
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


class CastProgressRow(Record):
    """A piece of a cast plan, and the day on which it was cast."""

    id: Name
    cast_on: str | None = Field(None, description="A date such as 2027-03-02, or null if it was not cast.")
    cast_at: Name | None = Field(None, description="Its carrier, such as `table 2`.")
    plant: Name | None = None
    done: int | None = Field(None, description="With a piece mark as `id`: how many of its pieces.")
    quantity: int | None = Field(None, description="The same.")
    load: Text | None = Field(None, description="Only helps a reader to find the piece.")
    size: Text | None = Field(None, description="The same.")


_Object = dict[str, Any]


class JobRequest(Record):
    priority: Annotated[int, Field(ge=-MAX_PRIORITY, le=MAX_PRIORITY), Numeric] = Field(
        0, description="Higher goes first."
    )


class SearchRequest(JobRequest):
    search: Annotated[_Object, _described_as(Search)] | None = Field(
        None, description="The search flags. A budget of evaluations gives the same answer anywhere."
    )


class NewJob(SearchRequest):
    instance: Annotated[_Object, _described_as(Instance | CastInstance)] = Field(
        description="It is for a cast plan if it has format 3, or a plant with carriers."
    )


class FollowUp(SearchRequest):
    """What starts from a job that has ended."""

    only_if_running: StrictBool = Field(
        False, description="Refuse with a 409 if another job of the chain has the running plan."
    )

    @model_validator(mode="before")
    @classmethod
    def _takes_no_offer(cls, given: Any) -> Any:
        """The one flag of `promise` that is a request of its own."""
        if isinstance(given, dict) and "take" in given:
            raise ValueError("take: leave it out; once a promise has ended, POST its route /take a delivery")
        return given


#: By the kind of a replan's argument. JSON can name no file, and the job has its sequences.
_JSON: dict[Kind, Any] = {
    "moment": Text,
    "plan": Text,
    "progress": list[Annotated[_Object, _described_as(ProgressRow | CastProgressRow)]],
    "components": list[Annotated[_Object, _described_as(Component | Piece)]],
    "updates": list[Annotated[_Object, _described_as(Update)]],
    "ids": list[Name],
    "pairs": list[str],
    "count": Annotated[int, Field(ge=0, le=limits.COMPONENTS), Numeric],
    "hours": Hours,
}


def _field(argument: Argument, is_needed: bool) -> Any:
    kind, about, example = argument
    default = ... if is_needed else 0 if kind == "hours" else None
    field = Field(default, description=about, examples=[[example]] if example else None)
    return _JSON[kind] | None if default is None else _JSON[kind], field


def _body(name: str, command: str, request: Any) -> type[FollowUp]:
    fields = {
        key: _field(own, key in request.__required_keys__)
        for key, own in arguments_of(request).items()
        if own.kind in _JSON
    }
    return create_model(name, __base__=FollowUp, __doc__=f"The keys are the flags of `{command}`.", **fields)


Replan = _body("Replan", "reschedule", ReplanRequest)
Enquiry = _body("Enquiry", "promise", PromiseRequest)


class Trials(FollowUp):
    """The keys are the flags of `what-if`."""

    changes: list[str] | None = Field(
        None,
        alias="try",
        description="A text for each trial: KEY=VALUE, or several joined by `;`. By default, the usual ones.",
        examples=[["moulds.A=3"]],
    )


class Taking(JobRequest):
    """As `promise --take`."""

    delivery: Text = Field(description="safe, earliest, or the date to promise, such as an offer's delivery.")
    only_if_running: StrictBool = Field(
        False, description="Refuse with a 409 if another plan is running than the promise was asked of."
    )


class Mark(Record):
    pick: PositiveCount = Field(description="The plan's number in the job's result, from 1.")
    name: Name | None = Field(None, description="A new name for the chain.")
    replaces: str | None = Field(
        None,
        description='The job that you believe to be running, or "" for none. If another is, that is a 409.',
    )


class Queued(Output):
    id: str
    notices: list[str] = Field(description="What the command line would tell about the input.")


class Deleted(Output):
    id: str
    deleted: int = Field(description="How many jobs.")


class Ended(Output):
    id: str
    ended: bool = Field(description="False if this job had no running plan. Nothing has changed then.")


class BatchResults(Output):
    batch_id: str
    state: JobState
    slices_done: int
    evaluations: int
    results: list[Result | CastResult | WhatIf | Promise | CastWhatIf | CastPromise]


class Problems(Output):
    problems: list[str] = Field(description="Each names a place and a cause.")
