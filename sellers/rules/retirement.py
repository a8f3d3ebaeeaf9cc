"""A retired Seller serves nobody from the month of its retirement. All of this is our reading."""

from collections.abc import Mapping

import polars as pl

from sellers.month import Month
from sellers.terms import SALES


def overrunning(enrollments: pl.DataFrame, retired: Mapping[int, Month]) -> pl.DataFrame:
    """The enrollments that start in, or run on into, their Seller's retirement.

    `enrollments` has every one of each customer's. Adds `retired_from`, and `until`: the next one's month.
    """
    months = pl.DataFrame(
        [(seller, month.key) for seller, month in retired.items()],
        {"seller_id": pl.Int64, "retired_from": pl.Int64},
        orient="row",
    )
    customer, until = pl.col("customer_id"), pl.col("until")
    return (
        enrollments.sort("customer_id", "from_month")
        .with_columns(until=pl.when(customer.shift(-1) == customer).then(pl.col("from_month").shift(-1)))
        .join(months, on="seller_id", maintain_order="left")
        .filter(until.is_null() | (until > pl.col("retired_from")))
    )


def moves(overrun: pl.DataFrame, to_seller: int | None) -> pl.DataFrame:
    """The enrollments that take the place of `overrunning` ones, which come with their `closed_on`.

    A transfer keeps the option. A closed account goes to sales service, so that reopening it puts it with no
    Seller that never had it. An Agency Agreement was made for the old Seller, and is not carried over.
    """
    start = pl.max_horizontal("from_month", "retired_from")
    is_closed = (pl.col("closed_on") <= pl.date(start // 100, start % 100, 1)).fill_null(False)
    is_transferred = ~is_closed & pl.lit(to_seller is not None)
    return overrun.select(
        "customer_id",
        from_month=start,
        seller_id=pl.when(is_transferred).then(pl.lit(to_seller, pl.Int64)),
        option=pl.when(is_transferred).then("option").otherwise(pl.lit(SALES)),
        agency_agreement_on=pl.lit(None, pl.Date),
        old_option="option",
        had_agreement=pl.col("agency_agreement_on").is_not_null(),
        is_closed=is_closed,
    )
