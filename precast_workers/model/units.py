"""Users speak in hours and money; everything is computed in whole seconds and exact fractions."""

from collections.abc import Iterable
from datetime import datetime
from fractions import Fraction
from functools import lru_cache
from math import floor, gcd

HOUR = 3600
DAY = 24 * HOUR
WEEK = 7 * DAY
#: Money is exact to six decimals.
MONEY_SCALE = 10**6
#: Uses are added up as whole numbers of this part of a unit.
AMOUNT_SCALE = 10**9


def to_seconds(hours: float) -> int:
    return round(hours * HOUR)


def to_hours(seconds: int) -> float:
    """Hours as they are printed. Four decimals are enough to get the second back."""
    return round(seconds / HOUR, 4)


def seconds_into_day(moment: datetime) -> int:
    return moment.hour * HOUR + moment.minute * 60 + moment.second


@lru_cache(maxsize=4096)
def millionths(amount: float) -> int:
    return round(Fraction(repr(amount)) * MONEY_SCALE)


def whole_scale(amounts: Iterable[float]) -> int:
    """The least factor that makes them all whole numbers."""
    return MONEY_SCALE // gcd(MONEY_SCALE, *map(millionths, set(amounts)))


def to_money(amount: Fraction) -> float:
    """Money as it is printed."""
    return float(round(amount, 4))


@lru_cache(maxsize=8192)
def use_units(amount: float) -> int:
    """Rounded down, so that three times 0.6666666666666667 fits into 2."""
    return floor(Fraction(repr(amount)) * AMOUNT_SCALE)


@lru_cache(maxsize=1024)
def limit_units(amount: float) -> int:
    return round(Fraction(repr(amount)) * AMOUNT_SCALE)
