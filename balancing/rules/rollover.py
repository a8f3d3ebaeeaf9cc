"""Rollover: an imbalance is repaid in gas, through later months' ADCQs [leaf 154; leaf 155 rev. 10].

Dropping the fraction, and buying out a balance that can no longer be repaid in gas, are our reading.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from balancing.rules.ledger import BUYOUT
from sellers.month import Month
from sellers.terms import CASHOUT, ROLLOVER

BALANCE_KINDS = (ROLLOVER, BUYOUT)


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

    def after_line(self, kind: str, dth: Decimal) -> "Balance":
        if kind == ROLLOVER:
            return replace(self, rolled_over=self.rolled_over + dth)
        return replace(self, bought_out=self.bought_out + dth) if kind == BUYOUT else self

    def after_notice(self, adjustment: int, days: int) -> "Balance":
        return replace(self, repaid=self.repaid + adjustment * days)


def daily_share(balance: Decimal, days: int) -> int:
    """Whole Dth a day; the fraction stays in the balance."""
    return math.trunc(Fraction(balance) / days)


def adjusted_adcq(base_adcq: int, max_adcq: int, balance: Decimal, days: int) -> int:
    """The base ADCQ plus a day's share of the balance.

    Never above the MAX ADCQ or below zero. What does not fit is carried to a later month.
    """
    return max(0, min(max_adcq, base_adcq + daily_share(balance, days)))


def is_bought_out(method: str, customers: int) -> bool:
    return method == CASHOUT or customers == 0


def first_month_of_buyout(
    month: Month, last_rollover: Month | None, bought_out: Callable[[Month], bool]
) -> Month:
    """Where the unbroken run of months that end with `month`, and in which a balance is bought out, begins.

    It goes back no further than the pool's last notice under rollover. With none, it is `month` itself.
    """
    while last_rollover and month > last_rollover and bought_out(month - 1):
        month -= 1
    return month
