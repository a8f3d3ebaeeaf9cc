"""Each customer's part in a reckoning, as it was kept at the close."""

import polars as pl

from balancing.models import CustomerDetail
from sellers.db import frames
from storage.rules import transfers

GAS_FIGURES = ("ccf", "unbilled", "movement", "closing_inventory", *transfers.FIGURES)
FIGURES = (*GAS_FIGURES, "unbilled_days")
COLUMNS = ("seller_id", "option", "customer_id", "profile_id", *FIGURES)


def customers_of(reckoning_id: int, **equal: object) -> pl.DataFrame:
    """The rows, or those whose columns equal the given values."""
    found = [pl.DataFrame(schema={**dict.fromkeys(COLUMNS, pl.Int64), "option": pl.String})]
    for packed in CustomerDetail.objects.filter(reckoning=reckoning_id).values_list("parquet", flat=True):
        found.append(frames.unpack(packed).filter(True, **equal))
    return pl.concat(found)
