"""Shifts that were typed on a twelve-hour clock, without am and pm."""

from collections.abc import Sequence
from itertools import pairwise


def in_24_hours(clocks: Sequence[str]) -> list[str] | None:
    """A day's starts and ends in turn, such as 8, 12, 1:00 and 5:00, with the afternoon's hours raised.

    None if they stand as they are: they never go back, or one is past 12 or has a zero in front.
    """
    parts = [clock.partition(":") for clock in clocks]
    hours = [hour for hour, _, _ in parts]
    if not all(
        hour.isascii() and hour.isdecimal() and len(hour) < 3 and 0 < int(hour) < 13 for hour in hours
    ):
        return None
    times = [(int(hour), rest or "00") for hour, _, rest in parts]
    turn = next((index for index, (a, b) in enumerate(pairwise(times), 1) if b < a), None)
    if turn is None or any(hour.startswith("0") for hour in hours[turn:]):
        return None
    for index in range(turn, len(times)):
        while times[index] < times[index - 1]:
            times[index] = times[index][0] + 12, times[index][1]
    # Shifts that are merely listed out of order would run on into the next day.
    if times[-1] > (times[0][0] + 24, times[0][1]) or any(
        end[0] - start[0] > 12 for start, end in zip(times[::2], times[1::2], strict=False)
    ):
        return None
    return [f"{hour % 24:02}:{rest}" for hour, rest in times]
