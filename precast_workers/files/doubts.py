"""What a reader cannot settle by itself, as data, so that a page can ask about it.

Messages stay plain strings. A reader notes each way to settle a doubt while it words the message.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, NamedTuple

DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


class Choice(NamedTuple):
    label: str
    #: The fields of `ReadOptions` that it sets.
    options: Mapping[str, Any]


@dataclass
class Doubts:
    #: By the words with which a message mentions them, and by label.
    offers: dict[str, dict[str, Choice]] = field(default_factory=dict)
    #: Those of the order books, with what each was read as; None if it was not.
    headings: dict[str, str | None] = field(default_factory=dict)
    #: What a heading can be given as.
    meanings: list[str] = field(default_factory=list)

    def choices_in(self, message: str) -> list[Choice]:
        """A reader also tries cells that it then drops, so only what a message mentions counts."""
        return [own for words, choices in self.offers.items() if words in message for own in choices.values()]


_doubts = ContextVar[Doubts | None]("doubts", default=None)


@contextmanager
def noting_doubts() -> Iterator[Doubts]:
    token = _doubts.set(doubts := Doubts())
    try:
        yield doubts
    finally:
        _doubts.reset(token)


def offered(words: str, label: str, **options: Any) -> str:
    """Returns `words`, and notes that a message with them can be settled by these options."""
    if (doubts := _doubts.get()) is not None:
        doubts.offers.setdefault(words, {})[label] = Choice(label, options)
    return words


def flag_or_choice(flag: str, words: str, label: str, **options: Any) -> str:
    """The flag that settles a doubt, or where a page will ask, the words for that choice."""
    return flag if _doubts.get() is None else offered(words, label, **options)


def note_headings(headings: Mapping[str, str | None], meanings: Iterable[str]) -> None:
    if (doubts := _doubts.get()) is not None:
        doubts.headings |= headings
        doubts.meanings = list(dict.fromkeys([*doubts.meanings, *meanings]))
