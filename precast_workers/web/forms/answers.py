"""What a user has answered about a form's files. An answer holds for the one file that it was given for."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from precast_workers.files.options import ReadOptions
from precast_workers.model.messages.errors import InputError

#: In place of a file's key: the answers about what is typed into the form.
TYPED = ""
_READ_OPTIONS = ("encoding", "date_order", "decimal", "sheet", "finished_rows")
_DECISIONS = ("kind", "carrier", "overdue")


@dataclass(frozen=True)
class Answers:
    options: ReadOptions = field(default_factory=ReadOptions)
    #: By their names, the answers that say what is wanted, and not how to read.
    decisions: Mapping[str, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.decisions) or self.options != ReadOptions()


def field_name(name: str, key: str) -> str:
    """Of the field that holds an answer for the file with this key."""
    return f"{name}@{key}" if key else name


def answers_for(key: str, values: Mapping[str, Sequence[str]]) -> Answers:
    """What the fields hold, and on top of them the answer that was just clicked."""
    choice = _choice(values.get("choice", [""])[-1])
    clicked = choice if choice.get("file", TYPED) == key else {}

    def said(name: str) -> Any:
        return str(clicked.get(name, values.get(field_name(name, key), [""])[-1].strip())) or None

    pairs = zip(*(values.get(field_name(name, key), ()) for name in ("heading", "meaning")), strict=False)
    columns = {heading: meaning for heading, meaning in pairs if meaning} | clicked.get("columns", {})
    options = ReadOptions(**{name: said(name) for name in _READ_OPTIONS}, columns=columns)
    return Answers(options, {name: own for name in _DECISIONS if (own := said(name))})


def _choice(text: str) -> Mapping[str, Any]:
    try:
        choice = json.loads(text.strip() or "{}")
    except (ValueError, RecursionError):
        choice = None
    if not isinstance(choice, dict) or not isinstance(choice.get("columns", {}), dict):
        raise InputError("the form cannot be read: its answer is none that the page offers")
    return choice
