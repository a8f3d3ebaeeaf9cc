"""The imbalance: actual usage against the ADCQ × the days in the period [leaves 153 to 155].

Our reading: the period is the calendar month; usage is taken to the citygate like the ADCQ; and a day not yet
billed counts at its planned figure, or at the month's weather, until its bill arrives.
"""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import polars as pl

from sellers.exact import Exact, count, gas, r4
from sellers.month import Month
from sellers.rules import bills as bill
from sellers.rules.degree_days import DailyWeather, normal_per_day


@dataclass(frozen=True)
class AtWeather:
    """What counts a month's unbilled days at their own weather. Every day of the month has some."""

    weather: DailyWeather
    normal_hdd: Decimal  # the plan year's, for the whole month
    k: Decimal | None  # the month's own


def usage(
    customers: pl.DataFrame,
    bills: pl.DataFrame,
    month: Month,
    weather: DailyWeather | None = None,
    unbilled: AtWeather | None = None,
    **more: pl.Expr,
) -> pl.DataFrame:
    """Adds each customer's month: `ccf` billed, its `bill_parts`, `unbilled_days` and `unbilled` Dth.

    `weather` is that of a `FanOut`. With `unbilled`, the customers need their profiles' N and `heat_factor`,
    and gain `unbilled_hdd`. `more` are further sums over a customer's bills in the month.
    """
    first, end = pl.max_horizontal("opened_on", month.start), pl.min_horizontal("closed_on", month.end)
    if unbilled:
        covered = pl.max_horizontal("start", first), pl.min_horizontal("end", end)
        covered_hdd = {"covered_hdd": _hdd(unbilled.weather, *covered)}
    else:
        covered_hdd = {}
    billed = (
        bills.lazy()
        .filter(bill.touches(month))
        .join(customers.lazy().select("customer_id", "opened_on", "closed_on"), on="customer_id")
        .with_columns(
            ccf=bill.part_as_spread(month, weather).units(),
            covered=bill.days_within(first, end),
            **covered_hdd,
        )
        .sort("start")
        .group_by("customer_id")
        .agg(pl.col("ccf", "covered", *covered_hdd).sum(), bill_parts="ccf", **more)
    )
    days = (
        customers.lazy()
        .join(billed, on="customer_id", how="left")
        .with_columns(
            # With no bill, nothing is billed and every day of service is unbilled.
            ccf=pl.col("ccf").fill_null(0),
            unbilled_days=bill.days_between(first, end) - pl.col("covered").fill_null(0),
        )
    )
    if unbilled is None:
        return days.with_columns(
            unbilled=(gas(month.column("dth")) * count("unbilled_days")).units()
        ).collect(engine="in-memory")
    return (
        days.with_columns(
            unbilled_hdd=_hdd(unbilled.weather, first, end) - pl.col("covered_hdd").fill_null(0)
        )
        .with_columns(unbilled=r4(_unbilled_ccf(month, unbilled.normal_hdd) * Exact.of(unbilled.k)).units())
        .collect(engine="in-memory")  # a batch is too small to repay streaming's start
    )


def _hdd(weather: DailyWeather, start: pl.Expr, end: pl.Expr) -> pl.Expr:
    """A period's degree days, in tenths; 0 for one that ends before it starts."""
    return weather.hdd(start, end).at_least_zero().units(1)


def _unbilled_ccf(month: Month, normal_hdd: Decimal) -> Exact:
    """Σ (N + h × (the day's HDD − n)) over the unbilled days."""
    days = count("unbilled_days")
    colder = Exact.column("unbilled_hdd", 1) - normal_per_day(month, Exact.of(normal_hdd)) * days
    return ccf_at_weather(month, days, colder)


def ccf_at_weather(month: Month, days: Exact, colder: Exact) -> Exact:
    """What a profile expects on some days of a month that had `colder` HDD above normal between them."""
    return r4((gas(month.column("ccf")) * days + gas("heat_factor") * colder).at_least_zero())


def billed(ccf: Decimal, k: Decimal) -> Decimal:
    return r4(Fraction(ccf) * Fraction(k))


def imbalance(
    *, billed: Decimal, unbilled: Decimal, movement: Decimal, wbs_gas: Decimal, base_adcq: int, days: int
) -> Decimal:
    """A pool's use less its supply, in Dth.

    Positive is gas that the Seller owes. The rollover adjustment is not here: it repays earlier months.
    """
    return billed + unbilled + movement - wbs_gas - base_adcq * days
