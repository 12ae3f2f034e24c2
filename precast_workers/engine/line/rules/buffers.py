"""A component that finds no room in the buffer behind a station blocks that station (eq. 10)."""

from precast_workers.engine.line.rows import end_column, rows_reached, start_ahead, start_column
from precast_workers.engine.line.rules import stations, stock
from precast_workers.engine.line.rules.scope import Scope
from precast_workers.engine.runtime.compiled import Ints, Pointer, as_ints, inlined, pointer
from precast_workers.model.line.rules.buffer import BufferRule
from precast_workers.model.line.timetable import Line

#: What lies behind a stage, in the general kernel.
_UNLIMITED, _SOME_ROOM, _NO_ROOM = range(3)


def build(scope: Scope) -> Ints:
    """For serial lines. Per plant and stage: the column of the start that unblocks the station.

    Without a limit it names a time that is waited for anyway, which is cheaper than a branch.
    """
    return as_ints(
        [
            [
                start_ahead(scope.stages, stage + 1, (room or 0) + 1)
                if scope.binds(room)
                else start_ahead(scope.stages, stage, 1)
                for stage, room in enumerate(scope.instance.buffers(plant))
            ]
            for plant in scope.plants
        ]
    )


def _stocks(scope: Scope, line: Line) -> list[stock.Stock]:
    """The places behind each stage."""
    places = line.rule(BufferRule).places
    return [
        stock.Stock(room, len(scope.components), places[stage].taken_after(scope.now) if room else ())
        for stage, room in enumerate(scope.instance.buffers(line.plant))
    ]


def write_empty_rows(scope: Scope, rows: Ints) -> None:
    """For serial lines: the rows before the first free the places that frozen components occupy."""
    for own, line in zip(rows, scope.lines, strict=True):
        for stage, (room, _, taken) in enumerate(_stocks(scope, line)):
            if taken and scope.binds(room):
                own[-len(taken) :, start_column(scope.stages, stage + 1)] = taken


def lookback(unblocking: Ints, stages: int) -> int:
    return rows_reached(stages, int(unblocking.min()))


@inlined
def earliest_start(unblocking: Pointer, row: Pointer, stage: int) -> int:
    return row[unblocking[stage]]


def build_stocks(scope: Scope) -> Ints:
    """For the general kernel: a stock of places behind each stage."""
    return stock.build([_stocks(scope, line) for line in scope.lines])


def build_blocking(scope: Scope) -> Ints:
    """Per plant: what lies behind each stage but the last, and then how many stages are worth a look."""
    kinds = [
        [(_SOME_ROOM if room else _NO_ROOM) if scope.binds(room) else _UNLIMITED for room in own[:-1]]
        for own in map(scope.instance.buffers, scope.plants)
    ]
    return as_ints([[*own, len(own) * any(own)] for own in kinds])


@inlined
def any_binds(blocking: Pointer, stages: int) -> bool:
    return bool(blocking[stages - 1] > 0)


@inlined
def block(blocking: Pointer, places: Pointer, station_columns: Pointer, stages: int, row: Pointer) -> None:
    for stage in range(blocking[stages - 1]):
        if blocking[stage] != _UNLIMITED:
            leaves, column = row[start_column(stages, stage + 1)], station_columns[stage]
            if blocking[stage] == _SOME_ROOM:
                leaves = min(leaves, stock.free_at(places, stage))
            count = station_columns[stage + 1] - column
            stations.block(pointer(row, column), count, row[end_column(stage)], leaves)


@inlined
def record(blocking: Pointer, places: Pointer, stages: int, row: Pointer) -> None:
    for stage in range(blocking[stages - 1]):
        stock.take(places, stage, row[start_column(stages, stage + 1)])


@inlined
def undo(blocking: Pointer, places: Pointer, stages: int, row: Pointer) -> None:
    for stage in range(blocking[stages - 1]):
        stock.undo(places, stage, row[start_column(stages, stage + 1)])
