"""Heating degree days (HDD). Our reading: the leaves say only "weather-normalized"."""

from decimal import Decimal
from fractions import Fraction

from sellers.exact import r1
from sellers.month import Month

BASE_FAHRENHEIT = 65
COMMON_YEAR = 2001


def degree_days(tmax: Decimal, tmin: Decimal) -> Decimal:
    return r1(max(Decimal(0), BASE_FAHRENHEIT - (tmax + tmin) / 2))


def normal_per_day(month_number: int, normal: Decimal) -> Fraction:
    """A normal February has 28 days, in a leap year too."""
    return Fraction(normal) / Month(COMMON_YEAR, month_number).days
