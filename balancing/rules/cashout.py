"""The cash-out rate [leaf 153; leaf 155 rev. 10].

The formula for fuel, leaving out days without a price, and the limit on such days are our reading.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from sellers.exact import r4
from sellers.month import Month
from sellers.rules.readings import GROSSED_UP, ON_INDEX

BLOCKING_GAP = 5  # days in a row without a price


def daily_highs(midpoints: Iterable[tuple[date, Decimal]]) -> dict[date, Decimal]:
    """Each day's highest midpoint among the index points."""
    return dict(sorted(midpoints))  # the last of a day's is the highest


def index(highs: Collection[Decimal]) -> Decimal:
    return r4(Fraction(sum(highs)) / len(highs))


def gaps(month: Month, priced: Collection[date]) -> list[tuple[date, date]]:
    """The first and last day of each run without a price that is long enough to block the close."""
    days = (month.start + timedelta(offset) for offset in range(month.days))
    runs = (list(run) for has_price, run in groupby(days, priced.__contains__) if not has_price)
    return [(run[0], run[-1]) for run in runs if len(run) >= BLOCKING_GAP]


@dataclass(frozen=True)
class CashoutRate:
    """The cash-out rate in $ per Dth, the same in both directions."""

    index: Decimal
    wacot: Decimal
    fuel_loss: Decimal
    fuel_reading: str = GROSSED_UP

    @property
    def fuel(self) -> Decimal:
        on_index = Fraction(self.index) * Fraction(self.fuel_loss)
        return r4(on_index if self.fuel_reading == ON_INDEX else on_index / (1 - Fraction(self.fuel_loss)))

    @property
    def rate(self) -> Decimal:
        return self.index + self.wacot + self.fuel


def rate_from(
    highs: Mapping[date, Decimal],
    wacot: Decimal | None,
    fuel_loss: Decimal | None,
    fuel_reading: str = GROSSED_UP,
) -> CashoutRate | None:
    """The cash-out rate; None if the month has no price, or lacks either rate."""
    if not highs or wacot is None or fuel_loss is None:
        return None
    return CashoutRate(index(highs.values()), wacot, fuel_loss, fuel_reading)
