"""The API's OpenAPI description. Its schemas come from the pydantic models."""

import json
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from precast_workers.cluster.ids import JOB_ID
from precast_workers.cluster.status import STATES, BatchStatus, JobStatus, RunningPlan
from precast_workers.model.casts.result import CastResult
from precast_workers.model.casts.studies.answers import CastPromise, CastWhatIf
from precast_workers.model.line.result import Result
from precast_workers.model.line.studies.answers import Promise, WhatIf
from precast_workers.web.http_api.bodies import (
    BatchResults,
    Deleted,
    Ended,
    Enquiry,
    Mark,
    NewJob,
    Problems,
    Queued,
    Replan,
    Taking,
    Trials,
)
from precast_workers.web.http_api.examples import example_bodies
from precast_workers.web.serving.idempotency import LONGEST_KEY

BASE = "/api/precast"

_Data = dict[str, Any]
_SCHEMAS = "#/components/schemas/"
_ANSWERS = (Result, CastResult, WhatIf, Promise, CastWhatIf, CastPromise, BatchResults)
_BODIES = (NewJob, Replan, Enquiry, Trials, Taking, Mark)
_MODELS = (*_BODIES, Queued, Deleted, Ended, Problems, JobStatus, BatchStatus, RunningPlan, *_ANSWERS)
_REFUSALS = {
    400: "The request is wrong.",
    401: "It needs Flower's login.",
    403: "It comes from another site, or Flower is read-only.",
    404: "There is no such job.",
    409: "The job has not ended yet, or another job of its chain has the running plan.",
    413: "The body is too large, or took too long to read.",
    415: "The body is not declared as application/json, or is compressed.",
    422: "The Idempotency-Key came with another request before.",
    429: "Too many uploads or downloads are under way. Send it again.",
    503: "Redis cannot serve just now: send it again, with the same Idempotency-Key. Or the request needs "
    "more memory or time than Flower allows.",
}
_ALWAYS = (400, 401, 403, 503)
_JOB, _ID = (
    {"name": "id", "in": "path", "required": True, "description": about}
    | {"schema": {"type": "string", "pattern": f"^({pattern})$"}}
    for about, pattern in (
        ("A job's id.", JOB_ID.pattern),
        ("A job's id, or a batch's.", f"{JOB_ID.pattern}|batch-[0-9a-f]+"),
    )
)
_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "The same request with the same key and login gives the first job again, while that job "
    "exists. The key may be bare, or in double quotes, which do not count towards its length.",
    "schema": {"type": "string", "minLength": 1, "maxLength": LONGEST_KEY},
}


@cache
def description(prefix: str, has_login: bool) -> str:
    # Results leave out what is None, so the schemas for reading them also describe them as written.
    schemas = models_json_schema(
        [(model, "validation") for model in _MODELS], ref_template=_SCHEMAS + "{model}"
    )
    document = {
        "openapi": "3.1.0",
        "info": {
            "title": "precast-workers",
            "version": version("precast-workers"),
            "description": "Plans, replans and studies for precast concrete plants, and their running plans.",
        },
        "servers": [{"url": f"/{prefix}"}],
        "security": [{"login": []}] if has_login else [],
        "paths": {BASE + path: methods for path, methods in _paths().items()},
        "components": {
            "schemas": schemas[1]["$defs"],
            "securitySchemes": {"login": {"type": "http", "scheme": "basic"}},
        },
    }
    return json.dumps(document)


def _paths() -> _Data:
    status = _any_of(JobStatus, BatchStatus)
    return {
        "/jobs": {
            "get": _operation(
                "listJobs",
                "The jobs, newest last, as `precast jobs --json` prints them.",
                {"type": "array", "items": _any_of(JobStatus)},
                _query("state", "Only the jobs in this state.", type="string", enum=STATES),
                _query("limit", "Only the newest so many.", type="integer", minimum=1, maximum=10**9 - 1),
                _query("offset", "Skips the newest so many.", type="integer", minimum=0, maximum=10**9 - 1),
                _query("batch", "Only the jobs of this batch.", type="string"),
                more=[404, 429],
            ),
            "post": _queueing("queueJob", "Queue a line plan or a cast plan.", NewJob),
        },
        "/jobs/{id}": {
            "get": _operation("getStatus", "What `precast status --json` prints.", status, _ID, more=[429]),
            "delete": _operation(
                "deleteJob", "Remove it for good, whatever its state.", _any_of(Deleted), _ID
            ),
        },
        "/jobs/{id}/result": {
            "get": _operation(
                "getResult",
                "What `precast result --json` prints: the plans so far, if the job still runs.",
                _any_of(*_ANSWERS),
                _ID,
                _query("timetables", "Each line plan also lists its operations.", type="boolean"),
                more=[429],
            )
        },
        "/jobs/{id}/reschedule": {
            "post": _queueing("queueReplan", "Queue a replan of a job that has ended.", Replan, _JOB)
        },
        "/jobs/{id}/promise": {
            "post": _queueing("queuePromise", "Ask when an enquiry could be delivered.", Enquiry, _JOB)
        },
        "/jobs/{id}/what-if": {
            "post": _queueing("queueWhatIf", "Ask what changes to the plant would save.", Trials, _JOB)
        },
        "/jobs/{id}/take": {
            "post": _queueing("takeOffer", "Make a replan of a promise's offer, with its date.", Taking, _JOB)
        },
        "/jobs/{id}/running": {
            "post": _with_body(
                _operation(
                    "markRunning",
                    "Mark one of its plans as running, and end every other mark in its chain.",
                    _any_of(RunningPlan),
                    _JOB,
                ),
                Mark,
            ),
            "delete": _operation(
                "endRunning", "End its mark, so that its chain has no running plan.", _any_of(Ended), _JOB
            ),
        },
        "/running": {
            "get": _operation(
                "listRunning",
                "Each chain's running plan, by name.",
                {"type": "array", "items": _any_of(RunningPlan)},
            )
        },
        "/jobs/{id}/cancel": {"post": _operation("cancelJob", "Stop it, and keep its plans.", status, _ID)},
        "/openapi.json": {"get": _operation("getDescription", "This description.", {"type": "object"})},
    }


def _operation(name: str, summary: str, answer: _Data, *parameters: _Data, more: Iterable[int] = ()) -> _Data:
    refusals = _refusals(*_ALWAYS, *(404 for own in parameters if own["in"] == "path"), *more)
    return {
        "operationId": name,
        "summary": summary,
        "parameters": parameters,
        "responses": {"200": _response("Done.", answer), **refusals},
    }


def _with_body(operation: _Data, body: type[BaseModel]) -> _Data:
    examples = {kind: {"value": own} for kind, own in example_bodies()[operation["operationId"]].items()}
    content = {"application/json": {"schema": _any_of(body), "examples": examples}}
    refusals = _refusals(413, 415, 429, *[409] * (_JOB in operation["parameters"]))
    responses = dict(sorted((operation["responses"] | refusals).items()))
    return operation | {"requestBody": {"required": True, "content": content}, "responses": responses}


def _queueing(name: str, summary: str, body: type[BaseModel], *parameters: _Data) -> _Data:
    others = ["getStatus", "getResult", "cancelJob", "deleteJob"]
    others += ["markRunning", "queueReplan", "queuePromise", "queueWhatIf"] * (
        body in (NewJob, Replan, Taking)
    )
    others += ["takeOffer"] * (body is Enquiry)
    links = {other: {"operationId": other, "parameters": {"id": "$response.body#/id"}} for other in others}
    location = {"required": True, "description": "The job's status.", "schema": {"type": "string"}}
    operation = _operation(name, summary, _any_of(Queued), *parameters, _KEY)
    responses = operation["responses"]
    queued = {"description": "It is queued.", "headers": {"Location": location}, "links": links}
    responses |= {"201": responses.pop("200") | queued, **_refusals(422)}
    return _with_body(operation, body)


def _refusals(*statuses: int) -> _Data:
    return {str(status): _response(_REFUSALS[status], _any_of(Problems)) for status in sorted(statuses)}


def _response(about: str, schema: _Data) -> _Data:
    return {"description": about, "content": {"application/json": {"schema": schema}}}


def _query(name: str, about: str, **schema: object) -> _Data:
    return {"name": name, "in": "query", "description": about, "schema": schema}


def _any_of(*models: type[BaseModel]) -> _Data:
    references = [{"$ref": _SCHEMAS + model.__name__} for model in models]
    return references[0] if len(references) == 1 else {"anyOf": references}
