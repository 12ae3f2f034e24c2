"""Plans as the search stores them, and fronts of them, in plain Python."""

import struct
from collections.abc import Iterable, Sequence
from typing import NamedTuple

_HEAD = struct.Struct(">QQII")
#: No component has this number.
HELD = 0xFFFF
#: The most that a point's third number can hold.
LONGEST_TIE = 2**32 - 1


class Point(NamedTuple):
    """A scored plan. Of two with equal objectives, the one whose packed bytes sort first is kept."""

    #: Seconds.
    makespan: int
    #: Money x 3600 x the instance's cost scale; below 2**63.
    cost: int
    #: Components moved against the running plan; 0 outside a reschedule.
    moved: int
    #: Big-endian 16-bit numbers: each plant's unfrozen components, counted from 1, and a 0 after each plant.
    #: Before a held component stand `HELD` and two numbers for the second until which it is held.
    permutation: bytes


def merge(*fronts: Iterable[Point]) -> list[Point]:
    """The non-dominated points, by makespan. Commutative, associative and idempotent."""
    kept: list[Point] = []
    for point in sorted((point for front in fronts for point in front), key=_as_packed):
        if not kept or point.cost < kept[-1].cost:
            kept.append(point)
    return kept


def _as_packed(point: Point) -> tuple[object, ...]:
    """The order of packed points, by which Redis settles ties. It prefers the plan with fewer holds."""
    return *point[:3], len(point.permutation), point.permutation


def by_moves(front: Iterable[Point], most: int) -> list[Point]:
    """The plans that move at most so many components, with their moves and their makespans exchanged.

    Merged like any front, such points give the cheapest plan for each number of moves.
    """
    return merge(
        Point(p.moved, p.cost, min(p.makespan, LONGEST_TIE), p.permutation) for p in front if p.moved <= most
    )


def combine_by_moves(fronts: Sequence[Sequence[Point]], most: int) -> list[Point]:
    """Of independent plants' fronts by moves. Their moves and their costs add up."""
    combined = [Point(0, 0, 0, b"")]
    for front in fronts:
        combined = merge(
            Point(
                a.makespan + b.makespan, a.cost + b.cost, max(a.moved, b.moved), a.permutation + b.permutation
            )
            for a in combined
            for b in front
            if a.makespan + b.makespan <= most
        )
    return combined


def combine(fronts: Sequence[Sequence[Point]]) -> list[Point]:
    """The exact front of independent plants: the largest makespan and the summed cost.

    Under each cap on the makespan, every plant takes its cheapest plan.
    """
    chosen: dict[int, Point] = {}
    combined = []
    for point, part in sorted((point, part) for part, front in enumerate(fronts) for point in front):
        chosen[part] = point
        if len(chosen) == len(fronts):
            parts = [chosen[index] for index in range(len(fronts))]
            cost, moved = sum(p.cost for p in parts), sum(p.moved for p in parts)
            combined.append(Point(point.makespan, cost, moved, b"".join(p.permutation for p in parts)))
    return merge(combined)


def encode_permutation(sequences: Iterable[Iterable[int]]) -> bytes:
    numbers = [index + 1 for sequence in sequences for index in (*sequence, -1)]
    return struct.pack(f">{len(numbers)}H", *numbers)


def hold_mark(until: int) -> tuple[int, ...]:
    """The numbers that stand before a component which is held until a second."""
    return HELD, until >> 16, until & 0xFFFF


def decode_plan(permutation: bytes) -> tuple[list[list[int]], dict[int, int]]:
    """Each plant's components, and the seconds until which some of them are held."""
    sequences: list[list[int]] = [[]]
    held_until = {}
    numbers = (number for (number,) in struct.iter_unpack(">H", permutation))
    for number in numbers:
        if number == HELD:
            until = next(numbers) << 16 | next(numbers)
            sequences[-1].append(next(numbers) - 1)
            held_until[sequences[-1][-1]] = until
        elif number:
            sequences[-1].append(number - 1)
        else:
            sequences.append([])
    return sequences[:-1], held_until


def pack(points: Iterable[Point]) -> bytes:
    return b"".join(
        _HEAD.pack(p.makespan, p.cost, p.moved, len(p.permutation)) + p.permutation for p in points
    )


def unpack(data: bytes) -> list[Point]:
    points, offset = [], 0
    while offset < len(data):
        makespan, cost, moved, length = _HEAD.unpack_from(data, offset)
        offset += _HEAD.size + length
        points.append(Point(makespan, cost, moved, data[offset - length : offset]))
    return points
