"""The version of the rules, which each month's calculation records.

A true-up carries customers over from an earlier calculation only if that has the same version.
"""

import hashlib
from datetime import date
from decimal import Decimal

import polars as pl

from balancing.rules import imbalance
from sellers.month import Month
from sellers.rules.bills import by_weather
from sellers.rules.degree_days import DailyWeather

NUMBER = 2  # raise it with any change to a customer's figures or fees, or to the columns of the detail


def rules_version() -> str:
    """The number, and a digest of what the rules make of a few made-up bills.

    A forgotten number would post wrong money, so a changed spreading shows in the digest by itself.
    """
    month = Month(2020, 2)
    customers = pl.DataFrame(
        [(1, None, None, 70_001), (2, date(2020, 2, 3), date(2020, 2, 27), 130_003)],
        {"customer_id": pl.Int64, "opened_on": pl.Date, "closed_on": pl.Date, month.column("dth"): pl.Int64},
        orient="row",
    )
    bills = pl.DataFrame(
        [
            (1, date(2020, 1, 11), date(2020, 2, 9), 10_000_019),
            (1, date(2020, 2, 9), date(2020, 3, 11), 20_000_003),
            (2, date(2020, 2, 5), date(2020, 2, 18), 3_000_017),
        ],
        ["customer_id", "start", "end", "ccf"],
        orient="row",
    )
    days = pl.date_range(date(2020, 1, 1), date(2020, 3, 31), eager=True)
    weather = DailyWeather(pl.DataFrame({"date": days, "hdd": [day.toordinal() * 37 % 401 for day in days]}))
    heated = customers.with_columns(pl.lit(650_003).alias(month.column("ccf")), heat_factor=17_011)
    results = (
        imbalance.usage(customers, bills, month),
        imbalance.usage(
            heated,
            by_weather(bills.with_columns(adsu=110_007), weather).bills,
            month,
            weather,
            imbalance.AtWeather(weather, Decimal("811.3"), Decimal("0.10567418")),
        ),
    )
    figures = [each.sort("customer_id").select("ccf", "unbilled_days", "unbilled").rows() for each in results]
    return f"{NUMBER}-{hashlib.sha256(repr(figures).encode()).hexdigest()[:8]}"
