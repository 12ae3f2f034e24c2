"""Brings a plan into the kernels' memory, and out again. `records.py` has a plan's rows."""

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.casts import join, open_cast
from precast_workers.engine.casts.homes import review
from precast_workers.engine.casts.loads import choose_plant
from precast_workers.engine.runtime.compiled import Ints, Pointer, called, kernel, pointer


@called
def write_plan(m: Pointer, plan: Ints) -> None:
    """Only the columns of the search's own lots."""
    for entry in range(m[r.OWN], m[r.OWN] + m[r.OWN_COUNT]):
        cast = m[m[entry] + r.CAST]
        if not cast or m[cast + r.FIRST_LOT] != m[entry]:
            continue
        first, lot = plan.shape[1], m[entry]
        while lot:
            first, lot = min(first, m[m[lot + r.PIECES] + r.NUMBER]), m[lot + r.NEXT_LOT]
        lot, is_flat = m[entry], m[m[cast + r.KIND] + r.KIND_WIDTH] > 1
        while lot:
            for piece in range(m[lot + r.PIECES], m[lot + r.PIECES_END], r.PIECE_SIZE):
                column = m[piece + r.NUMBER]
                plan[r.PLAN_DAY, column], plan[r.PLAN_CAST, column] = m[cast + r.DAY], first
                plan[r.PLAN_POOL, column] = m[m[cast + r.POOL] + r.POOL_NUMBER]
                for field in range(3):
                    plan[r.PLAN_X + field, column] = m[piece + r.X + field] * is_flat
            lot = m[lot + r.NEXT_LOT]


@kernel
def read_out(memory: Ints, plan: Ints) -> None:
    write_plan(pointer(memory, 0), plan)


@kernel
def enter(memory: Ints, plan: Ints, is_own: Ints, lots: Ints, pools: Ints, casts: Ints) -> None:
    """Into an empty memory. `is_own` goes by column. `casts` has their days of curing, and is used up."""
    m = pointer(memory, 0)
    m[r.OWN_COUNT] = 0
    for lot in lots:
        column, consignment = m[m[lot + r.PIECES] + r.NUMBER], m[lot + r.CONSIGNMENT]
        if plan[r.PLAN_DAY, column] < 0:
            continue
        pool, first = pools[plan[r.PLAN_POOL, column]], plan[r.PLAN_CAST, column]
        kind, entry = m[pool + r.POOL_KIND], m[lot + r.WAYS]
        if m[consignment + r.PLANT] != m[kind + r.KIND_PLANT]:
            choose_plant(m, consignment, m[kind + r.KIND_PLANT])
        if casts[first] > 0:
            casts[first] = -open_cast(m, pool, plan[r.PLAN_DAY, column], casts[first], is_own[column])
        while m[m[entry] + r.WAY_KIND] != kind:
            entry += 1
        join(m, lot, m[entry], -casts[first])
        for piece in range(m[lot + r.PIECES], m[lot + r.PIECES_END], r.PIECE_SIZE):
            for field in range(3):
                m[piece + r.X + field] = plan[r.PLAN_X + field, m[piece + r.NUMBER]]
        if is_own[column]:
            m[m[r.OWN] + m[r.OWN_COUNT]] = lot
            m[r.OWN_COUNT] += 1
    review(m)


@kernel
def open_consignments(memory: Ints, consignments: Ints) -> None:
    """Times the loads of a memory that has just been built, each consignment at its first plant."""
    m = pointer(memory, 0)
    for consignment in consignments:
        choose_plant(m, consignment, m[m[consignment + r.PLANTS]])
