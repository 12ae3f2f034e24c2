"""The errors that users are meant to see."""

import difflib
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple, Self

from precast_workers.model.messages.message import (
    MOST_NAMED,
    Message,
    Part,
    Spelling,
    for_python,
    problem,
    some_of,
)

_MOST_LISTED = 50


class PrecastError(Exception):
    """Something failed. The message says what, in words fit for a user."""

    @classmethod
    def saying(cls, *parts: Part | Exception) -> Self:
        return cls(Message(*parts))

    @classmethod
    def at(cls, place: Part, *cause: Part | Exception) -> Self:
        return cls(problem(place, *cause))

    def worded(self, spelling: Spelling) -> str:
        return Message(self).worded(spelling)


class InputError(PrecastError, ValueError):
    """The input is wrong. Each of `problems` names a place and a cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        #: The problems as data.
        self.messages = tuple(map(Message, problems))
        self.problems = tuple(map(str, problems))

    def __str__(self) -> str:
        return self.worded(for_python)

    def worded(self, spelling: Spelling) -> str:
        lines, count = [own.worded(spelling) for own in self.messages[:_MOST_LISTED]], len(self.messages)
        if count > _MOST_LISTED:
            lines.append(f"and {count - _MOST_LISTED} more")
        return lines[0] if count == 1 else "\n  ".join([f"{count} problems:", *lines])


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A hint to append to a message, or nothing if no known word is near."""
    known = list(known)
    # A mark that several projects use has its project in front.
    if whole := [repr(name) for name in dict.fromkeys(known) if name.lower().endswith(f"/{word.lower()}")]:
        return f"; did you mean {' or '.join(whole) if len(whole) < 4 else f'one of {some_of(whole)}'}?"
    near = _nearest(word, known)
    return f"; did you mean {near!r}?" if near else ""


def quote_with_hints(names: Sequence[str], known: Collection[str]) -> str:
    """For example "'whit' (nearest: 'white'), 'red'". Either of the two may be the misspelt one."""
    near = {name: _nearest(name, known) for name in names[:MOST_NAMED]}
    return some_of(f"{name!r} (nearest: {near[name]!r})" if near.get(name) else repr(name) for name in names)


def _nearest(word: str, known: Iterable[str]) -> str | None:
    by_lower = {name.lower(): name for name in known}
    near = difflib.get_close_matches(word[:100].lower(), by_lower, n=1, cutoff=0.6)
    return by_lower[near[0]] if near else None


KeyPath = tuple[str | int, ...]


class Flaw(NamedTuple):
    path: KeyPath
    cause: str


class Inconsistent(ValueError):
    """Carries flaws through pydantic with their places intact."""

    def __init__(self, flaws: list[Flaw]) -> None:
        super().__init__("; ".join(f"{'.'.join(map(str, path))}: {cause}" for path, cause in flaws))
        self.flaws = flaws


#: Says where a key path lies in the user's file, such as "orders.xlsx, row 4, column C"; None if it cannot.
Locator = Callable[[KeyPath], str | None]
