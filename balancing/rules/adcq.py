"""The ADCQ and MAX ADCQ [leaf 154].

Rounding to whole Dth, and working the year out afresh for each month's customers, are our reading.
"""

from collections.abc import Iterable
from decimal import Decimal

from sellers.exact import r0


def adcq(sum_of_dcqs: Decimal) -> int:
    return int(r0(sum_of_dcqs))


def max_adcq(twelve_adcqs: Iterable[int]) -> int:
    return max(twelve_adcqs)
