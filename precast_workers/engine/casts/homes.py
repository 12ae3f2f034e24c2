"""Counts a replan's moves, and sees that a cast whose pieces all stay keeps its carrier and its layout.

A neighbour notes the former casts that it touches, which lifts their charges. `review` charges them anew.
"""

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.journal import put
from precast_workers.engine.runtime.compiled import Pointer, called, inlined


@inlined
def is_away(m: Pointer, home: int, kind: int, day: int) -> bool:
    return bool(m[home + r.HOME_DAY] != day or m[home + r.HOME_PLANT] != m[kind + r.KIND_PLANT])


@inlined
def moves_for(m: Pointer, lot: int, kind: int, day: int) -> int:
    moves = 0
    for piece in range(m[lot + r.PIECES], m[lot + r.PIECES_END], r.PIECE_SIZE):
        if m[piece + r.HOME] and is_away(m, m[piece + r.HOME], kind, day):
            moves += m[m[piece + r.HOME] + r.MOVE]
    return moves


@inlined
def home_day(m: Pointer, lot: int, otherwise: int) -> int:
    home = m[m[lot + r.PIECES] + r.HOME]
    return int(m[home + r.HOME_DAY] if home else otherwise)


@inlined
def _charge(m: Pointer, former: int, strays: int, upset: int) -> None:
    m[r.UNREST] += strays - m[former + r.STRAYS]
    m[r.UPSET] += upset - m[former + r.ITS_UPSET]
    m[r.SHORT] += upset - m[former + r.ITS_UPSET]
    put(m, former + r.STRAYS, strays)
    put(m, former + r.ITS_UPSET, upset)


@inlined
def touch(m: Pointer, piece: int) -> None:
    former = m[m[piece + r.HOME] + r.FORMER] if m[piece + r.HOME] else 0
    if former and not m[former + r.IS_TOUCHED]:
        m[former + r.IS_TOUCHED], m[m[r.TOUCHED] + m[r.TOUCHED_COUNT]] = 1, former
        m[r.TOUCHED_COUNT] += 1
        _charge(m, former, 0, 0)


@called
def survey(m: Pointer, former: int) -> tuple[int, int, bool]:
    """The one cast that has all its pieces on their day, or 0; its strays; and whether all pieces stay."""
    first, strays, is_whole, is_split, entry = 0, 0, True, False, m[former + r.FORMER_PIECES]
    while m[entry]:
        piece, entry = m[entry], entry + 1
        home, cast = m[piece + r.HOME], m[m[piece + r.LOT] + r.CAST]
        if not cast or is_away(m, home, m[cast + r.KIND], m[cast + r.DAY]):
            is_whole = False
            continue
        first = first if first else cast
        is_split |= cast != first
        is_stray = cast != first or m[cast + r.POOL] != m[former + r.FORMER_POOL]
        for field in range(3 if m[m[cast + r.KIND] + r.KIND_WIDTH] > 1 else 0):
            is_stray |= m[piece + r.X + field] != m[home + r.HOME_X + field]
        strays += is_stray
    return first if is_whole and not is_split else 0, strays, is_whole


@called
def _has_rival(m: Pointer, former: int, cast: int) -> bool:
    """Whether another former cast lies in it whole, so that one of them would lose its carrier."""
    lot = m[cast + r.FIRST_LOT]
    while lot:
        for piece in range(m[lot + r.PIECES], m[lot + r.PIECES_END], r.PIECE_SIZE):
            other = m[m[piece + r.HOME] + r.FORMER] if m[piece + r.HOME] else former
            if other != former and m[other + r.IS_BOUND] and survey(m, other)[0]:
                return True
        lot = m[lot + r.NEXT_LOT]
    return False


@called
def review(m: Pointer) -> None:
    index = 0
    while index < m[r.TOUCHED_COUNT]:
        former, index = m[m[r.TOUCHED] + index], index + 1
        cast, strays, is_whole = survey(m, former)
        is_upset = is_whole and m[former + r.IS_BOUND] and (strays > 0 or _has_rival(m, former, cast))
        _charge(m, former, strays, r.UPSET_WORTH if is_upset else 0)
