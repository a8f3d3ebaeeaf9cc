"""One batch's customer fees: what is due, less what has been posted."""

from collections.abc import Iterable
from decimal import Decimal

import polars as pl

from balancing.models import CustomerFee, PropanePeriod
from balancing.models.facts import SERVICE_CLASSES
from balancing.rules import fees as rule
from sellers import facts
from sellers.db import frames
from sellers.exact import RATE, to_units
from sellers.month import Month
from sellers.planning.batch import Batch
from sellers.refusal import Problem
from sellers.tariff import Tariff, missing_rate
from sellers.terms import STANDARD

KEY = ["flow_month", "customer_id", "kind"]
DUE = (*KEY, "rate", "due_ccf", "due_amount", "used_ccf", "days", "adsu")
FEE_RULES = {rule.BALANCING_FEE: rule.balancing_fees, rule.PEAK_SHAVING_FEE: rule.peak_shaving_fees}


def fee_rates(months: Iterable[Month], tariff: Tariff) -> dict[tuple[str, Month], Decimal]:
    """The rate of each fee that falls in one of the months."""
    wanted = set(months)
    rates = {
        (rule.BALANCING_FEE, month): tariff.rate("balancing_fee", month)
        for month in wanted
        if month.is_winter
    }
    for period in facts.instances(PropanePeriod, tariff.as_of):
        if period.last_month in wanted:
            delivered = (getattr(period, name) for name in SERVICE_CLASSES)
            rates[rule.PEAK_SHAVING_FEE, period.last_month] = rule.peak_shaving_rate(period.cost, delivered)
    return {fee: rate for fee, rate in rates.items() if rate}


class FeeTally:
    def __init__(self, batch: Batch, tariff: Tariff, months: list[Month]) -> None:
        self.batch, self.tariff, self.months = batch, tariff, months
        self.problems: list[Problem] = []
        self._due = [pl.DataFrame(schema=frames.schema(CustomerFee, DUE))]
        self._rates = fee_rates(months, tariff)

    @property
    def months_of_bills(self) -> set[Month]:
        """The billing months that the fees stand on."""
        return {month for fee in self._rates for month in rule.billing_months(*fee)}

    def add(self, month: Month, members: pl.DataFrame, bills: pl.DataFrame) -> None:
        for kind, work_out in FEE_RULES.items():
            if rate := self._rates.get((kind, month)):
                self._add(work_out(members, bills, month, rate), month, kind, rate)
        if (
            month.is_winter
            and self.tariff.rate("balancing_fee", month) is None
            and STANDARD in members["option"]
        ):
            self.problems.append(missing_rate("balancing_fee", month))

    def differences(self) -> pl.DataFrame:
        """Rows for `CustomerFee`, all but their close month."""
        stored = CustomerFee.objects.for_months(self.months).filter(**self.batch.where())
        posted = frames.gather(stored, *KEY, "ccf", "amount").group_by(KEY).sum()
        return (
            pl.concat(self._due, how="diagonal")
            .join(posted, on=KEY, how="full", coalesce=True)
            .with_columns(
                pl.col("due_ccf", "due_amount", "ccf", "amount").fill_null(0)
            )  # not due, or not posted
            .with_columns(
                ccf=pl.col("due_ccf") - pl.col("ccf"), amount=pl.col("due_amount") - pl.col("amount")
            )
            .filter((pl.col("ccf") != 0) | (pl.col("amount") != 0))
            .sort(KEY)
        )

    def _add(self, fees: pl.DataFrame, month: Month, kind: str, rate: Decimal) -> None:
        self._due.append(
            fees.rename({"ccf": "due_ccf", "amount": "due_amount"}).with_columns(
                flow_month=pl.lit(month.key, pl.Int64),
                kind=pl.lit(kind),
                rate=pl.lit(to_units(rate, RATE), pl.Int64),
            )
        )
