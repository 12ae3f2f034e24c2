"""An error or a notice as data, and how each front end words it."""

import re
import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from string import Formatter
from typing import Any, LiteralString, NamedTuple, Self

#: Where the flag does not follow from the Python name.
_FLAGS = {"columns": "column", "changes": "try", "save": "out", "delivery": "take"}
_WARNING = "Warning: "


class Place(NamedTuple):
    """Where in the user's files."""

    #: The file, and the sheet if it has some.
    source: str
    #: From 1. It is 0 for all of the source.
    row: int = 0
    #: The file alone, if `source` is a sheet.
    workbook: str | None = None


class Option(NamedTuple):
    """Something that the user can give, by its name in Python."""

    name: str
    #: A word for its value, such as FILE.
    value: str = ""


class Choice(NamedTuple):
    """One way to settle a file that can be read in several."""

    #: For a button.
    label: str
    #: The fields of `ReadOptions` that it sets.
    options: Mapping[str, Any]
    #: For someone who types no options. Without any, the sentence does not mention the choice.
    words: str = ""


class Command(NamedTuple):
    """Words about a command to type, which a page leaves out."""

    words: str


Part = str | Place | Option | Choice | Command
Spelling = Callable[[Option | Choice | Command], str]


class Message(str):
    """A string that is worded for Python, and keeps its parts for the other front ends.

    Text is never searched or rewritten, so a user's text stays as it is. An f-string would lose the parts:
    put a message into another as a part of it.
    """

    parts: tuple[Part, ...]

    def __new__(cls, *given: Part | Exception) -> Self:
        parts: list[Part] = []
        for own in given:
            part = _said_by(own) if isinstance(own, Exception) else own
            parts += part.parts if isinstance(part, Message) else [part]
        message = super().__new__(cls, _joined(parts, for_python))
        message.parts = tuple(parts)
        return message

    def worded(self, spelling: Spelling) -> str:
        return _joined(self.parts, spelling)

    @property
    def place(self) -> Place | None:
        return next((part for part in self.parts if isinstance(part, Place)), None)

    @property
    def choices(self) -> list[Choice]:
        return [part for part in self.parts if isinstance(part, Choice)]


def problem(place: Part, *cause: Part | Exception) -> Message:
    return Message(place, ": ", *cause)


def warning(*parts: Part | Exception) -> Message:
    """A notice that the plan may be wrong. Its first word marks it, also once it is stored as plain text."""
    return Message(_WARNING, *parts)


def is_warning(notice: str) -> bool:
    return notice.startswith(_WARNING)


def naming(sentence: LiteralString) -> Message:
    """For a sentence with several options, as in "give {pick} or {sequence}". Never for a user's text."""
    pieces = ((text, Option(name) if name else "") for text, name, *_ in Formatter().parse(sentence))
    return Message(*(part for piece in pieces for part in piece))


def read_as(meanings: Mapping[str, str]) -> Choice:
    """The choice that gives headings these meanings."""
    pairs = ", ".join(f"{heading}={meaning}" for heading, meaning in meanings.items())
    label = "Read " + ", ".join(f"{heading!r} as {meaning}" for heading, meaning in meanings.items())
    return Choice(label, {"columns": dict(meanings)}, f"“{pairs}”")


def in_reading_order(problems: Iterable[str]) -> list[str]:
    """Those without a row come first."""

    def position(text: str) -> tuple[str, int]:
        place = Message(text).place
        return (place.source, place.row) if place and place.row else ("", 0)

    return sorted(problems, key=position)


def for_python(part: Option | Choice | Command) -> str:
    if isinstance(part, Command):
        return part.words
    if isinstance(part, Option):
        return f"{part.name} {part.value}".rstrip()
    return ", ".join(f"{name}={value!r}" for name, value in part.options.items())


def as_flags(part: Option | Choice | Command) -> str:
    if isinstance(part, Command):
        return part.words
    if isinstance(part, Option):
        flag = "--" + _FLAGS.get(part.name, part.name).replace("_", "-")
        return "INSTANCE" if part.name == "file" else f"{flag} {part.value}".rstrip()
    flags = []
    for name, value in part.options.items():
        flag = as_flags(Option(name))
        if isinstance(value, Mapping):
            flags += [_for_shell(flag, f"{key}={own}") for key, own in value.items()]
        else:
            flags.append(f"{flag} {value}")
    return " ".join(flags)


def labelled(labels: Mapping[str, str]) -> Spelling:
    """For a form or a request, which has other names for some options, and no way to type a choice."""

    def spell(part: Option | Choice | Command) -> str:
        if isinstance(part, Option):
            return labels.get(part.name, part.name)
        return part.words if isinstance(part, Choice) else ""

    return spell


def _for_shell(flag: str, value: str) -> str:
    """Fit to be pasted, whatever the value holds."""
    quoted = shlex.quote(value) if re.search(r'["$`\\!%]', value) else f'"{value}"'
    return f"{flag}{'=' if value.startswith('-') else ' '}{quoted}"


def _said_by(error: Exception) -> str:
    return error.args[0] if len(error.args) == 1 and isinstance(error.args[0], Message) else str(error)


def _joined(parts: Iterable[Part], spelling: Spelling) -> str:
    def word(part: Part) -> str:
        if isinstance(part, Place):
            return f"{part.source}, row {part.row}" if part.row else part.source
        if isinstance(part, Choice) and not part.words:
            return ""
        return part if isinstance(part, str) else spelling(part)

    return "".join(map(word, parts))


MOST_NAMED = 8


def and_list(words: Sequence[str]) -> str:
    """For example "a, b and c"."""
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some_of(texts: Iterable[str], most: int = MOST_NAMED) -> str:
    """The first few of a list that may be long, as in "a, b and 12 more"."""
    listed = list(texts)
    more = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + more
