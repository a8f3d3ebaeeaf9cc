"""A Seller's notices and storage figures worked out again under another storage share, on unsaved copies."""

from decimal import Decimal
from functools import cache

import polars as pl

from balancing import detail
from balancing.models import Imbalance, Member, PoolNotice, Reckoning
from balancing.rules import adcq
from sellers.db import frames
from sellers.exact import GAS, from_units
from sellers.models import Plan, Profile
from sellers.month import Month, monthly_columns, plan_months
from sellers.terms import FUNCTIONAL_STORAGE, STANDARD, WBS
from storage.rules import functional_storage, transfers, wbs

COLUMNS = ("id", "plan_id", "adsu", *monthly_columns("ccf"), *monthly_columns("dth"))


class Reshare:
    def __init__(self, plan_year: int, storage_share: Decimal) -> None:
        self.year, self.share = plan_year, storage_share
        self.plans = list(Plan.objects.filter(year=plan_year).prefetch_related("shares"))
        self._profiles = pl.DataFrame(schema=frames.schema(Profile, COLUMNS))
        self._stored = cache(self._stored_customers)

    def notice(self, pool: PoolNotice) -> None:
        if pool.option == STANDARD:
            return
        profiles = self._read(frames.read(Member.objects.filter(pool=pool), "profile_id")["profile_id"])
        months = plan_months(self.year)
        if pool.option == WBS:
            customers = wbs.allocate(profiles, self.year, self.share).with_columns(
                *(wbs.dcq(month).units().alias(month.column("dcq")) for month in months),
                wbs_dth=(wbs.bought(pool.month) * pool.days).units(),
            )
            pool.wbs_dth = _sum(customers, "wbs_dth")
        else:
            customers = self._storage_plans(profiles)
        year = {month: adcq.adcq(_sum(customers, month.column("dcq"))) for month in months}
        pool.base_adcq, pool.max_adcq = year[pool.month], adcq.max_adcq(year.values())

    def storage(self, figures: Imbalance) -> None:
        if figures.option != FUNCTIONAL_STORAGE:
            return
        month, seller = figures.flow_month, figures.seller_id
        rows = detail.customers_of(figures.reckoning_id, seller_id=seller, option=FUNCTIONAL_STORAGE)
        now = self._stored(figures.reckoning_id, seller)
        figures.movement = _sum(now.with_columns(moved=functional_storage.movement(month).units()), "moved")
        earlier = (
            Reckoning.objects.filter(flow_month=month - 1, id__lt=figures.reckoning_id).order_by("id").last()
        )
        # In the books' first month, those who held gas are the ones that it was scheduled for.
        before = (
            self._stored(earlier.pk, seller)
            if earlier and month.number != 4
            else now.filter(pl.col("opening_inventory") != 0)
        )
        moved = _transfers(before, now, rows, month)
        for name in transfers.FIGURES:
            setattr(figures, name, _sum(moved, name))

    def _stored_customers(self, reckoning: int, seller: int) -> pl.DataFrame:
        rows = detail.customers_of(reckoning, seller_id=seller, option=FUNCTIONAL_STORAGE).drop_nulls(
            "profile_id"
        )
        plans = self._storage_plans(self._read(rows["profile_id"]))
        return rows.join(plans.select(*monthly_columns("inventory"), profile_id="id"), on="profile_id")

    def _storage_plans(self, profiles: pl.DataFrame) -> pl.DataFrame:
        found = []
        for plan in self.plans:
            shares = dict.fromkeys(("peaking_share", "peak_day_ratio"))
            shares |= {each.name: each.value for each in plan.shares.all()} | {"storage_share": self.share}
            found.append(functional_storage.plan(profiles.filter(plan_id=plan.pk), self.year, plan.k, shares))
        return pl.concat(found)

    def _read(self, ids: pl.Series) -> pl.DataFrame:
        unread = ids.filter(~ids.is_in(self._profiles["id"].implode())).to_list()
        for start in range(0, len(unread), 10_000):
            stored = Profile.objects.filter(id__in=unread[start : start + 10_000])
            self._profiles = pl.concat([self._profiles, frames.read(stored, *COLUMNS)])
        return self._profiles.filter(pl.col("id").is_in(ids.implode()))


def _transfers(before: pl.DataFrame, now: pl.DataFrame, actual: pl.DataFrame, month: Month) -> pl.DataFrame:
    """Who came from or went to sales service is as it happened."""
    opening, ids = functional_storage.opening_inventory(month).units(), ("customer_id", "seller_id")
    went = pl.col("customer_id").is_in(actual.filter(pl.col("to_sales") != 0)["customer_id"].implode())
    return transfers.transfers(
        before.with_columns(held=opening, in_a_pool_now=~went, closed_on=pl.lit(None, pl.Date)).select(
            *ids, "held", "in_a_pool_now", "closed_on"
        ),
        now.with_columns(needed=opening).select(*ids, "needed", in_a_pool_before=pl.col("from_sales") == 0),
        month,
    )


def _sum(frame: pl.DataFrame, column: str) -> Decimal:
    return from_units(int(frame[column].sum()), GAS)
