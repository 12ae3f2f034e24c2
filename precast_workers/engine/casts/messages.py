"""What the islands of a run send each other."""

import json
import struct
from collections.abc import Iterator, Sequence
from math import fsum
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from precast_workers.engine.casts import records as r
from precast_workers.engine.casts.numbering import Plan, decode, encode
from precast_workers.engine.runtime.compiled import Ints

_LENGTH = struct.Struct(">I")


class Course(NamedTuple):
    """What all islands must agree on. The first island says it, so that no clock can part them."""

    days: int
    unit: float
    phase: int
    #: By which the islands that searched the same region are compared.
    weights: Sequence[float]
    is_warm: bool = False


class Change(NamedTuple):
    island: int
    course: Course
    region: int
    #: The late days, the cost and the guides of the island's plan.
    totals: Sequence[int]
    columns: Ints
    plan: Plan

    def to_bytes(self) -> bytes:
        head = json.dumps(self[:4]).encode()
        return joined(head, self.columns.astype(">u2").tobytes(), encode(self.plan))


def changes_in(data: bytes) -> list[Change]:
    """By island, in whatever order they came."""
    parts, changes = split(data), []
    for head, columns, plan in zip(parts, parts, parts, strict=True):
        island, course, *rest = json.loads(head)
        own: Any = (*rest, np.frombuffer(columns, ">u2").astype(np.int64), decode(plan))
        changes.append(Change(island, Course(*course), *own))
    return sorted(changes, key=lambda change: change.island)


def merged(plan: Plan | None, changes: Sequence[Change]) -> Plan:
    """With the best change of each region. The first change of all is a whole plan."""
    late, *guides = changes[0].course.weights

    def energy(change: Change) -> float:
        return fsum(map(mul, (late, 1, *guides), change.totals))

    plan = np.zeros((r.PLAN_ROWS, len(changes[0].columns)), np.int64) if plan is None else plan.copy()
    for region in {change.region for change in changes}:
        best = min((change for change in changes if change.region == region), key=energy)
        plan[:, best.columns] = best.plan
    return plan


def joined(*parts: bytes) -> bytes:
    return b"".join(_LENGTH.pack(len(part)) + part for part in parts)


def split(data: bytes) -> Iterator[bytes]:
    end = 0
    while end < len(data):
        start = end + _LENGTH.size
        end = start + _LENGTH.unpack_from(data, end)[0]
        yield data[start:end]
