"""Reads a request about a running cast plan."""

from collections.abc import Mapping
from datetime import date
from os import fspath
from typing import Any

from precast_workers.api.floor_bookings import taps_in
from precast_workers.api.jobs import Question
from precast_workers.api.request_files import RequestFiles, listed_ids
from precast_workers.api.requests import PlanAt, PromiseRequest, RowsLike, sharing_sheet
from precast_workers.files.export.casts.progress_sheet import cast_progress_rows
from precast_workers.files.headers.given_columns import merged_columns
from precast_workers.files.options import Notify, ReadOptions
from precast_workers.files.readers.cast_orders import cast_orders_in, read_pins, read_shifts_of_sites
from precast_workers.files.readers.cast_replans import cast_progress_in, read_new_frame, with_frame
from precast_workers.files.readers.casts import kind_of
from precast_workers.files.readers.orders import check_columns
from precast_workers.files.readers.typed_options import (
    When,
    read_absences,
    read_day,
    read_extra_shifts,
    read_limits,
)
from precast_workers.model.casts.instance import CastInstance
from precast_workers.model.casts.replan.bookings import (
    Booked,
    Booking,
    as_planned,
    tell_of_long_gap,
    unreported,
)
from precast_workers.model.casts.replan.floor_changes import FloorChanges, PlantEditor
from precast_workers.model.casts.replan.plant_changes import from_today, replacing_notices
from precast_workers.model.casts.replan.reported import as_reported
from precast_workers.model.casts.replan.running_plan import instructions_on, running_plan
from precast_workers.model.casts.replan.situation import Situation, check_day, prepare
from precast_workers.model.casts.replan.tapped import CastTaps, TappedCasts
from precast_workers.model.casts.result import CastResult
from precast_workers.model.casts.studies.questions import CastPromiseQuestion
from precast_workers.model.messages.errors import InputError
from precast_workers.model.messages.message import Message, Option
from precast_workers.model.offers import tell_of_repeats
from precast_workers.model.orders.order import Orders
from precast_workers.model.plan_kinds import refuse_line_options


class CastReplanReader:
    """The running plan on a day, and the reading of what is to change it."""

    def __init__(self, running: CastResult, request: PlanAt, options: ReadOptions, notify: Notify) -> None:
        refuse_line_options(request)
        self._files, self._notify = RequestFiles(sharing_sheet(options, request), notify), notify
        self._order, self._job_id = options.date_order, running.job_id
        self.instance, self.plan = running.instance, running_plan(running, request.get("pick"), notify)
        self.at = self._day(request["at"], "at")
        check_day(self.instance, self.at)
        self._earlier_instructions = instructions_on(self.at, running, self.plan)
        self._taps = CastTaps(self.instance, *taps_in(request, running))

    def progress_rows(self) -> list[dict[str, Any]]:
        if self._taps.stored:
            return cast_progress_rows(self.instance, self._tapped().table().rows)
        casts = unreported(self.instance, self.plan, self.at)
        return cast_progress_rows(
            self.instance, (Booking.as_planned(p.id, c) for c in casts for p in c.pieces)
        )

    def replan(self, request: Mapping[str, Any]) -> Question:
        """`request` has the keys of `ReplanRequest`."""
        instance, rescheduling, unpinned = self._prepare(request)
        return Question(instance, rescheduling, previous=self._job_id, unpinned=unpinned)

    def promise(self, request: PromiseRequest) -> Question:
        instance, rescheduling, _ = self._prepare(request, enquiry=True)
        promised = instance.history.promised if instance.history else ()
        tell_of_repeats(instance.orders, rescheduling.asked_about, promised, self._notify)
        return Question(instance, rescheduling, CastPromiseQuestion(), self._job_id)

    def _prepare(self, request: Mapping[str, Any], *, enquiry: bool = False) -> Situation:
        request = {name: own for name, own in request.items() if own is not None}
        frame, source = self._frame(request), fspath(request.get("plant", ""))
        booked, recast, unpin = self._booked(request)
        if "plants" in frame:
            frame["plants"] = from_today(self.instance, frame["plants"], self.at, booked.casts)
            for said in replacing_notices(self.instance, frame["plants"], self.at, source):
                self._notify(said)
        read_back = self._edit_plants(request, frame)
        new, book, forget = (
            with_frame(self.instance, frame),
            request.get("book"),
            request.get("forget_before"),
        )
        added = self._orders(request.get("add", ()), "add", new, ignored=("due",) * enquiry)
        if enquiry and not added.rows:
            raise InputError(f"{added.source}: the enquiry has no components")
        instance, rescheduling, unpinned = prepare(
            self.instance,
            self.plan,
            self.at,
            booked=booked,
            frame=frame,
            read_back=read_back,
            book=None if book is None else self._orders(book, "book", new),
            add=added,
            drop=listed_ids(request.get("drop", ())),
            update=self._orders(request.get("update", ()), "update", new),
            recast=recast,
            pins=read_pins(new, request.get("pin", ()), self._order),
            unpin=unpin,
            shifts=read_shifts_of_sites(new, request.get("shift", ())),
            forget_before=None if forget is None else self._day(forget, "forget_before"),
            enquiry=enquiry,
            freeze=request.get("freeze") or 0,
            max_moves=request.get("max_moves"),
            earlier_instructions=self._earlier_instructions,
            notify=self._notify,
        )
        return Situation(instance, rescheduling.model_copy(update=self._taps.as_read), unpinned)

    def _day(self, when: When, name: str) -> date:
        return read_day(self.instance.start, when, Message(Option(name), f" {when}"), self._order)

    def _booked(self, request: Mapping[str, Any]) -> tuple[Booked, list[str], list[str]]:
        """With the pieces to recast, and those to unpin."""
        given = request.get("progress")
        recast, unpin = (listed_ids(request.get(name, ())) for name in ("recast", "unpin"))
        table = None if given is None else cast_progress_in(*self._files.progress(given), self.instance)
        if self._taps.stored:
            table, recast = (tapped := self._tapped()).with_table(table, recast)
            unpin += tapped.unpin
        if table is None:
            tell_of_long_gap(self.instance, self.plan, self.at, self._notify)
            return as_planned(self.instance, self.plan, self.at), recast, unpin
        return as_reported(self.instance, self.plan, self.at, table, self._notify), recast, unpin

    def _tapped(self) -> TappedCasts:
        return TappedCasts(self._taps, self.plan, self.at, self._notify)

    def _frame(self, request: Mapping[str, Any]) -> dict[str, Any]:
        """What the plant file and the columns that are given replace."""
        file, options = request.get("plant"), self._files.options
        frame = read_new_frame(self._files.context(file), self.instance) if file else {}
        if options.given_columns or "columns" in frame:
            known = merged_columns(self.instance.columns, frame.get("columns"))
            frame["columns"] = merged_columns(known, options.given_columns)
            kind = kind_of(with_frame(self.instance, frame | {"columns": known}))
            check_columns(kind, options, lambda path: f"{file}: columns, {path[-1]}")
        return frame

    def _edit_plants(self, request: Mapping[str, Any], frame: dict[str, Any]) -> list[str]:
        """Puts the day's changes into `frame`, and returns their sentences."""
        new, order = with_frame(self.instance, frame), self._order
        changes = FloorChanges(
            read_absences(new, request.get("carrier_down", ()), "carrier_down", order),
            read_absences(new, request.get("mould_away", ()), "mould_away", order),
            read_extra_shifts(new, request.get("extra_shift", ()), "extra_shift", order, self._notify),
            read_limits(new, request.get("limit", ()), "limit", self._files.options),
        )
        editor = PlantEditor(self.instance, self.at, self._notify)
        if any(changes):
            frame["plants"] = tuple(editor.changed(new.plants, changes))
        return editor.read_back

    def _orders(
        self, given: RowsLike, name: str, instance: CastInstance, ignored: tuple[str, ...] = ()
    ) -> Orders:
        if (opened := self._files.orders(given, name, ignored)) is None:
            return Orders((), name)
        return cast_orders_in(*opened, instance, partial=name == "update")
