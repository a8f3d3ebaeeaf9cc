"""Winter Bundled Sales: the share of its winter gas that a Seller buys from the Company [leaf 153].

That the storage share applies to each winter month's requirement is our reading.
"""

from decimal import Decimal

import polars as pl

from sellers.exact import Exact, gas, r4, total
from sellers.month import Month, winter_months


def wbs_gas(requirement: Exact, storage_share: Exact) -> Exact:
    """B: Dth a day in a winter month."""
    return r4(requirement * storage_share)


def allocate(profiles: pl.DataFrame, plan_year: int, storage_share: Decimal | None) -> pl.DataFrame:
    """Adds each winter month's WBS gas (`wbs_MM`) and the customer's allocation of the WBSV."""
    winter, share = winter_months(plan_year), Exact.of(storage_share)
    return profiles.with_columns(
        wbs_gas(gas(month.column("dth")), share).units().alias(month.column("wbs")) for month in winter
    ).with_columns(wbsv=total([bought(month) * month.days for month in winter]).units())


def bought(month: Month) -> Exact:
    """A day's WBS gas, from an allocation: none outside the winter."""
    return gas(month.column("wbs")) if month.is_winter else Exact.of(0)


def dcq(month: Month) -> Exact:
    """The Seller delivers the rest."""
    return gas(month.column("dth")) - bought(month)
