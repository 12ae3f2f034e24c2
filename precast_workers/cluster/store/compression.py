"""Large values go to Redis deflated. Islands' states and order books shrink several times."""

import zlib

#: The first byte of a zlib stream. No plain value begins with it: they begin with "{" or with a length.
_DEFLATED = b"\x78"


def deflated(value: bytes) -> bytes:
    return zlib.compress(value) if value else value


def inflated(value: bytes) -> bytes:
    """Also takes plain values, and deflated ones that Redis has joined, as it does migrants."""
    if not value.startswith(_DEFLATED):
        return value
    pieces = []
    while value:
        stream = zlib.decompressobj()
        pieces.append(stream.decompress(value))
        if not stream.eof:
            raise zlib.error("a stored value is cut short")
        value = stream.unused_data
    return b"".join(pieces)
