"""One batch's customers in a close: their usage and storage in each flow month, and their fees."""

from collections.abc import Collection

import polars as pl

from balancing import detail
from balancing.closing.fees import FeeTally
from balancing.closing.unbilled import at_weather
from balancing.drafts.batch_result import BatchResult
from balancing.rules.doubts import billed_days
from balancing.rules.imbalance import usage
from sellers.month import Month
from sellers.planning.batch import Batch
from sellers.planning.plans import Plans
from sellers.planning.profiles import Profiles
from sellers.planning.spreading import spread
from sellers.rules.profile import DEFAULT
from sellers.rules.readings import UNBILLED, WEATHER
from storage.planning import OptionPlans
from storage.rules import functional_storage

MONTHS_AT_ONCE = 13  # so that memory does not grow with how far back a true-up reaches


def tally_close(
    batch: Batch, months: list[Month], *, keep_detail: bool = True, fees_stand: Collection[Month] = ()
) -> BatchResult:
    """Works out a batch's usage and fees for the months of a close.

    In the months of `fees_stand`, the fees are left as they are posted.

    What the doubts need goes with the detail, so that `verify` and what-ifs pay for neither.
    """
    tariff = batch.tariff
    with_ccf = keep_detail or tariff.ever_reads(UNBILLED, WEATHER)
    columns = ["basis", "adsu", *_monthly(months, with_ccf), *(["heat_factor"] if with_ccf else [])]
    plans = OptionPlans(Profiles(batch, Plans(tariff), columns))
    part, pools, groups, fees = BatchResult(), [], [], []
    for start in range(0, len(months), MONTHS_AT_ONCE):
        some = months[start : start + MONTHS_AT_ONCE]
        fee_tally = FeeTally(batch, tariff, [month for month in some if month not in fees_stand])
        months_read = {*some, *fee_tally.months_of_bills}
        bills = batch.bills_touching(months_read)
        to_spread = spread(batch, bills, some, holding=months_read)
        for month in some:
            other_months = _monthly([each for each in months if each.number != month.number], with_ccf)
            members = plans.profiles.join(batch.members(month), month).drop(*set(other_months))
            if month in fee_tally.months:
                fee_tally.add(month, members, bills)
            days = {"billed_days": billed_days(month).sum()} if keep_detail else {}
            unbilled = at_weather(month, plans.profiles.plans)
            used = usage(members, to_spread.bills, month, to_spread.weather, unbilled, **days)
            customers = _with_storage(used, month, plans)
            if keep_detail:
                customers = customers.rename({month.column("ccf"): "normal_ccf"})
                groups.append(billed_groups(customers, month))
                part.set_detail(month, customers.select(detail.COLUMNS).sort(detail.KEY))
            pools.append(pool_sums(customers, month, default_profiles=(pl.col("basis") == DEFAULT).sum()))
        fees.append(fee_tally.differences())
        part.problems += fee_tally.problems
    part.close_pools = pl.concat(pools)
    if groups:
        part.billed_groups = pl.concat(groups)
    part.fees = pl.concat(fees)
    part.add_plans(plans)
    return part


def pool_sums(customers: pl.DataFrame, month: Month, **more: pl.Expr) -> pl.DataFrame:
    sums = customers.group_by("seller_id", "option").agg(
        pl.col(detail.FIGURES).sum(), customers=pl.col("profile_id").count(), **more
    )
    return sums.with_columns(month=month.key)


def billed_groups(customers: pl.DataFrame, month: Month) -> pl.DataFrame:
    billed = customers.lazy().drop_nulls("billed_days").group_by("seller_id", "option", "billed_days")
    return billed.agg(pl.col("normal_ccf", "heat_factor").sum()).with_columns(month=month.key).collect()


def _monthly(months: list[Month], with_ccf: bool) -> list[str]:
    """The profiles' columns for the months."""
    return [month.column(unit) for month in months for unit in (("dth", "ccf") if with_ccf else ("dth",))]


def _with_storage(customers: pl.DataFrame, month: Month, plans: OptionPlans) -> pl.DataFrame:
    """Adds each customer's storage movements and transfers.

    One who has left a storage pool gets a row there too, without a profile, for the gas sold back.
    """
    movements = plans.inventory(month).with_columns(
        movement=functional_storage.movement(month).units(),
        closing_inventory=functional_storage.closing_inventory(month).units(),
    )
    return (
        customers.join(
            movements.select("customer_id", "movement", "closing_inventory"), on="customer_id", how="left"
        )
        .join(plans.transfers(month), on=["customer_id", "seller_id", "option"], how="full", coalesce=True)
        .with_columns(pl.col(detail.FIGURES).fill_null(0))  # storage figures exist only on that option
    )
