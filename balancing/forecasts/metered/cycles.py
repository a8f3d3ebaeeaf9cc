"""Cuts daily readings into the bills that a monthly round of reads would have given."""

import hashlib

import polars as pl

from sellers.month import Month
from sellers.rules.bills import days, month_key

LAST_READ_DAY = 28  # the last that every month has


def read_days(meters: list[str]) -> dict[str, int]:
    """The day of the month on which each is read: evenly from the 1st to the 28th, in the order given."""
    return {meter: 1 + place * LAST_READ_DAY // len(meters) for place, meter in enumerate(meters)}


def shuffles(meters: list[str], rounds: int) -> list[list[str]]:
    """The meters in an order for each round of the back-test, the same on every run and in any file.

    With a few large meters, one choice of read days can move an error by a third.
    """
    return [
        sorted(meters, key=lambda meter: hashlib.sha256(f"{number} {meter}".encode()).digest())
        for number in range(rounds)
    ]


def cycle_bills(daily: pl.DataFrame, order: list[str]) -> pl.DataFrame:
    """Adds daily readings up into monthly bills, with the meters read in that order.

    `meter`, `start`, `end` and `ccf` of each whole cycle. The day of a read is the next bill's first.
    """
    offsets = {meter: day - 1 for meter, day in read_days(order).items()}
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
