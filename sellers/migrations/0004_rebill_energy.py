"""Rebills bills in energy whose conversion factor was corrected after they were loaded.

The first release left such a bill's Ccf at the old factor. The differences are recorded as one change, with
the earlier values in the history, so the next close trues them up and earlier closes still read as they did.
The arithmetic is repeated here so that this does the same under every later version.
"""

from typing import Any

import polars as pl
from django.db import migrations

from sellers.db import frames

BY = "the upgrade"
NOTE = "Converted again at the conversion factor on file, which was corrected after the bill was loaded"


def month_of(day: pl.Expr) -> pl.Expr:
    return day.dt.year().cast(pl.Int64) * 100 + day.dt.month()


def rebill(apps: Any, schema_editor: Any) -> None:
    Bill, Rate, Change, Replaced = (
        apps.get_model("sellers", name) for name in ("Bill", "Rate", "Change", "Replaced")
    )
    columns = list(frames.schema(Bill))
    billing_month = month_of(pl.col("end") - pl.duration(days=1))
    therms = pl.col("given").cast(pl.Int128) * pl.when(given_unit="dth").then(10).otherwise(1)
    factor = pl.col("factor").cast(pl.Int128)
    factors = frames.read(Rate.objects.filter(name="conversion_factor"), "from_month", "value")
    stale = (
        frames.read(Bill.objects.filter(given_unit__in=["therms", "dth"]).order_by("id"), *columns)
        .with_columns(from_month=billing_month)
        .join(factors.rename({"value": "factor"}), on="from_month", maintain_order="left")
        .with_columns(right=((therms * (2 * 10**8) + factor) // (factor * 2)).cast(pl.Int64))
        # A factor so wrong that the bill would pass the limit of a billion Ccf waits for its own correction.
        .filter(pl.col("right") != pl.col("ccf"), pl.col("right") <= 10**13)
    )
    if stale.is_empty():
        return
    reach = stale.select(first=month_of(pl.col("start")), last="from_month").unique().sort("first", "last")
    change = Change.objects.create(
        by=BY,
        note=NOTE,
        fact="sellers.bill",
        new=0,
        replaced=stale.height,
        cancelled=0,
        reach=[list(span) for span in reach.rows()],
    )
    earlier = stale.select(
        "customer_id",
        fact=pl.lit(change.fact),
        fact_id="id",
        made_by_id="change_id",
        replaced_by_id=pl.lit(change.pk),
        values=pl.struct(columns).struct.json_encode(),
    )
    frames.insert(Replaced, earlier)
    frames.update(Bill, stale.select("id", ccf="right", change_id=pl.lit(change.pk, pl.Int64)))


class Migration(migrations.Migration):
    dependencies = [("sellers", "0003_parts_that_add_up")]

    operations = [migrations.RunPython(rebill, migrations.RunPython.noop)]
