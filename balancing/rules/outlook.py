"""The likely use on days that are not billed yet. It is our own estimate, and is never posted.

A bill is spread evenly over its days, so a month's final figure takes in the weather of whole bills, days in
the months on either side included. The coming bills are therefore foreseen from the customer's last one.
"""

from collections.abc import Mapping
from datetime import date, timedelta
from decimal import Decimal
from itertools import accumulate, pairwise

import polars as pl

from sellers.exact import GAS, Exact, count, gas, r4, to_units, total
from sellers.month import Month
from sellers.rules import bills as bill
from sellers.rules.degree_days import COMMON_YEAR

MONTHS_BACK = 2  # how long ago the last bill may have ended
BILLS_AHEAD = 4


def likely_ccf(
    customers: pl.DataFrame,
    bills: pl.DataFrame,
    month: Month,
    hdd: Mapping[date, Decimal],
    normals: Mapping[int, Decimal],
) -> pl.DataFrame:
    """Adds `likely_ccf`: normal use on each unbilled day, moved by the heat factor to the actual weather.

    A day whose weather is not in `hdd` is taken as normal. `customers` come from `imbalance.usage`.
    """
    colder = _Departures(month, hdd, normals)
    last = (
        bills.sort("end").group_by("customer_id").last().select("customer_id", read="end", cycle=bill.days())
    )
    starts = [pl.col("read") + pl.duration(days=pl.col("cycle") * step) for step in range(BILLS_AHEAD + 1)]
    inside = [
        bill.days_between(pl.max_horizontal(a, month.start), pl.min_horizontal(b, month.end))
        for a, b in pairwise(starts)
    ]
    weighted = total(
        [colder.between(*span) * count(days) for span, days in zip(pairwise(starts), inside, strict=True)]
    )
    by_cycle = r4(weighted / count("cycle") / count(pl.sum_horizontal(inside))).units()
    # With no recent bill, or only a hole between two, the month's own weather serves.
    by_month = r4(colder.between(pl.lit(month.start), pl.lit(month.end)) / month.days).units()
    daily = gas(month.column("ccf")) + gas("heat_factor") * gas("colder")
    return (
        customers.join(last, on="customer_id", how="left")
        .with_columns(colder=pl.coalesce(by_cycle, by_month))
        .with_columns(likely_ccf=r4(daily.at_least_zero() * count("unbilled_days")).units())
    )


def window(month: Month) -> tuple[date, date]:
    """The days whose bills and weather the estimate uses."""
    return (month - MONTHS_BACK).start, (month + 1).end


class _Departures:
    """Degree days above normal, as running totals."""

    def __init__(self, month: Month, hdd: Mapping[date, Decimal], normals: Mapping[int, Decimal]) -> None:
        self.first, self.last = window(month)
        days = [self.first + timedelta(offset) for offset in range((self.last - self.first).days + 1)]
        daily = [
            to_units(r4(hdd[day] - normals[day.month] / Month(COMMON_YEAR, day.month).days), GAS)
            if day in hdd
            else 0
            for day in days[:-1]
        ]
        self.before = dict(zip(days, accumulate(daily, initial=0), strict=True))

    def between(self, start: pl.Expr, end: pl.Expr) -> Exact:
        def before(day: pl.Expr) -> pl.Expr:
            return day.clip(self.first, self.last).replace_strict(self.before, return_dtype=pl.Int64)

        return gas(before(end) - before(start))
