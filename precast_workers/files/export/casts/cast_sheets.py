"""A cast plan as tables. Lengths are metres and weights tonnes, as in the instance."""

from collections import Counter
from collections.abc import Iterator, Sequence

from precast_workers.files.export.list_cells import with_label_headings
from precast_workers.files.export.sheet_writer import OutputSheet, OutputValue
from precast_workers.files.headers.vocabulary import split_names
from precast_workers.model.casts.causes import Causes
from precast_workers.model.casts.figures import casts_on_carriers, daily_use, fullness, working_days
from precast_workers.model.casts.held import held_pieces
from precast_workers.model.casts.result import CastResult
from precast_workers.model.casts.schedule import Schedule

_Rows = Iterator[Sequence[OutputValue]]


def cast_sheets(result: CastResult, number: int) -> list[OutputSheet]:
    """Of plan `number`."""
    schedule = result.schedule(result.pick(number))
    sheets = [_casts(schedule), _loads(schedule), _days(schedule)]
    if held := held_pieces(schedule):
        rows = [(own.piece.id, own.piece.load, own.due, own.release_by, own.note) for own in held]
        sheets.append(OutputSheet("Held", split_names("piece, load, due, release by, note"), rows))
    return [*sheets, _front(result, number)]


def _casts(schedule: Schedule) -> OutputSheet:
    labels = list(dict.fromkeys(name for piece in schedule.instance.planned for name in piece.labels or ()))

    def rows() -> _Rows:
        for pour in schedule.pours:
            cast, share = pour.cast, fullness(pour)
            is_placed = bool(pour.carrier and pour.carrier.length)
            for piece, placed in zip(pour.pieces, cast.pieces, strict=True):
                yield (
                    *(cast.plant, cast.date, cast.carrier, cast.number, piece.id, piece.length, piece.width),
                    *((placed.x, placed.y, "yes" if placed.turned else None) if is_placed else [None] * 3),
                    *(piece.family, piece.mould, piece.load, piece.weight),
                    *(pour.stripped, schedule.ready(piece), share and round(100 * share, 1)),
                    *((piece.labels or {}).get(name) for name in labels),
                )

    headings = split_names(
        "plant, day, carrier, number, piece, length (m), width (m), x (m), y (m), turned, family, mould, "
        "load, weight (t), stripped, ready, cast full (%)"
    )
    return OutputSheet(
        "Casts", with_label_headings(headings, labels), list(rows()), headings.index("load") + 1
    )


def _loads(schedule: Schedule) -> OutputSheet:
    causes, held = Causes(schedule), Counter(own.piece.load for own in held_pieces(schedule))
    rows = [
        (
            *(own.load.name, own.plant.name, own.load.site, own.load.erection, len(own.load.pieces)),
            *(own.load.weight, own.ready, own.leaves, own.arrives, own.load.due, own.days_late),
            *(own.load.priority, causes.in_words(own) or None),
            ", ".join(piece.id + " (stock)" * (piece.status == "stock") for piece in own.load.pieces),
            (own.load.pieces[0].load and held[own.load.pieces[0].load]) or None,
        )
        for own in sorted(schedule.deliveries, key=lambda own: own.leaves)
    ]
    headings = split_names(
        "load, plant, site, erection, pieces, weight (t), ready, leaves, arrives, due, days late, priority, "
        "what held it up, marks, on hold"
    )
    return OutputSheet("Loads", headings, rows, printed_columns=headings.index("days late") + 1)


def _days(schedule: Schedule) -> OutputSheet:
    casts, pieces = Counter[object](), Counter[object]()
    for pour in schedule.pours:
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
    rows: list[Sequence[OutputValue]] = [
        (
            number,
            plan.late_days,
            plan.cost,
            casts_on_carriers(plan),
            "in these lists" if number == shown else None,
        )
        for number, plan in enumerate(result.plans, 1)
    ]
    if baseline := result.baseline:
        rows.append((None, baseline.late_days, baseline.cost, casts_on_carriers(baseline), "baseline"))
    return OutputSheet("Front", split_names("plan, late days, cost, casts on carriers, note"), rows)
