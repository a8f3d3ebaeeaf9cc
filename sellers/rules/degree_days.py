"""Heating degree days (HDD). Our reading: the leaves say only "weather-normalized"."""

from decimal import Decimal

from sellers.exact import Exact, r1
from sellers.month import Month

BASE_FAHRENHEIT = 65
COMMON_YEAR = 2001


def degree_days(tmax: Decimal, tmin: Decimal) -> Decimal:
    return r1(max(Decimal(0), BASE_FAHRENHEIT - (tmax + tmin) / 2))


def normal_per_day(month: Month, normal: Exact) -> Exact:
    """A normal February has 28 days, in a leap year too."""
    return normal / Month(COMMON_YEAR, month.number).days
