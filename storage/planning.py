"""Finds a batch's WBSV allocations and storage plans, and works out those needed for the first time."""

from collections.abc import Sequence
from decimal import Decimal

import polars as pl

from sellers.db import frames
from sellers.models.planning import SHARES
from sellers.month import Month, monthly_columns
from sellers.planning.plans import Plans
from sellers.planning.profiles import Profiles
from sellers.refusal import Problem
from sellers.tariff import missing_rate
from sellers.terms import FUNCTIONAL_STORAGE
from storage.models import StoragePlan, WbsAllocation
from storage.rules import functional_storage, wbs
from storage.rules.transfers import transfers

Table = type[WbsAllocation] | type[StoragePlan]
TABLES: tuple[Table, ...] = (WbsAllocation, StoragePlan)


class OptionPlans:
    """Stores nothing: new rows collect in `new`, and the shares that they stood on in `shares_needed`."""

    def __init__(self, profiles: Profiles) -> None:
        self.profiles = profiles
        self.new = {table: pl.DataFrame(schema=frames.schema(table)) for table in TABLES}
        self.shares_needed: list[tuple[str, Month]] = []
        self._stored: dict[tuple[Table, tuple[str, ...]], pl.DataFrame] = {}
        self._inventories: dict[Month, pl.DataFrame] = {}

    def join(
        self, table: Table, customers: pl.DataFrame, month: Month, columns: Sequence[str]
    ) -> pl.DataFrame:
        """Adds the table's columns to customers that already have their `profile_id`."""
        wanted = ("profile_id", *columns)
        if customers.is_empty():
            return customers.join(self.new[table].select(wanted), on="profile_id")
        new = self.new[table].select(wanted)
        stored = self._stored.get((table, wanted), new.clear())
        unread = customers.join(pl.concat([stored, new]), on="profile_id", how="anti")["profile_id"]
        if (unread > 0).any() and not self.profiles.plans.is_overlaid(month):
            rows = table.objects.filter(profile__in=frames.listed(unread))
            stored = self._stored[table, wanted] = pl.concat([stored, frames.gather(rows, *wanted)])
        known = pl.concat([stored, new])
        unknown = customers.join(known, on="profile_id", how="anti")
        if unknown.height:
            new_plans = self._work_out(table, unknown, month).select(self.new[table].columns)
            self.new[table] = pl.concat([self.new[table], new_plans])
            known = pl.concat([known, new_plans.select(wanted)])
        return customers.join(known, on="profile_id")

    def inventory(self, month: Month, among: pl.DataFrame | None = None) -> pl.DataFrame:
        """The month's Functional Storage customers, with their inventory schedules."""
        if among is None and month in self._inventories:
            return self._inventories[month]
        members = self.profiles.batch.members(month).filter(option=FUNCTIONAL_STORAGE)
        if among is not None:
            members = members.join(among, on="customer_id", how="semi")
        inventories = self.join(
            StoragePlan, self.profiles.join(members, month), month, monthly_columns("inventory")
        )
        if among is None:
            self._inventories[month] = inventories
        return inventories

    def transfers(self, month: Month, *, with_leavers: bool = True) -> pl.DataFrame:
        """What each Seller buys and sells of the gas in storage as the month begins."""

        def in_a_pool(when: Month) -> pl.Expr:
            return pl.col("customer_id").is_in(self.profiles.batch.members(when)["customer_id"].implode())

        now = self.inventory(month)
        # April opens empty, and so needs no profile of the year before.
        before = (
            now.clear() if month.number == 4 else self.inventory(month - 1, None if with_leavers else now)
        )
        opening = functional_storage.opening_inventory(month).units()
        ids = ("customer_id", "seller_id")
        return transfers(
            before.with_columns(held=opening).select(
                *ids, "held", "closed_on", in_a_pool_now=in_a_pool(month)
            ),
            now.with_columns(needed=opening).select(*ids, "needed", in_a_pool_before=in_a_pool(month - 1)),
            month,
        ).with_columns(option=pl.lit(FUNCTIONAL_STORAGE))

    def _work_out(self, table: Table, customers: pl.DataFrame, month: Month) -> pl.DataFrame:
        values = self.profiles.plans.of(month)
        columns = ("adsu", *monthly_columns("ccf"), *monthly_columns("dth"))
        profiles = self.profiles.whole(customers, values, columns)
        if table is WbsAllocation:
            return wbs.allocate(profiles, month.plan_year, self._share("storage_share", month))
        shares = {name: self._share(name, month) for name in SHARES}
        self.profiles.problems += share_problems(self.profiles.plans, month)
        return functional_storage.plan(profiles, month.plan_year, values.plan.k, shares)

    def _share(self, name: str, month: Month) -> Decimal | None:
        self.shares_needed.append((name, month))
        share = self.profiles.plans.share(name, month)
        if share is None:
            self.profiles.problems.append(missing_rate(name, month))
        return share


def share_problems(plans: Plans, month: Month) -> list[Problem]:
    """What is wrong with the shares on which Functional Storage is planned."""
    if functional_storage.shares_fit({name: plans.share(name, month) for name in SHARES}):
        return []
    april = Month(month.plan_year, 4)
    message = f"The storage and peaking shares of plan year {month.plan_year} add up to more than 1."
    remedy = f"Correct them, dated {april}. If the year already has a notice, recalculate it."
    return [Problem("shares_too_large", message, remedy, {"month": str(april)})]
