"""Schedules precast concrete plants, on a laptop or on a Celery cluster.

The names here are the whole public API. Each is loaded when first used, so importing this starts nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from precast_workers.api.reading import (
        FileCheck as FileCheck,
        check as check,
        instance_schema as instance_schema,
        read as read,
        read_running as read_running,
    )
    from precast_workers.api.replanning import progress as progress, reschedule as reschedule
    from precast_workers.api.saving import save as save
    from precast_workers.api.scoring import evaluate as evaluate
    from precast_workers.api.solving import casts as casts, solve as solve, submit as submit
    from precast_workers.api.studies import promise as promise, take_offer as take_offer, what_if as what_if
    from precast_workers.cluster.client import Client as Client
    from precast_workers.cluster.status import (
        BatchStatus as BatchStatus,
        JobStatus as JobStatus,
        RunningPlan as RunningPlan,
    )
    from precast_workers.files.readers.instances import read_answer as read_answer, read_result as read_result
    from precast_workers.model.casts.instance import CastInstance as CastInstance
    from precast_workers.model.casts.plan import CastPlan as CastPlan
    from precast_workers.model.casts.result import CastResult as CastResult
    from precast_workers.model.casts.studies.answers import (
        CastPromise as CastPromise,
        CastWhatIf as CastWhatIf,
    )
    from precast_workers.model.line.instance import Instance as Instance
    from precast_workers.model.line.result import Plan as Plan, Result as Result
    from precast_workers.model.line.studies.answers import Promise as Promise, WhatIf as WhatIf
    from precast_workers.model.messages.errors import InputError as InputError, PrecastError as PrecastError
    from precast_workers.model.search import Progress as Progress

_NAMES = {
    "api.reading": ["FileCheck", "check", "instance_schema", "read", "read_running"],
    "api.replanning": ["progress", "reschedule"],
    "api.saving": ["save"],
    "api.scoring": ["evaluate"],
    "api.solving": ["casts", "solve", "submit"],
    "api.studies": ["promise", "take_offer", "what_if"],
    "cluster.client": ["Client"],
    "cluster.status": ["BatchStatus", "JobStatus", "RunningPlan"],
    "files.readers.instances": ["read_answer", "read_result"],
    "model.casts.instance": ["CastInstance"],
    "model.casts.plan": ["CastPlan"],
    "model.casts.result": ["CastResult"],
    "model.casts.studies.answers": ["CastPromise", "CastWhatIf"],
    "model.line.instance": ["Instance"],
    "model.line.result": ["Plan", "Result"],
    "model.line.studies.answers": ["Promise", "WhatIf"],
    "model.messages.errors": ["InputError", "PrecastError"],
    "model.search": ["Progress"],
}

if not TYPE_CHECKING:
    __all__ = sorted(name for names in _NAMES.values() for name in names)

    def __getattr__(name: str) -> Any:
        for module, names in _NAMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
