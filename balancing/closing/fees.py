"""One batch's customer fees: what is due, less what has been posted."""

from decimal import Decimal

import polars as pl

from balancing.models import CustomerFee, PropanePeriod
from balancing.models.facts import SERVICE_CLASSES
from balancing.rules import fees as rule
from sellers import facts
from sellers.db import frames
from sellers.exact import RATE, to_units
from sellers.month import Month, summer
from sellers.planning.batch import Batch
from sellers.refusal import Problem
from sellers.tariff import Tariff, missing_rate
from sellers.terms import STANDARD

KEY = ["flow_month", "customer_id", "kind"]
DUE = (*KEY, "rate", "due_ccf", "due_amount", "used_ccf", "days", "adsu")


class FeeTally:
    def __init__(self, batch: Batch, tariff: Tariff, months: list[Month]) -> None:
        self.batch, self.months = batch, months
        self.problems: list[Problem] = []
        self._due = [pl.DataFrame(schema=frames.schema(CustomerFee, DUE))]
        self._balancing = {month: tariff.rate("balancing_fee", month) for month in months if month.is_winter}
        self._peak_shaving = {
            period.last_month: rule.peak_shaving_rate(
                period.cost, (getattr(period, sc) for sc in SERVICE_CLASSES)
            )
            for period in facts.instances(PropanePeriod, batch.as_of)
            if period.last_month in months
        }

    @property
    def months_of_bills(self) -> set[Month]:
        """The billing months that the fees stand on, beyond their own."""
        spans = [summer(month.plan_year) for month, rate in self._balancing.items() if rate]
        spans += [(rule.propane_start(last), last) for last in self._peak_shaving]
        return {month for first, last in spans for month in first.through(last)}

    def add(self, month: Month, members: pl.DataFrame, bills: pl.DataFrame) -> None:
        if rate := self._balancing.get(month):
            self._add(rule.balancing_fees(members, bills, month, rate), month, rule.BALANCING_FEE, rate)
        elif rate is None and month.is_winter and STANDARD in members["option"]:
            self.problems.append(missing_rate("balancing_fee", month))
        if rate := self._peak_shaving.get(month):
            self._add(rule.peak_shaving_fees(members, bills, month, rate), month, rule.PEAK_SHAVING_FEE, rate)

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
