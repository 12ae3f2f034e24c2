"""A result as tables for the office and the shop floor."""

from collections.abc import Iterator
from datetime import time

from precast_workers.files.export.sheet_writer import OutputSheet, OutputValue
from precast_workers.files.tables.vocabulary import split_names
from precast_workers.model.instance import Instance
from precast_workers.model.result import Plan, Rescheduling, Result
from precast_workers.model.timeline import Span
from precast_workers.model.timetable import Line, Operation, Passage, Timetable
from precast_workers.model.units import DAY, to_hours, to_money, to_seconds

CHANGE_HEADINGS = split_names(
    "component, change, plant before, plant, position before, position, start before, start, "
    "start shift (h), newly late"
)


class _TimeFormatter:
    """Seconds from hour 0 as real dates; as days of the plan where the instance has no start."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._since_midnight = (instance.origin - instance.origin.combine(instance.origin, time())).seconds

    def day_number(self, seconds: int) -> int:
        return (seconds + self._since_midnight) // DAY

    def midnight(self, day_number: int) -> int:
        return day_number * DAY - self._since_midnight

    def day(self, seconds: int) -> OutputValue:
        if self._instance.start is None:
            return f"day {self.day_number(seconds) + 1}"
        return self._instance.date_at(seconds).date()

    def time_of_day(self, seconds: int, day_number: int) -> str:
        minutes, rest = divmod(seconds - self.midnight(day_number), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")

    def moment(self, seconds: int) -> OutputValue:
        return self.in_words(seconds) if self._instance.start is None else self._instance.date_at(seconds)

    def in_words(self, seconds: int) -> str:
        return f"{self.day(seconds)} {self.time_of_day(seconds, self.day_number(seconds))}"


def schedule_sheets(result: Result, plan: Plan) -> list[OutputSheet]:
    timetable = result.timetable(plan)
    clock = _TimeFormatter(next(iter(timetable.lines.values())).instance)
    sheets = [
        _front(result, plan, clock),
        _sequence(timetable, clock),
        _timetable(timetable, clock),
        _work_list(timetable, clock),
        _plants(timetable, clock),
    ]
    if result.rescheduling is not None:
        sheets.append(_changes(result.rescheduling, plan, timetable, clock))
    return sheets


def _front(result: Result, shown: Plan, clock: _TimeFormatter) -> OutputSheet:
    headings = ["plan", "makespan (h)", "cost", "ends", "note"]
    if result.rescheduling is not None:
        headings += split_names("saves (h), saves (cost), moved, newly late")
    marks = {
        "fastest": result.front[0],
        "balanced": result.balanced,
        "cheapest": result.front[-1],
        "in this schedule": shown,
    }
    rows = []
    for number, plan in enumerate(result.front, 1):
        note = ", ".join(mark for mark, marked in marks.items() if marked == plan)
        row = [number, plan.makespan, plan.cost, clock.moment(to_seconds(plan.makespan)), note or None]
        if changes := plan.changes:
            row += [changes.saved_hours, changes.saved_cost, len(changes.moved), len(changes.newly_late)]
        rows.append((row + [None] * len(headings))[: len(headings)])
    return OutputSheet("Front", headings, rows)


def _positions(timetable: Timetable) -> Iterator[tuple[Line, int, Passage]]:
    for line in timetable.lines.values():
        yield from ((line, position, passage) for position, passage in enumerate(line.passages, 1))


def _sequence(timetable: Timetable, clock: _TimeFormatter) -> OutputSheet:
    rows = [
        (
            line.plant.name,
            position,
            passage.component.id,
            passage.component.mould,
            passage.component.site,
            clock.moment(passage.start),
            clock.moment(passage.end),
            clock.moment(passage.delivery),
            None if passage.component.due is None else clock.moment(to_seconds(passage.component.due)),
            to_hours(max(passage.lateness, 0)),
            to_hours(max(-passage.lateness, 0)),
            to_money(passage.cost),
        )
        for line, position, passage in _positions(timetable)
    ]
    headings = "plant, position, component, mould, site, start, end, delivery, due, late (h), early (h), cost"
    return OutputSheet("Sequence", split_names(headings), rows)


def _timetable(timetable: Timetable, clock: _TimeFormatter) -> OutputSheet:
    rows = [
        (
            line.plant.name,
            position,
            passage.component.id,
            stage.name,
            clock.moment(operation.start),
            clock.moment(operation.end),
            to_hours(operation.start),
            to_hours(operation.end),
            to_hours(seconds),
        )
        for line, position, passage in _positions(timetable)
        for stage, operation, seconds in zip(
            line.instance.stages, passage.operations, passage.component.seconds, strict=True
        )
    ]
    headings = "plant, position, component, stage, start, end, start (h), end (h), work (h)"
    return OutputSheet("Timetable", split_names(headings), rows)


def _work_list(timetable: Timetable, clock: _TimeFormatter) -> OutputSheet:
    """By plant, day and station. Each day of each plant prints on its own page."""
    rows: list[tuple[OutputValue, ...]] = []
    page_starts = []
    for line in timetable.lines.values():
        shown_day = None
        for day, stage, start, position, end, note in sorted(_work_periods(line, clock)):
            if day != shown_day and rows:
                page_starts.append(len(rows))
            shown_day, component = day, line.passages[position].component
            rows.append(
                (
                    line.plant.name,
                    clock.day(start),
                    line.instance.stages[stage].name,
                    clock.time_of_day(start, day),
                    None if end is None else clock.time_of_day(end, day),
                    component.id,
                    component.mould,
                    note or None,
                )
            )
    return OutputSheet(
        "Work list", split_names("plant, day, station, from, to, component, mould, note"), rows, page_starts
    )


def _work_periods(line: Line, clock: _TimeFormatter) -> Iterator[tuple[int, int, int, int, int | None, str]]:
    """Day, stage, start, position, end and note of each unbroken piece of work."""
    for position, passage in enumerate(line.passages):
        for stage, operation in enumerate(passage.operations):
            if stage == line.instance.curing_stage:
                note = f"until {clock.in_words(operation.end)}"
                yield clock.day_number(operation.start), stage, operation.start, position, None, note
                continue
            for start, end in _spans(line, stage, operation, clock):
                notes = {
                    "resumed": start > operation.start,
                    "to be continued": end < operation.end,
                    "overtime": line.working_time.seconds_between(start, end) < end - start,
                }
                note = ", ".join(word for word, applies in notes.items() if applies)
                yield clock.day_number(start), stage, start, position, end, note


def _spans(line: Line, stage: int, operation: Operation, clock: _TimeFormatter) -> Iterator[Span]:
    """When an operation is worked on, cut at pauses and at midnight."""
    whole = operation.start, operation.end
    pauses = line.instance.stages[stage].kind == "interruptible"
    for start, end in line.working_time.between(*whole) if pauses else [whole]:
        while start < end:
            cut = min(end, clock.midnight(clock.day_number(start) + 1))
            yield start, cut
            start = cut


def _plants(timetable: Timetable, clock: _TimeFormatter) -> OutputSheet:
    rows = []
    for name, line in timetable.lines.items():
        alone = Timetable({name: line})
        late = sum(passage.lateness > 0 for passage in line.passages)
        ends = clock.moment(alone.makespan) if line.passages else None
        rows.append((name, len(line.passages), late, to_hours(alone.makespan), ends, to_money(alone.cost)))
    return OutputSheet("Plants", split_names("plant, components, late, makespan (h), ends, cost"), rows)


def _changes(before: Rescheduling, plan: Plan, timetable: Timetable, clock: _TimeFormatter) -> OutputSheet:
    running = before.running.timetable(before.previous_instance)
    old = {p.component.id: (line.plant.name, position, p.start) for line, position, p in _positions(running)}
    new = {
        p.component.id: (line.plant.name, position, p.start) for line, position, p in _positions(timetable)
    }
    kinds = {
        "added": set(before.added),
        "dropped": set(before.dropped),
        "updated": set(before.updated),
        "moved": set(plan.changes.moved if plan.changes else ()),
        "frozen": {id_ for ids in before.frozen.values() for id_ in ids},
    }
    newly_late = set(plan.changes.newly_late if plan.changes else ())
    rows = []
    for id_ in new | old:
        (plant_before, position_before, was), (plant, position, now) = (
            places.get(id_, (None, None, None)) for places in (old, new)
        )
        change = ", ".join(kind for kind, ids in kinds.items() if id_ in ids)
        rows.append(
            (
                id_,
                change or ("same start" if was == now else "shifted"),
                *(plant_before, plant, position_before, position),
                *(None if start is None else clock.moment(start) for start in (was, now)),
                None if was is None or now is None else to_hours(now - was),
                "yes" if id_ in newly_late else None,
            )
        )
    return OutputSheet("Changes", CHANGE_HEADINGS, rows)
