"""Every rule, asked as one. Placing, incremental scoring and the exact search call only this module.

A rule has a line in each function that concerns it. The calls are written out because the compiler inlines
them, and drops those that a stage does not need.
"""

from typing import NamedTuple

from precast_workers.engine.rules import buffers, curing_places, moulds, release, stations
from precast_workers.engine.rules.calendar import CompiledCalendar
from precast_workers.engine.rules.scope import Scope
from precast_workers.engine.runtime.compiled import Ints, Pointer, inlined, of_plant, pointer

RULES = (release, stations, buffers, moulds, curing_places)


class RuleArrays(NamedTuple):
    """Read-only, so threads may share them."""

    releases: Ints
    buffers: Ints
    moulds: moulds.Arrays
    curing_places: Ints


class RuleStates(NamedTuple):
    """What rules remember beside the timetable's rows."""

    moulds: moulds.State


class PlantRules(NamedTuple):
    """One plant's share of the arrays and states, as addresses."""

    releases: Pointer
    buffers: Pointer
    moulds: moulds.View
    curing_places: int


def build(scope: Scope) -> RuleArrays:
    return RuleArrays(
        release.build(scope), buffers.build(scope), moulds.build(scope), curing_places.build(scope)
    )


def blank_states(arrays: RuleArrays) -> RuleStates:
    return RuleStates(moulds.blank_state(arrays.moulds))


def lookback(arrays: RuleArrays, stages: int) -> int:
    """The most rows that any rule looks back."""
    return max(
        stations.LOOKBACK,
        buffers.lookback(arrays.buffers, stages),
        curing_places.lookback(arrays.curing_places, stages),
    )


def only_delay() -> bool:
    """Whether no component ends sooner for having more components ahead of it. Pruning rests on that."""
    return all(rule.ONLY_DELAYS for rule in RULES)


@inlined
def of_one_plant(arrays: RuleArrays, states: RuleStates, plant: int) -> PlantRules:
    return PlantRules(
        pointer(arrays.releases, 0),
        of_plant(arrays.buffers, plant),
        moulds.of_one_plant(arrays.moulds, states.moulds, plant),
        pointer(arrays.curing_places, plant)[0],
    )


@inlined
def earliest_entry(rules: PlantRules, component: int) -> int:
    """When the rules let a component into the first stage."""
    return max(
        release.earliest_entry(rules.releases, component), moulds.earliest_entry(rules.moulds, component)
    )


@inlined
def earliest_start(
    rules: PlantRules, stages: int, curing: int, row: Pointer, stage: int, seconds: int
) -> int:
    """When the rules let an operation start, the calendar aside."""
    start = max(
        stations.earliest_start(stages, row, stage), buffers.earliest_start(rules.buffers, row, stage)
    )
    return curing_places.hold_back(rules.curing_places, curing, row, stage, seconds, start)


@inlined
def record(rules: PlantRules, row: Pointer, component: int) -> None:
    """Brings the states past a component. It needs only the row, so kept rows restore them."""
    moulds.record(rules.moulds, row, component)


@inlined
def undo(rules: PlantRules, component: int) -> None:
    """Takes back the last `record`."""
    moulds.undo(rules.moulds, component)


@inlined
def reset(arrays: RuleArrays, rules: PlantRules) -> None:
    """Gives the states of an empty line."""
    moulds.reset(arrays.moulds, rules.moulds)


@inlined
def matters_until(rules: PlantRules, row: Pointer) -> int:
    """Until the first stage is past this moment, what a row left in the states can still hold work up.

    This is how states are compared: two timetables go on alike once their last rows are equal, and all rows
    that differ have ceased to matter.
    """
    return moulds.matters_until(rules.moulds, row)


@inlined
def earliest_finish(working_time: CompiledCalendar, last_row: Pointer, stage: int, seconds: int) -> int:
    """A moment before which an interruptible stage cannot do `seconds` more work."""
    return stations.earliest_finish(working_time, last_row, stage, seconds)
