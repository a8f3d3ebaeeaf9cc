"""Each customer's part in a reckoning, as it was kept at the close."""

import polars as pl
from django.db.models import QuerySet

from balancing.models import CustomerDetail, Reckoning
from sellers.db import frames
from sellers.terms import Pool
from storage.rules import transfers

GAS_FIGURES = ("ccf", "unbilled", "movement", "closing_inventory", *transfers.FIGURES)
FIGURES = (*GAS_FIGURES, "unbilled_days")
KEY = ("seller_id", "option", "customer_id")
# What the doubt on usage needs: the billed days as bits, and the profile's N and h. See `rules/doubts.py`.
EXPECTED = ("billed_days", "normal_ccf", "heat_factor")
COLUMNS = (*KEY, "profile_id", *FIGURES, "bill_parts", *EXPECTED)
# `bill_parts` is the month's Ccf from each of a customer's bills, oldest first. The first release kept none.
SCHEMA = pl.Schema(
    {**dict.fromkeys(COLUMNS, pl.Int64()), "option": pl.String(), "bill_parts": pl.List(pl.Int64)}
)


def customers_of(reckoning_id: int, **equal: object) -> pl.DataFrame:
    """The rows, or those whose columns equal the given values."""
    batches = CustomerDetail.objects.filter(reckoning=reckoning_id)
    if isinstance(customer := equal.get("customer_id"), int):
        batches = batches.filter(low__lte=customer, high__gt=customer)
    return scan(batches).filter(True, **equal).collect()


def customers_between(reckoning_id: int, low: int, high: int) -> pl.DataFrame:
    """The rows of the customer ids from `low` up to, not including, `high`."""
    batches = CustomerDetail.objects.filter(reckoning=reckoning_id, low__lt=high, high__gt=low)
    return scan(batches).filter(pl.col("customer_id").is_between(low, high, closed="left")).collect()


def scan(kept: QuerySet[CustomerDetail]) -> pl.LazyFrame:
    """Stored batches of detail as one lazy frame.

    Only the rows and columns that are asked of it are unpacked.
    """
    batches = list(kept.order_by("low").values_list("parquet", flat=True))
    if not batches:
        return pl.LazyFrame(schema=SCHEMA)
    return frames.scan(batches)


def discrepancies(reckoning: Reckoning) -> list[Pool]:
    """The pools whose stored customers do not add up to their imbalance."""
    sums = scan(reckoning.details.all()).group_by("seller_id", "option")
    of_customers = sums.agg(pl.col(FIGURES).sum(), customers=pl.col("profile_id").count()).collect()
    pools = frames.read(reckoning.imbalances.all(), *of_customers.columns)
    both = pools.join(of_customers, on=["seller_id", "option"], how="full", coalesce=True, suffix="_sum")
    # A pool with no customers has no rows.
    differs = (
        pl.col(name).fill_null(0) != pl.col(f"{name}_sum").fill_null(0) for name in (*FIGURES, "customers")
    )
    return sorted(
        Pool(*row) for row in both.filter(pl.any_horizontal(differs)).select("seller_id", "option").rows()
    )
