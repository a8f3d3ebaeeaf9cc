"""A month's K and the rate of each kind of charge, for the close, the outlook, what-ifs and pages."""

from datetime import date
from decimal import Decimal
from functools import cached_property

from balancing.closing import prices
from balancing.rules import cashout
from balancing.rules.ledger import CASHOUT_RATE, CHARGES
from sellers.month import Month
from sellers.refusal import Problem
from sellers.rules.energy import citygate_factor, meter_factor
from sellers.rules.readings import FUEL, METER, USAGE_AT
from sellers.tariff import Tariff, missing_rate


class MonthRates:
    """A flow month's factors and rates.

    Each figure is None while an input is missing; `missing` lists those of the figures asked for.
    """

    def __init__(self, month: Month, tariff: Tariff, *, estimate: bool = False) -> None:
        """Takes the rates from the tariff.

        For an `estimate`, the latest rate on file stands in for one that the month lacks.
        """
        self.month, self.tariff, self.estimate = month, tariff, estimate
        self.used: dict[str, Decimal] = {}
        self.missing: list[Problem] = []

    def of(self, kind: str) -> Decimal | None:
        """Dollars per Dth. Also None for a charge that has no rate."""
        name = CHARGES[kind].rate
        if name == CASHOUT_RATE:
            return self.cashout.rate if self.cashout else None
        return self.entered(name) if name else None

    def entered(self, name: str) -> Decimal | None:
        value = self.tariff.rate(name, self.month)
        if value is None and self.estimate and (latest := self.tariff.latest_rate(name, self.month)):
            value = latest.value
        if value is not None:
            self.used[name] = value
        elif (problem := missing_rate(name, self.month)) not in self.missing:
            self.missing.append(problem)
        return value

    @cached_property
    def k(self) -> Decimal | None:
        if self.tariff.reading(USAGE_AT, self.month) == METER:
            conversion = self.entered("conversion_factor")
            return None if conversion is None else meter_factor(conversion)
        factor, conversion = self.entered("factor_of_adjustment"), self.entered("conversion_factor")
        return None if factor is None or conversion is None else citygate_factor(factor, conversion)

    @cached_property
    def daily_highs(self) -> dict[date, Decimal]:
        return prices.daily_highs(self.month, self.tariff.as_of)

    @cached_property
    def cashout(self) -> cashout.CashoutRate | None:
        wacot, fuel_loss = self.entered("wacot"), self.entered("fuel_loss")
        if not self.daily_highs:
            self.missing.append(prices.no_prices(self.month, self.tariff.as_of))
        return cashout.rate_from(self.daily_highs, wacot, fuel_loss, self.tariff.reading(FUEL, self.month))
