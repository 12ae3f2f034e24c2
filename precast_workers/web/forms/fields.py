"""A form as a browser has sent it, and what its fields are called."""

import re
from collections.abc import Callable, Collection
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from tornado.httputil import (
    HTTPFile,
    HTTPInputError,
    ParseBodyConfig,
    ParseMultipartConfig,
    parse_body_arguments,
)

from precast_workers.api.requests import Kind, arguments_of
from precast_workers.files.readers.typed_options import split_ids
from precast_workers.model import limits
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import labelled
from precast_workers.model.search import Search
from precast_workers.report.text import printable
from precast_workers.web.forms.answers import Answers, answers_for

#: By the Python argument that a field stands for.
FIELDS = {
    "books": "Order book",
    "plant": "Plant file",
    "date_order": "Dates",
    "decimal": "Decimals",
    "encoding": "Encoding",
    "sheet": "Sheet",
    "columns": "Headings",
    "finished_rows": "Finished rows of a new export",
    "kind": "Kind of plan",
    "carrier": "Carrier to plan by the hour",
    "overdue": "All orders are overdue",
    "pick": "Running plan",
    "at": "Moment",
    "progress": "Progress sheet",
    "add": "Rush orders",
    "book": "New export",
    "update": "Changed orders",
    "enquiry": "Enquiry",
    "drop": "Cancelled",
    "recast": "To make again",
    "station_down": "Stations down",
    "mould_away": "Moulds away",
    "extra_shift": "Extra shifts",
    "carrier_down": "Carriers down",
    "limit": "Daily limits",
    "pin": "Pins",
    "unpin": "Pins to lift",
    "shift": "Site delays",
    "delivery": "Delivery",
    "forget_before": "Leave out what was finished before",
    "max_moves": "Most moves",
    "freeze": "Hours to keep",
    "changes": "Changes to try",
    "trials": "Plant files to try",
    "time_limit": "How long to search",
    "just_in_time": "Hold components back",
    "lift_holds": "Lift the running plan's holds",
    "uncertainty": "Times vary by",
}
#: As a message names them.
LABELS = {name: f"“{label}”" for name, label in FIELDS.items()}
#: What a message may name, though no form has a field for it.
_ON_THE_COMMAND_LINE = {
    "algorithm": "the algorithm",
    "days": "a number of days",
    "evaluations": "evaluations",
    "file": "the first file",
    "generations": "generations",
    "held_until": "holds",
    "islands": "islands",
    "plan": "the running plan",
    "population": "the population",
    "robust": "a robust search",
    "save": "saving a plan",
    "seeds": "seeds",
    "sequence": "an order of work",
    "workers": "the number of cores",
}
WORDINGS = {name: f"{words} (on the command line)" for name, words in _ON_THE_COMMAND_LINE.items()} | LABELS
AS_LABELS = labelled(WORDINGS)
MOST_FILES = 100
#: Headings that a form offers to settle.
MOST_HEADINGS = 200
_PARSING = ParseBodyConfig(multipart=ParseMultipartConfig(max_parts=2_000))
#: A comma before three digits may as well set thousands apart.
_NUMBER = re.compile(r"-?(\d{1,9}|\d{0,9}(\.|,(?!\d{3}$))\d{1,15})", re.ASCII)


class Budget(NamedTuple):
    #: None for the search's default.
    seconds: int | None
    title: str
    about: str


BUDGETS = (
    Budget(None, "Usual", "Sized to the order book. The same files give the same plans."),
    Budget(5, "A quick look", "5 seconds."),
    Budget(60, "Thorough", "1 minute."),
    Budget(600, "Over a break", "10 minutes. For a thousand components or more."),
)


class Form:
    def __init__(self, content_type: str, body: bytes) -> None:
        values: dict[str, list[bytes]] = {}
        sent: dict[str, list[HTTPFile]] = {}
        try:
            parse_body_arguments(content_type, body, values, sent, config=_PARSING)
        except HTTPInputError as error:
            raise InputError(f"the form cannot be read: {error}") from None
        if (count := sum(map(len, sent.values()))) > MOST_FILES:
            raise InputError(f"there are {count:,} files; the limit is {MOST_FILES}")
        self._values = {name: [own.decode(errors="replace") for own in values[name]] for name in values}
        #: By the names that `files` gives. They are names only, and lead to no disk.
        self.contents: dict[str, bytes] = {}
        self._files = {field: [self._keep(file) for file in files] for field, files in sent.items()}
        #: By name, what a file's answers go by. The page gives one, which outlasts a mending of the file.
        self.keys = {name: f"no{index}" for index, name in enumerate(self.contents)}
        for field, names in self._files.items():
            keys = zip(names, self._values.get(f"{field}.key", ()), strict=False)
            self.keys |= {name: key for name, key in keys if re.fullmatch(r"\d{1,9}", key, re.ASCII)}

    def _keep(self, file: HTTPFile) -> str:
        # A browser sends a quotation mark in a name as %22.
        typed = printable(re.split(r"[/\\]", file.filename)[-1].replace("%22", '"').replace("\n", " "))
        path = PurePosixPath(
            typed.encode(errors="replace").decode()[-limits.NAME_LENGTH :].strip(" .") or "file"
        )
        name, copy = path.name, 1
        while self.contents.setdefault(name, file.body) != file.body:
            name = f"{path.stem} ({(copy := copy + 1)}){path.suffix}"
        return name

    def files(self, field: str) -> list[str]:
        return self._files.get(field, [])

    def file(self, field: str) -> str | None:
        if len(names := self.files(field)) > 1:
            raise InputError(f"{LABELS[field]}: takes one file, not {len(names)}")
        return names[0] if names else None

    def text(self, field: str) -> str:
        return self._values.get(field, [""])[-1].strip()

    def texts(self, field: str) -> list[str]:
        """Of a field that the form has several times."""
        return [own.strip() for own in self._values.get(field, ())]

    def lines(self, field: str) -> list[str]:
        return [line.strip() for line in self.text(field).splitlines() if line.strip()]

    def number(self, field: str, unit: str = "") -> float | None:
        if not (text := self.text(field)):
            return None
        if not _NUMBER.fullmatch(figure := text.removesuffix(unit).strip()):
            raise InputError(f"{LABELS[field]}: must be a number such as 20 or 1.5, not {text[:40]!r}")
        return float(figure.replace(",", "."))

    def whole_number(self, field: str) -> int | None:
        if (number := self.number(field)) is not None and number % 1:
            raise InputError(f"{LABELS[field]}: must be a whole number, not {number}")
        return None if number is None else int(number)

    def fill(self, request: type, ids: Collection[str]) -> Any:
        """A request, with each field read as its kind says. `ids` are those of the running plan."""
        readers: dict[Kind, Callable[[str], object]] = {
            "moment": lambda field: self.text(field) or None,
            "plan": self.whole_number,
            "sequence": lambda _: None,
            "ids": lambda field: [id_ for line in self.lines(field) for id_ in split_ids(line, ids)],
            "pairs": self.lines,
            "count": self.whole_number,
            "hours": self.number,
        }
        return {name: readers.get(own.kind, self.file)(name) for name, own in arguments_of(request).items()}

    def search(self) -> Search:
        return Search.of(
            time_limit=self.number("time_limit"),
            just_in_time=bool(self.text("just_in_time")),
            uncertainty=self.number("uncertainty", "%"),
        )

    def answers(self, key: str) -> Answers:
        return answers_for(key, self._values)


def progress_name(at: str) -> str:
    """Of the progress sheet for a moment, without its ending."""
    return re.sub(r"[^A-Za-z0-9.]+", "-", f"progress-{at[:40]}")
