"""Gives a former cast whose pieces have all come back its carrier and its layout again."""

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.casts import book_cast
from precast_workers.engine.casts.homes import survey
from precast_workers.engine.casts.journal import put
from precast_workers.engine.casts.packer import keep_layout, lay_around
from precast_workers.engine.runtime.compiled import Pointer, as_int64, called


@called
def _may_lie_on(m: Pointer, cast: int, pool: int) -> bool:
    lot = m[cast + r.FIRST_LOT]
    while lot:
        if m[m[lot + r.WAY] + r.WAY_POOL] and m[m[lot + r.WAY] + r.WAY_POOL] != pool:
            return False
        lot = m[lot + r.NEXT_LOT]
    return bool(m[cast + r.IS_OWN] and m[pool + r.POOL_KIND] == m[cast + r.KIND])


@called
def restore(m: Pointer) -> None:
    """Those that the neighbour has touched, as far as it can be done."""
    for index in range(m[r.TOUCHED_COUNT]):
        former = m[m[r.TOUCHED] + index]
        cast, strays, _ = survey(m, former)
        pool = m[former + r.FORMER_POOL]
        if not (cast and strays and m[former + r.IS_BOUND] and _may_lie_on(m, cast, pool)):
            continue
        if m[m[cast + r.KIND] + r.KIND_WIDTH] > 1 and lay_around(m, former, cast):
            keep_layout(m)
        if m[cast + r.POOL] != pool:
            book_cast(m, cast, as_int64(-1))
            put(m, cast + r.POOL, pool)
            book_cast(m, cast, as_int64(1))
