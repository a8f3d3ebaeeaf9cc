"""Gas in storage changes hands as customers join and leave a pool.

DTRP and DTRS apply only to customers who come from or return to the Company's sales service, never to a
switch between Sellers [leaf 155 rev. 5]. The quantities are our reading.
"""

import polars as pl

from sellers.month import Month
from sellers.rules.elections import still_open

FIGURES = ("opening_inventory", "purchase", "sale", "from_sales", "to_sales")


def transfers(before: pl.DataFrame, now: pl.DataFrame, month: Month) -> pl.DataFrame:
    """One row for each customer and Seller, with FIGURES. Sales are negative.

    `before`: last month's Functional Storage customers, with the `held` inventory at its end, `closed_on`,
    and whether they are `in_a_pool_now`. `now`: this month's, with the inventory `needed` at its start and
    whether they were `in_a_pool_before`. The two inventories differ only after a redetermination.
    """
    both = before.join(now, on=["customer_id", "seller_id"], how="full", coalesce=True)
    held, needed = pl.col("held").fill_null(0), pl.col("needed").fill_null(0)
    came_from_sales = pl.col("in_a_pool_before").eq_missing(False)
    went_to_sales = pl.col("in_a_pool_now").eq_missing(False) & still_open(month)
    return both.select(
        "customer_id",
        "seller_id",
        opening_inventory=held,
        purchase=(needed - held).clip(lower_bound=0),
        sale=(needed - held).clip(upper_bound=0),
        from_sales=pl.when(came_from_sales).then(needed).otherwise(0),
        to_sales=pl.when(went_to_sales).then(-held).otherwise(0),
    )
