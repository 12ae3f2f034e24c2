"""Books carriers, moulds and daily limits. Nothing is refused: what is overdrawn counts in `SHORT`."""

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.journal import add
from precast_workers.engine.runtime.compiled import Pointer, as_int64, called, inlined


@inlined
def shortage(m: Pointer, cell: int, left: int) -> int:
    """A cell's share of `SHORT`."""
    return as_int64(-left * (m[cell + m[r.TOLLS]] / r.PRICE_SCALE)) + 1 if left < 0 else 0


@inlined
def _rent(m: Pointer, cell: int, amount: int) -> int:
    """Rounded towards 0, so that giving back undoes taking."""
    return as_int64(amount * (m[cell + m[r.RENTS]] / r.PRICE_SCALE))


@inlined
def lack(m: Pointer, row: int, amount: int, first: int, end: int) -> int:
    """What it adds to `SHORT` and `RENT` to take so much on each day from `first` to before `end`."""
    total = 0
    for cell in range(row + first, row + end):
        total += _rent(m, cell, amount)
        if m[cell] < amount:
            total += max(shortage(m, cell, m[cell] - amount) - shortage(m, cell, m[cell]), 1)
    return total


@inlined
def take(m: Pointer, row: int, amount: int, first: int, end: int) -> None:
    for cell in range(row + first, row + end):
        m[r.SHORT] += shortage(m, cell, m[cell] - amount) - shortage(m, cell, m[cell])
        m[r.RENT] += _rent(m, cell, amount)
        add(m, cell, -amount)


@inlined
def lack_of_all(m: Pointer, needs: int, first: int, end: int) -> int:
    total = 0
    while m[needs]:
        total += lack(m, m[needs], m[needs + 1], first, end)
        needs += 2
    return total


@inlined
def take_all(m: Pointer, needs: int, sign: int, first: int, end: int) -> None:
    while m[needs]:
        take(m, m[needs], sign * m[needs + 1], first, end)
        needs += 2


@called
def is_overdrawn(m: Pointer, needs: int, first: int, end: int) -> bool:
    while m[needs]:
        for cell in range(m[needs] + first, m[needs] + end):
            if m[cell] < 0:
                return True
        needs += 2
    return False


@called
def freest_pool(m: Pointer, kind: int, pinned: int, first: int, end: int) -> tuple[int, int]:
    """With what a cast on those days adds to `SHORT` and `RENT`."""
    if pinned:
        return pinned, lack_of_all(m, m[pinned + r.POOL_NEEDS], first, end)
    best, least, entry = 0, 2**62, m[kind + r.POOLS]
    while m[entry] and least:
        own = lack_of_all(m, m[m[entry] + r.POOL_NEEDS], first, end)
        if own < least:
            best, least = m[entry], own
        entry += 1
    return best, least


@called
def has_moulds_for(m: Pointer, lot: int, way: int, cast: int) -> bool:
    """Whether a cast's lots, all together, can keep their moulds for as long as a further lot cures."""
    first, end, short = m[cast + r.DAY] + m[cast + r.HELD], m[cast + r.DAY] + m[lot + r.CURE], m[r.SHORT]
    is_enough = True
    for sign in range(1, -2, -2):
        take_all(m, m[way + r.MOULDS], sign, first, end)
        other = m[cast + r.FIRST_LOT]
        while other:
            take_all(m, m[m[other + r.WAY] + r.MOULDS], sign, first, end)
            other = m[other + r.NEXT_LOT]
        is_enough = is_enough and m[r.SHORT] == short
    return is_enough
