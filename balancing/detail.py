"""Each customer's part in a reckoning, as it was kept at the close."""

import polars as pl
from django.db.models import QuerySet

from balancing.models import CustomerDetail
from sellers.db import frames
from storage.rules import transfers

GAS_FIGURES = ("ccf", "unbilled", "movement", "closing_inventory", *transfers.FIGURES)
FIGURES = (*GAS_FIGURES, "unbilled_days")
KEY = ("seller_id", "option", "customer_id")
COLUMNS = (*KEY, "profile_id", *FIGURES)


def customers_of(reckoning_id: int, **equal: object) -> pl.DataFrame:
    """The rows, or those whose columns equal the given values."""
    kept = CustomerDetail.objects.filter(reckoning=reckoning_id)
    if isinstance(customer := equal.get("customer_id"), int):
        kept = kept.filter(low__lte=customer, high__gt=customer)
    return scan(kept).filter(True, **equal).collect()


def customers_between(reckoning_id: int, low: int, high: int) -> pl.DataFrame:
    """The rows of the customer ids from `low` up to, not including, `high`."""
    kept = CustomerDetail.objects.filter(reckoning=reckoning_id, low__lt=high, high__gt=low)
    return scan(kept).filter(pl.col("customer_id").is_between(low, high, closed="left")).collect()


def scan(kept: QuerySet[CustomerDetail]) -> pl.LazyFrame:
    """Only the rows and columns that are asked of it are unpacked."""
    batches = list(kept.order_by("low").values_list("parquet", flat=True))
    if not batches:
        return pl.LazyFrame(schema={**dict.fromkeys(COLUMNS, pl.Int64), "option": pl.String})
    return frames.scan(batches)
