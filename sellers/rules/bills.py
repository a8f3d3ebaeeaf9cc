"""Bills and calendar months. All of this is our reading.

A bill covers `start` up to, not including, `end`. The functions work on a frame with those two columns and
`ccf`.
"""

from datetime import date

import polars as pl

from sellers.exact import Exact, count, gas, r4
from sellers.month import Month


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
    """The month's part of a bill: the step in its rounded running total, so the parts add up to the bill."""
    return part_within(month.start, month.end)


def part_within(start: pl.Expr | date, end: pl.Expr | date) -> Exact:
    def ccf_before(day: pl.Expr | date) -> Exact:
        return r4(gas("ccf") * count(days_within(pl.col("start"), day)) / count(days()))

    return ccf_before(end) - ccf_before(start)
