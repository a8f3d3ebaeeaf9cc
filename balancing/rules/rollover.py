"""Rollover: an imbalance is repaid in gas, through later months' ADCQs [leaf 154; leaf 155 rev. 10].

Dropping the fraction, and buying out a balance that can no longer be repaid in gas, are our reading.
"""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from sellers.terms import CASHOUT


@dataclass(frozen=True)
class Balance:
    """Dth that the Seller owes; negative if it is owed."""

    opening: Decimal = Decimal(0)
    rolled_over: Decimal = Decimal(0)
    repaid: Decimal = Decimal(0)  # adjustment × days, of every standing notice
    bought_out: Decimal = Decimal(0)

    @property
    def dth(self) -> Decimal:
        return self.opening + self.rolled_over - self.repaid - self.bought_out


def daily_share(balance: Decimal, days: int) -> int:
    """Whole Dth a day; the fraction stays in the balance."""
    return math.trunc(Fraction(balance) / days)


def adjusted_adcq(base_adcq: int, max_adcq: int, balance: Decimal, days: int) -> int:
    """Never above the MAX ADCQ or below zero. What does not fit is carried to a later month."""
    return max(0, min(max_adcq, base_adcq + daily_share(balance, days)))


def is_bought_out(method: str, customers: int) -> bool:
    return method == CASHOUT or customers == 0
