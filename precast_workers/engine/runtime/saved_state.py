"""An island's arrays as bytes, in NumPy's own format and never pickled."""

from io import BytesIO
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: NumPy parses a header with `ast`, which in Python 3.11 can fail if two threads do so at once.
_PARSING = Lock()


def save(*arrays: NDArray[Any]) -> bytes:
    stream = BytesIO()
    for array in arrays:
        np.save(stream, array, allow_pickle=False)
    return stream.getvalue()


def load(state: bytes) -> list[NDArray[Any]]:
    stream, arrays = BytesIO(state), []
    while stream.tell() < len(state):
        with _PARSING:
            arrays.append(np.load(stream, allow_pickle=False))
    return arrays
