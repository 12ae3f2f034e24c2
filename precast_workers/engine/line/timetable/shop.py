"""A part of an instance as integer arrays. Times are seconds; money is in the units of `prices.py`."""

from math import gcd
from typing import NamedTuple

from precast_workers.engine.line.prices import Prices
from precast_workers.engine.line.rules import calendar, registry
from precast_workers.engine.line.rules.scope import Scope
from precast_workers.engine.runtime.compiled import Ints, as_ints
from precast_workers.model.line.instance import DEFAULT_STAGES, Instance, Plant
from precast_workers.model.units import HOUR, WEEK, to_seconds

INTERRUPTIBLE, CONTINUOUS, CURING = range(3)
KINDS = {"interruptible": INTERRUPTIBLE, "continuous": CONTINUOUS, "curing": CURING}
#: A nonstop line works round the clock and does no curing, so no calendar needs a look.
USUAL_LINE, NONSTOP_LINE, ANY_LINE = range(3)
#: The columns of `Shop.components`; the stages' times follow from `TIMES` on.
DUE, LATE_RATE, EARLY_RATE, SITE, TIMES = range(5)


class Shop(NamedTuple):
    """Arrays are indexed by plant first, except where they say otherwise."""

    stages: int
    #: The curing stage, or `stages` if there is none.
    curing: int
    #: Per stage.
    kinds: Ints
    #: Per component, a row of the columns above.
    components: Ints
    #: 1 where a plant may make a component.
    allowed: Ints
    #: Per site: seconds and cost.
    transport: Ints
    layout: Ints
    calendars: calendar.Arrays
    rules: registry.RuleArrays
    #: The most rows that any rule looks back.
    lookback: int
    #: Of a timetable row.
    width: int
    #: The column that says when a row's component and all ahead of it are finished.
    finish_column: int
    #: Holds are changed by multiples of so many seconds; 0 if no component may be held back.
    hold_step: int
    #: Lateness counts up to here, so that even the worst plan's cost cannot overflow.
    lateness_cap: int
    #: No component starts sooner. A share of a makespan counts from here.
    now: int


def build_shop(scope: Scope, allowed: list[list[bool]], prices: Prices, *, just_in_time: bool) -> Shop:
    instance, plants, components = scope.instance, scope.plants, scope.components
    site_number = {site: number for number, site in enumerate(dict.fromkeys(c.site for c in components))}

    rows = [
        (to_seconds(c.due or 0), prices.late(c), prices.early(c), site_number[c.site], *c.seconds)
        for c in components
    ]
    transport = [
        [
            (to_seconds(trip.hours), prices.of(trip.cost) * HOUR)
            for trip in map(plant.transport_to, site_number)
        ]
        for plant in plants
    ]
    rules = registry.build(scope)
    _, lookback, width = rules.empty_rows.shape
    return Shop(
        stages=scope.stages,
        curing=instance.curing_stage or scope.stages,
        kinds=as_ints([KINDS[stage.kind] for stage in instance.stages]),
        components=as_ints(rows),
        allowed=as_ints(allowed),
        transport=as_ints(transport),
        layout=as_ints([_layout(instance, plant) for plant in plants]),
        calendars=calendar.build(scope),
        rules=rules,
        lookback=lookback,
        width=width,
        finish_column=rules.finish_column(scope.stages),
        hold_step=_hold_step(scope) if just_in_time else 0,
        lateness_cap=prices.longest_lateness,
        now=scope.now,
    )


def _hold_step(scope: Scope) -> int:
    """The grid on which the order book's times lie, but at least a minute, since people follow holds."""
    times = {seconds for c in scope.components for seconds in (*c.seconds, to_seconds(c.due or 0))}
    return max(gcd(HOUR, *times), 60)


def _layout(instance: Instance, plant: Plant) -> int:
    if [stage.kind for stage in instance.stages] == [stage.kind for stage in DEFAULT_STAGES]:
        return USUAL_LINE
    nonstop = plant.calendar.weekly_seconds == WEEK and not plant.calendar.special_days
    return NONSTOP_LINE if nonstop and instance.curing_stage is None else ANY_LINE
