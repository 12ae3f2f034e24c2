"""Large values go to Redis deflated. Islands' states and order books shrink several times."""

import zlib


def deflated(value: bytes) -> bytes:
    return zlib.compress(value) if value else value


def inflated(value: bytes) -> bytes:
    """Also takes several values that Redis has joined, as it does migrants."""
    pieces = []
    while value:
        stream = zlib.decompressobj()
        pieces.append(stream.decompress(value))
        if not stream.eof:
            raise zlib.error("a stored value is cut short")
        value = stream.unused_data
    return b"".join(pieces)
