"""Makes changes that can be taken back, and weighs the plan."""

from typing import NamedTuple

from precast_workers.engine.casts import records as r
from precast_workers.engine.runtime.compiled import Pointer, called, inlined


class Weights(NamedTuple):
    """What the search minimises beside the cost. The guides give it a slope where the objectives are flat."""

    late: float
    #: For each load, how late its own pieces make it, less a part of a day if only few of them do.
    overdue: float
    #: Least where casts are full or nearly empty, which is the way to one cast fewer.
    spread: float
    #: For what is overdrawn of carriers, moulds and limits. A plan can be made only if nothing is.
    #: It weighs the rent too, which is paid for all that is taken on a day in demand.
    short: float
    #: For each move of a replan. A stray counts half.
    move: float = 0.0


#: As a weight for what is short, this makes every limit hard.
HARD = 1e30


@inlined
def rise(m: Pointer, weights: Weights) -> float:
    """Of the energy, since `begin`."""
    total = float(m[r.COST] - m[r.COST + r.BEFORE]) + weights.late * (m[r.LATE] - m[r.LATE + r.BEFORE])
    total += weights.overdue * (m[r.OVERDUE] - m[r.OVERDUE + r.BEFORE])
    total += weights.short * (m[r.SHORT] - m[r.SHORT + r.BEFORE] + m[r.RENT] - m[r.RENT + r.BEFORE])
    moves = m[r.MOVES] - m[r.MOVES + r.BEFORE]
    total += weights.move * (moves + (m[r.UNREST] - m[r.UNREST + r.BEFORE]) / 2)
    return float(total + weights.spread * (m[r.SPREAD] - m[r.SPREAD + r.BEFORE]))


@inlined
def put(m: Pointer, address: int, value: int) -> None:
    """The journal has each address once, so it cannot run over."""
    stamp = address + m[r.STAMPS]
    if m[stamp] != m[r.STAMP]:
        m[stamp], end = m[r.STAMP], m[r.JOURNAL_END]
        m[end], m[end + 1], m[r.JOURNAL_END] = address, m[address], end + 2
    m[address] = value


@inlined
def add(m: Pointer, address: int, amount: int) -> None:
    put(m, address, m[address] + amount)


@called
def begin(m: Pointer) -> None:
    m[r.STAMP] += 1
    m[r.JOURNAL_END], m[r.LOOSE_COUNT] = m[r.JOURNAL], 0
    for entry in range(m[r.TOUCHED], m[r.TOUCHED] + m[r.TOUCHED_COUNT]):
        m[m[entry] + r.IS_TOUCHED] = 0
    m[r.TOUCHED_COUNT] = 0
    for total in range(r.LATE, r.LATE + r.TOTALS):
        m[total + r.BEFORE] = m[total]


@called
def undo(m: Pointer) -> None:
    for entry in range(m[r.JOURNAL], m[r.JOURNAL_END], 2):
        m[m[entry]] = m[entry + 1]
    for total in range(r.LATE, r.LATE + r.TOTALS):
        m[total] = m[total + r.BEFORE]
