"""A line plan as a `Point`, in plain Python.

Its objectives are the makespan in seconds, and its price as `prices.py` gives it. Its tie
is the count of components moved against the running plan. Its plan is big-endian 16-bit numbers: each plant's
unfrozen components, counted from 1, and a 0 after each plant. Before a held component stand `HELD` and two
numbers for the second until which it is held.
"""

import struct
from collections.abc import Iterable, Mapping, Sequence

from precast_workers.engine.fronts.front import LONGEST_TIE, Point, merge

#: No component has this number.
HELD = 0xFFFF


def by_moves(front: Iterable[Point], most: int) -> list[Point]:
    """The plans that move at most so many components, with their moves and their makespans exchanged.

    Merged like any front, such points give the cheapest plan for each number of moves.
    """
    return merge(Point(p.tie, p.second, min(p.first, LONGEST_TIE), p.plan) for p in front if p.tie <= most)


def combine_by_moves(fronts: Sequence[Sequence[Point]], most: int) -> list[Point]:
    """Of independent plants' fronts by moves. Their moves and their costs add up."""
    combined = [Point(0, 0, 0, b"")]
    for front in fronts:
        combined = merge(
            Point(a.first + b.first, a.second + b.second, max(a.tie, b.tie), a.plan + b.plan)
            for a in combined
            for b in front
            if a.first + b.first <= most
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
            cost, moved = sum(p.second for p in parts), sum(p.tie for p in parts)
            combined.append(Point(point.first, cost, moved, b"".join(p.plan for p in parts)))
    return merge(combined)


def encode_permutation(
    sequences: Iterable[Iterable[int]], held_until: Mapping[int, int] | None = None
) -> bytes:
    marks = {index: hold_mark(until) for index, until in (held_until or {}).items()}
    numbers = [n for own in sequences for index in (*own, -1) for n in (*marks.get(index, ()), index + 1)]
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
