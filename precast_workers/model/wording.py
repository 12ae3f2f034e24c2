"""Words joined as a sentence joins them."""

from collections.abc import Sequence


def and_list(words: Sequence[str]) -> str:
    """For example "a, b and c"."""
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))
