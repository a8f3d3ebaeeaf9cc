"""From Ccf at the meter to Dth at the citygate.

The leaves apply the factor of adjustment and the conversion factor; combining them as K is our reading.
"""

from decimal import Decimal
from fractions import Fraction

from sellers.exact import r8

THERMS_PER_DTH = 10


def citygate_factor(factor_of_adjustment: Decimal, conversion_factor: Decimal) -> Decimal:
    """K."""
    return r8(Fraction(factor_of_adjustment) * Fraction(conversion_factor) / THERMS_PER_DTH)
