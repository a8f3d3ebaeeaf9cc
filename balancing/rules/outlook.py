"""The likely use on days that are not billed yet. It is our own estimate, and is never posted."""

from collections.abc import Mapping
from datetime import date, timedelta
from decimal import Decimal

import polars as pl

from sellers.exact import Exact, count, gas, r4, to_units
from sellers.month import Month
from sellers.rules import bills as bill
from sellers.rules.degree_days import normal_per_day


def likely_ccf(
    customers: pl.DataFrame, bills: pl.DataFrame, month: Month, hdd: Mapping[date, Decimal], normal: Decimal
) -> pl.DataFrame:
    """Adds `likely_ccf`: normal use on each unbilled day, moved by the heat factor to that day's weather.

    A day whose weather is not in `hdd` is taken as normal. `customers` come from `imbalance.usage`.
    """
    first, end = pl.max_horizontal("opened_on", month.start), pl.min_horizontal("closed_on", month.end)
    totals = {
        "known_hdd": _running(month, {day: to_units(value, 4) for day, value in hdd.items()}),
        "known_days": _running(month, dict.fromkeys(hdd, 1)),
    }
    covered = (
        bills.filter(bill.touches(month))
        .join(customers.select("customer_id", "opened_on", "closed_on"), on="customer_id")
        .with_columns(start=pl.max_horizontal("start", first), end=pl.min_horizontal("end", end))
        .with_columns(
            _between(total, pl.col("start"), pl.col("end")).alias(name) for name, total in totals.items()
        )
        .group_by("customer_id")
        .agg(pl.col(list(totals)).sum())
    )
    colder = gas("known_hdd") - count("known_days") * normal_per_day(month, Exact.of(normal))
    use = gas(month.column("ccf")) * count("unbilled_days") + gas("heat_factor") * colder
    return (
        customers.join(covered, on="customer_id", how="left")
        .with_columns(
            (_between(total, first, end) - pl.col(name).fill_null(0)).alias(name)
            for name, total in totals.items()
        )
        .with_columns(likely_ccf=r4(use.at_least_zero()).units())
    )


def _running(month: Month, daily: Mapping[date, int]) -> dict[date, int]:
    """The total before each day of the month, and before the first of the next."""
    days = (month.start + timedelta(offset) for offset in range(month.days + 1))
    return {day: sum(value for each, value in daily.items() if each < day) for day in days}


def _between(running: dict[date, int], start: pl.Expr, end: pl.Expr) -> pl.Expr:
    def before(day: pl.Expr) -> pl.Expr:
        return day.clip(min(running), max(running)).replace_strict(running, return_dtype=pl.Int64)

    return (before(end) - before(start)).clip(lower_bound=0)
