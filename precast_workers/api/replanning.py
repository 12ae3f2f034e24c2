"""Reads a request about a running plan, and answers it with a progress table or a replan."""

from dataclasses import replace
from os import fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack, cast, overload

from precast_workers.api.cast_replanning import CastReplanReader
from precast_workers.api.floor_bookings import taps_in
from precast_workers.api.from_job import in_its_chain
from precast_workers.api.jobs import Question, SolveOptions, notify_of, run
from precast_workers.api.request_files import RequestFiles, listed_ids
from precast_workers.api.requests import (
    FilePath,
    FormatOptions,
    PlanAt,
    PromiseRequest,
    ReplanRequest,
    RowsLike,
    read_options,
    sharing_sheet,
    with_keywords,
)
from precast_workers.api.same_morning import tell_of_same_morning
from precast_workers.files.export.casts.progress_sheet import CAST_KEYS
from precast_workers.files.export.line.progress_sheet import progress_rows, progress_sheet
from precast_workers.files.export.progress_file import sheet_of, write_progress
from precast_workers.files.export.sheet_writer import OutputSheet
from precast_workers.files.headers.given_columns import merged_columns
from precast_workers.files.options import (
    DateOrderName,
    Notify,
    ReadOptions,
    log_warnings,
)
from precast_workers.files.readers.instances import read_new_plant_file
from precast_workers.files.readers.orders import check_columns, kind_of, orders_in
from precast_workers.files.readers.replans import book_in, holds_progress, progress_in
from precast_workers.files.readers.typed_options import When, read_absences, read_extra_shifts, read_moment
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.result import CastResult
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.replan.bookings import Bookings
from precast_workers.model.line.replan.expected import expected_bookings
from precast_workers.model.line.replan.plant_changes import PlantChanges
from precast_workers.model.line.replan.running_plan import running_plan
from precast_workers.model.line.replan.situation import check_moment, prepare
from precast_workers.model.line.replan.tapped import LineTaps, TappedWork
from precast_workers.model.line.result import Rescheduling, Result
from precast_workers.model.line.studies.questions import PromiseQuestion
from precast_workers.model.line.timetable import Timetable
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Message, Option, counted, naming
from precast_workers.model.offers import tell_of_repeats
from precast_workers.model.orders.order import Orders
from precast_workers.model.plan_kinds import no_running_casts, refuse_cast_options
from precast_workers.model.units import to_seconds

if TYPE_CHECKING:
    from precast_workers.cluster.client import Client

_DATED_COSTS = ("due", "late_cost", "early_cost")


class ReplanArguments(ReplanRequest, FormatOptions, SolveOptions):
    pass


@with_keywords
def progress(
    running: Result | CastResult | Instance,
    *,
    out: FilePath | None = None,
    date_order: DateOrderName | None = None,
    notify: Notify = log_warnings,
    client: "Client | None" = None,
    **request: Unpack[PlanAt],
) -> list[dict[str, Any]]:
    """A progress table's rows, as the running plan expects them at `at`. `out` is a file to write.

    With the `client` of a job's result, the rows have what the floor has tapped.
    """
    asked = cast(PlanAt, {**request, "client": client})
    return progress_of(reader_for(running, asked, ReadOptions(date_order=date_order), notify), out, notify)


def progress_of(
    reader: "ReplanReader | CastReplanReader", out: FilePath | None, notify: Notify
) -> list[dict[str, Any]]:
    rows = reader.progress_rows()
    if out is not None:
        if Path(out).is_file() and Path(out).stat().st_size and not holds_progress(Path(out)):
            raise InputError(f"{out}: is not a progress table, and would be written over; name another file")
        write_progress(progress_table(reader, rows), Path(out), notify)
    return rows


def progress_table(reader: "ReplanReader | CastReplanReader", rows: list[dict[str, Any]]) -> OutputSheet:
    return progress_sheet(rows) if isinstance(reader, ReplanReader) else sheet_of(rows, CAST_KEYS)


@overload
def reschedule(running: CastResult, **arguments: Unpack[ReplanArguments]) -> CastResult: ...
@overload
def reschedule(running: Result | Instance, **arguments: Unpack[ReplanArguments]) -> Result: ...
@with_keywords
def reschedule(
    running: Result | CastResult | Instance, **arguments: Unpack[ReplanArguments]
) -> Result | CastResult:
    """Plans anew from the moment `at`, keeping what has started. The arguments are the command's flags.

    The running plan is `sequence`, or plan `pick` of a result, or else the one that `save` laid out, or else
    the one with most idle time; of cast plans, plan 1. The options of `read` hold for all files.
    """
    # In Python, False stands for the flag that lifts the holds.
    request = cast(ReplanArguments, {**arguments, "no_just_in_time": arguments.get("just_in_time") is False})
    question = replan_question(running, request, read_options(arguments), notify_of(arguments))
    return cast(Result | CastResult, run(question, arguments))


def replan_question(
    running: Result | CastResult | Instance,
    request: ReplanArguments,
    options: ReadOptions,
    notify: Notify,
    file: Path | None = None,
) -> Question:
    """`file` has the running plan."""
    reader = reader_for(running, request, options, notify)
    if isinstance(reader, CastReplanReader):
        tell_of_same_morning(question := reader.replan(request), notify, file)
        return question
    just_in_time = False if request.get("no_just_in_time") else request.get("just_in_time") or None
    return reader.replan(request, just_in_time=just_in_time)


def reader_for(
    running: Result | CastResult | Instance, request: PlanAt, options: ReadOptions, notify: Notify
) -> "ReplanReader | CastReplanReader":
    if (client := cast(SolveOptions, request).get("client")) and isinstance(running, Result | CastResult):
        running, request = in_its_chain(client, running, request, notify)
    if isinstance(running, CastResult):
        return CastReplanReader(running, request, options, notify)
    if isinstance(running, CastInstance):
        raise no_running_casts("the instance")
    return ReplanReader(running, request, options, notify)


class ReplanReader:
    """The running plan at a moment, and the reading of what is to change it."""

    def __init__(
        self, running: Result | Instance, request: PlanAt, options: ReadOptions, notify: Notify
    ) -> None:
        refuse_cast_options(request)
        self._options, self._notify = sharing_sheet(options, request), notify
        self._files = RequestFiles(self._options, notify)
        pick, sequence = request.get("pick"), request.get("sequence")
        self.instance, self.sequences, self.held_until = running_plan(running, pick, sequence, notify)
        self._job_id = running.job_id if isinstance(running, Result) else None
        self.at = self._moment(request["at"], "at")
        before = running.rescheduling if isinstance(running, Result) else None
        check_moment(self.instance, self.at, before.at if before else 0)
        self._taps = LineTaps(self.instance, *taps_in(request, running))

    def progress_rows(self) -> list[dict[str, Any]]:
        if self._taps.stored:
            return progress_rows(self.instance, self._tapped().table().rows)
        return progress_rows(self.instance, expected_bookings(self._timetable(), to_seconds(self.at)))

    def replan(self, request: ReplanRequest, *, just_in_time: bool | None) -> Question:
        """The running plan's holds stay, unless `just_in_time` is given."""
        merged, replan = self._prepare(request, just_in_time=just_in_time)
        if replan.kept_holds:
            said = f"The new plans keep {counted(len(replan.kept_holds), 'hold')} of the running plan. "
            self._notify(Message(said, naming("Give {just_in_time} to plan the holds anew.")))
        return Question(merged, replan, previous=self._job_id)

    def promise(self, request: PromiseRequest) -> Question:
        # Dropping the running plan's holds would be charged to the enquiry.
        merged, replan = self._prepare(request, just_in_time=True, enquiry=True)
        tell_of_repeats(merged.orders, replan.asked_about, merged.promised, self._notify)
        return Question(merged, replan, PromiseQuestion(), self._job_id)

    def _prepare(
        self, given: ReplanRequest | PromiseRequest, *, just_in_time: bool | None, enquiry: bool = False
    ) -> tuple[Instance, Rescheduling]:
        request = cast(ReplanRequest, {name: own for name, own in given.items() if own is not None})
        plants, book, forget = self._plants(request), request.get("book"), request.get("forget_before")
        for_tables = self.instance.model_copy(
            update={"plants": plants.plants or self.instance.plants, **plants.reading}
        )
        read_added = self._enquiry if enquiry else self._orders
        table, recast = self._booked(request)
        merged, replan = prepare(
            self.instance,
            self.sequences,
            self.at,
            progress=table,
            plants=plants,
            book=None if book is None else self._orders(book, "book", for_tables),
            add=read_added(request.get("add", ()), "add", for_tables),
            drop=listed_ids(request.get("drop", ())),
            update=self._orders(request.get("update", ()), "update", for_tables),
            recast=recast,
            forget_before=None if forget is None else self._moment(forget, "forget_before"),
            freeze=request.get("freeze") or 0,
            max_moves=request.get("max_moves"),
            held_until=self.held_until,
            just_in_time=just_in_time,
            enquiry=enquiry,
            notify=self._notify,
        )
        return merged, replan.model_copy(update=self._taps.as_read)

    def _moment(self, when: When, name: str) -> float:
        place, order = Message(Option(name), f" {when}"), self._options.date_order
        return read_moment(self.instance, when, place, order, may_be_negative=name != "at")

    def _booked(self, request: ReplanRequest) -> tuple[Bookings | None, list[str]]:
        """With the pieces to recast."""
        given, recast = request.get("progress"), listed_ids(request.get("recast", ()))
        table = None if given is None else progress_in(*self._files.progress(given), self.instance, self.at)
        return self._tapped().with_table(table, recast) if self._taps.stored else (table, recast)

    def _tapped(self) -> TappedWork:
        return TappedWork(self._taps, self._timetable(), to_seconds(self.at), self._notify)

    def _timetable(self) -> Timetable:
        return Timetable.of(self.instance, self.sequences, self.held_until)

    def _plants(self, request: ReplanRequest) -> PlantChanges:
        file = request.get("plant")
        plants, reading = read_new_plant_file(self._files.context(file), self.instance) if file else ((), {})
        if (flagged := self._options.given_columns) or "columns" in reading:
            known = merged_columns(self.instance.columns, reading.get("columns"))
            reading["columns"] = merged_columns(known, flagged)
            changed = self.instance.model_copy(update=reading | {"plants": plants or self.instance.plants})
            check_columns(kind_of(changed), self._options, lambda path: f"{file}: columns, {path[-1]}")
        instance = self.instance.model_copy(update={"plants": plants or self.instance.plants})
        order = self._options.date_order
        return PlantChanges(
            plants,
            fspath(file or ""),
            read_absences(instance, request.get("station_down", ()), "station_down", order),
            read_absences(instance, request.get("mould_away", ()), "mould_away", order),
            read_extra_shifts(instance, request.get("extra_shift", ()), "extra_shift", order, self._notify),
            reading,
        )

    def _enquiry(self, given: RowsLike, name: str, instance: Instance) -> Orders:
        """Orders without their due dates and costs."""
        orders = self._orders(given, name, instance, ignored=_DATED_COSTS)
        if not orders.rows:
            raise InputError(f"{orders.source}: the enquiry has no components")
        return replace(
            orders, rows=[{k: v for k, v in row.items() if k not in _DATED_COSTS} for row in orders.rows]
        )

    def _orders(
        self, given: RowsLike, name: str, instance: Instance, ignored: tuple[str, ...] = ()
    ) -> Orders:
        """`instance` has the new plants, for which a table may have further columns."""
        if (opened := self._files.orders(given, name, ignored)) is None:
            return Orders((), name)
        if name == "book":
            return book_in(*opened, instance)
        return orders_in(*opened, instance, partial=name == "update")
