"""Reads a form's files as the command line would, says how they were read, and queues the jobs."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import filterfalse
from typing import Any, NamedTuple

from precast_workers.api.jobs import Question
from precast_workers.cluster.client import Client, RequestKey
from precast_workers.files.options import ReadContext, ReadOptions, Uploads
from precast_workers.files.readers.instances import read_with_facts
from precast_workers.files.readers.summary import instance_facts, read_as, sizes_of
from precast_workers.jobs.job import Job
from precast_workers.model.line.instance import Instance
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Choice, Message, is_warning
from precast_workers.web.forms.fields import AS_LABELS, LABELS, MOST_HEADINGS, Form
from precast_workers.web.serving.refusals import at_most, refusing


class Remark(NamedTuple):
    text: str
    #: The answers that would settle it.
    choices: list[Choice]


@dataclass
class Section:
    """What a page says about one job to be."""

    title: str
    summary: str = ""
    #: Labels and texts. A text without a label goes on from the one before.
    facts: list[tuple[str, str]] = field(default_factory=list)
    problems: list[Remark] = field(default_factory=list)
    warnings: list[Remark] = field(default_factory=list)
    notices: list[Remark] = field(default_factory=list)


@dataclass
class Reading:
    options: ReadOptions
    sections: list[Section] = field(default_factory=list)
    #: What each heading of the order books was read as, and what it could be given as.
    headings: dict[str, str | None] = field(default_factory=dict)
    meanings: list[str] = field(default_factory=list)
    #: Once they are queued.
    job_ids: list[str] = field(default_factory=list)

    @property
    def problem_count(self) -> int:
        return sum(len(section.problems) for section in self.sections)

    @property
    def warning_count(self) -> int:
        return sum(len(section.warnings) for section in self.sections)


class FormReader:
    """Gathers the jobs that a form asks for, and all that is wrong with it."""

    def __init__(self, client: Client, form: Form) -> None:
        self.client, self.form, self.reading = client, form, Reading(form.read_options())
        self._uploads = Uploads(form.contents)
        self.options = replace(self.reading.options, uploads=self._uploads)
        self.jobs: list[Job] = []
        #: A job, and the number of its plan that starting these marks as running.
        self.running: tuple[str, int] | None = None

    def add(self, question: Question, slots: int, notices: list[str]) -> None:
        worded = [Message(notice).worded(AS_LABELS) for notice in notices]
        self.jobs.append(question.job(self.form.search(), slots, worded))

    @contextmanager
    def section(self, title: str) -> Iterator[tuple[Section, list[str]]]:
        """Gives a list for notices. Bad input ends the block, and becomes the section's problems."""
        section, notices = Section(title), list[str]()
        self.reading.sections.append(section)
        try:
            yield section, notices
        except InputError as error:
            section.problems = sorted(self._remarks(error.messages), key=lambda remark: not remark.choices)
        section.warnings = self._remarks(filter(is_warning, notices))
        section.notices = self._remarks(filterfalse(is_warning, notices))
        self.reading.headings = dict(list(self._uploads.headings.items())[:MOST_HEADINGS])
        self.reading.meanings = list(self._uploads.meanings)

    def _remarks(self, texts: Iterable[str]) -> list[Remark]:
        def can_be_taken(choice: Choice) -> bool:
            """A message may have a mere placeholder for the heading."""
            return all(heading in self._uploads.headings for heading in choice.options.get("columns", ()))

        choices = {own.worded(AS_LABELS): own.choices for own in map(Message, texts)}
        return [
            Remark(text, list(filter(can_be_taken, choices.get(text, ())))) for text in at_most(list(choices))
        ]


def read_form(
    client: Client, body: bytes, content_type: str, key: str | None, read: Callable[[FormReader], None]
) -> Reading:
    """Starts the jobs if the form says so, and nothing is wrong."""
    form = Form(content_type, body)
    with refusing(AS_LABELS):
        read(reader := FormReader(client, form))
    if form.text("start") and reader.jobs and not reader.reading.problem_count:
        reader.reading.job_ids = client.submit_once(lambda: reader.jobs, RequestKey(key) if key else None)
        if reader.running:
            client.lay_out(*reader.running)
    return reader.reading


def read_order_books(reader: FormReader) -> None:
    form, slots = reader.form, reader.client.slots()
    if not form.files("books"):
        with reader.section("No order book yet"):
            raise InputError(f"{LABELS['books']}: choose a file, or try an example")
    for name in form.files("books"):
        with reader.section(name) as (section, notices):
            context = ReadContext(name, reader.options, notices.append)
            instance = read_with_facts(context, form.file("plant"))
            section.summary, section.facts = sizes_of(instance), list(_facts(instance, context.facts))
            reader.add(Question(instance), slots, notices)


def _facts(instance: Instance, found: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    yield "read as", read_as(found)
    if columns := found.get("columns"):
        yield (
            "columns",
            "; ".join(f"{own['column']} {own['heading']!r} as {own['read_as']}" for own in columns),
        )
    yield from instance_facts(instance)
