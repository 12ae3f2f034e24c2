"""What is wrong with an input, and where."""

from typing import NamedTuple

KeyPath = tuple[str | int, ...]


class Flaw(NamedTuple):
    path: KeyPath
    cause: str


class Inconsistent(ValueError):
    """Carries flaws through pydantic with their places intact."""

    def __init__(self, flaws: list[Flaw]) -> None:
        super().__init__("; ".join(f"{'.'.join(map(str, path))}: {cause}" for path, cause in flaws))
        self.flaws = flaws
