"""The rules of the general kernel: any number of stations a stage, so that components may overtake.

It takes every rule, at about three times the serial kernel's work for each component.
"""

from typing import NamedTuple

import numpy as np

from precast_workers.engine.line.rows import end_column, latest_end_column, start_column
from precast_workers.engine.line.rules import (
    buffers,
    changeover,
    curing_places,
    daily_limits,
    moulds,
    outages,
    stations,
    stock,
)
from precast_workers.engine.line.rules.scope import Scope
from precast_workers.engine.runtime.compiled import Ints, Pointer, inlined, of_plant, opaque, pointer
from precast_workers.model.line.rules.pallets import PalletRule
from precast_workers.model.line.timetable import Line


class Stocks(NamedTuple):
    moulds: Ints
    pallets: Ints
    curing_places: Ints
    buffers: Ints


class Arrays(NamedTuple):
    """Read-only, so threads may share them."""

    releases: Ints
    moulds: moulds.Arrays
    #: As they are before any component.
    stocks: Stocks
    #: 1 if any of the stocks can run out.
    scarce: int
    blocking: Ints
    station_columns: Ints
    empty_rows: Ints
    changeover: changeover.Arrays
    outages: outages.Arrays
    daily_limits: daily_limits.Arrays

    def blank_states(self) -> "States":
        return States(Stocks(*map(np.copy, self.stocks)), self.daily_limits.days.copy())

    def finish_column(self, stages: int) -> int:
        return latest_end_column(stages)

    def only_delaying(self) -> "Arrays":
        return self._replace(changeover=changeover.switched_off(self.changeover))


class States(NamedTuple):
    stocks: Stocks
    daily_limits: Ints


class View(NamedTuple):
    releases: Pointer
    mould_types: Pointer
    demoulding: int
    moulds: Pointer
    pallets: Pointer
    curing_places: Pointer
    buffers: Pointer
    scarce: int
    blocking: Pointer
    station_columns: Pointer
    width: int
    changeover: changeover.View
    outages: outages.View
    daily_limits: daily_limits.View


def _pallets(scope: Scope, line: Line) -> stock.Stock:
    """Every component needs one for as long as it would need a mould."""
    taken = line.rule(PalletRule).pallets.taken_after(scope.now)
    return stock.Stock(line.plant.pallets, len(scope.components), taken)


def build(scope: Scope) -> Arrays:
    stocks = Stocks(
        moulds.build_stocks(scope),
        stock.build([[_pallets(scope, line)] for line in scope.lines]),
        curing_places.build_stocks(scope),
        buffers.build_stocks(scope),
    )
    columns = stations.build_columns(scope)
    outage_arrays, outage_lists = outages.build(scope)
    changeovers, family = changeover.build(scope)
    return Arrays(
        releases=scope.releases,
        moulds=moulds.build(scope),
        stocks=stocks,
        scarce=int(any(map(stock.any_binds, stocks))),
        blocking=buffers.build_blocking(scope),
        station_columns=columns,
        empty_rows=stations.build_empty_rows(scope, columns, outage_lists, family)[:, None].copy(),
        changeover=changeovers,
        outages=outage_arrays,
        daily_limits=daily_limits.build(scope),
    )


@inlined
def of_one_plant(arrays: Arrays, states: States, plant: int) -> View:
    return View(
        pointer(arrays.releases, 0),
        pointer(arrays.moulds.types, 0),
        arrays.moulds.last_stage,
        of_plant(states.stocks.moulds, plant),
        of_plant(states.stocks.pallets, plant),
        of_plant(states.stocks.curing_places, plant),
        of_plant(states.stocks.buffers, plant),
        arrays.scarce,
        of_plant(arrays.blocking, plant),
        of_plant(arrays.station_columns, plant),
        arrays.empty_rows.shape[2],
        changeover.of_one_plant(arrays.changeover, plant),
        outages.of_one_plant(arrays.outages, plant),
        daily_limits.of_one_plant(arrays.daily_limits, states.daily_limits, plant),
    )


@inlined
def earliest_entry(rules: View, stages: int, row: Pointer, component: int) -> int:
    return max(
        row[start_column(stages, 0) - rules.width],
        rules.releases[component],
        stock.free_at(rules.moulds, rules.mould_types[component]),
        stock.free_at(rules.pallets, 0),
    )


@inlined
def earliest_start(rules: View, curing: int, stage: int, seconds: int) -> int:
    """When the rules let an operation start at any station, those with gaps aside."""
    return curing_places.earliest_start(rules.curing_places, curing, stage, seconds)


@inlined
def past_gaps(rules: View, stage: int, component: int, start: int) -> int:
    """`start` if the rules with gaps allow it, else a later moment to try from."""
    return daily_limits.earliest_start(rules.daily_limits, stage, component, start)


@inlined
def keep_on_stations(rules: View, stages: int, row: Pointer) -> None:
    """Once a row's times are known: lets the stations that it took wait until it has left them."""
    buffers.block(rules.blocking, rules.buffers, rules.station_columns, stages, row)


@inlined
def record(rules: View, stages: int, row: Pointer, component: int) -> None:
    if rules.scarce:
        stock.take(rules.moulds, rules.mould_types[component], row[end_column(rules.demoulding)])
        stock.take(rules.pallets, 0, row[end_column(rules.demoulding)])
        curing_places.record(rules.curing_places, stages, row, rules.demoulding)
        buffers.record(rules.blocking, rules.buffers, stages, row)
    daily_limits.record(rules.daily_limits, stages, row, component)


@inlined
def undo(rules: View, stages: int, row: Pointer, component: int) -> None:
    if rules.scarce:
        stock.undo(rules.moulds, rules.mould_types[component], row[end_column(rules.demoulding)])
        stock.undo(rules.pallets, 0, row[end_column(rules.demoulding)])
        curing_places.undo(rules.curing_places, stages, row, rules.demoulding)
        buffers.undo(rules.blocking, rules.buffers, stages, row)
    daily_limits.undo(rules.daily_limits, stages, row, component)


@inlined
def reset(rules: View, arrays: Arrays, plant: int) -> None:
    stock.reset(of_plant(arrays.stocks.moulds, plant), rules.moulds)
    stock.reset(of_plant(arrays.stocks.pallets, plant), rules.pallets)
    stock.reset(of_plant(arrays.stocks.curing_places, plant), rules.curing_places)
    stock.reset(of_plant(arrays.stocks.buffers, plant), rules.buffers)
    daily_limits.reset(arrays.daily_limits, rules.daily_limits, plant)


@inlined
def matters_until(rules: View, stages: int, row: Pointer) -> int:
    given_back = row[
        end_column(stages - 1 if buffers.any_binds(rules.blocking, stages) else rules.demoulding)
    ]
    return max(given_back * rules.scarce, daily_limits.matters_until(rules.daily_limits, stages, row))


@inlined
def differs_until(rules: View, stages: int, row: Pointer, other: Pointer) -> int:
    """Buffers aside, the states hold only when a component is demoulded, and the day of its casting."""
    start, end = start_column(stages, rules.demoulding), end_column(rules.demoulding)
    if row[start] != other[start] or row[end] != other[end] or buffers.any_binds(rules.blocking, stages):
        return max(matters_until(rules, stages, row), matters_until(rules, stages, other))
    day = daily_limits.matters_until(rules.daily_limits, stages, row)
    other_day = daily_limits.matters_until(rules.daily_limits, stages, other)
    return max(day, other_day) * (day != other_day)


@inlined
def compare(rules: View, stages: int, row: Pointer, other: Pointer) -> tuple[float, int]:
    least, differs, stage = 2**62, 0, 0
    while stage < stages:
        delay = row[end_column(stage)] - other[end_column(stage)]
        differs |= delay | row[start_column(stages, stage)] ^ other[start_column(stages, stage)]
        least, stage = min(least, delay), opaque(stage + 1)
    return float(least), differs


@inlined
def has_same_future(rules: View, stages: int, row: Pointer, other: Pointer, unsettled: int) -> bool:
    if row[start_column(stages, 0)] < unsettled:
        return False
    for column in range(latest_end_column(stages), rules.station_columns[stages]):
        if row[column] != other[column]:
            return False
    return True


@inlined
def first_free(rules: View, row: Pointer, stage: int) -> tuple[int, int]:
    first, stop = rules.station_columns[stage], rules.station_columns[stage + 1]
    return stations.free_at(row[first]), stop - first
