"""Finds what spreading bills by weather needs: the days' weather, and each customer's summer."""

from collections.abc import Collection
from datetime import timedelta

import polars as pl

from sellers.month import Month, summer
from sellers.planning.batch import Batch
from sellers.planning.summers import summer_use_of
from sellers.rules import bills as bill
from sellers.rules.bills import BillsWithWeather
from sellers.rules.profile import summer_use
from sellers.rules.readings import SPREAD, WEATHER, summer_before


def spread(
    batch: Batch, bills: pl.DataFrame, months: Collection[Month] = (), holding: Collection[Month] = ()
) -> BillsWithWeather:
    """Some of the batch's bills, ready to be spread by the choice in force in the month of each one's start.

    If any goes by weather, they gain `summer` (its year; missing under the other choice), `adsu` and `heat`.
    `months` narrows them to those that touch one. `holding` names the months of which `bills` has every
    bill, so that a summer is not read twice.
    """
    if not batch.tariff.ever_reads(SPREAD, WEATHER):
        return BillsWithWeather(bills)
    wanted = bills.filter(pl.any_horizontal(map(bill.touches, months))) if months else bills
    periods = _summers_of(batch, wanted.select("start", "end").unique())
    if periods.is_empty():
        return BillsWithWeather(wanted)
    wanted = wanted.join(periods, on=["start", "end"], how="left", maintain_order="left")
    adsus = []
    for year in periods["summer"].unique():
        june, september = summer(year)
        if set(june.through(september)) <= set(holding):
            summers = summer_use(bills, year)
        else:
            summers = summer_use_of(batch, year, wanted.filter(summer=year)["customer_id"].unique())
        adsus.append(summers.select("customer_id", "adsu", summer=pl.lit(year, pl.Int64)))
    wanted = wanted.join(pl.concat(adsus), on=["customer_id", "summer"], how="left", maintain_order="left")
    return bill.by_weather(wanted, batch.tariff.weather)


def spread_of(customer_id: int, bills: pl.DataFrame, as_of: int) -> BillsWithWeather:
    """The same for some bills of one customer."""
    return spread(Batch(as_of, customer_id, customer_id + 1), bills)


def _summers_of(batch: Batch, periods: pl.DataFrame) -> pl.DataFrame:
    """The periods that go by weather, each with the year of the summer that gives its ADSU."""
    starts = {start: Month.of(start) for start in periods["start"].unique()}
    chosen = {month for month in set(starts.values()) if batch.tariff.reading(SPREAD, month) == WEATHER}
    years = {end: summer_before(Month.of(end - timedelta(1))) for end in periods["end"].unique()}
    return periods.filter(
        pl.col("start").is_in([start for start, month in starts.items() if month in chosen])
    ).with_columns(summer=pl.col("end").replace_strict(years, return_dtype=pl.Int64))
