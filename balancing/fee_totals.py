"""The sums of customers' fees. Each close stores its own, so that no page adds up millions of fees."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import polars as pl

from balancing.models import Close
from sellers.exact import GAS, MONEY, from_units
from sellers.month import Month


@dataclass(frozen=True)
class FeeTotal:
    close_month: Month
    batch: int
    flow_month: Month
    kind: str
    fees: int
    ccf: Decimal
    amount: Decimal


def to_store(batches: Iterable[pl.DataFrame]) -> list[list[Any]]:
    """`Close.fee_totals`, from the fees that the close posts."""
    sums = [
        fees.group_by("flow_month", "kind").agg(pl.len().cast(pl.Int64), pl.col("ccf", "amount").sum())
        for fees in batches
    ]
    rows = pl.concat(sums).group_by("flow_month", "kind").sum().rows() if sums else []
    return sorted(map(list, rows))


def stored(**of_close: Any) -> list[FeeTotal]:
    """The stored fee totals of every close and revision, or of those that the lookups select.

    Oldest first.
    """
    closes = Close.objects.filter(**of_close).order_by("id").values_list("month", "version", "fee_totals")
    return [
        FeeTotal(
            month, batch, Month.from_key(flow), kind, fees, from_units(ccf, GAS), from_units(amount, MONEY)
        )
        for month, batch, totals in closes
        for flow, kind, fees, ccf, amount in totals
    ]
