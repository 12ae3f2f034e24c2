"""Days as a planner says them."""

from datetime import date


def long_day_name(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b %Y}"


def day_name(day: date, start: date) -> str:
    """As "Tue 2 Mar". The year is named where it is not the start's."""
    return f"{day:%a} {day.day} {day:%b}" + f" {day.year}" * (day.year != start.year)
