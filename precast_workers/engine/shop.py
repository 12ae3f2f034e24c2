"""A part of an instance as integer arrays. Times are seconds; money is in the units of `Point.cost`."""

from collections import Counter
from datetime import datetime, time
from typing import NamedTuple

import numpy as np

from precast_workers.engine.compiled import Ints
from precast_workers.engine.part import Part
from precast_workers.engine.shifts import cell_bits, tabulate
from precast_workers.model.calendar import Calendar
from precast_workers.model.instance import DEFAULT_STAGES, Instance, Plant
from precast_workers.model.units import HOUR, MONEY_SCALE, WEEK, millionths, to_seconds

INTERRUPTIBLE, CONTINUOUS, CURING = range(3)
_KINDS = {"interruptible": INTERRUPTIBLE, "continuous": CONTINUOUS, "curing": CURING}
#: A nonstop line works round the clock and does no curing, so no calendar needs a look.
USUAL_LINE, NONSTOP_LINE, ANY_LINE = range(3)
#: The columns of `Shop.components`; the stages' times follow from `TIMES` on.
RELEASE, DUE, LATE_RATE, EARLY_RATE, MOULD, SITE, TIMES = range(7)
#: Cells for all calendars together: 16 MB, or decades of one calendar.
_MOST_CELLS = 2**18


class Shop(NamedTuple):
    """Arrays are indexed by plant first, except where they say otherwise."""

    stages: int
    #: The curing stage, or `stages` if there is none.
    curing: int
    demoulding: int
    #: Per stage.
    kinds: Ints
    #: Per component, a row of the columns above.
    components: Ints
    #: 1 where a plant may make a component.
    allowed: Ints
    #: How many components at the head of the sequence are frozen.
    frozen: Ints
    #: Per stage: where, counted from a component's row in `Sheet.rows`, the start stands that unblocks the
    #: station. A limit that does not apply points at a time that is waited for anyway.
    blocker: Ints
    #: Likewise, the start that frees a curing place.
    curing_place: Ints
    #: Per mould type; as many as there are components of the type, if unlimited.
    moulds: Ints
    #: Per mould type, and not per plant: where its queue begins in `Sheet.mould_free`.
    mould_queue: Ints
    #: Per site: seconds and cost.
    transport: Ints
    #: The plant's working time in `cells` and `spans`; its pour windows come next.
    calendar: Ints
    layout: Ints
    cell_bits: int
    cells: Ints
    spans: Ints
    repeats: int
    #: The most rows that any rule looks back.
    lookback: int
    #: Lateness counts up to here, so that even the worst plan's cost cannot overflow.
    lateness_cap: int


def build_shop(instance: Instance, part: Part, frozen: list[int]) -> Shop:
    components = [instance.components[index] for index in part.options]
    plants = [instance.plants[index] for index in part.plants]
    moulds = Counter(component.mould for component in components)
    mould_number = {mould: number for number, mould in enumerate(moulds)}
    site_number = {site: number for number, site in enumerate(dict.fromkeys(c.site for c in components))}

    def units(amount: float) -> int:
        return millionths(amount) * instance.cost_scale // MONEY_SCALE

    def binding(limit: int | None) -> bool:
        return limit is not None and limit < len(components)

    rows = [
        (
            to_seconds(c.release),
            to_seconds(c.due or 0),
            0 if c.due is None else units(c.late_cost),
            0 if c.due is None else units(c.early_cost),
            mould_number[c.mould],
            site_number[c.site],
            *c.seconds,
        )
        for c in components
    ]
    stages, curing = len(instance.stages), instance.curing_stage
    width = 2 * stages + 1

    def start_of(stage: int, rows_back: int) -> int:
        return stages + stage - rows_back * width

    blocker = [
        [
            start_of(stage + 1, (room or 0) + 1) if binding(room) else start_of(stage, 1)
            for stage, room in enumerate(instance.buffers(plant))
        ]
        for plant in plants
    ]
    places = [
        start_of(curing + 1, plant.curing_places or 0)
        if curing and binding(plant.curing_places)
        else start_of(0, 1)
        for plant in plants
    ]
    transport = [
        [(to_seconds(trip.hours), units(trip.cost) * HOUR) for trip in map(plant.transport_to, site_number)]
        for plant in plants
    ]
    calendars = list(dict.fromkeys(plant.calendar for plant in plants))
    bits, cells, spans, repeats = _tabulate(instance, calendars)
    return Shop(
        stages=stages,
        curing=curing or stages,
        demoulding=instance.demoulding_stage,
        kinds=_ints([_KINDS[stage.kind] for stage in instance.stages]),
        components=_ints(rows),
        allowed=_ints([[plant in options for options in part.options.values()] for plant in part.plants]),
        frozen=_ints(frozen),
        blocker=_ints(blocker),
        curing_place=_ints(places),
        moulds=_ints([[min(p.mould_count(m) or uses, uses) for m, uses in moulds.items()] for p in plants]),
        mould_queue=_ints(2 * np.cumsum([0, *moulds.values()])[:-1]),
        transport=_ints(transport),
        calendar=_ints([2 * calendars.index(plant.calendar) for plant in plants]),
        layout=_ints([_layout(instance, plant) for plant in plants]),
        cell_bits=bits,
        cells=cells,
        spans=spans,
        repeats=repeats,
        lookback=-(min(*places, *map(min, blocker)) // width),
        lateness_cap=instance.longest_exact_lateness,
    )


def _ints(values: object) -> Ints:
    return np.array(values, np.int64)


def _layout(instance: Instance, plant: Plant) -> int:
    if [stage.kind for stage in instance.stages] == [stage.kind for stage in DEFAULT_STAGES]:
        return USUAL_LINE
    nonstop = plant.calendar.weekly_seconds == WEEK and not plant.calendar.holidays
    return NONSTOP_LINE if nonstop and instance.curing_stage is None else ANY_LINE


def _tabulate(instance: Instance, calendars: list[Calendar]) -> tuple[int, Ints, Ints, int]:
    holidays = [datetime.combine(day, time()) for calendar in calendars for day in calendar.holidays]
    last_holiday = max(0, int((max(holidays, default=instance.origin) - instance.origin).total_seconds()))
    timelines = [
        timeline
        for calendar in calendars
        for timeline in (calendar.working_time(instance.origin), calendar.pour_windows(instance.origin))
    ]
    bits = cell_bits(timelines)
    cell_count = min((2 * instance.horizon >> bits) + 1, _MOST_CELLS // len(calendars))
    # A holiday's lost overtime can reach nine days on.
    repeats = max(last_holiday + 3 * WEEK, cell_count << bits)
    # The list has to hold any work that starts before `repeats`, be it a whole stage's in a bound.
    until = repeats + instance.horizon + 3 * WEEK
    return bits, *tabulate(timelines, bits, cell_count, until), repeats
