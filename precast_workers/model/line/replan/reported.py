"""The history that a progress table gives. Times are seconds from hour 0."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from precast_workers.model.line.history import BegunComponent
from precast_workers.model.line.plan import list_ids
from precast_workers.model.line.replan.bookings import Booking, Bookings, by_component
from precast_workers.model.line.replan.counted_bookings import piece_by_piece
from precast_workers.model.line.replan.expected import Planned, planned_components
from precast_workers.model.line.rules.stock import NEVER
from precast_workers.model.line.timetable import Line, Timetable
from precast_workers.model.messages.message import warning
from precast_workers.model.units import to_hours


@dataclass(slots=True)
class _Step:
    start: int
    #: None while it is under way.
    end: int | None
    #: None where nobody has said.
    station: int | None


@dataclass(eq=False, slots=True)
class _Piece:
    planned: Planned
    #: Where it was really made.
    line: Line
    steps: list[_Step]
    #: Of its last step, if that is under way. None leaves it to the calendar.
    seconds_left: int | None

    @property
    def is_finished(self) -> bool:
        return len(self.steps) == len(self.planned.visits) and self.steps[-1].end is not None


def as_reported(
    running: Timetable, bookings: Bookings, now: int, notify: Callable[[str], None]
) -> list[BegunComponent]:
    booked = by_component(piece_by_piece(bookings, running, now), running, now, notify)
    pieces, not_begun, paused, cured_anew = [], [], list[str](), list[str]()
    for planned in planned_components(running):
        rows = booked.get(planned.id, {})
        known = _known(planned, rows, now)
        paused += [planned.id] * _take_pause(planned, known, now)
        cured_anew += [planned.id] * _follow_casting(planned, known)
        if piece := _piece(planned, running, known, now):
            pieces.append(piece)
        elif planned.earlier and not rows:
            not_begun.append(planned.id)
    if not_begun:
        notify(
            f"{bookings.source}: has no row for {list_ids(not_begun)}, so they have not begun, though the "
            "last replan assumed it"
        )
    if paused:
        said = f"has an end and hours left for {list_ids(paused)}, which is taken as a pause"
        notify(warning(f"{bookings.source}: {said}; clear the hours left of what is done"))
    if cured_anew:
        notify(f"{bookings.source}: the curing of {list_ids(cured_anew)} is timed anew from the casting")
    if short := [piece.planned.id for piece in pieces if piece.planned.id in cured_anew and _is_green(piece)]:
        said = (
            f"has {list_ids(short)} at the stage after curing before the curing time is up; check those rows"
        )
        notify(warning(f"{bookings.source}: {said}"))
    _choose_stations(pieces)
    return [_record(piece, now) for piece in _in_order_of_going_on(pieces)]


def _known(planned: Planned, rows: Mapping[int, Booking], now: int) -> dict[int, Booking]:
    """By stage, what this table and the earlier ones say has begun."""
    known = {}
    if earlier := planned.earlier:
        starts, ends = earlier.seconds
        withdrawn = (stage for stage, row in rows.items() if not row.has_begun)
        for stage in range(min([earlier.reported_starts, *withdrawn])):
            end = ends[stage] if stage < earlier.reported_ends else None
            left = planned.seconds_left(stage, now) if end is None else None
            known[stage] = Booking(
                planned.id, stage, starts[stage], end, left, earlier.station(stage), earlier.plant
            )
    for stage, row in rows.items():
        if row.has_begun:
            old = known.get(stage, row)
            start = old.start if row.start is None else row.start
            if start is not None and row.end is not None:
                start = min(start, row.end)
            known[stage] = row._replace(start=start, station=row.station or old.station)
    return known


def _take_pause(planned: Planned, known: dict[int, Booking], now: int) -> bool:
    """An end beside hours left is when the work stopped, unless those are still as the sheet had them."""
    row = known[max(known)] if known else None
    if row is None or row.end is None or not row.seconds_left:
        return False
    if (
        planned.begun_by(now) > row.stage
        and abs(planned.seconds_left(row.stage, now) - row.seconds_left) < 60
    ):
        return False
    known[row.stage] = row._replace(start=row.end if row.start is None else row.start, end=None)
    return True


def _follow_casting(planned: Planned, known: dict[int, Booking]) -> bool:
    """Curing begins when casting ends. Its row is void if it was left beside a corrected casting."""
    stage = planned.line.instance.curing_stage or 0
    casting, curing = known.get(stage - 1), known.get(stage)
    if casting is None or curing is None or curing.start is None:
        return False
    expected = planned.passage.operations[stage]
    is_as_planned = abs(curing.start - expected.start) < 60
    if casting.end is None:
        is_void = max(known) == stage and (is_as_planned or curing.start < (casting.start or 0))
        return is_void and bool(known.pop(stage))
    if abs(curing.start - casting.end) < 60 or not (is_as_planned or curing.start < casting.end):
        return False
    # An end that was typed in is a fact, however soon it is.
    least = planned.passage.component.seconds[stage] if abs((curing.end or 0) - expected.end) < 60 else 0
    is_over = curing.end is not None and curing.end - casting.end >= least
    known[stage] = curing._replace(start=casting.end, end=curing.end if is_over else None, seconds_left=None)
    return True


def _is_green(piece: _Piece) -> bool:
    """Whether it has left curing too soon."""
    stage, steps = piece.line.instance.curing_stage or 0, piece.steps
    seconds = piece.planned.passage.component.seconds[stage]
    return len(steps) > stage + 1 and steps[stage + 1].start - steps[stage].start < seconds


def _piece(planned: Planned, running: Timetable, known: dict[int, Booking], now: int) -> _Piece | None:
    if not known:
        return None
    furthest = known[max(known)]
    line = running.lines[furthest.plant or planned.line.plant.name]
    steps, until = [], now
    for stage in range(furthest.stage, -1, -1):
        ahead = (row.start if row.end is None else row.end for own, row in known.items() if own < stage)
        since = max((moment for moment in ahead if moment is not None), default=None)
        row = known.get(stage, Booking(planned.id, stage))
        start, end = _times(planned, line, row, since, until, is_last=row is furthest)
        has_station = stage != line.instance.curing_stage
        # What starts at `now` counts as still to come, so a step that is done has to start before.
        steps.append(
            _Step(start if end is None else min(start, now - 1), end, row.station if has_station else 1)
        )
        until = start
    steps.reverse()
    if steps[-1].start == now:
        steps.pop()
    return _Piece(planned, line, steps, furthest.seconds_left) if steps else None


def _times(
    planned: Planned, line: Line, row: Booking, since: int | None, until: int, *, is_last: bool
) -> tuple[int, int | None]:
    """A step's start and end, estimated where the row lacks them.

    The steps before it were last heard of at `since`, and the next one starts at `until`.
    """
    seconds, (planned_start, planned_end, _) = (
        planned.passage.component.seconds[row.stage],
        planned.passage.operations[row.stage],
    )

    def back_from(end: int, length: int) -> int:
        return max(end - length, min(since or 0, end))

    if row.end is not None:
        return (back_from(row.end, seconds) if row.start is None else row.start), row.end
    if is_last:
        done = seconds - (row.seconds_left or 0)
        return (min(back_from(until, done), until - 1) if row.start is None else row.start), None
    if row.start is None and (since or 0) <= planned_start and planned_end <= until:
        return planned_start, planned_end
    start = row.start
    if start is None:
        start = back_from(until, seconds) if since is None else min(since, until)
    end = planned_end if start == planned_start else line.stations[row.stage][0].end_of_rest(start, seconds)
    return start, max(min(end, until), start)


def _choose_stations(pieces: list[_Piece]) -> None:
    """A step without a station was on the planned one, unless that was busy and another was free."""
    by_stage: dict[tuple[Line, int], list[tuple[_Step, int]]] = defaultdict(list)
    for piece in pieces:
        for stage, (step, planned) in enumerate(zip(piece.steps, piece.planned.stations, strict=False)):
            by_stage[piece.line, stage].append((step, planned))
    for (line, stage), steps in by_stage.items():
        numbers = sorted(station.number for station in line.open_stations[stage])
        busy_until: dict[int, int] = defaultdict(lambda: -NEVER)
        for step, planned in sorted(steps, key=lambda own: (own[0].start, own[0].end is None, own[0].end)):
            if not step.station:
                choices = [planned, *numbers] if planned in numbers else numbers
                step.station = next((own for own in choices if busy_until[own] <= step.start), choices[0])
            busy_until[step.station] = max(busy_until[step.station], NEVER if step.end is None else step.end)


def _in_order_of_going_on(pieces: list[_Piece]) -> list[_Piece]:
    """The running plan's order, but a piece that has overtaken another against the plan stays ahead of it."""
    ordered: list[_Piece] = []
    unfinished: dict[Line, list[_Piece]] = defaultdict(list)
    for piece in pieces:
        others = [] if piece.is_finished else unfinished[piece.line]
        overtaken = next((other for other in others if _has_overtaken(piece, other)), None)
        for own in (ordered, others):
            own.insert(own.index(overtaken) if overtaken else len(own), piece)
    return ordered


def _has_overtaken(piece: _Piece, other: _Piece) -> bool:
    stage = len(piece.steps) - 1
    if stage < len(other.steps) and (
        stage + 1 < len(other.steps) or other.steps[stage].start <= piece.steps[stage].start
    ):
        return False
    planned, rival = (own.planned.passage.operations[stage].start for own in (piece, other))
    return rival <= planned


def _record(piece: _Piece, now: int) -> BegunComponent:
    planned, steps, left = piece.planned, piece.steps, 0
    stations = tuple(step.station or 1 for step in steps)
    if steps[-1].end is None:
        stage = len(steps) - 1
        allowed = piece.line.stations[stage][stations[-1] - 1].seconds_allowed(steps[-1].start, now)
        by_calendar = max(planned.passage.component.seconds[stage] - allowed, 0)
        left = by_calendar if piece.seconds_left is None else piece.seconds_left
    ends = tuple(to_hours(step.end) for step in steps if step.end is not None)
    return BegunComponent(
        id=planned.id,
        plant=piece.line.plant.name,
        starts=tuple(to_hours(step.start) for step in steps),
        ends=ends,
        hours_left=to_hours(left),
        stations=stations + (planned.stations[len(steps) :] if piece.line is planned.line else ()),
        reported_starts=len(steps),
        reported_ends=len(ends),
        failed=planned.earlier.failed if planned.earlier else None,
    )
