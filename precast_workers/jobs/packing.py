"""An island's state and its migrants, as the bytes that a driver keeps."""

import struct
from itertools import accumulate, pairwise

from precast_workers.engine.fronts.front import Point
from precast_workers.jobs.front_coding import decode_front, encode_front
from precast_workers.jobs.summary import IslandSummary

_LENGTH = struct.Struct(">I")
_LENGTHS = struct.Struct(">III")


def spread(front: list[Point], most: int) -> list[Point]:
    if len(front) <= most:
        return front
    return [front[index * (len(front) - 1) // (most - 1)] for index in range(most)]


def pack_migrants(points: list[Point], message: bytes) -> bytes:
    return _LENGTH.pack(len(message)) + message + encode_front(points)


def unpack_migrants(data: bytes | None) -> tuple[list[Point], bytes]:
    if not data:
        return [], b""
    end = _LENGTH.size + _LENGTH.unpack_from(data)[0]
    return decode_front(data[end:]), data[_LENGTH.size : end]


def pack_state(summary: IslandSummary, front: list[Point], calm: list[Point], engine_state: bytes) -> bytes:
    pieces = summary.to_bytes(), encode_front(front), encode_front(calm)
    return b"".join([_LENGTHS.pack(*map(len, pieces)), *pieces, engine_state])


def unpack_state(state: bytes | None) -> tuple[IslandSummary, list[Point], list[Point], bytes]:
    if not state:
        return IslandSummary(), [], [], b""
    ends = accumulate(_LENGTHS.unpack_from(state), initial=_LENGTHS.size)
    head, front, calm, rest = (state[start:end] for start, end in pairwise([*ends, len(state)]))
    return IslandSummary.from_bytes(head), decode_front(front), decode_front(calm), rest
