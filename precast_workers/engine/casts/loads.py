"""Keeps the loads' days, and with them lateness, storage and transport, in step with the casts."""

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.journal import Weights, add, put
from precast_workers.engine.runtime.compiled import Pointer, called, inlined

#: A load that so many pieces make late counts as half a day nearer to the day before.
_FEW = 3
#: How many tiers behind a load an estimate looks at.
_TIERS_AHEAD = 8


@inlined
def leave_day(m: Pointer, load: int, ready: int) -> int:
    return int(m[load + r.ON_TIME] if ready <= m[load + r.ON_TIME] else m[m[load + r.WORKDAYS] + ready])


@inlined
def _overdue(m: Pointer, load: int, latest: int, critical: int) -> int:
    if not critical:
        return 0
    parts = r.WHOLE * (latest - m[load + r.ON_TIME]) - r.WHOLE * _FEW // (_FEW + critical)
    return int(m[load + r.PRIORITY] * parts)


@inlined
def _retime(m: Pointer, load: int) -> bool:
    """Whether it now leaves on another day."""
    tier, earliest = m[load + r.TIER], max(m[load + r.LATEST], m[load + r.READY])
    if tier:
        earliest = max(earliest, m[tier + r.ARRIVAL] - m[load + r.TRAVEL])
    days = leave_day(m, load, earliest) - m[load + r.LEAVES]
    if days:
        add(m, load + r.LEAVES, days)
        m[r.COST] += days * m[load + r.RATES]
        m[r.LATE] += days * m[load + r.PRIORITY]
    return bool(days)


@called
def _pass_on(m: Pointer, tier: int) -> None:
    """Times the loads that wait for this tier."""
    while tier and m[tier + r.NEXT_TIER]:
        behind, entry = m[tier + r.NEXT_TIER], m[tier + r.TIER_LOADS]
        arrival = m[behind + r.TIER_DUE]
        while m[entry]:
            arrival = max(arrival, m[m[entry] + r.LEAVES] + m[m[entry] + r.TRAVEL])
            entry += 1
        if arrival == m[behind + r.ARRIVAL]:
            return
        put(m, behind + r.ARRIVAL, arrival)
        tier, entry = behind, m[behind + r.TIER_LOADS]
        while m[entry]:
            _retime(m, m[entry])
            entry += 1


@called
def _set_leaves_by(m: Pointer, piece: int, day: int) -> None:
    load, before = m[piece + r.LOAD], m[piece + r.LEAVES_BY]
    latest, critical = m[load + r.LATEST], m[load + r.CRITICAL]
    put(m, piece + r.LEAVES_BY, day)
    if max(day, before) < latest:
        return
    m[r.OVERDUE] -= _overdue(m, load, latest, critical)
    if day > latest:
        latest, critical = day, 1
    else:
        critical += 1 if day else -1
    if not critical:
        latest, entry = 0, m[load + r.LOAD_PIECES]
        while m[entry]:
            own = m[m[entry] + r.LEAVES_BY]
            if own > latest:
                latest, critical = own, 0
            critical += own == latest and own > 0
            entry += 1
    m[r.OVERDUE] += _overdue(m, load, latest, critical)
    put(m, load + r.LATEST, latest)
    put(m, load + r.CRITICAL, critical)
    if _retime(m, load):
        _pass_on(m, m[load + r.TIER])


@inlined
def store(m: Pointer, lot: int, stripped: int, sign: int) -> None:
    """Puts a lot's pieces into the yard, or with a `sign` of -1 takes them out."""
    for piece in range(m[lot + r.PIECES], m[lot + r.PIECES_END], r.PIECE_SIZE):
        load, rate, ready = m[piece + r.LOAD], m[piece + r.RATE], stripped + m[piece + r.AGE]
        add(m, load + r.RATES, sign * rate)
        m[r.COST] += sign * (rate * (m[load + r.LEAVES] - stripped) + m[load + r.TRIP])
        if ready > m[load + r.ON_TIME]:
            _set_leaves_by(m, piece, m[m[load + r.WORKDAYS] + ready] if sign > 0 else 0)


@called
def choose_plant(m: Pointer, consignment: int, plant: int) -> None:
    """For a consignment that has no lot in a cast."""
    put(m, consignment + r.PLANT, plant)
    entry = m[consignment + r.CONSIGNMENT_LOADS]
    while m[entry]:
        load = m[entry]
        own = m[load + r.MADE_AT] if m[load + r.MADE_AT] else plant
        trip = m[load + r.TRIPS] + 2 * m[own + r.PLANT_NUMBER]
        m[r.LATE] -= (m[load + r.LEAVES] - m[load + r.ON_TIME]) * m[load + r.PRIORITY]
        m[r.COST] -= m[load + r.LEAVES] * m[load + r.RATES] + m[load + r.MADE] * m[load + r.TRIP]
        put(m, load + r.WORKDAYS, m[own + r.NEXT_WORKDAY])
        put(m, load + r.TRAVEL, m[trip])
        put(m, load + r.TRIP, m[trip + 1])
        put(m, load + r.ON_TIME, -1 if m[load + r.DUE] == r.UNDATED else m[load + r.DUE] - m[trip])
        put(m, load + r.LEAVES, m[load + r.ON_TIME])
        m[r.COST] += m[load + r.LEAVES] * m[load + r.RATES] + m[load + r.MADE] * m[load + r.TRIP]
        _retime(m, load)
        _pass_on(m, m[load + r.TIER])
        entry += 1


@called
def _delay_price(m: Pointer, weights: Weights, load: int, leaves: int) -> float:
    """About what it adds if a piece lets its load leave no sooner."""
    price, latest, critical = 0.0, m[load + r.LATEST], m[load + r.CRITICAL]
    if leaves >= latest:
        after = _overdue(m, load, leaves, critical + 1 if leaves == latest else 1)
        price = weights.overdue * (after - _overdue(m, load, latest, critical))
    days, tier = leaves - m[load + r.LEAVES], m[load + r.TIER]
    if days > 0:
        price += days * (weights.late * m[load + r.PRIORITY] + m[load + r.RATES])
        for _ in range(_TIERS_AHEAD if tier else 0):
            tier = m[tier + r.NEXT_TIER]
            if not tier or m[tier + r.ARRIVAL] >= leaves + m[load + r.TRAVEL]:
                break
            days = leaves + m[load + r.TRAVEL] - m[tier + r.ARRIVAL]
            price += weights.late * m[tier + r.TIER_PRIORITY] * days
    return price


@inlined
def timing_price(m: Pointer, weights: Weights, lot: int, stripped: int) -> float:
    """About what a lot adds in storage and lateness if it is stripped on that day."""
    price = 0.0
    for piece in range(m[lot + r.PIECES], m[lot + r.PIECES_END], r.PIECE_SIZE):
        load, ready = m[piece + r.LOAD], stripped + m[piece + r.AGE]
        leaves = m[load + r.LEAVES]
        if ready > m[load + r.ON_TIME]:
            own = m[m[load + r.WORKDAYS] + ready]
            price += _delay_price(m, weights, load, own)
            leaves = max(leaves, own)
        price += m[piece + r.RATE] * (leaves - stripped)
    return price


@called
def last_day_in_time(m: Pointer, lot: int, cure: int) -> int:
    """The last day on which casting a lot delays no load; or else the first on which it may be cast."""
    stripped, workdays = m[r.DAYS] + cure, m[m[m[lot + r.CONSIGNMENT] + r.PLANT] + r.LAST_WORKDAY]
    for piece in range(m[lot + r.PIECES], m[lot + r.PIECES_END], r.PIECE_SIZE):
        stripped = min(stripped, m[m[piece + r.LOAD] + r.LEAVES] - m[piece + r.AGE])
    day = m[workdays + max(m[workdays + max(stripped, 0)] - cure, 0)]
    return int(max(min(day, m[lot + r.LAST_DAY]), m[lot + r.FIRST_DAY]))
