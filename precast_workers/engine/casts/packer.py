"""Lays rectangles on a carrier: each as near its head as it goes, holes included, and turned if it helps."""

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.homes import touch
from precast_workers.engine.casts.journal import put
from precast_workers.engine.runtime.compiled import Pointer, as_int64, called, inlined
from precast_workers.engine.runtime.random_stream import RandomStream, below

#: Each try at a new layout takes the cube of its pieces, so a full carrier gets fewer of them.
_FEW_PIECES = 6
_NOWHERE = 2**40


@inlined
def _boxes(m: Pointer, layout: int) -> range:
    return range(layout + 1, layout + 1 + m[layout] * r.BOX_SIZE, r.BOX_SIZE)


@inlined
def _sides(m: Pointer, kind: int, piece: int, turned: int) -> tuple[int, int]:
    along, across = m[piece + r.LENGTH] + m[kind + r.GAP], m[piece + r.WIDTH] + m[kind + r.GAP]
    return (across, along) if turned else (along, across)


@called
def _add_box(m: Pointer, kind: int, piece: int, x: int, y: int, turned: int) -> None:
    layout = m[r.TRIAL]
    box = layout + 1 + m[layout] * r.BOX_SIZE
    m[layout] += 1
    while box > layout + 1 and m[box - r.BOX_SIZE + r.LEFT] > x:
        box -= r.BOX_SIZE
        for field in range(r.BOX_SIZE):
            m[box + r.BOX_SIZE + field] = m[box + field]
    along, across = _sides(m, kind, piece, turned)
    m[box + r.BOX_PIECE], m[box + r.BOX_TURNED] = piece, turned
    m[box + r.LEFT], m[box + r.RIGHT], m[box + r.NEAR], m[box + r.FAR] = x, x + along, y, y + across


@called
def _lay(m: Pointer, kind: int, piece: int, liking: int) -> bool:
    """Adds a piece where it ends nearest the head. `liking` is how much further it may end if turned."""
    layout, best, best_x, best_y, best_turned = m[r.TRIAL], _NOWHERE, 0, 0, 0
    for turned in range(1 + m[piece + r.TURNS]):
        along, across = _sides(m, kind, piece, turned)
        last_x, bias = m[kind + r.KIND_LENGTH] - along, along - turned * liking
        for under in range(layout + 1 - r.BOX_SIZE, layout + 1 + m[layout] * r.BOX_SIZE, r.BOX_SIZE):
            x, y = 0, m[under + r.FAR] if under > layout else 0
            if y + across > m[kind + r.KIND_WIDTH]:
                continue
            for box in _boxes(m, layout):
                if m[box + r.LEFT] >= x + along or x > last_x:
                    break
                if m[box + r.NEAR] < y + across and y < m[box + r.FAR]:
                    x = max(x, m[box + r.RIGHT])
            if x <= last_x and (x + bias < best or (x + bias == best and y < best_y)):
                best, best_x, best_y, best_turned, last_x = x + bias, x, y, turned, x
    if best < _NOWHERE:
        _add_box(m, kind, piece, best_x, best_y, best_turned)
    return best < _NOWHERE


@inlined
def _rank(m: Pointer, rng: RandomStream, piece: int, attempt: int) -> int:
    """The highest is laid first: the widest, then the largest, and then either with more and more chance."""
    length, width = m[piece + r.LENGTH], m[piece + r.WIDTH]
    if m[piece + r.TURNS] and width > length:
        length, width = width, length
    size = length * width if attempt & 1 else (width << 24) + length
    return int(size if attempt < 2 else size // 256 * (256 + below(rng, 64 << min(attempt, 8))))


@called
def _lay_anew(m: Pointer, rng: RandomStream, kind: int, count: int, attempt: int) -> bool:
    """The queue has pairs of a piece and its rank."""
    queue = m[r.QUEUE]
    for entry in range(queue, queue + 2 * count, 2):
        piece, place = m[entry], entry
        rank = _rank(m, rng, piece, attempt)
        while place > queue and m[place - 1] < rank:
            m[place], m[place + 1] = m[place - 2], m[place - 1]
            place -= 2
        m[place], m[place + 1] = piece, rank
    m[m[r.TRIAL]] = 0
    for entry in range(queue, queue + 2 * count, 2):
        liking = 0 if attempt < 1 else (below(rng, 3) - 1) * m[kind + r.KIND_LENGTH]
        if not _lay(m, kind, m[entry], liking):
            return False
    return True


@called
def lay_out(m: Pointer, rng: RandomStream, kind: int, cast: int, lot: int, tries: int) -> bool:
    """Whether a lot finds room on a cast, or on an empty carrier. If so, `CHOSEN` has the layout."""
    if m[kind + r.KIND_WIDTH] == 1:
        m[m[r.CHOSEN]] = 0
        return True
    m[m[r.TRIAL]], count, fits = 0, 0, True
    other = m[cast + r.FIRST_LOT] if cast else 0
    while other:
        for piece in range(m[other + r.PIECES], m[other + r.PIECES_END], r.PIECE_SIZE):
            _add_box(m, kind, piece, m[piece + r.X], m[piece + r.Y], m[piece + r.TURNED])
            m[m[r.QUEUE] + 2 * count] = piece
            count += 1
        other = m[other + r.NEXT_LOT]
    for piece in range(m[lot + r.PIECES], m[lot + r.PIECES_END], r.PIECE_SIZE):
        fits = fits and _lay(m, kind, piece, (below(rng, 3) - 1) * m[kind + r.KIND_LENGTH])
        m[m[r.QUEUE] + 2 * count] = piece
        count += 1
    tries = min(tries, tries * 2 * _FEW_PIECES**2 // count**2, 1 << 2 * min(count - 1, 8))
    for attempt in range(tries if cast else max(tries, 2)):
        if fits:
            break
        fits = _lay_anew(m, rng, kind, as_int64(count), attempt)
    if fits:
        m[r.TRIAL], m[r.CHOSEN] = m[r.CHOSEN], m[r.TRIAL]
    return fits


@called
def lay_around(m: Pointer, former: int, cast: int) -> bool:
    """Like `lay_out`, for a cast's own pieces. Those of a former cast lie as they did."""
    kind, entry, lot = m[cast + r.KIND], m[former + r.FORMER_PIECES], m[cast + r.FIRST_LOT]
    m[m[r.TRIAL]] = 0
    while m[entry]:
        home = m[m[entry] + r.HOME]
        _add_box(m, kind, m[entry], m[home + r.HOME_X], m[home + r.HOME_Y], m[home + r.HOME_TURNED])
        entry += 1
    while lot:
        for piece in range(m[lot + r.PIECES], m[lot + r.PIECES_END], r.PIECE_SIZE):
            is_laid = m[piece + r.HOME] and m[m[piece + r.HOME] + r.FORMER] == former
            if not (is_laid or _lay(m, kind, piece, as_int64(0))):
                return False
        lot = m[lot + r.NEXT_LOT]
    m[r.TRIAL], m[r.CHOSEN] = m[r.CHOSEN], m[r.TRIAL]
    return True


@inlined
def keep_layout(m: Pointer) -> None:
    for box in _boxes(m, m[r.CHOSEN]):
        piece = m[box + r.BOX_PIECE]
        for field, own in ((r.X, r.LEFT), (r.Y, r.NEAR), (r.TURNED, r.BOX_TURNED)):
            if m[piece + field] != m[box + own]:
                put(m, piece + field, m[box + own])
                touch(m, piece)
