"""Reads a form's files as the command line would, says how they were read, and queues the jobs."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import filterfalse, islice
from typing import NamedTuple

from precast_workers.api.from_job import mark_start
from precast_workers.api.jobs import Question
from precast_workers.cluster.client import Client, RequestKey
from precast_workers.files.options import Uploads
from precast_workers.jobs.job import Job
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Choice, Message, Place, is_warning
from precast_workers.web.forms.answers import TYPED, Answers
from precast_workers.web.forms.fields import AS_LABELS, MOST_HEADINGS, Form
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


class FileAnswers(NamedTuple):
    """What has been answered about a file, and what could be."""

    name: str
    key: str
    is_export: bool
    answers: Answers
    #: What each heading of an order book was read as, and what it could be given as.
    headings: Mapping[str, str | None]
    meanings: list[str]


@dataclass
class Reading:
    sections: list[Section] = field(default_factory=list)
    files: list[FileAnswers] = field(default_factory=list)
    #: Of the plant file, if it was given as an order book.
    plant_key: str = ""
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
        self.client, self.form, self.reading = client, form, Reading()
        self._keys = form.keys | {TYPED: TYPED}
        #: By the file's name.
        self.answers = {name: form.answers(key) for name, key in self._keys.items()}
        self._uploads = Uploads(form.contents, {name: self.answers[name].options for name in form.contents})
        # What the headings of a new export mean stays with the plan, for tomorrow's.
        export = self.answers[next(iter(form.files("book")), TYPED)].options
        #: For every reader. Each file is then read with its own answers.
        self.options = replace(self.answers[TYPED].options, columns=export.columns, uploads=self._uploads)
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

    def files(self) -> Iterator[FileAnswers]:
        for name, answers in self.answers.items():
            if name != TYPED or answers:
                headings = dict(islice(self._uploads.headings.get(name, {}).items(), MOST_HEADINGS))
                is_export, meanings = name in self.form.files("book"), self._uploads.meanings.get(name, [])
                yield FileAnswers(name, self._keys[name], is_export, answers, headings, meanings)

    def _remarks(self, texts: Iterable[str]) -> list[Remark]:
        messages = {own.worded(AS_LABELS): own for own in map(Message, texts)}
        return [
            Remark(text, list(self._choices(messages.get(text, Message()))))
            for text in at_most(list(messages))
        ]

    def _choices(self, message: Message) -> Iterator[Choice]:
        """Each says which file it is for: the one that the message names, or that has its headings."""
        places = (own.workbook or own.source if isinstance(own, Place) else own for own in message.parts)
        named = next((own for own in places if isinstance(own, str) and own in self.form.contents), TYPED)
        headings = self._uploads.headings
        for choice in message.choices:
            # A message may have a mere placeholder for the heading. A status word stands behind its own.
            asked = [{own, own.rpartition(": ")[0]} for own in choice.options.get("columns", ())]
            for name in (named, *reversed(headings)):
                if not any(own.isdisjoint(headings.get(name, ())) for own in asked):
                    yield choice._replace(options={**choice.options, "file": self._keys[name]})
                    break


def read_form(
    client: Client, body: bytes, content_type: str, key: RequestKey | None, read: Callable[[FormReader], None]
) -> Reading:
    """Starts the jobs if the form says so, and nothing is wrong."""
    form = Form(content_type, body)
    with refusing(AS_LABELS):
        read(reader := FormReader(client, form))
    reader.reading.files = list(reader.files())
    if form.text("start") and reader.jobs and not reader.reading.problem_count:
        reader.reading.job_ids = client.submit_once(lambda: reader.jobs, key)
        if reader.running:
            mark_start(client, *reader.running)
    return reader.reading
