"""Casting is held back so that a curing place is free when it ends."""

from precast_workers.engine.rules.scope import Scope
from precast_workers.engine.runtime.compiled import Ints, Pointer, as_ints, inlined
from precast_workers.engine.timetable.rows import rows_reached, start_ahead

ONLY_DELAYS = True


def build(scope: Scope) -> Ints:
    """Per plant: the column of the start that frees a place, or else of a time that is long past."""
    curing = scope.instance.curing_stage
    return as_ints(
        [
            start_ahead(scope.stages, curing + 1, plant.curing_places or 0)
            if curing and scope.binds(plant.curing_places)
            else start_ahead(scope.stages, 0, 1)
            for plant in scope.plants
        ]
    )


def lookback(freeing: Ints, stages: int) -> int:
    return rows_reached(stages, int(freeing.min()))


@inlined
def hold_back(freeing: int, curing: int, row: Pointer, stage: int, seconds: int, start: int) -> int:
    return max(start, row[freeing] - seconds) if stage + 1 == curing else start
