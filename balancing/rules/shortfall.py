"""What a Seller owes for delivering less than its ADCQ.

The leaves oblige it to deliver the ADCQ but stop before the charge. So the terms are entered, and their form
is our reading, after other utilities' published terms.
"""

from decimal import Decimal
from fractions import Fraction

from sellers.exact import r4

MULTIPLE, FLOOR, TOLERANCE = "shortfall_multiple", "shortfall_floor", "shortfall_tolerance"


def short(adcq: int, delivered: Decimal) -> Decimal:
    return max(adcq - delivered, Decimal(0))


def is_tolerated(short: Decimal, adcq: int, tolerance: Decimal) -> bool:
    """Whether a shortfall is within the tolerance.

    On a day that is not critical, a shortfall this small is sold at the cash-out rate.
    """
    return Fraction(short) <= Fraction(tolerance) * adcq


def penalty_rate(
    *, price: Decimal, multiple: Decimal, floor: Decimal, wacot: Decimal, cashout_rate: Decimal
) -> Decimal:
    """The rate on all of any other shortfall, before a critical day's own charge."""
    return max(cashout_rate, max(r4(Fraction(multiple) * Fraction(price)), floor) + wacot)
