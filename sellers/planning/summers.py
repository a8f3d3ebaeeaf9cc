"""Reads a batch's ADSUs, which is most of what spreading by weather adds to a close."""

import polars as pl
from django.db import connection

from sellers.db import fetching
from sellers.models import Bill, Replaced
from sellers.month import summer
from sellers.planning.batch import FEW, Batch
from sellers.rules.profile import summer_use, with_adsu

# SQLite would run through every bill of the batch for a range of end dates. This goes straight to each
# customer's summer: as bills never overlap, it begins with the last one to start by 1 June.
SUMS = """
SELECT c.id, sum(b.ccf), sum(CAST(julianday(b."end") - julianday(b.start) AS integer))
FROM sellers_customer AS c CROSS JOIN sellers_bill AS b ON b.customer_id = c.id
WHERE c.id >= {low} AND c.id < {high} AND b.change_id <= {as_of}
    AND b.start >= coalesce(
        (SELECT max(start) FROM sellers_bill WHERE customer_id = c.id AND start <= '{june}'), '{june}'
    )
    AND b.start < '{october}' AND b."end" > '{june}' AND b."end" <= '{october}'
GROUP BY c.id
"""
TYPES: fetching.Types = dict.fromkeys(("customer_id", "summer_ccf", "summer_days"), pl.Int64())


def summer_use_of(batch: Batch, year: int, customers: pl.Series) -> pl.DataFrame:
    """The rule's `summer_use` for these customers, and perhaps for more of the batch."""
    if connection.vendor == "sqlite" and len(customers) > FEW:
        june, september = summer(year)
        sql = SUMS.format(
            low=batch.low, high=batch.high, as_of=batch.as_of, june=june.start, october=september.end
        )
        sums = fetching.sqlite_columns(sql, (), TYPES)
        # Asked second, so that a bill which is replaced meanwhile cannot be missed by both.
        since = Replaced.objects.filter(fact=Bill._meta.label_lower, replaced_by__gt=batch.as_of)
        if not since.filter(customer_id__gte=batch.low, customer_id__lt=batch.high).exists():
            return with_adsu(sums)
    return summer_use(batch.summer_bills(year, customers), year)
