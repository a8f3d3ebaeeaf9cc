"""An imbalance split by cause, from what its notice and its close froze. So it never changes."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any

import polars as pl
from django.db import connection

from balancing import detail
from balancing.models import Imbalance, Member
from balancing.rules import causes as rule
from sellers import facts
from sellers.db import frames
from sellers.exact import GAS, from_units
from sellers.models import Bill, Customer, Fact, Plan, Profile, Weather
from sellers.month import PLAN_ORDER, Month
from sellers.rules.readings import DAYS, SPREAD
from sellers.tariff import Tariff

IDS_A_QUERY = 10_000


@dataclass(frozen=True)
class Causes:
    pool: Imbalance
    plan: Plan | None  # None if neither the notice nor the close has a customer in the pool
    hdd: dict[date, Decimal]  # the month's days that were on file at the close
    customers: pl.DataFrame  # from `rules.causes.split`, the largest difference first
    takes_other_months: bool  # whether a bill spread by days brings in the weather of days outside the month
    groups: pl.DataFrame  # the customers, counted and added up by what a sentence can say of them

    @property
    def parts(self) -> dict[str, Decimal]:
        """Dth by cause. They add up to the imbalance."""
        sums = {name: from_units(int(self.groups[name].sum()), GAS) for name in rule.OF_CUSTOMERS}
        return {**sums, rule.ROUNDING: self.pool.dth - sum(sums.values())}

    def count(self, test: pl.Expr) -> int:
        """The customers who joined, left or had part of the month, or whose own use is above or below 0."""
        return int(self.groups.filter(test)["count"].sum())

    def without_customers(self) -> "Causes":
        """All that the words need, at a size that does not grow with the pool."""
        return replace(self, customers=self.customers.clear())


def causes_of(pool: Imbalance) -> Causes:
    month, as_of = pool.flow_month, pool.reckoning.close.as_of
    # A row without a profile is only there for gas that was sold out of storage.
    served = detail.customers_of(pool.reckoning_id, seller_id=pool.seller_id, option=pool.option)
    served = served.filter(pl.col("profile_id").is_not_null())
    noticed = Member.objects.filter(pool=pool.notice_id) if pool.notice_id else Member.objects.none()
    members = frames.gather(noticed, "customer_id", "profile_id", "dcq", "wbs_dth")
    any_profile = pl.concat([served["profile_id"], members["profile_id"]]).head(1).to_list()
    plan = Plan.objects.filter(profiles__in=any_profile).first()

    dates = _read(Customer, as_of, ("id", "opened_on", "closed_on"), served)
    bills = _bills(served, month, as_of)
    first, end = bills.select(
        pl.min_horizontal(pl.min("start"), month.start), pl.max_horizontal(pl.max("end"), month.end)
    ).row(0)
    days = facts.read(Weather, as_of, ("date", "hdd"), date__gte=first, date__lt=end)
    served = (
        served.select("customer_id", "profile_id", "ccf", "unbilled", "unbilled_days", "movement")
        .join(dates, left_on="customer_id", right_on="id")
        .join(_profiles(served["profile_id"], pool), on="profile_id")
    )
    plan_k, normals = (
        (plan.k, plan.normal_hdd) if plan else (Decimal(0), dict.fromkeys(PLAN_ORDER, Decimal(0)))
    )
    terms = rule.Terms(month, normals, plan_k, pool.reckoning.k or plan_k, pool.reckoning.unbilled_at_weather)
    customers = rule.split(rule.with_weather(served, bills, days, terms), members, terms)
    reaching_out = (pl.col("start") < month.start) | (pl.col("end") > month.end)
    return Causes(
        pool,
        plan,
        {day: from_units(tenths, 1) for day, tenths in days.rows() if Month.of(day) == month},
        customers.sort(pl.col("difference").abs(), "customer_id", descending=[True, False]),
        takes_other_months=not bills.filter("by_days", reaching_out).is_empty(),
        groups=customers.group_by("joined", "left", "part_month", sign=pl.col(rule.USE).sign()).agg(
            pl.col(rule.OF_CUSTOMERS).sum(), count=pl.len()
        ),
    )


def _bills(served: pl.DataFrame, month: Month, as_of: int) -> pl.DataFrame:
    """The bills whose causes are to be told apart.

    `by_days` goes by the reading alone: the few bills that it had to spread by days are not sought out.
    """
    billed = served.filter(pl.col("unbilled_days") < month.days)
    bills = _read(
        Bill, as_of, ("customer_id", "start", "end"), billed, end__gt=month.start, start__lt=month.end
    )
    tariff = Tariff(as_of)
    by_days = [day for day in bills["start"].unique() if tariff.reading(SPREAD, Month.of(day)) == DAYS]
    return bills.with_columns(by_days=pl.col("start").is_in(by_days))


def _profiles(ids: pl.Series, pool: Imbalance) -> pl.DataFrame:
    columns = ("heat_factor", pool.flow_month.column("ccf"), pool.flow_month.column("dth"))
    rows = Profile.objects.filter(id__in=frames.listed(ids)) if len(ids) else Profile.objects.none()
    return frames.gather(rows, "id", *columns).rename({"id": "profile_id"})


def _read(
    model: type[Fact], as_of: int, columns: tuple[str, ...], customers: pl.DataFrame, **where: Any
) -> pl.DataFrame:
    """The customers' rows as they stood. The first of the columns holds the customer's id."""
    key, rows = columns[0], [pl.DataFrame(schema=frames.schema(model, columns))]
    for some in customers.select("customer_id").sort("customer_id").iter_slices(IDS_A_QUERY):
        ids = some.to_series()
        among = {f"{key}__in": ids}
        # With the range, even a poor plan looks no further than it. But SQLite would then walk all of it.
        if connection.vendor == "postgresql":
            among |= {f"{key}__gte": ids[0], f"{key}__lte": ids[-1]}
        rows.append(facts.read(model, as_of, columns, **among, **where))
    return pl.concat(rows)
