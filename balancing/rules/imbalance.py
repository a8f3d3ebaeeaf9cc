"""The imbalance: actual usage against the ADCQ × the days in the period [leaves 153 to 155].

Our reading: the period is the calendar month; usage is taken to the citygate like the ADCQ; and a day not yet
billed counts at its planned figure until its bill arrives.
"""

from decimal import Decimal
from fractions import Fraction

import polars as pl

from sellers.exact import count, gas, r4
from sellers.month import Month
from sellers.rules import bills as bill


def usage(customers: pl.DataFrame, bills: pl.DataFrame, month: Month, **more: pl.Expr) -> pl.DataFrame:
    """Adds each customer's month: `ccf` billed, its `bill_parts`, `unbilled_days` and `unbilled` Dth.

    `more` are further sums over a customer's bills in the month.
    """
    first, end = pl.max_horizontal("opened_on", month.start), pl.min_horizontal("closed_on", month.end)
    billed = (
        bills.lazy()
        .filter(bill.touches(month))
        .join(customers.lazy().select("customer_id", "opened_on", "closed_on"), on="customer_id")
        .with_columns(ccf=bill.part(month).units(), covered=bill.days_within(first, end))
        .sort("start")
        .group_by("customer_id")
        .agg(pl.col("ccf", "covered").sum(), bill_parts="ccf", **more)
    )
    return (
        customers.lazy()
        .join(billed, on="customer_id", how="left")
        .with_columns(
            # With no bill, nothing is billed and every day of service is unbilled.
            ccf=pl.col("ccf").fill_null(0),
            unbilled_days=bill.days_between(first, end) - pl.col("covered").fill_null(0),
        )
        .with_columns(unbilled=(gas(month.column("dth")) * count("unbilled_days")).units())
        .collect()
    )


def billed(ccf: Decimal, k: Decimal) -> Decimal:
    return r4(Fraction(ccf) * Fraction(k))


def imbalance(
    *, billed: Decimal, unbilled: Decimal, movement: Decimal, wbs_gas: Decimal, base_adcq: int, days: int
) -> Decimal:
    """Positive is gas that the Seller owes. The rollover adjustment is not here: it repays earlier months."""
    return billed + unbilled + movement - wbs_gas - base_adcq * days
