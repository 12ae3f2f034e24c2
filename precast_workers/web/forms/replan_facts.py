"""What "How it was read" says of a replan, a promise or a what-if."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import cast

from precast_workers.api.jobs import Question
from precast_workers.model.casts.day_names import long_day_name
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.rescheduling import CastRescheduling
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.result import Rescheduling
from precast_workers.model.messages.message import counted, some_of
from precast_workers.report.line.replan import lag_sentences
from precast_workers.report.text import moment
from precast_workers.web import formatting

Facts = Iterator[tuple[str, str]]
_MOST_IDS = 20
_FOLLOWED = "No sheet is given, so the plan counts as followed."


def facts_of(question: Question) -> Facts:
    if trials := getattr(question.study, "trials", None):
        yield from _under("trials", (trial.description for trial in trials))
    elif isinstance(before := question.rescheduling, CastRescheduling):
        yield from _of_casts(cast(CastInstance, question.instance), before, bool(question.study))
    elif before:
        yield from _of_line(cast(Instance, question.instance), before, bool(question.study))


def _under(label: str, sentences: Iterable[str]) -> Facts:
    return (("" if index else label, sentence) for index, sentence in enumerate(sentences))


def _of_line(instance: Instance, before: Rescheduling, is_promise: bool) -> Facts:
    yield "moment", instance.describe_moment(before.at)
    yield from _under("progress", list(lag_sentences(before)) or [_FOLLOWED])
    yield from _under("plant", before.read_back or ())
    groups = {
        "stay as they are": [id_ for ids in before.frozen.values() for id_ in ids],
        **_orders(before, is_promise),
        "placed anew": before.waiting,
        "on hold": [component.id for component in instance.on_hold],
    }
    yield from _listed(groups, "component")
    if before.forgotten:
        yield "left out", counted(before.forgotten, "finished component")
    if not is_promise:
        end, cost = moment(instance, before.baseline.makespan), formatting.number(before.baseline.cost)
        yield "with no moves", f"ends {end}, cost {cost}" + ", the new orders last" * bool(before.newcomers)


def _of_casts(instance: CastInstance, before: CastRescheduling, is_promise: bool) -> Facts:
    yield "day", long_day_name(before.at)
    made = sum(len(own.pieces) for own in instance.past_casts)
    is_reported = instance.history is not None and instance.history.reported_until == before.at
    said = f"{counted(made, 'piece')} cast before that day, and {len(instance.to_cast):,} to cast."
    yield from _under("progress", [said, *[_FOLLOWED] * (not is_reported)])
    yield from _under("changes", before.read_back)
    groups = {
        "missed": before.missed,
        "cast that day": before.cast_today,
        **_orders(before, is_promise),
        "put on hold": before.put_on_hold,
        "released": before.off_hold,
    }
    yield from _listed(groups, "piece")
    if before.forgotten:
        yield "left out", counted(before.forgotten, "delivered piece")


def _orders(before: Rescheduling | CastRescheduling, is_promise: bool) -> dict[str, list[str] | None]:
    enquiry = set(before.asked_about if is_promise else ())
    return {
        "enquiry": [id_ for id_ in before.added if id_ in enquiry],
        "added": [id_ for id_ in before.added if id_ not in enquiry],
        "cancelled": before.dropped,
        "changed": before.updated,
        "made again": before.recast,
    }


def _listed(groups: Mapping[str, Sequence[str] | None], noun: str) -> Facts:
    for label, ids in groups.items():
        if ids:
            yield label, f"{counted(len(ids), noun)}: {some_of(ids, _MOST_IDS)}"
