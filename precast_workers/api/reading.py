"""Reads and checks order books, and the plan that is running."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from os import fspath
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from precast_workers.api.requests import FilePath, FormatOptions, with_keywords
from precast_workers.files.containers.detection import Content, Document, open_by_content
from precast_workers.files.options import Notify, ReadContext, ReadOptions, log_warnings, silently
from precast_workers.files.readers.books import Book, book_in_file, open_book
from precast_workers.files.readers.cast_replans import cast_result_in, read_new_frame
from precast_workers.files.readers.casts import cast_instance_from
from precast_workers.files.readers.instances import (
    plant_file,
    read_instance_and_result,
    read_new_plants,
    read_result,
)
from precast_workers.files.readers.summary import summary_lines
from precast_workers.model.casts.instance import CastFrame, CastInstance
from precast_workers.model.casts.replan.plant_changes import from_today
from precast_workers.model.casts.replan.running_plan import match_cast_book
from precast_workers.model.casts.result import CastResult
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.replan.running_plan import match_order_book
from precast_workers.model.line.result import Result, instance_of
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import is_warning
from precast_workers.model.plan_kinds import CAST_FORMAT, is_for_casts, no_running_casts, not_for_casts


@with_keywords
def read(
    source: FilePath | Mapping[str, Any],
    *,
    plant: FilePath | None = None,
    notify: Notify = log_warnings,
    **options: Unpack[FormatOptions],
) -> Instance | CastInstance:
    """An instance from a file of any format, a DataFrame, or a dict with the keys of the JSON format.

    It is that of a cast plan if the book or the plant file has format 3, or carriers.
    """
    return open_book(source, Path(plant) if plant else None, ReadOptions(**options), notify).read()


@with_keywords
def read_line(
    source: FilePath | Mapping[str, Any],
    *,
    plant: FilePath | None = None,
    notify: Notify = log_warnings,
    **options: Unpack[FormatOptions],
) -> Instance:
    """Like `read`, but refuses the book of a cast plan."""
    return open_book(source, Path(plant) if plant else None, ReadOptions(**options), notify).read_line()


@with_keywords
def read_casts(
    source: FilePath | Mapping[str, Any],
    *,
    plant: FilePath | None = None,
    notify: Notify = log_warnings,
    **options: Unpack[FormatOptions],
) -> CastInstance:
    """Like `read`, but refuses the book of a line plan."""
    return open_book(source, Path(plant) if plant else None, ReadOptions(**options), notify).read_casts()


def read_running(
    file: FilePath,
    plan: Result | CastResult | FilePath | None = None,
    *,
    broker: str | None = None,
    plant: FilePath | None = None,
    notify: Notify = log_warnings,
    **options: Unpack[FormatOptions],
) -> Result | CastResult | Instance:
    """What `reschedule` starts from: the result or the order book in `file`.

    `plan` is a result, a result file, or the id of a job at `broker`. It is returned in place of `file`, once
    it is known to have been made for that order book. `plant` is the plant that it was made for.
    """
    reading = ReadOptions(**options)
    running, new_plant = open_running(file, plan, broker, plant, reading, notify)
    require_same_plants(new_plant, running, reading)
    return running


def instance_schema(*, casts: bool = False) -> dict[str, Any]:
    """The JSON Schema of a line plan's instance, or of a cast plan's."""
    model = CastInstance if casts else Instance
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | model.model_json_schema()


@dataclass(frozen=True)
class FileCheck:
    """How a valid file was read."""

    instance: Instance | CastInstance
    #: What was detected, such as the kind of file, its encoding and the meaning of each column.
    read: dict[str, Any]
    notices: list[str]
    #: The same for a person to read.
    summary: str

    @property
    def warnings(self) -> list[str]:
        """Those of the notices which say that the plan may be wrong."""
        return list(filter(is_warning, self.notices))

    def to_data(self) -> dict[str, Any]:
        return {"format": 1, "read": self.read, "notices": self.notices, "instance": self.instance.to_data()}


@with_keywords
def check(
    file: FilePath,
    *,
    plant: FilePath | None = None,
    notify: Notify = log_warnings,
    **options: Unpack[FormatOptions],
) -> FileCheck:
    """Reads a file as `read` does, and says how it was understood."""
    notices: list[str] = []

    def record(text: str) -> None:
        notices.append(text)
        notify(text)

    context = ReadContext(fspath(file), ReadOptions(**options), record)
    instance = book_in_file(context, Path(plant) if plant else None).read()
    return FileCheck(instance, context.facts, notices, "\n".join(summary_lines(instance, context)))


class Running(NamedTuple):
    plan: Result | CastResult | Instance
    #: The plant file, unless it was needed as the plant that the running plan was made for.
    new_plant: FilePath | None


def open_running(
    file: FilePath,
    plan: Result | CastResult | FilePath | None,
    broker: str | None,
    plant: FilePath | None,
    options: ReadOptions,
    notify: Notify,
) -> Running:
    """A plant file counts for the past only where the running plan has no plant of its own."""
    source = str(Path(file))
    if plan is None or isinstance(plan, Result | CastResult):
        given, name = plan, (plan and plan.job_id) or "the result"
    else:
        given, name = _fetch_result(plan, broker, notify), fspath(plan)
    opened = ReadContext(source, options, notify)
    content = open_by_content(opened)
    if isinstance(given, CastResult):
        match_cast_book(given, partial(_cast_book, given, content, opened), notify, name, source)
        return Running(given, plant)
    if (result := given) is None:
        if stored := cast_result_in(content, source, checks_plans=False):
            return Running(stored, plant)
        # A pipe can be read only once.
        quiet = replace(opened, notify=silently)
        profile = plant_file(Path(plant), quiet) if plant and Path(plant).is_file() else None
        if not isinstance(content, Result) and Book(content, opened, profile).is_for_casts:
            raise no_running_casts(source)

    def read(past: Path | Result | None, tell: Notify) -> tuple[Result | Instance, bool]:
        """Also says whether the running plan has a plant of its own."""
        context = ReadContext(source, options, tell)
        instance, stored = read_instance_and_result(context, past, content)
        if result is not None:
            return match_order_book(result, instance, tell, result_name=name, book_name=source), True
        return stored or instance, "default_plant" not in context.facts

    if plant and (result is None or result.instance):
        notices: list[str] = []
        # An order book may be unreadable without the plant file's stages or start.
        with suppress(InputError):
            running, has_plant = read(result, notices.append)
            if has_plant:
                for notice in notices:
                    notify(notice)
                return Running(running, plant)
    return Running(read(Path(plant) if plant else None, notify)[0], None)


def require_same_plants(
    file: FilePath | None, running: Result | CastResult | Instance, options: ReadOptions
) -> None:
    instance = running.instance if isinstance(running, CastResult) else instance_of(running)
    if not file:
        return
    context = ReadContext(str(file), options, silently)
    if isinstance(instance, CastInstance):
        plants = read_new_frame(context, instance).get("plants", instance.plants)
        is_same = from_today(instance, plants, instance.today, instance.past_casts) == instance.plants
    else:
        is_same = read_new_plants(context, instance) == instance.plants
    if not is_same:
        raise InputError(
            f"{file}: is not the running plan's plant; give it to reschedule, as its plant from then on"
        )


def _cast_book(result: CastResult, content: Content, context: ReadContext) -> CastInstance:
    """A table is read with the plant that the result was made for."""
    data = content.data if isinstance(content, Document) else None
    if isinstance(data, Mapping) and data.keys() & {"format", "plants"} and not is_for_casts(data):
        raise not_for_casts(context.source)
    frame = result.instance.model_dump(
        mode="json", include=set(CastFrame.model_fields), exclude_defaults=True
    )
    return cast_instance_from(
        content, replace(context, notify=silently), None, frame | {"format": CAST_FORMAT}
    )


def _fetch_result(plan: FilePath, broker: str | None, notify: Notify) -> Result | CastResult:
    if not isinstance(plan, str) or Path(plan).exists() or not plan.isalnum():
        return read_result(Path(plan), notify=notify)
    from precast_workers.cluster.client import Client

    with Client(broker) as client:
        result = client.result(plan)
    if result.notice:
        notify(f"job {plan}: {result.notice}")
    return result
