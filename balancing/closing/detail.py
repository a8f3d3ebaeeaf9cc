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
    return _unpacked(kept, *(pl.col(name) == value for name, value in equal.items()))


def customers_between(reckoning_id: int, low: int, high: int) -> pl.DataFrame:
    """The rows of the customer ids from `low` up to, not including, `high`."""
    kept = CustomerDetail.objects.filter(reckoning=reckoning_id, low__lt=high, high__gt=low)
    return _unpacked(kept, pl.col("customer_id").is_between(low, high, closed="left"))


def _unpacked(kept: QuerySet[CustomerDetail], *wanted: pl.Expr) -> pl.DataFrame:
    found = [pl.DataFrame(schema={**dict.fromkeys(COLUMNS, pl.Int64), "option": pl.String})]
    for packed in kept.order_by("low").values_list("parquet", flat=True):
        found.append(frames.unpack(packed).filter(True, *wanted))
    return pl.concat(found)
