"""The `Idempotency-Key` header, as the IETF's draft has it."""

import re

from precast_workers.cluster.client import RequestKey
from precast_workers.model.messages.errors import InputError

LONGEST_KEY = 255
_TEXT = r'(?:[ !#-\[\]-~]|\\["\\])*'
#: A structured field's string. Its parameters mean nothing here.
_STRING = re.compile(rf'"({_TEXT})"(?:; *[a-z*][a-z0-9_.*-]*(?:=(?:"{_TEXT}"|[^\s";,]+))?)*')


def request_key(header: str | None, login: str) -> RequestKey | None:
    """Any header that is no such string is the key itself."""
    if header is None:
        return None
    key = re.sub(r"\\(.)", r"\1", string[1]) if (string := _STRING.fullmatch(header)) else header
    if not 0 < len(key) <= LONGEST_KEY:
        raise InputError(f"Idempotency-Key: must have 1 to {LONGEST_KEY} characters")
    quoted = '"' + re.sub(r'(["\\])', r"\\\1", key) + '"'
    # Earlier releases stored the header as it came. None has a line break, so none finds a login's key.
    return RequestKey(f"{login}\n{key}", formerly=tuple(dict.fromkeys([header, key, quoted])))
