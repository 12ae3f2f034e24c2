"""Why a request is not served: a status, and problems in words fit for a user."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from tornado.web import HTTPError

from precast_workers.cluster.ids import KeyReused, StillActive, Superseded, UnknownJob
from precast_workers.model.messages.errors import InputError, PrecastError
from precast_workers.model.messages.message import Message, Spelling, for_python

_STATUSES = ((UnknownJob, 404), (StillActive, 409), (Superseded, 409), (KeyReused, 422), (InputError, 400))
#: A wrong column of a large table is a problem in each of its rows.
MOST_PROBLEMS = 1_000


class Refusal(PrecastError):
    def __init__(self, status: int, *problems: str) -> None:
        super().__init__(status, *problems)
        self.status, self.problems = status, problems

    def __str__(self) -> str:
        return str(InputError(*self.problems))

    @classmethod
    def of(cls, error: PrecastError | HTTPError, spelling: Spelling = for_python) -> "Refusal":
        if isinstance(error, Refusal):
            return error
        if isinstance(error, HTTPError):
            return cls(error.status_code, error.get_message() or str(error))
        status = next((status for kind, status in _STATUSES if isinstance(error, kind)), 503)
        messages = error.messages if isinstance(error, InputError) else [Message(error)]
        return cls(status, *at_most([message.worded(spelling) for message in messages]))


@contextmanager
def refusing(spelling: Spelling) -> Iterator[None]:
    """Words an error for the front end that asked."""
    try:
        yield
    except PrecastError as error:
        raise Refusal.of(error, spelling) from None


def at_most(messages: Sequence[str]) -> list[str]:
    more = len(messages) - MOST_PROBLEMS
    return [*messages[:MOST_PROBLEMS], *([f"and {more:,} more"] if more > 0 else [])]
