"""From Ccf at the meter to Dth at the citygate.

The leaves apply the factor of adjustment and the conversion factor; combining them as K is our reading.
"""

from decimal import Decimal
from fractions import Fraction
from typing import Any, overload

from sellers.exact import Exact, r4, r8

THERMS_PER_DTH = 10


def citygate_factor(factor_of_adjustment: Decimal, conversion_factor: Decimal) -> Decimal:
    """K: the Dth needed at the citygate for each Ccf used at the meter, to eight decimals."""
    return r8(Fraction(factor_of_adjustment) * Fraction(conversion_factor) / THERMS_PER_DTH)


def meter_factor(conversion_factor: Decimal) -> Decimal:
    """A month's K where usage is read as at the meter: it leaves out the factor of adjustment."""
    return citygate_factor(Decimal(1), conversion_factor)


@overload
def ccf_of(therms: Exact, conversion_factor: Exact) -> Exact: ...
@overload
def ccf_of(therms: Fraction, conversion_factor: Fraction) -> Decimal: ...
def ccf_of(therms: Any, conversion_factor: Any) -> Exact | Decimal:
    """The Ccf of a bill that was given in energy, at its billing month's factor. Our reading."""
    return r4(therms / conversion_factor)
