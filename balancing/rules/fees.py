"""The fees that customers owe [leaf 131].

Our reading: they apply in any era in which a rate or a propane period is entered, and the Peak Shaving Supply
Fee falls on those enrolled in the period's last month, for all twelve months.
"""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

import polars as pl

from sellers.exact import MONEY, count, gas, r2, r6
from sellers.month import Month, summer
from sellers.rules import bills as bill
from sellers.rules.profile import summer_use
from sellers.terms import STANDARD, WBS

BALANCING_FEE, PEAK_SHAVING_FEE = "balancing_fee", "peak_shaving_fee"
PROPANE_MONTHS = 12


def balancing_fees(customers: pl.DataFrame, bills: pl.DataFrame, month: Month, rate: Decimal) -> pl.DataFrame:
    """Each Standard customer's Balancing Fee.

    It is on winter use above the ADSU of the summer just past; without such a bill, the profile's ADSU.
    """
    last_summer = summer_use(bills, month.plan_year).select("customer_id", summer_adsu="adsu")
    return (
        customers.filter(option=STANDARD)
        .join(_used(bills, month, month), on="customer_id")
        .join(last_summer, on="customer_id", how="left")
        .select("customer_id", "used_ccf", "days", adsu=pl.coalesce("summer_adsu", "adsu"))
        .with_columns(ccf=(gas("used_ccf") - gas("adsu") * count("days")).at_least_zero().units())
        .with_columns(amount=r2(gas("ccf") * rate).units(MONEY))
    )


def peak_shaving_rate(cost: Decimal, delivered_ccf: Iterable[Decimal]) -> Decimal:
    """Propane's cost over the gas delivered to Service Classifications 1, 2, 5 and 6."""
    return r6(Fraction(cost) / Fraction(sum(delivered_ccf)))


def peak_shaving_fees(
    customers: pl.DataFrame, bills: pl.DataFrame, last: Month, rate: Decimal
) -> pl.DataFrame:
    return (
        customers.filter(pl.col("option").is_in([STANDARD, WBS]))
        .join(_used(bills, propane_start(last), last), on="customer_id")
        .select("customer_id", "used_ccf", "days", ccf="used_ccf")
        .with_columns(amount=r2(gas("ccf") * rate).units(MONEY))
    )


def propane_start(last: Month) -> Month:
    return last - (PROPANE_MONTHS - 1)


def billing_months(kind: str, month: Month) -> list[Month]:
    """The billing months of the bills that a month's fee stands on, in order."""
    if kind == PEAK_SHAVING_FEE:
        return propane_start(month).through(month)
    june, september = summer(month.plan_year)
    return [*june.through(september), month]


def _used(bills: pl.DataFrame, first: Month, last: Month) -> pl.DataFrame:
    billed = bills.filter(bill.billed_in(first, last)).group_by("customer_id")
    return billed.agg(used_ccf=pl.col("ccf").sum(), days=bill.days().sum())
