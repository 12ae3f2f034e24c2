"""A result as tables for the office and the shop floor."""

from collections.abc import Iterator, Sequence

from precast_workers.files.export.line.floor_sheets import floor_sheets
from precast_workers.files.export.line.work_list import entries_of, work_list
from precast_workers.files.export.list_cells import TimeFormatter, label_cells, with_label_headings
from precast_workers.files.export.paper_writer import PaperSheet
from precast_workers.files.export.sheet_writer import LongRows, OutputSheet, OutputValue
from precast_workers.files.headers.vocabulary import split_names
from precast_workers.model.line.day_fit import fits_of
from precast_workers.model.line.passage import Passage
from precast_workers.model.line.replan.moves import moves_of
from precast_workers.model.line.result import Plan, Rescheduling, Result, Risk
from precast_workers.model.line.tallies import daily_use
from precast_workers.model.line.timetable import Line, Timetable
from precast_workers.model.units import to_hours, to_money, to_seconds

#: The headings of the sheets that only some results have, by title.
OCCASIONAL_SHEETS = {
    "Daily use": split_names("plant, day, resource, used, limit, left, components, put off"),
    "Held back": split_names(
        "plant, position, component, held until, held until (h), could start, delivery, due"
    ),
    "Risk": split_names("plant, position, component, delivery, due, to spare (h), on time (%)"),
    "Cast days": split_names("plant, cast, day, fits its day, poured, strip by, stripped, misses, pieces"),
    "Moves": split_names("plant, component, goes before, instruction"),
    "Changes": split_names(
        "component, change, plant before, plant, position before, position, start before, start, "
        "start shift (h), newly late"
    ),
}
_RISK_COLUMNS = {
    f"{figure}_{name}": f"{figure} {heading}"
    for name, heading in (("makespan", "makespan (h)"), ("cost", "cost"))
    for figure in ("mean", "p10", "p90")
}


def schedule_sheets(result: Result, plan: Plan) -> tuple[list[OutputSheet], list[PaperSheet]]:
    """The tables, and the sheets that are laid out for printing."""
    timetable = result.timetable(plan)
    instance = timetable.instance
    clock = TimeFormatter(instance)
    entries = {name: entries_of(line, clock) for name, line in timetable.lines.items()}
    sheets = [
        _front(result, plan, clock),
        _sequence(timetable, clock),
        _timetable(timetable, clock, stations=instance.format > 1),
        work_list(entries, timetable, clock),
        _plants(timetable, clock),
    ]
    if any(plant.daily_limits for plant in instance.plants):
        sheets.append(_daily_use(timetable, clock))
    if instance.cast_days:
        sheets.insert(1, _cast_days(timetable, clock))
    if result.may_hold_back:
        sheets.append(_held_back(timetable, clock))
    if plan.risk:
        sheets.append(_risk(plan.risk, timetable, clock))
    if result.rescheduling is not None:
        sheets.append(_changes(result.rescheduling, plan, timetable, clock))
        sheets.append(_moves(result.rescheduling, plan))
    return sheets, floor_sheets(result, plan, timetable, entries, clock)


def _occasional(title: str, rows: Sequence[Sequence[OutputValue]]) -> OutputSheet:
    return OutputSheet(title, OCCASIONAL_SHEETS[title], rows)


def _front(result: Result, shown: Plan, clock: TimeFormatter) -> OutputSheet:
    headings = ["plan", "makespan (h)", "cost", "ends", "note"]
    if result.rescheduling is not None:
        headings += split_names("saves (h), saves (cost), moved, newly late")
    marks = {
        "fastest": result.fastest,
        "balanced": result.balanced,
        "cheapest": result.cheapest,
    }
    for limit in (result.rescheduling and result.rescheduling.by_moves) or ():
        if limit.most_moves is not None:
            marks[f"cheapest within {limit.most_moves} moves"] = result.pick(limit.plan)
    marks["in this schedule"] = shown
    rows = []
    for number, plan in enumerate(result.plans, 1):
        note = ", ".join(mark for mark, marked in marks.items() if marked == plan)
        row = [number, plan.makespan, plan.cost, clock.moment(to_seconds(plan.makespan)), note or None]
        if changes := plan.changes:
            row += [changes.saved_hours, changes.saved_cost, len(changes.moved), len(changes.newly_late)]
        rows.append((row + [None] * len(headings))[: len(headings)])
    if result.may_hold_back:
        headings.append("held back")
        rows = [[*row, len(plan.held_until or ())] for row, plan in zip(rows, result.plans, strict=True)]
    if shown.do_not_fit is not None:
        headings += ["do not fit their day", "stripped late"]
        rows = [
            [*row, *(", ".join(ids or ()) or None for ids in (plan.do_not_fit, plan.stripped_late))]
            for row, plan in zip(rows, result.plans, strict=True)
        ]
    if all(plan.risk for plan in result.plans):
        headings += _RISK_COLUMNS.values()
        rows = [
            [*row, *(getattr(plan.risk, name) for name in _RISK_COLUMNS)]
            for row, plan in zip(rows, result.plans, strict=True)
        ]
    return OutputSheet("Front", headings, rows)


def _positions(timetable: Timetable) -> Iterator[tuple[Line, int, Passage]]:
    for line in timetable.lines.values():
        yield from ((line, position, passage) for position, passage in enumerate(line.passages, 1))


def _sequence(timetable: Timetable, clock: TimeFormatter) -> OutputSheet:
    labels = timetable.instance.label_names()

    def rows() -> Iterator[Sequence[OutputValue]]:
        for line, position, passage in _positions(timetable):
            component = passage.component
            yield (
                *(line.plant.name, position, component.id, component.mould, component.site),
                clock.moment(passage.start),
                clock.moment(passage.end),
                None if component.id in line.instance.failed else clock.moment(passage.delivery),
                None if component.due is None else clock.moment(to_seconds(component.due)),
                to_hours(max(passage.lateness, 0)),
                to_hours(max(-passage.lateness, 0)),
                to_money(passage.cost),
                *label_cells(component, labels),
            )

    headings = "plant, position, component, mould, site, start, end, delivery, due, late (h), early (h), cost"
    own, every = split_names(headings), LongRows(len(timetable.passages), rows)
    return OutputSheet("Sequence", with_label_headings(own, labels), every, printed_columns=len(own) + 1)


def _timetable(timetable: Timetable, clock: TimeFormatter, *, stations: bool) -> OutputSheet:
    """Stations come last, so that the other columns are where scripts expect them."""
    stages, moment = timetable.instance.stages, clock.moment

    def rows() -> Iterator[Sequence[OutputValue]]:
        for line, position, passage in _positions(timetable):
            component, visits = passage.component, line.visits[position - 1]
            for stage, (start, end, _), seconds, visit in zip(
                stages, passage.operations, component.seconds, visits, strict=True
            ):
                yield (
                    *(line.plant.name, position, component.id, stage.name, moment(start), moment(end)),
                    *(to_hours(start), to_hours(end), to_hours(seconds)),
                    *([None if stage.kind == "curing" else visit.station.number] if stations else []),
                )

    headings = split_names("plant, position, component, stage, start, end, start (h), end (h), work (h)")
    every = LongRows(len(timetable.passages) * len(stages), rows)
    return OutputSheet("Timetable", [*headings, *["station"] * stations], every)


def _plants(timetable: Timetable, clock: TimeFormatter) -> OutputSheet:
    rows = []
    for name, line in timetable.lines.items():
        alone = Timetable({name: line})
        late = sum(passage.lateness > 0 for passage in line.passages)
        ends = clock.moment(alone.makespan) if line.passages else None
        rows.append((name, len(line.passages), late, to_hours(alone.makespan), ends, to_money(alone.cost)))
    return OutputSheet("Plants", split_names("plant, components, late, makespan (h), ends, cost"), rows)


def _daily_use(timetable: Timetable, clock: TimeFormatter) -> OutputSheet:
    rows = []
    for plant, line in timetable.lines.items():
        uses = [(day, name) for name, days in daily_use(line).items() for day in days]
        for (midnight, used, components, put_off), name in sorted(uses, key=lambda use: use[0].midnight):
            limit = line.plant.daily_limits[name]
            rows.append(
                (plant, clock.day(midnight), name, used, limit, round(limit - used, 6), components, put_off)
            )
    return _occasional("Daily use", rows)


def _cast_days(timetable: Timetable, clock: TimeFormatter) -> OutputSheet:
    rows = [
        (
            *(fit.plant, fit.component.id, fit.planned.day, "no" if fit.poured_late else "yes"),
            *(clock.moment(fit.poured), fit.planned.stripped, clock.moment(fit.stripped), fit.misses or None),
            *label_cells(fit.component, ["pieces"]),
        )
        for fit in fits_of(timetable)
    ]
    return _occasional("Cast days", rows)


def _held_back(timetable: Timetable, clock: TimeFormatter) -> OutputSheet:
    rows = [
        (
            line.plant.name,
            position,
            passage.component.id,
            clock.moment(passage.start),
            to_hours(passage.start),
            clock.moment(line.could_start[passage.component.id]),
            clock.moment(passage.delivery),
            None if passage.component.due is None else clock.moment(to_seconds(passage.component.due)),
        )
        for line, position, passage in _positions(timetable)
        if passage.component.id in line.held_until
    ]
    return _occasional("Held back", rows)


def _risk(risk: Risk, timetable: Timetable, clock: TimeFormatter) -> OutputSheet:
    rows = [
        (
            line.plant.name,
            position,
            passage.component.id,
            clock.moment(passage.delivery),
            clock.moment(to_seconds(passage.component.due or 0)),
            to_hours(-passage.lateness),
            round(100 * risk.on_time[passage.component.id], 1),
        )
        for line, position, passage in _positions(timetable)
        if passage.component.id in risk.on_time
    ]
    return _occasional("Risk", rows)


def _moves(before: Rescheduling, plan: Plan) -> OutputSheet:
    several = len(plan.sequences) > 1
    rows = [(m.plant, m.id, m.before, m.sentence(with_plant=several)) for m in moves_of(before, plan)]
    return _occasional("Moves", rows)


def _changes(before: Rescheduling, plan: Plan, timetable: Timetable, clock: TimeFormatter) -> OutputSheet:
    running = before.running.timetable(before.previous_instance)
    old = {p.component.id: (line.plant.name, position, p.start) for line, position, p in _positions(running)}
    new = {
        p.component.id: (line.plant.name, position, p.start) for line, position, p in _positions(timetable)
    }
    kinds = {
        "added": set(before.added),
        "recast": set(before.recast or ()),
        "failed": set(timetable.instance.failed),
        "dropped": set(before.dropped),
        "on hold": set(before.put_on_hold or ()),
        "placed anew": set(before.waiting or ()),
        "updated": set(before.updated),
        "moved": set(plan.changes.moved if plan.changes else ()),
        "frozen": {id_ for ids in before.frozen.values() for id_ in ids},
    }
    newly_late = set(plan.changes.newly_late if plan.changes else ())
    rows = []
    for id_ in [*new, *before.dropped, *(before.put_on_hold or ())]:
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
    return _occasional("Changes", rows)
