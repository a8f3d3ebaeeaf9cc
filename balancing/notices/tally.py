"""One batch's customers in a notice: each one's DCQs, and their sums by pool."""

import polars as pl

from balancing.drafts.batch_result import BatchResult
from balancing.drafts.schemas import CAPACITIES, DCQS, NOTICE_FIGURES
from sellers.month import WINTER, Month, monthly_columns, plan_months
from sellers.planning.batch import Batch
from sellers.planning.plans import Plans
from sellers.planning.profiles import Profiles
from sellers.planning.spreading import spread
from sellers.rules.profile import DEFAULT, billed_throughout
from sellers.terms import FUNCTIONAL_STORAGE, OPTIONS, STANDARD, WBS
from storage.models import StoragePlan, WbsAllocation
from storage.planning import OptionPlans
from storage.rules import wbs


def tally_notice(batch: Batch, month: Month, *, for_doubts: bool = False) -> BatchResult:
    tariff = batch.tariff
    revision = tariff.revision(month)
    offered = pl.col("option").is_in(revision.options.split() if revision else list(OPTIONS))
    columns = ("basis", *monthly_columns("dth"), *(["heat_factor"] if for_doubts else []))
    plans = OptionPlans(Profiles(batch, Plans(tariff), columns))
    members = plans.profiles.join(batch.members(month).filter(offered), month)
    customers = pl.concat(
        [
            _standard(members.filter(option=STANDARD), month),
            _wbs(members.filter(option=WBS), month, plans),
            _functional_storage(members.filter(option=FUNCTIONAL_STORAGE), month, plans),
        ],
        how="diagonal",
    ).with_columns(pl.col(NOTICE_FIGURES).fill_null(0))  # each option has only its own figures

    part = BatchResult()
    part.notice_pools = customers.group_by("seller_id", "option").agg(
        pl.col(NOTICE_FIGURES).sum(),
        customers=pl.len(),
        default_profiles=(pl.col("basis") == DEFAULT).sum(),
        without_agreement=pl.col("agency_agreement_on").is_null().sum(),
    )
    part.members = customers.sort("customer_id").select(
        "seller_id", "option", "customer_id", "profile_id", "wbsv", "wbs_dth", dcq=month.column("dcq")
    )
    part.not_offered = batch.members(month).filter(~offered).group_by("option").agg(customers=pl.len())
    if for_doubts:
        part.last_year = _last_year(batch, members, month)
    part.add_plans(plans)
    return part


def _last_year(batch: Batch, members: pl.DataFrame, month: Month) -> pl.DataFrame:
    """What each pool's customers used a year before.

    It is from today's bills and not the profiles' own copy, so that a later rebill shows.
    """
    earlier = month - 12
    to_spread = spread(batch, batch.bills(earlier.start, earlier.end))
    used = billed_throughout(to_spread.bills, earlier, to_spread.weather)
    return (
        members.join(used.collect(), on="customer_id", how="left")
        .group_by("seller_id", "option")
        .agg(
            pl.col("heat_factor", "ccf").sum(),
            requirement=pl.col(month.column("dth")).filter(pl.col("ccf").is_not_null()).sum(),
        )
    )


def _standard(customers: pl.DataFrame, month: Month) -> pl.DataFrame:
    return customers.rename({each.column("dth"): each.column("dcq") for each in plan_months(month.plan_year)})


def _wbs(customers: pl.DataFrame, month: Month, plans: OptionPlans) -> pl.DataFrame:
    return plans.join(
        WbsAllocation, customers, month, ("wbsv", *monthly_columns("wbs", WINTER))
    ).with_columns(
        *(wbs.dcq(each).units().alias(each.column("dcq")) for each in plan_months(month.plan_year)),
        wbs_dth=(wbs.bought(month) * month.days).units(),
    )


def _functional_storage(customers: pl.DataFrame, month: Month, plans: OptionPlans) -> pl.DataFrame:
    customers = plans.join(StoragePlan, customers, month, (*DCQS, *CAPACITIES))
    if customers.is_empty():
        return customers.with_columns(purchase_dth=pl.lit(None, pl.Int64))
    transfers = plans.transfers(month, with_leavers=False)
    purchases = transfers.select("customer_id", "seller_id", purchase_dth="purchase")
    return customers.join(purchases, on=["customer_id", "seller_id"])
