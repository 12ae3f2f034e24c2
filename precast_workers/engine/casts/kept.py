"""What of an earlier plan's casts can still lie as it does, each cast taken by itself."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.numbering import Plan
from precast_workers.engine.casts.problem import Problem
from precast_workers.engine.runtime.compiled import Ints
from precast_workers.model.casts.faults import cast_faults
from precast_workers.model.casts.plan import Cast, Placed
from precast_workers.model.casts.schedule import pour_of


def kept_plan(problem: Problem, casts: Sequence[Cast]) -> Plan:
    """The other pieces are unplaced. Together the casts may overdraw."""
    return problem.numbering.plan_of(_kept(problem, casts))


def _kept(problem: Problem, casts: Sequence[Cast]) -> Iterator[Cast]:
    instance, memory = problem.instance, problem.memory()
    lot_of = {piece.id: lot for lot, pieces in problem.lot_at.items() for piece in pieces}
    plants: dict[int, int] = {}

    def may_lie(lot: int, kind: int, day: int) -> bool:
        consignment, plant = memory[lot + r.CONSIGNMENT], memory[kind + r.KIND_PLANT]
        kinds = (memory[way + r.WAY_KIND] for way in _listed(memory, memory[lot + r.WAYS]))
        is_open = memory[lot + r.FIRST_DAY] <= day <= memory[lot + r.LAST_DAY]
        return bool(is_open and kind in kinds and plants.setdefault(consignment, plant) == plant)

    def is_sound(cast: Cast) -> bool:
        return not any(cast_faults(pour_of(instance, cast)))

    for cast in casts:
        if (pool := problem.numbering.pool_of(cast)) is None:
            continue
        lots, day = defaultdict[int, list[Placed]](list), (cast.date - instance.first_day).days
        for placed in (own for own in cast.pieces if own.id in lot_of):
            lots[lot_of[placed.id]].append(placed)
        whole = (lot for lot, own in lots.items() if len(own) == len(problem.lot_at[lot]))
        staying = [lots[lot] for lot in whole if may_lie(lot, problem.kinds[pool], day)]
        kept = cast.model_copy(update={"pieces": [placed for own in staying for placed in own]})
        if staying and not is_sound(kept):
            kept = cast.model_copy(update={"pieces": []})
            for own in staying:
                if is_sound(fuller := cast.model_copy(update={"pieces": [*kept.pieces, *own]})):
                    kept = fuller
        if kept.pieces:
            yield kept


def _listed(memory: Ints, entry: int) -> Iterator[int]:
    while memory[entry]:
        yield memory[entry]
        entry += 1
