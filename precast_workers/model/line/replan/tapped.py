"""The progress table that the floor's taps give for a line plan. Times are seconds from hour 0."""

from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import date

from precast_workers.model.line.instance import Instance
from precast_workers.model.line.passage import first_start
from precast_workers.model.line.plan import Sequences
from precast_workers.model.line.replan.bookings import Booking, Bookings
from precast_workers.model.line.replan.expected import Planned, planned_components
from precast_workers.model.line.replan.reported import as_reported
from precast_workers.model.line.timetable import Line, Timetable
from precast_workers.model.messages.message import counted
from precast_workers.model.taps import SOURCE, PlanTaps, State, StoredTaps, Tap, Tapped, Teller, working_day
from precast_workers.model.units import to_seconds

#: A plant, a stage, a station's number and a day.
_List = tuple[str, int, int | None, date]


class LineTaps(PlanTaps):
    def __init__(self, instance: Instance, stored: StoredTaps, seen_until: float | None) -> None:
        self.instance = instance
        failures = sorted((own.at, id_, own.recast_as) for id_, own in instance.failed.items())
        #: By the id of a recast, when it was ordered.
        self.recast_at = {recast: to_seconds(at) for at, _, recast in failures}
        super().__init__(stored, seen_until, {recast: self._mark(id_) for _, id_, recast in failures})

    def _mark(self, id_: str) -> int:
        """The attempt that would follow this piece."""
        return max(self.instance.begun[id_].seconds[0][0], 0) + 1

    def is_past(self, id_: str, tap: Tap) -> bool:
        return tap.at < self.instance.now

    def is_in_history(self, id_: str, tap: Tap) -> bool:
        if (begun := self.instance.begun.get(id_)) is None or tap.state == "failed":
            return False
        starts, ends = begun.seconds
        return tap.stage < len(starts if tap.state == "begun" else ends) and tap.at >= starts[0]

    def is_settled(self, id_: str, stage: int, state: State) -> bool:
        return state != "failed" and stage < self.reported(id_)[state == "done"]

    def day_of(self, tap: Tap) -> date:
        plant = next((own for own in self.instance.plants if own.name == tap.plant), self.instance.plants[0])
        return working_day(plant.calendar, self.instance.date_at(tap.at))

    def too_soon(self, id_: str, taps: Sequence[Tap]) -> list[Tap]:
        """Counted from the plan's moment, or from a tap at an earlier stage. Work may take half its time."""
        instance, begun = self.instance, self.instance.begun.get(id_)
        if not taps or (piece := instance.by_id.get(id_)) is None:
            return []
        least = [
            own if stage == instance.curing_stage else own // 2 for stage, own in enumerate(piece.seconds)
        ]
        first = len(begun.ends) if begun else 0
        if begun and begun.is_under_way:
            least[first] = to_seconds(begun.hours_left) // 2
        started = len(begun.starts) if begun else 0
        # A replan without progress leaves no history, and releases at its moment what has not begun.
        now = instance.now if begun else max(instance.now, to_seconds(piece.release))
        since, found = [(now, first)], []
        for tap in sorted(taps, key=lambda own: own.stage):
            # One that was sent late may be older than the plan. Then only a skipped curing tells.
            is_old = tap.at < now and instance.curing_stage not in range(started, tap.stage)
            if is_old or any(tap.at >= at + sum(least[stage : tap.stage]) for at, stage in since):
                since.append((tap.at, tap.stage + 1))
            else:
                found.append(tap)
        return found

    def reported(self, id_: str) -> tuple[int, int]:
        """How many starts and ends are settled: none, if the history's piece has failed since."""
        begun = self.instance.begun.get(id_)
        if begun is None or any(tap.attempt >= self._mark(id_) for tap in self.live(id_)):
            return 0, 0
        return begun.reported_starts, begun.reported_ends

    def at_odds(self, plan: Timetable, running: Sequences) -> Iterator[str]:
        """The pieces whose unread taps do not fit a plan that was made from `running`. Times may slip."""
        planned, now = {own.id: own for own in planned_components(plan)}, self.instance.now
        for id_, taps in self.unread().items():
            if (own := planned.get(id_)) is None:
                yield id_
                continue
            line, plant = own.line, own.line.plant.name
            for tap in taps:
                start = own.passage.operations[tap.stage].start
                is_again = start >= now and (tap.at < now or day_on(line, start) > day_on(line, tap.at))
                yield from [id_] * (is_again or tap.state == "failed" or tap.plant != plant)
            if id_ not in self.instance.begun and id_ in running.get(plant, ()):
                new, old = (ids[: ids.index(id_)] for ids in (plan.sequences[plant], running[plant]))
                put_ahead = set(new).difference(old, self.instance.begun)
                yield from [id_] * (not all(map(self.counting, put_ahead)))


def day_on(line: Line, seconds: int) -> date:
    return working_day(line.plant.calendar, line.instance.date_at(seconds))


class TappedWork(Tapped[Bookings]):
    def __init__(self, taps: LineTaps, running: Timetable, now: int, notify: Callable[[str], None]) -> None:
        self._taps, self._running, self._now, self._tell = taps, running, now, Teller(notify)
        self._instance = instance = taps.instance
        self._planned = {own.id: own for own in planned_components(running)}
        live = {id_: own for id_ in taps.stored if id_ not in instance.failed and (own := taps.live(id_))}
        self._tell.of_doubtful(taps)
        self._tell.of_unplanned(id_ for id_ in live if id_ not in self._planned)
        #: By piece, the taps up to now and those after it.
        self._so_far: dict[str, list[Tap]] = {}
        self._later: dict[str, list[Tap]] = {}
        for id_ in (own for own in live if own in self._planned):
            for tap in live[id_]:
                at = max(tap.at, taps.recast_at.get(id_, 0))
                is_later = at > now or (at == now and tap.state != "done")
                (self._later if is_later else self._so_far).setdefault(id_, []).append(tap._replace(at=at))
        has_begun = {*self._so_far, *(id_ for id_ in live if taps.reported(id_)[0])}
        # The failure of a recast waits for its moment, since only that tells for sure when it is spent.
        waiting = {i for i, own in self._later.items() if any(t.attempt and t.state == "failed" for t in own)}
        self.recast = [
            id_ for id_ in live if id_ in has_begun and id_ not in waiting and taps.has_failed(id_)
        ]
        self._tell.of_later(id_ for id_ in self._later if id_ not in self.recast)

    def table(self, known_as_made: Collection[str] = ()) -> Bookings:
        """A station's day without a tap is taken to have gone as planned, as far as the pieces had come."""
        lists, rows, assumed, booked = self._tapped_lists(), list[Booking](), list[Booking](), 0
        for id_, planned in self._planned.items():
            tapped = self._tapped(planned)
            rest = list(self._untapped(planned, tapped, () if id_ in known_as_made else lists))
            assumed += [row for row in rest if row.has_begun and row.station]
            rows += [*tapped, *rest]
            booked += len(tapped)
        skipped = [row for row in rows if not row.has_begun and row.station]
        counts = (
            (booked, "as begun or done"),
            (len(skipped), "as not begun"),
            (len(assumed), "taken as planned"),
        )
        self._tell.gave(((count, "operation", what) for count, what in counts), self.recast)
        self._tell.warn(
            map(self._name, skipped), "these have no tap on a list that has some, and have not begun"
        )
        overdue = (row for row in rows if row.id not in self.recast and self._is_overdue(row))
        self._tell.warn(
            map(self._name, overdue), "these are not tapped as done, and count as still under way"
        )
        self._tell.of_assumed((row.id for row in assumed), self._stages(assumed), "planned work")
        return Bookings(rows, SOURCE)

    def beside(self, table: Bookings) -> Bookings:
        begun = {own.id: own for own in as_reported(self._running, table, self._now, lambda _: None)}
        lacking = [id_ for id_ in self.recast if id_ not in begun]
        self._tell.of_overruled(
            id_
            for id_, taps in self._so_far.items()
            for tap in taps
            if id_ not in self.recast
            and (id_ not in begun or tap.stage >= len(begun[id_].seconds[tap.state == "done"]))
        )
        if self.recast:
            self._tell.gave((), self.recast)
        rows = [row for row in table.rows if row.id not in lacking]
        return table._replace(rows=rows + [row for i in lacking for row in self._tapped(self._planned[i])])

    def _tapped(self, planned: Planned) -> list[Booking]:
        """The table's reader estimates a start that has no tap, and the stages in between."""
        id_, (_, first) = planned.id, self._taps.reported(planned.id)
        taps = sorted((t for t in self._so_far.get(id_, ()) if t.stage >= first), key=lambda t: t.stage)
        able = [plant.name for plant in self._instance.plants_for(planned.passage.component)]
        plant = taps[-1].plant if taps and taps[-1].plant in able else planned.line.plant.name
        rows = []
        for stage in dict.fromkeys(tap.stage for tap in taps):
            own = {tap.state: tap for tap in taps if tap.stage == stage}
            opening, end = own.get("begun") or own.get("done") or own["failed"], own.get("done")
            start = None if opening is end else min(opening.at, (end or opening).at)
            count = len(self._running.lines[plant].stations[stage])
            number = opening.number if opening.plant == plant and (opening.number or 0) <= count else None
            rows.append(Booking(id_, stage, start, end and end.at, None, number, plant, SOURCE))
        return rows

    def _untapped(
        self, planned: Planned, tapped: list[Booking], lists: Collection[_List]
    ) -> Iterator[Booking]:
        """The stages after the last tap, until one is under way, still to come, or skipped on its list."""
        id_, now, line = planned.id, self._now, planned.line
        started, first = self._taps.reported(id_)
        first, ready = (tapped[-1].stage + 1, tapped[-1].end) if tapped else (first, None)
        plant = tapped[-1].plant if tapped else line.plant.name
        later = {(tap.stage, tap.state) for tap in self._later.get(id_, ())}
        for stage in range(first, len(planned.visits)):
            station, (start, end, _) = planned.visits[stage].station, planned.passage.operations[stage]
            seconds, is_curing = planned.passage.component.seconds[stage], station.kind == "curing"
            row = Booking(id_, stage, plant=plant, place=SOURCE)
            if ready is not None and (is_curing or ready > start):
                hours = station.working_time, station.pour_windows
                start = ready if is_curing else first_start(station.kind, *hours, ready, seconds)
                end = station.end_of_rest(start, seconds) if seconds else start
            if start >= now or (tapped and (ready is None or id_ in self.recast)):
                # An earlier table may have taken it as begun.
                yield from [row] * (planned.earlier is not None and stage < planned.earlier.reported_starts)
                return
            if seconds and not is_curing and plant == line.plant.name:
                row = row._replace(station=station.number)
            opening, closing = ((plant, stage, row.station, day_on(line, at)) for at in (start, end - 1))
            was_done = (stage, "done") in later
            if (stage, "begun") in later or (opening in lists and stage >= started and not was_done):
                yield row
                return
            if end > now or was_done or closing in lists:
                is_as_planned = end > now and start == planned.passage.operations[stage].start
                left = planned.seconds_left(stage, now) if is_as_planned else None
                yield row._replace(start=start, seconds_left=left)
                return
            yield row._replace(start=start, end=end)
            ready = end if tapped else None

    def _tapped_lists(self) -> set[_List]:
        """Work that was done early, or a failure, does not show that anybody kept that day's list."""
        lists = set()
        for id_, planned in self._planned.items():
            line = planned.line
            for tap in (own for own in self._taps.counting(id_) if own.state != "failed"):
                due, day = day_on(line, planned.passage.operations[tap.stage].start), day_on(line, tap.at)
                days = {day, due} if tap.state == "begun" else {day}
                lists |= {(tap.plant, tap.stage, tap.number, own) for own in days if due <= day}
        return lists

    def _is_overdue(self, row: Booking) -> bool:
        if row.start is None or row.end is not None or row.station is None:
            return False
        planned = self._planned[row.id]
        allowed = planned.visits[row.stage].station.seconds_allowed(row.start, self._now)
        is_last = all(tap.stage <= row.stage for tap in self._so_far.get(row.id, ()))
        return is_last and row.seconds_left is None and allowed > planned.passage.component.seconds[row.stage]

    def _name(self, row: Booking) -> str:
        return f"{row.id!r} at {self._instance.stages[row.stage].name}"

    def _stages(self, rows: list[Booking]) -> Iterator[str]:
        for plant, stage in sorted({(row.plant, row.stage) for row in rows}):
            count = sum((row.plant, row.stage) == (plant, stage) for row in rows)
            place = f" at {plant}" * (len(self._instance.plants) > 1)
            yield f"{self._instance.stages[stage].name}{place} ({counted(count, 'operation')})"
