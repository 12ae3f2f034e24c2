"""The form for what follows a job: a replan, a promise or a what-if."""

import re
from collections.abc import Callable, Iterator
from pathlib import PurePath
from typing import Any, cast

from precast_workers.api.jobs import Question
from precast_workers.api.replanning import ReplanReader
from precast_workers.api.requests import PromiseRequest, ReplanRequest
from precast_workers.api.studies import what_if_question
from precast_workers.files.options import Notify
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.result import Rescheduling, Result, instance_of
from precast_workers.model.line.studies.questions import WhatIfQuestion
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import counted, some_of
from precast_workers.report.line.replan import lag_sentences
from precast_workers.report.text import moment
from precast_workers.web import formatting
from precast_workers.web.forms.fields import LABELS, Form, progress_name
from precast_workers.web.forms.reading import FormReader
from precast_workers.web.serving.line_jobs import ended_line_result

_MOST_IDS = 20


def read_follow_up(job_id: str, reader: FormReader) -> None:
    result, slots = ended_line_result(reader.client, job_id), reader.client.slots()
    if (ask := reader.form.text("ask")) not in _QUESTIONS:
        raise InputError(f"the form cannot be read: it must ask for one of {', '.join(_QUESTIONS)}")
    with reader.section(ask.capitalize()) as (section, notices):
        notices += filter(None, [result.notice])
        question = _QUESTIONS[ask](reader, result, notices.append)
        section.summary = counted(len(question.instance.components), "component")
        section.facts = list(_facts(question))
        reader.add(question, slots, notices)


def _replan(reader: FormReader, result: Result, notify: Notify) -> Question:
    request = _request(reader.form, ReplanRequest, result, notify)
    reader.running = str(result.job_id), request["pick"]
    plan = ReplanReader(result, request, reader.options, notify)
    return plan.replan(
        request,
        just_in_time=bool(reader.form.search().just_in_time)
        if reader.form.text("lift_holds")
        else reader.form.search().just_in_time,
    )


def _promise(reader: FormReader, result: Result, notify: Notify) -> Question:
    request = _request(reader.form, PromiseRequest, result, notify) | {"add": reader.form.file("enquiry")}
    plan = ReplanReader(result, request, reader.options, notify)
    if request["add"] is None:
        raise InputError(f"{LABELS['enquiry']}: choose the file with the components that were asked for")
    return plan.promise(request)


def _what_if(reader: FormReader, result: Result, notify: Notify) -> Question:
    changes: list[str | PurePath] = [
        *reader.form.lines("changes"),
        *map(PurePath, reader.form.files("trials")),
    ]
    return what_if_question(result, changes, reader.options, notify)


_QUESTIONS: dict[str, Callable[[FormReader, Result, Notify], Question]] = {
    "replan": _replan,
    "promise": _promise,
    "what-if": _what_if,
}


def _request(form: Form, kind: type, result: Result, notify: Notify) -> Any:
    request = form.fill(kind, instance_of(result).by_id)
    if request["pick"] is None:
        raise InputError(f"{LABELS['pick']}: choose the plan that the floor is following")
    if (at := request["at"]) is None:
        raise InputError(f"{LABELS['at']}: say from when on the work is planned anew")
    sheet = request["progress"] or ""
    if (dated := re.match(r"progress-\d[\dT.-]*\d", sheet)) and dated[0] != progress_name(at):
        notify(f"{sheet}: its name gives another moment than {LABELS['at']}; it is read as of {at}")
    return request


def _facts(question: Question) -> Iterator[tuple[str, str]]:
    if isinstance(question.study, WhatIfQuestion):
        for index, trial in enumerate(question.study.trials):
            yield "" if index else "trials", trial.description
    if not isinstance(before := question.rescheduling, Rescheduling):
        return
    instance = cast(Instance, question.instance)
    yield "moment", instance.describe_moment(before.at)
    for index, sentence in enumerate(lag_sentences(before)):
        yield "" if index else "progress", sentence
    if not before.progress:
        yield "progress", "No sheet is given, so the plan counts as followed."
    groups = {
        "stay as they are": [id_ for ids in before.frozen.values() for id_ in ids],
        "enquiry" if question.study else "added": before.added,
        "cancelled": before.dropped,
        "changed": before.updated,
        "made again": before.recast,
        "placed anew": before.waiting,
        "on hold": [component.id for component in instance.on_hold],
    }
    for label, ids in groups.items():
        if ids:
            yield label, f"{counted(len(ids), 'component')}: {some_of(ids, _MOST_IDS)}"
    if before.forgotten:
        yield "left out", counted(before.forgotten, "finished component")
    if not question.study:
        end, cost = (
            moment(instance, before.baseline.makespan),
            formatting.number(before.baseline.cost),
        )
        yield "with no moves", f"ends {end}, cost {cost}" + ", the new orders last" * bool(before.newcomers)
