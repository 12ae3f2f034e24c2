"""Schedules precast concrete plants, on a laptop or on a Celery cluster.

The names here are the whole public API. Each is loaded when first used, so importing this starts nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from precast_workers.api import (
        evaluate,
        instance_schema,
        progress,
        read,
        read_running,
        reschedule,
        save,
        solve,
        submit,
    )
    from precast_workers.cluster.client import Client
    from precast_workers.cluster.status import BatchStatus, JobStatus
    from precast_workers.file_check import FileCheck, check
    from precast_workers.files import read_answer, read_result
    from precast_workers.model.errors import InputError, PrecastError
    from precast_workers.model.instance import Instance
    from precast_workers.model.result import Plan, Progress, Result
    from precast_workers.model.studies.answers import Promise, WhatIf
    from precast_workers.studies import promise, what_if

__all__ = [
    "BatchStatus",
    "Client",
    "FileCheck",
    "InputError",
    "Instance",
    "JobStatus",
    "Plan",
    "PrecastError",
    "Progress",
    "Promise",
    "Result",
    "WhatIf",
    "check",
    "evaluate",
    "instance_schema",
    "progress",
    "promise",
    "read",
    "read_answer",
    "read_result",
    "read_running",
    "reschedule",
    "save",
    "solve",
    "submit",
    "what_if",
]

_MODULES = {
    "BatchStatus": "cluster.status",
    "Client": "cluster.client",
    "FileCheck": "file_check",
    "InputError": "model.errors",
    "Instance": "model.instance",
    "JobStatus": "cluster.status",
    "Plan": "model.result",
    "PrecastError": "model.errors",
    "Progress": "model.result",
    "Promise": "model.studies.answers",
    "Result": "model.result",
    "WhatIf": "model.studies.answers",
    "check": "file_check",
    "promise": "studies",
    "read_answer": "files",
    "read_result": "files",
    "what_if": "studies",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES.get(name, 'api')}"), name)

    def __dir__() -> list[str]:
        return __all__
