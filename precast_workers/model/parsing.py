"""Turns plain data into a validated model, or into messages that name the place and the cause."""

import reprlib
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from precast_workers.model.fields import FIGURE, TABLE
from precast_workers.model.messages.errors import (
    Flaw,
    Inconsistent,
    InputError,
    KeyPath,
    Locator,
    did_you_mean,
)
from precast_workers.model.messages.message import Message, problem
from precast_workers.model.orders.component import NORM_KEYS
from precast_workers.model.process import DEFAULT_STAGES

_Model = TypeVar("_Model", bound=BaseModel)
_CAUSES = {
    "missing": "is missing",
    "finite_number": "must be a finite number, not {input}",
    "float_parsing": "must be a number, not {input}",
    "float_type": "must be a number, not {input}",
    "int_parsing": "must be a whole number, not {input}",
    "int_type": "must be a whole number, not {input}",
    "int_from_float": "must be a whole number, not {input}",
    "bool_parsing": "must be true or false, not {input}",
    "bool_type": "must be true or false, not {input}",
    "string_type": "must be text, not {input}",
    "string_too_short": "is empty",
    "too_short": "is empty",
    "list_type": "must be a list, not {input}",
    "tuple_type": "must be a list, not {input}",
    "dict_type": "must be a table of keys and values, not {input}",
    "model_type": "must be a table of keys and values, not {input}",
    "greater_than": "must be more than {gt}, not {input}",
    "greater_than_equal": "must be at least {ge}, not {input}",
    "less_than": "must be less than {lt}, not {input}",
    "less_than_equal": "must be at most {le}, not {input}",
    "literal_error": "must be {expected}, not {input}",
    "datetime_from_date_parsing": "must be a date such as 2027-03-01T08:00, not {input}",
    "date_from_datetime_parsing": "must be a date such as 2027-03-12, not {input}",
    "timezone_naive": "has a time zone; give the plant's local time without one",
}


def require_format(data: object, source: str, newest: int) -> None:
    version = data.get("format") if isinstance(data, Mapping) else None
    if isinstance(version, int) and version > newest:
        raise InputError(
            f"{source}: format {version} is newer than this release reads (up to {newest}); "
            "upgrade precast-workers"
        )


def parse(model: type[_Model], data: object, source: str, locate: Locator | None = None) -> _Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        problems = [
            problem((locate and locate(path)) or describe_place(source, path, data), cause)
            for path, cause in _flaws(model, error.errors())
        ]
        raise InputError(*dict.fromkeys(problems)) from None


def _flaws(model: type[BaseModel], errors: list[ErrorDetails]) -> Iterator[Flaw]:
    for error in errors:
        path, context = error["loc"], error.get("ctx", {})
        if isinstance(inconsistent := context.get("error"), Inconsistent):
            yield from (Flaw((*path, *flaw.path), flaw.cause) for flaw in inconsistent.flaws)
            continue
        if error["type"] == "too_short" and error["input"]:
            continue  # Only short because its entries failed, and they say why.
        if "buffer" in path[:-1]:
            # A number or a list: pydantic reports both readings, and only the one that was meant helps.
            at = path.index("buffer") + 1
            as_list = "tuple" in str(path[at])
            if as_list != (len(path) > at + 1 or isinstance(error["input"], list | tuple)):
                continue
            path = path[:at] + path[at + 1 :]
        # Pydantic marks a bad key, and says which reading of a changeover it tried.
        path = tuple(key for key in path if key not in ("[key]", FIGURE, TABLE))
        yield Flaw(path, _cause(model, error))


def _cause(model: type[BaseModel], error: ErrorDetails) -> str:
    path, context = error["loc"], error.get("ctx", {})
    if error["type"] == "extra_forbidden":
        owner = _owner(model, path[:-1]) or model
        known = [field.alias or name for name, field in owner.model_fields.items()]
        known += list(NORM_KEYS) * (path[0] in ("components", "on_hold") and len(path) == 3)
        return "unknown key" + (did_you_mean(str(path[-1]), known) or f"; the keys are {', '.join(known)}")
    if error["type"] == "value_error":
        return Message(context["error"])
    shown = "empty" if error["input"] is None else reprlib.repr(error["input"])
    if error["type"] == "greater_than_equal" and context["ge"] == 0:
        return f"must not be negative, but is {shown}"
    if error["type"] in _CAUSES:
        bounds = {
            key: f"{value:,.15g}" if isinstance(value, float) else value for key, value in context.items()
        }
        return _CAUSES[error["type"]].format(input=shown, **bounds)
    return error["msg"][0].lower() + error["msg"][1:]


def _owner(kind: Any, path: KeyPath) -> type[BaseModel] | None:
    """The model that a path leads to from a type."""
    inner = get_args(kind)
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        fields = {field.alias or name: field.annotation for name, field in kind.model_fields.items()}
        # Any other key is pydantic's name for a member of a union.
        return _owner(fields.get(str(path[0]), kind), path[1:]) if path else kind
    if get_origin(kind) in (dict, list, tuple):
        path = path[1:]
    return next(filter(None, (_owner(own, path) for own in inner)), None)


def describe_place(source: str, path: KeyPath, data: Any) -> str:
    """For example "march.json: component 'W1', hours (casting)"."""
    words: list[str] = []
    node = data
    for parent, key in zip((None, *path), path, strict=False):
        node = _child(node, key)
        if isinstance(key, str):
            words.append(key)
        elif parent in ("components", "plants", "stages"):
            name = _child(node, "id" if parent == "components" else "name")
            label = (
                reprlib.repr(str(name)) if isinstance(name, str | int) and name != "" else f"no. {key + 1}"
            )
            words[-1] = f"{words[-1][:-1]} {label}"
        elif parent == "hours" and (stage := _stage_name(data, key)):
            words[-1] += f" ({stage})"
        else:
            words.append(f"entry {key + 1}")
    return problem(source, ", ".join(words)) if words else source


def _child(node: Any, key: str | int) -> Any:
    if isinstance(node, BaseModel):
        return getattr(node, str(key), None)
    try:
        return node[key]
    except (LookupError, TypeError):
        return None


def _stage_name(data: Any, index: int) -> Any:
    return _child(_child(_child(data, "stages") or DEFAULT_STAGES, index), "name")
