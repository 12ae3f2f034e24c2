"""Random numbers that are the same on every machine: SplitMix64 (Steele, Lea and Flood, 2014)."""

import hashlib

import numpy as np
from numpy.typing import NDArray

from precast_workers.engine.runtime.compiled import as_int64, inlined

#: The generator's state, in an array of one so that kernels can advance it.
RandomStream = NDArray[np.uint64]

_STEP, _MIX_1, _MIX_2 = np.array([0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB], np.uint64)


def random_stream(stream: tuple[int, ...]) -> RandomStream:
    digest = hashlib.sha256(",".join(map(str, stream)).encode()).digest()
    return np.array([int.from_bytes(digest[:8], "big")], np.uint64)


def generator(rng: RandomStream) -> np.random.RandomState:
    """For choices made in Python. Unlike `Generator`, `RandomState` promises its streams across versions."""
    return np.random.RandomState(int(rng[0]) % 2**32)


@inlined
def _next_bits(rng: RandomStream) -> int:
    """31 random bits."""
    rng[0] += _STEP
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * _MIX_1
    bits = (bits ^ (bits >> np.uint64(27))) * _MIX_2
    return as_int64(bits >> np.uint64(33))


@inlined
def below(rng: RandomStream, count: int) -> int:
    return (_next_bits(rng) * count) >> 31


@inlined
def uniform(rng: RandomStream) -> float:
    return _next_bits(rng) / 2147483648.0
