"""Cuts daily readings into the bills that a monthly round of reads would have given."""

import random

import polars as pl

from sellers.month import Month
from sellers.rules.bills import days, month_key

LAST_READ_DAY = 28  # the last that every month has


def read_days(meters: list[str], seed: int) -> dict[str, int]:
    """The day of the month on which each is read, drawn at random. A seed always gives the same days.

    With a few large meters, one draw can move an error by a third.
    """
    dice = random.Random(seed)
    return {meter: dice.randint(1, LAST_READ_DAY) for meter in meters}


def cycle_bills(daily: pl.DataFrame, read_on: dict[str, int]) -> pl.DataFrame:
    """Adds daily readings up into monthly bills, with each meter read on its day of the month.

    `meter`, `start`, `end` and `ccf` of each whole cycle. The day of a read is the next bill's first.
    """
    offsets = {meter: day - 1 for meter, day in read_on.items()}
    offset = pl.duration(days=pl.col("meter").replace_strict(offsets, return_dtype=pl.Int64))
    return (
        daily.group_by("meter", start=(pl.col("date") - offset).dt.month_start() + offset)
        .agg(pl.col("ccf").sum(), read=pl.len())
        .with_columns(end=pl.col("start").dt.offset_by("1mo"))
        .filter(pl.col("read") == days())
        .select("meter", "start", "end", "ccf")
        .sort("end", "meter")
    )


def monthly_ccf(daily: pl.DataFrame) -> dict[Month, int]:
    """What all the meters really used in each calendar month."""
    months = daily.group_by(month=month_key(pl.col("date"))).agg(pl.col("ccf").sum())
    return {Month.from_key(key): ccf for key, ccf in months.rows()}
