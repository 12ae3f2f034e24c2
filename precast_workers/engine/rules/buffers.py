"""A component that finds no room in the buffer behind a station blocks that station (eq. 10)."""

from precast_workers.engine.rules.scope import Scope
from precast_workers.engine.runtime.compiled import Ints, Pointer, as_ints, inlined
from precast_workers.engine.timetable.rows import rows_reached, start_ahead

ONLY_DELAYS = True


def build(scope: Scope) -> Ints:
    """Per plant and stage: the column of the start that unblocks the station.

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


def lookback(unblocking: Ints, stages: int) -> int:
    return rows_reached(stages, int(unblocking.min()))


@inlined
def earliest_start(unblocking: Pointer, row: Pointer, stage: int) -> int:
    return row[unblocking[stage]]
