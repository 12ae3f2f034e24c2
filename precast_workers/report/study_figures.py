"""What the studies of both kinds of plan show alike."""

from collections.abc import Iterable
from typing import NamedTuple

from precast_workers.model.study import Study

NO_SAVING = "No trial saves more than chance could account for."
_BAR_WIDTH = 12


def amount(value: float, whole_from: float = 100) -> str:
    """Money in a study, where further decimals would mean nothing."""
    digits = 0 if abs(value) >= whole_from else 1 if abs(value) >= 1 else 4
    text = f"{value + 0.0:,.{digits}f}"
    return text.rstrip("0").rstrip(".") if digits else text


def share(part: float, whole: float) -> str:
    return f"{part / whole + 0.0:.1%}" if whole else ""


def marked(saved: str, within_noise: bool) -> str:
    return "~" * (within_noise and saved != "0") + saved


def bar(saved: float, within_noise: bool, most: float) -> str:
    return "" if within_noise or saved <= 0 else "#" * round(saved / most * _BAR_WIDTH)


def noise_up_to(bounds: str) -> str:
    return (
        f"A difference of up to {bounds} is within the noise of the search, and is marked ~. "
        "A larger budget lowers the noise."
    )


def footer(study: Study) -> str:
    sentences = [f"{study.evaluations:,} evaluations in {study.seconds or 0:.2f} s."]
    if study.proven_optimal and study.study == "promise":
        sentences.append("Every sequence was covered.")
    if study.state != "done":
        sentences.append(f"The job is {study.state}; these are its figures so far.")
    return " ".join(sentences)


class Bars(NamedTuple):
    """The range of a column of bars on a page."""

    low: float
    high: float

    @classmethod
    def of(cls, values: Iterable[float], noise: float = 0) -> "Bars":
        low, high = min(ends := [0, noise, *values]), max(ends)
        return cls(low, high if high > low else 1)

    def style(self, one: float, other: float) -> str:
        """Of a box between two values."""
        left, right = (
            100 * (min(max(value, self.low), self.high) - self.low) / (self.high - self.low)
            for value in sorted((one, other))
        )
        return f"left:{left:.2f}%;width:{right - left:.2f}%"
