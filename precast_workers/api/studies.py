"""Questions to an order book or a running plan, what-if and promise, and the taking of an offer."""

from collections.abc import Iterable, Mapping
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any, Unpack, cast, overload

from precast_workers.api.jobs import Question, SolveOptions, notify_of, run
from precast_workers.api.replanning import reader_for
from precast_workers.api.requests import (
    CellOptions,
    FormatOptions,
    PromiseRequest,
    read_options,
    with_keywords,
)
from precast_workers.api.same_morning import tell_of_same_morning
from precast_workers.files.options import Notify, ReadOptions
from precast_workers.files.readers.trials import Change, read_trials
from precast_workers.files.readers.typed_options import When, read_day, read_moment
from precast_workers.jobs.kinds import with_baseline
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.result import CastResult
from precast_workers.model.casts.studies.answers import CastPromise, CastWhatIf
from precast_workers.model.casts.studies.questions import CastTrial, CastWhatIfQuestion
from precast_workers.model.casts.studies.taking import take_cast_offer
from precast_workers.model.casts.studies.usual_trials import usual_trials as usual_cast_trials
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.result import Rescheduling, Result, instance_of
from precast_workers.model.line.studies.answers import Promise, WhatIf
from precast_workers.model.line.studies.questions import WhatIfQuestion
from precast_workers.model.line.studies.taking import take_line_offer
from precast_workers.model.line.studies.usual_trials import usual_trials
from precast_workers.model.line.uncertainty import with_past
from precast_workers.model.messages.errors import InputError, PrecastError
from precast_workers.model.messages.message import Message, Option
from precast_workers.model.offers import NAMED_OFFERS
from precast_workers.model.plan_kinds import refuse_line_options

Changes = Change | Iterable[Change]
_NO_WORK = "the order book has no work left, so there is nothing to try"


class WhatIfOptions(CellOptions, SolveOptions):
    pass


class PromiseArguments(PromiseRequest, FormatOptions, SolveOptions):
    pass


@overload
def what_if(book: Instance | Result, changes: Changes = (), **options: Unpack[WhatIfOptions]) -> WhatIf: ...
@overload
def what_if(
    book: CastInstance | CastResult, changes: Changes = (), **options: Unpack[WhatIfOptions]
) -> CastWhatIf: ...
@with_keywords
def what_if(
    book: Instance | Result | CastInstance | CastResult,
    changes: Changes = (),
    **options: Unpack[WhatIfOptions],
) -> WhatIf | CastWhatIf:
    """What each change to the plants would save. The budget is for each trial.

    A change is a plant file, "KEY=VALUE", or a dict of values by key. Without any, the usual ones are tried.
    Of a replan's result, what had begun stays as it was. A cast plan's trials start from the plan that was
    laid out, and its book is planned first.
    """
    return run_what_if(book, changes, read_options(options), options)


def run_what_if(
    book: Instance | Result | CastInstance | CastResult,
    changes: Changes,
    reading: ReadOptions,
    options: SolveOptions,
) -> WhatIf | CastWhatIf:
    notify = notify_of(options)
    if not isinstance(book, CastInstance | CastResult):
        return cast(WhatIf, run(what_if_question(book, changes, reading, notify), options))
    refuse_line_options(options)
    instance = book.instance if isinstance(book, CastResult) else book
    trials = _cast_trials(instance, changes, reading, notify)
    if not isinstance(book, CastResult) or book.is_empty:
        book = cast(CastResult, run(Question(instance), options))
    return cast(CastWhatIf, run(_asked_of_casts(book, trials), options))


def what_if_question(
    book: Instance | Result | CastResult, changes: Changes, reading: ReadOptions, notify: Notify
) -> Question:
    """A cast plan's trials start from the plan that was laid out."""
    if isinstance(book, CastResult):
        return _asked_of_casts(book, _cast_trials(book.instance, changes, reading, notify))
    instance, previous = instance_of(book), None
    if isinstance(book, Result):
        instance, previous = with_past(instance, book.rescheduling), book.job_id
    trials = read_trials(instance, _listed(changes), reading, notify) or usual_trials(instance, notify)
    if not trials:
        raise InputError(_NO_WORK)
    return Question(instance, None, WhatIfQuestion(trials=tuple(trials)), previous)


def _cast_trials(
    instance: CastInstance, changes: Changes, reading: ReadOptions, notify: Notify
) -> list[CastTrial]:
    if not instance.to_cast:
        raise InputError(_NO_WORK)
    trials = read_trials(instance, _listed(changes), reading, notify) or usual_cast_trials(instance, notify)
    if not trials:
        raise InputError.saying(
            "none of the usual trials applies to these plants; name one with ", Option("changes")
        )
    return trials


def _asked_of_casts(book: CastResult, trials: list[CastTrial]) -> Question:
    study = CastWhatIfQuestion(trials=tuple(trials), plan=book.pick(book.number_to_show()))
    return Question(book.instance, None, study, book.job_id)


def _listed(changes: Changes) -> list[Change]:
    return [changes] if isinstance(changes, str | PathLike | Mapping) else list(changes)


@overload
def promise(running: CastResult, **arguments: Unpack[PromiseArguments]) -> CastPromise: ...
@overload
def promise(running: Result | Instance, **arguments: Unpack[PromiseArguments]) -> Promise: ...
@with_keywords
def promise(
    running: Result | CastResult | Instance, **arguments: Unpack[PromiseArguments]
) -> Promise | CastPromise:
    """When the enquiry `add` could be delivered, and what the others pay. The running plan is left as it is.

    The enquiry's due dates and costs are ignored. The other arguments are those of `reschedule`, and their
    changes are not charged to the enquiry.
    """
    reader = reader_for(running, arguments, read_options(arguments), notify_of(arguments))
    return cast(Promise | CastPromise, run(reader.promise(arguments), arguments))


@overload
def take_offer(
    running: CastResult, *, delivery: When, **arguments: Unpack[PromiseArguments]
) -> CastResult: ...
@overload
def take_offer(
    running: Result | Instance, *, delivery: When, **arguments: Unpack[PromiseArguments]
) -> Result: ...
@with_keywords
def take_offer(
    running: Result | CastResult | Instance, *, delivery: When, **arguments: Unpack[PromiseArguments]
) -> Result | CastResult:
    """Asks the promise, and gives an offer's plan as a replan's result, in which the enquiry is promised.

    `delivery` is "safe", "earliest" or a date. For a date it takes the best offer that delivers by then, and
    one that makes nobody later if there is one.
    """
    reading = read_options(arguments)
    question = reader_for(running, arguments, reading, notify_of(arguments)).promise(arguments)
    return run_taking(question, delivery, reading, arguments)


def run_taking(
    question: Question, delivery: When, reading: ReadOptions, options: SolveOptions, file: Path | None = None
) -> Result | CastResult:
    """`file` has the running plan."""
    wanted: Any = wanted_offer(question.instance, delivery, reading)
    study, notify = run(question, options), notify_of(options)
    if study.is_empty or study.state != "done":
        raise PrecastError(
            f"the promise is {study.state}, so no offer was taken. {study.error or ''}".strip()
        )
    if isinstance(study, CastPromise):
        tell_of_same_morning(question, notify, file)
        return with_baseline(take_cast_offer(study, wanted))
    return take_line_offer(cast(Promise, study), cast(Rescheduling, question.rescheduling), wanted, notify)


def wanted_offer(
    instance: Instance | CastInstance, delivery: When, reading: ReadOptions
) -> str | float | date:
    if (word := str(delivery).strip().lower()) in NAMED_OFFERS:
        return word
    place = Message(Option("delivery"), f" {delivery}")
    if word.isalpha() or not word or (word.isdecimal() and isinstance(instance, CastInstance)):
        raise InputError.at(place, "must be safe, earliest, or a date such as 2027-03-12")
    if isinstance(instance, CastInstance):
        return read_day(instance.start, delivery, place, reading.date_order)
    return read_moment(instance, delivery, place, reading.date_order, alone="end")
