"""Bills and calendar months. All of this is our reading.

A bill covers `start` up to, not including, `end`. The functions work on a frame with those two columns and
`ccf`.
"""

from dataclasses import dataclass
from datetime import date

import polars as pl

from sellers.exact import Exact, count, gas, r4
from sellers.month import Month
from sellers.rules.degree_days import DailyWeather


def month_key(day: pl.Expr) -> pl.Expr:
    return day.dt.year().cast(pl.Int64) * 100 + day.dt.month()


def billing_month() -> pl.Expr:
    """The month of the bill's last day."""
    return month_key(pl.col("end") - pl.duration(days=1))


def billed_in(first: Month, last: Month) -> pl.Expr:
    """Whether the billing month is from `first` through `last`."""
    return (pl.col("end") > first.start) & (pl.col("end") <= last.end)


def touches(month: Month) -> pl.Expr:
    return (pl.col("start") < month.end) & (pl.col("end") > month.start)


def days_between(start: pl.Expr, end: pl.Expr) -> pl.Expr:
    return (end.cast(pl.Int64) - start.cast(pl.Int64)).clip(lower_bound=0)


def days() -> pl.Expr:
    return days_between(pl.col("start"), pl.col("end"))


def days_within(start: pl.Expr | date, end: pl.Expr | date) -> pl.Expr:
    return days_between(pl.max_horizontal(pl.col("start"), start), pl.min_horizontal(pl.col("end"), end))


def part(month: Month) -> Exact:
    """The month's part of a bill by days: the step in its rounded running total, so the parts add up."""
    return part_within(month.start, month.end)


def part_as_spread(month: Month, weather: DailyWeather | None) -> Exact:
    """The month's part of a bill: by days, unless the bills come with their weather."""
    return part(month) if weather is None else part_within(month.start, month.end, weather)


def part_within(start: pl.Expr | date, end: pl.Expr | date, weather: DailyWeather | None = None) -> Exact:
    return ccf_before(end, weather) - ccf_before(start, weather)


def ccf_before(day: pl.Expr | date, weather: DailyWeather | None = None) -> Exact:
    """A bill's running total. With `weather`, its `heat` (see `by_weather`) goes by weight, not by days."""
    by_days = count(days_between(pl.col("start"), pl.min_horizontal("end", day))) / count(days())
    if weather is None:
        return r4(gas("ccf") * by_days)
    heat, weight = pl.col("heat").fill_null(0), pl.col("weight")
    so_far = (weather.weight_before(day) - pl.col("weight_before")).clip(0, weight)
    by_weight = count(so_far) / count(weight)
    return r4(gas(pl.col("ccf") - heat) * by_days + gas(heat) * by_weight)


@dataclass(frozen=True)
class BillsWithWeather:
    """Bills, with the weather to pass to `part`. That is None when they are all spread by days."""

    bills: pl.DataFrame
    weather: DailyWeather | None = None


def by_weather(bills: pl.DataFrame, weather: DailyWeather) -> BillsWithWeather:
    """Adds `heat`, the Ccf above each bill's `adsu`, and the `weight` of its days.

    `heat` is missing, and the bill is spread by days, if it has no `adsu` or one of its days has no weather.
    """
    heat = (gas("ccf") - gas("adsu") * count(days())).at_least_zero().units()
    has_weather = weather.covers(pl.col("start"), pl.col("end"))
    weighed = bills.with_columns(
        heat=pl.when(has_weather).then(heat), weight_before=weather.weight_before(pl.col("start"))
    ).with_columns(weight=weather.weight_before(pl.col("end")) - pl.col("weight_before"))
    return BillsWithWeather(weighed, weather)
