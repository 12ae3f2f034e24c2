"""The paper for the floor: a page for each station and day, the casting list, and what is ready when."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from heapq import merge
from itertools import groupby, islice, starmap

from precast_workers.files.cells.numbers import NumberParser
from precast_workers.files.export.line.work_list import RESUMED, TO_BE_CONTINUED, Entry, station_name
from precast_workers.files.export.list_cells import TimeFormatter, label_cells, main_labels
from precast_workers.files.export.paper_writer import MOST_PAGE_BREAKS, TICK_BOX, PaperSheet, Row, Section
from precast_workers.files.export.sheet_writer import text_width
from precast_workers.files.headers.label_columns import headings_for
from precast_workers.model.line.instance import Instance
from precast_workers.model.line.passage import Passage
from precast_workers.model.line.result import Plan, Result
from precast_workers.model.line.tallies import projects_of
from precast_workers.model.line.timetable import Line, Timetable
from precast_workers.model.messages.message import counted
from precast_workers.model.orders.component import PROJECT, Component
from precast_workers.model.units import HOUR, to_seconds

_MOST_AMOUNTS = 3
_SECONDS = re.compile(r"(?<= \d\d:\d\d):\d\d$")
Amounts = Mapping[str, Callable[[Component], float | None]]
#: A wider one would run into the footer's page number.
_WIDEST_NAME = 50


def floor_sheets(
    result: Result, plan: Plan, timetable: Timetable, entries: Mapping[str, list[Entry]], clock: TimeFormatter
) -> list[PaperSheet]:
    instance, at = timetable.instance, result.rescheduling.at if result.rescheduling else 0
    number = f"plan {result.number_of(plan)} " * (len(result.plans) > 1)
    name = instance.name or "Production"
    while text_width(name) > _WIDEST_NAME:
        name = name[:-1]
    footer = f"{name}: {number or 'plan '}from {clock.in_short(to_seconds(at), year=True)}"
    # A replan without a history still has a past, which nobody needs to tick off.
    lists = _FloorLists(timetable, clock, footer, max(instance.now, to_seconds(at)))
    return [lists.stations(entries), lists.casting(), lists.projects()]


class _FloorLists:
    def __init__(self, timetable: Timetable, clock: TimeFormatter, footer: str, now: int) -> None:
        self._timetable, self._clock, self._footer, self._now = timetable, clock, footer, now
        self._instance = timetable.instance
        self._labels = main_labels(self._instance)
        self._has_moulds = any(component.mould for component in self._instance.components)

    def stations(self, entries: Mapping[str, list[Entry]]) -> PaperSheet:
        """Day by day, so that today's pages come first."""

        def ahead(plant: int, name: str) -> Iterator[tuple[int, int, Entry]]:
            for entry in entries[name]:
                if entry.start >= self._now or entry.end is None or entry.end > self._now:
                    yield self._clock.day_number(entry.start), plant, entry

        by_day = merge(*starmap(ahead, enumerate(self._timetable.lines)), key=lambda own: own[0])
        lines, today = list(self._timetable.lines.values()), self._clock.day_number(self._now)
        pages = groupby(by_day, key=lambda own: (*own[:2], own[2].station.stage, own[2].station.number))
        sections = [
            self._station_page(lines[plant], day, [entry for _, _, entry in own])
            for (day, plant, *_), own in islice(
                (page for page in pages if page[0][0] >= today), MOST_PAGE_BREAKS
            )
        ]
        headings = ["done", "from", "to", *self._about_headings(), "note", "began", "ended"]
        return PaperSheet("Station pages", headings, sections, self._footer, key=3, blank_columns=2)

    def casting(self) -> PaperSheet:
        stage, amounts = self._instance.casting_stage, _amounts(self._instance)
        lines = self._timetable.lines.values()
        has_stations = any(len(line.stations[stage]) > 1 for line in lines)
        has_families = any(component.family for component in self._instance.components)
        days: list[tuple[int, Section]] = []
        for line in lines:
            pours = sorted(
                (
                    (passage.operations[stage], visits[stage].station.number, passage.component)
                    for passage, visits in zip(line.passages, line.visits, strict=True)
                    if self._is_ahead(passage, stage)
                ),
                key=lambda pour: pour[0].start,
            )
            for day, group in groupby(pours, key=lambda pour: self._clock.day_number(pour[0].start)):
                own = list(group)
                rows: list[Row] = [
                    [
                        TICK_BOX,
                        self._time(pour.start, day),
                        *([str(station)] * has_stations),
                        *self._about(component),
                        *([component.changeover_family] * has_families),
                        *(amount(component) for amount in amounts.values()),
                    ]
                    for pour, station, component in own
                ]
                total, aside = self._casting_total(line, rows, amounts)
                days.append((day, Section(self._at(line, self._day(day)), aside, rows, total)))
        headings = ["done", "from", *["station"] * has_stations, *self._about_headings()]
        headings += [*["family"] * has_families, *amounts]
        sections = [section for _, section in sorted(days, key=lambda own: own[0])]
        return PaperSheet("Casting list", headings, sections, self._footer, key=2 + has_stations)

    def projects(self) -> PaperSheet:
        short, labels = self._clock.in_short, [name for name in self._labels if name != PROJECT]
        passages = self._timetable.passages
        travels = any(passage.delivery != passage.end for passage in passages)
        dated = any(passage.component.due is not None for passage in passages)
        plants = {id_: name for name, ids in self._timetable.sequences.items() for id_ in ids}
        several, projects = len(self._timetable.lines) > 1, projects_of(self._timetable)
        sections = []
        for project in projects:
            rows: list[Row] = [
                [
                    own.component.mark,
                    *label_cells(own.component, labels),
                    *([plants[own.component.id]] * several),
                    short(own.end),
                    *([short(own.delivery)] * travels),
                    *([_due(own, self._clock), _lateness(own)] * dated),
                ]
                for own in project.passages
            ]
            late = f", {len(project.late):,} late" if project.late else ""
            name = project.name or ("No project" if len(projects) > 1 else "All components")
            aside = f"{counted(len(rows), 'piece')}{late}, ready by {short(project.ready)}"
            sections.append(Section(name, aside, rows))
        headings = ["component", *labels, *["plant"] * several, "ready", *["on site"] * travels]
        return PaperSheet(
            "By project", [*headings, *["due", "late by"] * dated], sections, self._footer, key=0
        )

    def _station_page(self, line: Line, day: int, entries: Sequence[Entry]) -> Section:
        rows: list[Row] = [
            [
                None if note.startswith("outage") and component is None else TICK_BOX,
                self._time(start, day),
                None if end is None else self._time(end, day),
                *self._about(component),
                note and _SECONDS.sub("", note),
            ]
            for _, start, end, component, note in _unbroken(entries)
        ]
        return Section(self._at(line, station_name(line, entries[0].station)), self._day(day), rows)

    def _casting_total(self, line: Line, rows: list[Row], amounts: Amounts) -> tuple[Row | None, str]:
        facts, sums = [counted(len(rows), "piece")], []
        for at, name in enumerate(amounts, len(rows[0]) - len(amounts)):
            sums.append(round(sum(own for row in rows if isinstance(own := row[at], int | float)), 6))
            if (limit := line.plant.daily_limits.get(name)) is not None:
                facts.append(f"{name} {sums[-1]:,.2f} of {limit:g}")
            elif any(row[at] is None for row in rows):
                facts.append(f"{name} not known for all")
        total = ["total", *[None] * (len(rows[0]) - len(sums) - 1), *sums]
        return (total if sums else None), ", ".join(facts)

    def _is_ahead(self, passage: Passage, stage: int) -> bool:
        start, end, _ = passage.operations[stage]
        return passage.component.id not in self._instance.failed and (start >= self._now or end > self._now)

    def _about_headings(self) -> list[str]:
        return ["component", *["mould"] * self._has_moulds, *self._labels]

    def _about(self, component: Component | None) -> list[str | None]:
        own = (component.mark, component.mould) if component else (None, None)
        return [*own[: 1 + self._has_moulds], *label_cells(component, self._labels)]

    def _at(self, line: Line, title: str) -> str:
        return f"{line.plant.name}: {title}" if len(self._timetable.lines) > 1 else title

    def _day(self, day: int) -> str:
        return self._clock.day_in_words(self._clock.midnight(day))

    def _time(self, seconds: int, day: int) -> str:
        """Nobody on the floor works to the second."""
        return self._clock.time_of_day(seconds, day)[:5]


def _unbroken(entries: Sequence[Entry]) -> list[Entry]:
    """One row, and one tick, for work that only pauses for a break."""
    rows: list[Entry] = []
    for entry in entries:
        last = rows[-1] if rows else None
        if last and entry.component and last.component is entry.component:
            notes = [note for note in last.note.split(", ") if note != TO_BE_CONTINUED]
            notes += [note for note in entry.note.split(", ") if note != RESUMED]
            rows[-1] = last._replace(end=entry.end, note=", ".join(dict.fromkeys(filter(None, notes))))
        else:
            rows.append(entry)
    return rows


def _amounts(instance: Instance) -> Amounts:
    """What the plants limit, concrete first; and a volume that the order book only carries as text."""
    used = list(dict.fromkeys(name for component in instance.components for name in component.uses or ()))
    concrete = headings_for("volume", used)
    names = list(dict.fromkeys([*concrete, *used]))[:_MOST_AMOUNTS]
    amounts = {name: _use(name) for name in names}
    for name in [] if concrete else headings_for("volume", instance.label_names())[:1]:
        amounts = {name: _volume(name)} | amounts
    return amounts


def _use(name: str) -> Callable[[Component], float | None]:
    return lambda component: (component.uses or {}).get(name, 0)


def _volume(name: str) -> Callable[[Component], float | None]:
    def volume(component: Component) -> float | None:
        with suppress(ValueError):
            # No piece has a thousand cubic metres, so either mark is the decimal one.
            return NumberParser("point").number((label_cells(component, [name])[0] or "").replace(",", "."))
        return None

    return volume


def _due(passage: Passage, clock: TimeFormatter) -> str | None:
    return None if passage.component.due is None else clock.in_short(to_seconds(passage.component.due))


def _lateness(passage: Passage) -> str | None:
    hours = passage.lateness / HOUR
    if hours <= 0:
        return None
    return (
        f"{hours / 24:.1f} days"
        if hours >= 48
        else f"{hours:.1f} h"
        if hours >= 1
        else f"{max(hours * 60, 1):.0f} min"
    )
