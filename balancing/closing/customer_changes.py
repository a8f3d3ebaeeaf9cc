"""Why each customer's figures in a month differ between two closes.

It compares the two closes' detail, and looks at the facts only for what was replaced in between. First bills,
of which every month brings one for each customer, are never read.
"""

from enum import StrEnum
from functools import cached_property

import polars as pl

from balancing import detail
from balancing.closing.months import affected_months_by_fact
from sellers import facts
from sellers.facts.reading import earlier_values, replaced_between
from sellers.models import Bill, Customer, Weather
from sellers.month import SUMMER, Month
from sellers.rules import bills as bill
from sellers.rules.readings import summer_before
from sellers.tariff import Tariff


class Cause(StrEnum):
    LATE_BILLS = "Late bills"
    REBILLED = "Rebilled"
    LATE_AND_REBILLED = "Late bills and rebills"
    CANCELLED = "Bill cancelled"
    JOINED = "Enrolled in the pool"
    LEFT = "No longer enrolled in the pool"
    REDATED = "Dates of service corrected"
    RESPREAD = "Bills spread differently"
    REESTIMATED = "Unbilled days estimated again"
    STORAGE = "Storage"


class Between:
    """The facts that were corrected after one change, up to another."""

    def __init__(self, since: int, as_of: int) -> None:
        self.since, self.as_of = since, as_of
        self.tariffs = Tariff(since), Tariff(as_of)

    @cached_property
    def weather_days(self) -> pl.Series:
        """The days whose weather arrived, changed or was withdrawn."""
        return facts.changed_between(Weather, self.since, self.as_of, ("date",))["date"].unique()

    @cached_property
    def replaced_bills(self) -> pl.DataFrame:
        """The bills that were rebilled or cancelled, as they stood before."""
        earlier = replaced_between(Bill, self.since, self.as_of)
        return earlier_values(Bill, earlier).select("customer_id", "start", "end")

    def affects_a_summer(self, before: Month) -> bool:
        """Whether a bill changed that counts toward the ADSU of the bills of a month."""
        years = {summer_before(before), summer_before(before + 1)}
        summers = {Month(year, number).key for year in years for number in SUMMER}
        bills = affected_months_by_fact(self.since, self.as_of).get(Bill._meta.label_lower, [])
        return any(billing_month in summers for _, billing_month in bills)

    @cached_property
    def redated(self) -> pl.Series:
        """The customers whose `opened_on` or `closed_on` changed."""
        if not replaced_between(Customer, self.since, self.as_of).exists():
            return pl.Series("id", [], pl.Int64)
        both = facts.changed_between(Customer, self.since, self.as_of, ("id", "opened_on", "closed_on"))
        return both.unique().filter(pl.col("id").is_duplicated())["id"]


def compare(before: pl.LazyFrame, now: pl.LazyFrame, month: Month, between: Between) -> pl.DataFrame:
    """The rows of the detail that differ, with the difference in each figure, and its `cause`.

    `has_row` is false for one that only `before` has.
    """
    old, new = _compared(before), _compared(now)
    both = new.join(old, on=detail.KEY, how="full", coalesce=True, suffix="_before")
    moved = {
        name: pl.col(name).fill_null(0) - pl.col(f"{name}_before").fill_null(0) for name in detail.FIGURES
    }
    was_in, is_in = pl.col("profile_id_before").is_not_null(), pl.col("profile_id").is_not_null()
    replaced = between.replaced_bills.filter(bill.touches(month))["customer_id"]
    was_replaced = pl.col("customer_id").is_in(replaced.implode())
    days, more_bills = moved["unbilled_days"], pl.col("bills") > pl.col("bills_before")
    was_redated = pl.col("customer_id").is_in(between.redated.implode())
    tests = {
        Cause.REDATED: was_redated & ((was_in != is_in) | ((days != 0) & (moved["ccf"] == 0))),
        Cause.JOINED: is_in & ~was_in,
        Cause.LEFT: was_in & ~is_in,
        Cause.LATE_AND_REBILLED: was_replaced & (days < 0),
        Cause.CANCELLED: was_replaced & ((days > 0) | (pl.col("bills") == 0)),
        Cause.REBILLED: was_replaced,
        Cause.LATE_BILLS: (days < 0) | more_bills,
        Cause.RESPREAD: moved["ccf"] != 0,
        Cause.REESTIMATED: moved["unbilled"] != 0,
    }
    cause = pl.coalesce(
        *(pl.when(test).then(pl.lit(each.value)) for each, test in tests.items()), pl.lit(Cause.STORAGE.value)
    )
    return (
        both.filter(pl.any_horizontal(figure != 0 for figure in moved.values()))
        .select(*detail.KEY, **moved, cause=cause, has_row=pl.col("ccf").is_not_null())
        .collect(engine="in-memory")
    )


def _compared(rows: pl.LazyFrame) -> pl.LazyFrame:
    """The columns of the detail that are compared.

    The first release's detail does not say how many bills a customer had.
    """
    has_parts = "bill_parts" in rows.collect_schema()
    bills = pl.col("bill_parts").list.len().fill_null(0) if has_parts else pl.lit(None, pl.UInt32)
    return rows.select(*detail.KEY, "profile_id", *detail.FIGURES, bills=bills)
