"""Users' text and figures, made fit for a terminal."""

import re

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Spells out control characters, so that a name cannot move the cursor or retitle the window."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def figure(value: float, *, signed: bool = False) -> str:
    """Up to four decimals, and at least one."""
    digits = f"{value + 0.0:{'+' if signed and value else ''}.4f}".rstrip("0")
    return digits + "0" if digits.endswith(".") else digits
