"""A front as bytes that deflate well: each plan is told by how it differs from the plan before it.

For each place in a plan, take the place that its component has in the plan before. Neighbours on a front are
alike, so the step from one such place to the next is mostly 1, or near it.
"""

import struct
from collections.abc import Sequence

import numpy as np

from precast_workers.engine.fronts.front import Point, pack, unpack

#: How many plans are told by their differences, and how many numbers each has. Zeros if none is.
_HEAD = struct.Struct(">II")
#: So that every step fits into 16 bits.
_MOST_NUMBERS = 2**15 - 1
#: With fewer, the saving is not worth the time.
_LEAST_NUMBERS = 200


def encode_front(front: Sequence[Point]) -> bytes:
    sizes = {len(point.permutation) // 2 for point in front}
    if len(front) < 2 or len(sizes) > 1 or not _LEAST_NUMBERS <= (size := sizes.pop()) <= _MOST_NUMBERS:
        return _plain(front)
    plans = np.frombuffer(b"".join(point.permutation for point in front), np.uint16).reshape(-1, size)
    orders = np.argsort(plans, axis=1, kind="stable")
    if (np.take_along_axis(plans, orders, axis=1) != plans[0, orders[0]]).any():
        return _plain(front)  # Their holds differ.
    places = np.empty_like(orders[1:])
    np.put_along_axis(places, orders[1:], orders[:-1], axis=1)
    steps = np.diff(places, axis=1, prepend=-1) - 1
    # The sign goes into the lowest bit, and all high bytes stand together: they are nearly all 0.
    codes = ((steps << 1) ^ (steps >> 63)).astype(">u2").view(np.uint8).reshape(-1, 2).T
    figures = pack([front[0], *(point._replace(permutation=b"") for point in front[1:])])
    return _HEAD.pack(*places.shape) + bytes(codes.tobytes()) + figures


def _plain(front: Sequence[Point]) -> bytes:
    return _HEAD.pack(0, 0) + pack(front)


def decode_front(data: bytes) -> list[Point]:
    count, size = _HEAD.unpack_from(data)
    front = unpack(data[_HEAD.size + 2 * count * size :])
    if not count:
        return front
    high, low = np.frombuffer(data, np.uint8, 2 * count * size, _HEAD.size).reshape(2, count, size)
    codes = high.astype(np.int64) << 8 | low
    plan = np.frombuffer(front[0].permutation, np.uint16)
    for index, places in enumerate(np.cumsum(((codes >> 1) ^ -(codes & 1)) + 1, axis=1) - 1, 1):
        plan = plan[places]
        front[index] = front[index]._replace(permutation=plan.tobytes())
    return front
