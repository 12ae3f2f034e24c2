"""A cast plan as tables. Lengths are metres and weights tonnes, as in the instance."""

from collections import Counter
from collections.abc import Iterator, Sequence

from precast_workers.files.export.list_cells import with_label_headings
from precast_workers.files.export.sheet_writer import OutputSheet, OutputValue
from precast_workers.files.headers.vocabulary import split_names
from precast_workers.model.casts.causes import Causes
from precast_workers.model.casts.figures import (
    casts_on_carriers,
    daily_use,
    fullness,
    shipments,
    working_days,
)
from precast_workers.model.casts.held import held_pieces
from precast_workers.model.casts.replan.instructions import Changeover
from precast_workers.model.casts.replan.setbacks import Setbacks
from precast_workers.model.casts.replan.slot import Slot
from precast_workers.model.casts.result import CastResult
from precast_workers.model.casts.schedule import Schedule

_Rows = Iterator[Sequence[OutputValue]]


def cast_sheets(result: CastResult, number: int) -> list[OutputSheet]:
    """Of plan `number`."""
    schedule = result.schedule(result.pick(number))
    changeover, causes = Changeover.to(result, number), Causes(schedule, Setbacks.in_plan(result, number))
    sheets = [_changes(changeover)] if changeover else []
    sheets += [_casts(schedule, changeover), _loads(schedule, causes), _days(schedule)]
    if held := held_pieces(schedule):
        rows = [(own.piece.id, own.piece.load, own.due, own.release_by, own.note) for own in held]
        sheets.append(OutputSheet("Held", split_names("piece, load, due, release by, note"), rows))
    return [*sheets, _front(result, number)]


def _changes(changeover: Changeover) -> OutputSheet:
    def cells(slot: Slot | None) -> Sequence[OutputValue]:
        return (slot.plant, slot.date, slot.carrier, slot.number) if slot else [None] * 4

    rows = [
        (
            *(own.first.date, changeover.in_words(own), own.change, ", ".join(own.pieces)),
            *(*cells(own.off), *cells(own.on), own.why),
        )
        for own in changeover.instructions
    ]
    headings = split_names(
        "day, instruction, change, pieces, from plant, from day, from carrier, from number, "
        "to plant, to day, to carrier, to number, note"
    )
    return OutputSheet("Changes", headings, rows, printed_columns=2)


def _casts(schedule: Schedule, changeover: Changeover | None) -> OutputSheet:
    has_history, drawings = bool(schedule.instance.history), changeover.drawings if changeover else {}
    labels = list(dict.fromkeys(name for piece in schedule.instance.planned for name in piece.labels or ()))

    def rows() -> _Rows:
        for pour in schedule.pours:
            cast, share = pour.cast, fullness(pour)
            state = "history" if cast.date < schedule.instance.today else drawings.get(Slot.of(cast))
            is_placed = bool(pour.carrier and pour.carrier.length)
            for piece, placed in zip(pour.pieces, cast.pieces, strict=True):
                yield (
                    *(cast.plant, cast.date, cast.carrier, cast.number, piece.id, piece.length, piece.width),
                    *((placed.x, placed.y, "yes" if placed.turned else None) if is_placed else [None] * 3),
                    *(piece.family, piece.mould, *[state] * has_history, piece.load, piece.weight),
                    *(pour.stripped, schedule.ready(piece), share and round(100 * share, 1)),
                    *((piece.labels or {}).get(name) for name in labels),
                )

    headings = split_names(
        "plant, day, carrier, number, piece, length (m), width (m), x (m), y (m), turned, family, mould, "
        + "state, " * has_history
        + "load, weight (t), stripped, ready, cast full (%)"
    )
    return OutputSheet(
        "Casts", with_label_headings(headings, labels), list(rows()), headings.index("load") + 1
    )


def _loads(schedule: Schedule, causes: Causes) -> OutputSheet:
    held = Counter(own.piece.load for own in held_pieces(schedule))
    has_history, today = bool(schedule.instance.history), schedule.instance.today
    rows = [
        (
            *(own.load.name, own.plant.name, own.load.site, own.load.erection, len(own.load.pieces)),
            *(
                own.load.weight,
                own.ready,
                own.leaves,
                *["left" if own.leaves < today else None] * has_history,
            ),
            *(own.arrives, own.load.due, own.days_late),
            *(own.load.priority, causes.in_words(own) or None),
            ", ".join(piece.id + " (stock)" * (piece.status == "stock") for piece in own.load.pieces),
            (own.load.pieces[0].load and held[own.load.pieces[0].load]) or None,
        )
        for own in sorted(shipments(schedule), key=lambda own: own.leaves)
    ]
    headings = split_names(
        "load, plant, site, erection, pieces, weight (t), ready, leaves, "
        + "state, " * has_history
        + "arrives, due, days late, priority, what held it up, marks, on hold"
    )
    return OutputSheet("Loads", headings, rows, printed_columns=headings.index("days late") + 1)


def _days(schedule: Schedule) -> OutputSheet:
    casts, pieces = Counter[object](), Counter[object]()
    for pour in schedule.coming:
        casts[pour.cast.plant, pour.cast.date] += pour.carrier is not None
        pieces[pour.cast.plant, pour.cast.date] += len(pour.pieces)

    def rows() -> _Rows:
        for plant in schedule.instance.plants:
            for day in working_days(schedule, plant):
                facts = plant.name, day, casts[plant.name, day], pieces[plant.name, day]
                used, limited = schedule.used.get((plant.name, day), {}), plant.daily_limits
                for resource in limited:
                    (use,) = daily_use(schedule, plant, resource, [day])
                    yield *facts, resource, use.used, use.limit, round(use.limit - use.used, 6)
                for resource in sorted(used.keys() - limited.keys()):
                    yield *facts, resource, round(used[resource], 6), None, None
                if not used and not limited:
                    yield *facts, None, None, None, None

    headings = split_names("plant, day, casts on carriers, pieces, resource, used, limit, left")
    return OutputSheet("Days", headings, list(rows()))


def _front(result: CastResult, shown: int) -> OutputSheet:
    today, is_replan = result.instance.today, result.rescheduling and result.rescheduling.running
    rows: list[Sequence[OutputValue]] = [
        (
            number,
            plan.late_days,
            plan.cost,
            casts_on_carriers(plan, today),
            "in these lists" if number == shown else None,
        )
        for number, plan in enumerate(result.plans, 1)
    ]
    if baseline := result.baseline:
        note = "the running plan, carried on" if is_replan else "baseline"
        rows.append((None, baseline.late_days, baseline.cost, casts_on_carriers(baseline, today), note))
    return OutputSheet("Front", split_names("plan, late days, cost, casts on carriers, note"), rows)
