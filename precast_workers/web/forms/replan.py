"""The form for what follows a job: a replan, a promise or a what-if."""

import re
from datetime import date
from pathlib import PurePath
from typing import Any

from precast_workers.api.from_job import starting_from
from precast_workers.api.jobs import Question
from precast_workers.api.replanning import reader_for, replan_question
from precast_workers.api.requests import PromiseRequest, ReplanRequest, arguments_of
from precast_workers.api.studies import what_if_question
from precast_workers.files.options import Notify
from precast_workers.jobs.kinds import instance_in
from precast_workers.model.casts.result import CastResult
from precast_workers.model.line.result import Result
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import and_list, counted, warning
from precast_workers.web.forms.fields import LABELS, progress_name
from precast_workers.web.forms.moment import doubts_of_moment
from precast_workers.web.forms.pickers import CAST_CHANGES, LINE_CHANGES
from precast_workers.web.forms.plant_choices import PlantChoices
from precast_workers.web.forms.reading import FormReader
from precast_workers.web.forms.replan_facts import facts_of
from precast_workers.web.forms.search_time import timed
from precast_workers.web.serving.ended_results import ended_result

ASKS = ("replan", "promise", "what-if")


def read_follow_up(job_id: str, today: date, reader: FormReader) -> None:
    if (ask := reader.form.text("ask")) not in ASKS:
        raise InputError(f"the form cannot be read: it must ask for one of {', '.join(ASKS)}")
    if not (job := reader.client.status(job_id)).slices_done or job.active or job.study:
        reader.client.ended_result(job_id)  # Its refusal is not for the planner to mend.
    with reader.section(ask.capitalize()) as (section, notices):
        follow_up = _FollowUp(reader, job_id, job.casts, notices.append)
        follow_up.tell_of_unused(ask)
        question = {"replan": follow_up.replan, "promise": follow_up.promise, "what-if": follow_up.what_if}[
            ask
        ]()
        if question.rescheduling and reader.running:
            result = ended_result(reader.client, job_id)
            notices[:0] = doubts_of_moment(result, reader.running[1], question.rescheduling.at, today)
        section.summary = counted(len(question.instance.components), "piece" if job.casts else "component")
        reader.add(question, reader.client.slots(), notices)
        reader.jobs[-1], time = timed(reader.jobs[-1], reader.form.search())
        section.facts = [*facts_of(question), ("time", time)]


class _FollowUp:
    def __init__(self, reader: FormReader, job_id: str, casts: bool, notify: Notify) -> None:
        self._reader, self._form, self._notify = reader, reader.form, notify
        self._job_id, self._casts = job_id, casts

    def tell_of_unused(self, ask: str) -> None:
        """The page names the fields that are filled in for another question."""
        if unused := [LABELS[name] for name in dict.fromkeys(self._form.texts("unused")) if name in LABELS]:
            kept = "The form keeps that for the other questions."
            advice = " For a change to count here, replan with it first." * (ask != "replan")
            self._notify(warning(f"a {ask} does not count {and_list(unused)}. {kept}{advice}"))

    def replan(self) -> Question:
        result, request = self._begin(ReplanRequest)
        holds = bool(self._form.text("just_in_time"))
        request |= {
            "just_in_time": holds,
            "no_just_in_time": bool(self._form.text("lift_holds")) and not holds,
        }
        return replan_question(result, request, self._reader.options, self._notify)

    def promise(self) -> Question:
        result, request = self._begin(PromiseRequest)
        request["add"] = self._form.file("enquiry")
        running = reader_for(result, request, self._reader.options, self._notify)
        if request["add"] is None:
            raise InputError(f"{LABELS['enquiry']}: choose the file with the components that were asked for")
        return running.promise(request)

    def what_if(self) -> Question:
        form = self._form
        result, _ = starting_from(self._reader.client, self._job_id, {}, self._notify)
        if self._casts:
            result.lay_out(self._pick())
        plant = PlantChoices(instance_in(result))
        rows = [(own, row) for name, own in plant.trials.items() for row in own.rows(form, name)]
        words = [plant.trial_in_words(row) for _, row in rows]
        changes: list[Any] = [own.text(row) for own, row in rows]
        changes += [*form.lines("changes"), *map(PurePath, form.files("trials"))]
        question = what_if_question(result, changes, self._reader.options, self._notify)
        study: Any = question.study
        trials = list(study.trials)
        for index, own in enumerate(words):
            trials[index] = trials[index].replaced(description=own or trials[index].description)
        return question._replace(study=study.replaced(trials=tuple(trials)))

    def _pick(self) -> int:
        if (pick := self._form.whole_number("pick")) is None:
            raise InputError(f"{LABELS['pick']}: choose the plan that the floor is following")
        return pick

    def _begin(self, kind: type) -> tuple[Result | CastResult, Any]:
        given = self._given(kind)
        result, request = starting_from(self._reader.client, self._job_id, given, self._notify)
        self._reader.running = self._job_id, (pick := given["pick"])
        if result.laid_out not in (None, pick):
            said = f"the floor was given plan {result.laid_out}, but this counts plan {pick} as followed"
            self._notify(warning(f"{LABELS['pick']}: {said}"))
        return result, request

    def _given(self, kind: type) -> Any:
        form, lists = self._form, [name for name, own in arguments_of(kind).items() if own.kind == "ids"]
        # An id may hold a comma, which only the plan can tell.
        has_commas = any("," in form.text(name) for name in lists)
        ids = instance_in(ended_result(self._reader.client, self._job_id)).by_id if has_commas else ()
        request = form.fill(kind, ids) | {"pick": self._pick()}
        if (at := request["at"]) is None:
            raise InputError(f"{LABELS['at']}: say from when on the work is planned anew")
        for name, picker in (CAST_CHANGES if self._casts else LINE_CHANGES).items():
            request[picker.field] += map(picker.text, picker.rows(form, name))
        sheet = request["progress"] or ""
        if (dated := re.match(r"progress-\d[\dT.-]*\d", sheet)) and dated[0] != progress_name(at):
            self._notify(f"{sheet}: its name gives another moment than {LABELS['at']}; it is read as of {at}")
        return request
