"""Dated elections: which method applies, and which pool a customer is in. All of this is our reading."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

import polars as pl

from sellers.month import Month
from sellers.terms import CASHOUT, SALES

T = TypeVar("T")


def in_force(dated: Mapping[Month, T], month: Month) -> T | None:
    """The value in force in a month: each dated one holds until the next."""
    latest = max((start for start in dated if start <= month), default=None)
    return None if latest is None else dated[latest]


def method_in_force(elected: str | None, offered: Sequence[str]) -> str:
    """A Seller's method of settlement.

    Where the revision offers one method, it applies whatever was elected. The default is cash-out.
    """
    return offered[0] if len(set(offered)) == 1 else elected or CASHOUT


def pool_members(enrollments: pl.DataFrame, customers: pl.DataFrame, month: Month) -> pl.DataFrame:
    """Each customer in a pool in the month: its enrollment in force, joined to its own columns."""
    return enrolled(enrollments, customers.filter(still_open(month)), month)


def enrolled(enrollments: pl.DataFrame, customers: pl.DataFrame, month: Month) -> pl.DataFrame:
    """Each customer whose enrollment in force is with a Seller, whether or not its account has closed."""
    return (
        enrollments.filter(pl.col("from_month") <= month.key)
        .sort("from_month")
        .filter(pl.col("customer_id").is_last_distinct() & (pl.col("option") != SALES))
        .join(customers, on="customer_id")
    )


def still_open(month: Month) -> pl.Expr:
    return pl.col("closed_on").is_null() | (pl.col("closed_on") > month.start)
