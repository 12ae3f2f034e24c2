"""The work list: what each station does on each day, in order of time."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from precast_workers.files.export.list_cells import (
    TimeFormatter,
    label_cells,
    main_labels,
    with_label_headings,
)
from precast_workers.files.export.sheet_writer import LongRows, OutputSheet, OutputValue
from precast_workers.files.headers.vocabulary import split_names
from precast_workers.model.calendars.timeline import Span
from precast_workers.model.line.passage import Station
from precast_workers.model.line.timetable import Line, Timetable
from precast_workers.model.orders.component import Component

RESUMED, TO_BE_CONTINUED = "resumed", "to be continued"


class Entry(NamedTuple):
    station: Station
    start: int
    end: int | None
    #: None for a changeover or an outage.
    component: Component | None
    note: str


def entries_of(line: Line, clock: TimeFormatter) -> list[Entry]:
    """By day and station. History is left out."""
    entries = [*_work(line, clock), *_changeovers(line, clock)]
    entries += _outages(line, {clock.day_number(entry.start) for entry in entries}, clock)
    stations = [station for stations in line.stations for station in stations]
    ranks = {station: rank for rank, station in enumerate(stations)}
    # In two passes, because a tuple for each would take as much memory as the entries.
    entries.sort(key=lambda entry: entry.start)
    entries.sort(key=lambda entry: clock.day_number(entry.start) * len(ranks) + ranks[entry.station])
    return entries


def work_list(entries: Mapping[str, list[Entry]], timetable: Timetable, clock: TimeFormatter) -> OutputSheet:
    """`entries` are by plant."""
    labels = main_labels(timetable.instance)

    def rows() -> Iterator[tuple[OutputValue, ...]]:
        for name, line in timetable.lines.items():
            names = {own: station_name(line, own) for stations in line.stations for own in stations}
            for station, start, end, component, note in entries[name]:
                day = clock.day_number(start)
                yield (
                    *(name, clock.day(start), names[station], clock.time_of_day(start, day)),
                    None if end is None else clock.time_of_day(end, day),
                    *((component.id, component.mould) if component else (None, None)),
                    note or None,
                    *label_cells(component, labels),
                )

    headings = split_names("plant, day, station, from, to, component, mould, note")
    every = LongRows(sum(map(len, entries.values())), rows)
    return OutputSheet("Work list", with_label_headings(headings, labels), every)


def station_name(line: Line, station: Station) -> str:
    name = line.instance.stages[station.stage].name
    return f"{name} {station.number}" if len(line.stations[station.stage]) > 1 else name


def _work(line: Line, clock: TimeFormatter) -> Iterator[Entry]:
    """Each unbroken piece of work."""
    for passage, visits in zip(line.passages, line.visits, strict=True):
        for (start, end, _), (station, _, _, _) in zip(passage.operations, visits, strict=True):
            if start < line.now >= end:
                continue
            since = max(start, line.now)
            if station.kind == "curing":
                yield Entry(station, since, None, passage.component, f"until {clock.in_words(end)}")
                continue
            spans = (
                station.working_time.between(since, end)
                if station.kind == "interruptible"
                else [(since, end)]
            )
            for span in _by_day(spans, clock):
                notes = _pauses(span, (start, end))
                if (
                    station.kind == "continuous"
                    and line.working_time.seconds_between(*span) < span[1] - span[0]
                ):
                    notes.append("overtime")
                if station.stage == 0 and span[0] == start and passage.component.id in line.held_until:
                    notes.insert(0, "held back: start no sooner")
                yield Entry(station, *span, passage.component, ", ".join(notes))


def _changeovers(line: Line, clock: TimeFormatter) -> Iterator[Entry]:
    for passage, visits in zip(line.passages, line.visits, strict=True):
        for station, changeover, _, follows in visits:
            if changeover and follows:
                old, new = follows.changeover_family, passage.component.changeover_family
                what = f"changeover from {old} to {new} for {passage.component.id}"
                ahead = max(changeover[0], line.now), changeover[1]
                for span in _by_day(station.working_time.between(*ahead), clock):
                    yield Entry(station, *span, None, ", ".join([what, *_pauses(span, changeover)]))


def _outages(line: Line, days: set[int], clock: TimeFormatter) -> Iterator[Entry]:
    """One entry a day, for the hours in which the station could have worked. Idle days get no page for it."""
    for station in (station for stations in line.stations for station in stations):
        hours = line.pour_windows if station.kind == "continuous" else line.working_time
        for start, end in station.closed:
            first, last = clock.day_number(start), clock.day_number(end)
            for day in days.intersection(range(first, last + 1)):
                within = max(start, clock.midnight(day), line.now), min(end, clock.midnight(day + 1))
                if lost := list(hours.between(*within)):
                    yield Entry(station, lost[0][0], lost[-1][1], None, f"outage until {clock.in_words(end)}")


def _pauses(span: Span, whole: Span) -> list[str]:
    return [RESUMED] * (span[0] > whole[0]) + [TO_BE_CONTINUED] * (span[1] < whole[1])


def _by_day(spans: Iterable[Span], clock: TimeFormatter) -> Iterator[Span]:
    """The spans, cut at midnight."""
    for start, end in spans:
        while start < end:
            cut = min(end, clock.midnight(clock.day_number(start) + 1))
            yield start, cut
            start = cut
