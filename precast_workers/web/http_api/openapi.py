"""The API's OpenAPI description. Its schemas come from the pydantic models."""

import json
from functools import cache
from importlib.metadata import version
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from precast_workers.cluster.status import STATES, BatchStatus, JobStatus
from precast_workers.files.export.examples import example_file
from precast_workers.model.casts.result import CastResult
from precast_workers.model.casts.studies.answers import CastPromise, CastWhatIf
from precast_workers.model.line.result import Result
from precast_workers.model.line.studies.answers import Promise, WhatIf
from precast_workers.web.http_api.bodies import BatchResults, Deleted, NewJob, Problems, Queued, Replan

BASE = "/api/precast"
LONGEST_KEY = 255

_Data = dict[str, Any]
_SCHEMAS = "#/components/schemas/"
_ANSWERS = (Result, CastResult, WhatIf, Promise, CastWhatIf, CastPromise, BatchResults)
_MODELS = (NewJob, Replan, Queued, Deleted, Problems, JobStatus, BatchStatus, *_ANSWERS)
_REFUSALS = {
    400: "The request is wrong.",
    401: "It needs Flower's login.",
    403: "It comes from another site, or Flower is read-only.",
    404: "There is no such job.",
    409: "The job has not ended yet.",
    413: "The body is too large, or took too long to read.",
    415: "The body is not declared as application/json.",
    422: "The Idempotency-Key came with another request before.",
    429: "Too many uploads are under way. Send it again.",
    503: "Redis cannot serve just now. Send it again, with the same Idempotency-Key.",
}
_ALWAYS = (400, 401, 403, 503)
_ID = {
    "name": "id",
    "in": "path",
    "required": True,
    "description": "A job's id. All routes but reschedule also take a batch's.",
    "schema": {"type": "string", "pattern": "^([0-9a-f]{12}|batch-[0-9a-f]+)$"},
}
_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "The same request with the same key gives the first job again, while that job exists.",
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
            "description": "Queue plans and replans for precast concrete plants, and fetch their results.",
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
    status, search = _any_of(JobStatus, BatchStatus), {"evaluations": 100_000}
    paper, rush = (json.loads(example_file(name)) for name in ("paper.json", "paper-rush.json"))
    replan = {"at": 2.5, "pick": 1, "add": rush["components"], "max_moves": 5, "search": search}
    return {
        "/jobs": {
            "get": _operation(
                "listJobs",
                "The jobs, newest last, as `precast jobs --json` prints them.",
                {"type": "array", "items": _any_of(JobStatus)},
                _query("state", "Only the jobs in this state.", type="string", enum=STATES),
                _query("limit", "Only the newest so many.", type="integer", minimum=1, maximum=10**9 - 1),
            ),
            "post": _queueing("queueJob", "Queue a job.", NewJob, {"instance": paper, "search": search}),
        },
        "/jobs/{id}": {
            "get": _operation("getStatus", "What `precast status --json` prints.", status, _ID),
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
            )
        },
        "/jobs/{id}/reschedule": {
            "post": _queueing(
                "queueReplan", "Queue a replan of a line plan that has ended.", Replan, replan, _ID
            )
        },
        "/jobs/{id}/cancel": {"post": _operation("cancelJob", "Stop it, and keep its plans.", status, _ID)},
        "/openapi.json": {"get": _operation("getDescription", "This description.", {"type": "object"})},
    }


def _operation(name: str, summary: str, answer: _Data, *parameters: _Data) -> _Data:
    return {
        "operationId": name,
        "summary": summary,
        "parameters": parameters,
        "responses": {"200": _response("Done.", answer), **_refusals(*_ALWAYS, *[404] * (_ID in parameters))},
    }


def _queueing(name: str, summary: str, body: type[BaseModel], example: _Data, *parameters: _Data) -> _Data:
    links = {
        other: {"operationId": other, "parameters": {"id": "$response.body#/id"}}
        for other in ("getStatus", "getResult", "queueReplan", "cancelJob", "deleteJob")
    }
    location = {"required": True, "description": "The job's status.", "schema": {"type": "string"}}
    queued = _response("It is queued.", _any_of(Queued)) | {"headers": {"Location": location}, "links": links}
    content = {"application/json": {"schema": _any_of(body), "example": example}}
    return {
        "operationId": name,
        "summary": summary,
        "parameters": [*parameters, _KEY],
        "requestBody": {"required": True, "content": content},
        "responses": {
            "201": queued,
            **_refusals(*_ALWAYS, 413, 415, 422, 429, *(404, 409) * len(parameters)),
        },
    }


def _refusals(*statuses: int) -> _Data:
    return {str(status): _response(_REFUSALS[status], _any_of(Problems)) for status in sorted(statuses)}


def _response(about: str, schema: _Data) -> _Data:
    return {"description": about, "content": {"application/json": {"schema": schema}}}


def _query(name: str, about: str, **schema: object) -> _Data:
    return {"name": name, "in": "query", "description": about, "schema": schema}


def _any_of(*models: type[BaseModel]) -> _Data:
    references = [{"$ref": _SCHEMAS + model.__name__} for model in models]
    return references[0] if len(references) == 1 else {"anyOf": references}
