"""Finds a batch's frozen profiles, and determines those that are needed for the first time."""

from collections.abc import Sequence
from decimal import Decimal

import polars as pl
from django.db.models import Max, QuerySet

from sellers import facts
from sellers.db import frames
from sellers.exact import from_units
from sellers.models import Plan, Profile, Weather
from sellers.month import Month
from sellers.planning.batch import Batch
from sellers.planning.plans import Plans, PlanValues
from sellers.refusal import Problem
from sellers.rules import profile as rule
from sellers.rules.bills import month_key
from sellers.rules.readings import WEATHER


class Profiles:
    """Stores nothing. New profiles collect in `new`, numbered -1, -2, … until `freeze` gives them ids."""

    def __init__(self, batch: Batch, plans: Plans, columns: Sequence[str]) -> None:
        self.batch, self.plans = batch, plans
        self.columns = ["id", "customer_id", "from_month", *dict.fromkeys(columns)]
        self.new = pl.DataFrame(schema=frames.schema(Profile))
        self.problems: list[Problem] = []
        self._known: dict[int, pl.DataFrame] = {}

    def join(self, customers: pl.DataFrame, month: Month) -> pl.DataFrame:
        """Adds to `customers` the `profile_id` and columns of the version in force in the month."""
        values = self.plans.of(month)
        joined = customers.join(self._in_force(values, month), on="customer_id")
        if joined.height == customers.height:
            return joined
        unknown = customers.join(joined, on="customer_id", how="anti")
        self.determine(unknown["customer_id"], values, values.plan.from_month)
        return customers.join(self._in_force(values, month), on="customer_id")

    def whole(self, wanted: pl.DataFrame, values: PlanValues, columns: Sequence[str]) -> pl.DataFrame:
        """Other columns of the profiles that `wanted` names."""
        profiles = self.new.select("id", *columns)
        if (wanted["profile_id"] > 0).any():
            stored = Profile.objects.filter(plan=values.key, **self.batch.where(only=wanted["customer_id"]))
            profiles = pl.concat([profiles, frames.gather(stored, "id", *columns)])
        return profiles.rename({"id": "profile_id"}).join(wanted, on="profile_id", how="semi")

    def determine(self, customers: pl.Series, values: PlanValues, from_month: Month) -> None:
        plan, as_of = values.plan, self.batch.as_of
        first, last = Month(plan.year - 2, 4), Month(plan.year, 3)
        bills = self.batch.bills(first.start, last.end, only=customers)
        daily = self.batch.tariff.weather if plan.spread == WEATHER else None
        climate = rule.Climate(actual_hdd(first, last, as_of), plan.normal_hdd, daily)
        determined = rule.determine(self.batch.defaults(customers), bills, plan.year, climate, plan.k)
        determined = determined.sort("customer_id").with_columns(
            id=-pl.int_range(pl.len()) - 1 - self.new.height,
            plan_id=values.key,
            from_month=from_month.key,
            as_of=as_of,
        )
        determined = determined.select(self.new.columns).cast(self.new.schema)
        self._known[values.key] = pl.concat([self._versions(values), determined.select(self.columns)])
        self.new = pl.concat([self.new, determined])
        patterns = determined["years_back"].unique()
        needed = {month for digits in patterns for month in rule.reference_months(digits, plan.year).values()}
        self.problems += [_missing_weather(month, as_of) for month in sorted(needed - set(climate.actual))]

    def _versions(self, values: PlanValues) -> pl.DataFrame:
        if values.key not in self._known:
            stored = Profile.objects.filter(plan=values.key, **self.batch.where())
            self._known[values.key] = frames.gather(stored, *self.columns).sort("id")
        return self._known[values.key]

    def _in_force(self, values: PlanValues, month: Month) -> pl.DataFrame:
        return rule.in_force(self._versions(values), month).drop("from_month").rename({"id": "profile_id"})


def freeze(new: pl.DataFrame, new_plan: int) -> pl.Expr:
    """Stores one batch's new profiles, under the lock. Returns `profile_id` with the real ids put in."""
    last = Profile.objects.aggregate(last=Max("id", default=0))["last"]
    frames.insert(
        Profile, new.with_columns(id=last - pl.col("id"), plan_id=pl.col("plan_id").replace(0, new_plan))
    )
    profile = pl.col("profile_id")
    return pl.when(profile < 0).then(last - profile).otherwise(profile).alias("profile_id")


def latest_profiles() -> QuerySet[Profile]:
    """Each customer's profile as each plan year ends."""
    superseded = [pl.Series("id", [0])]
    plans = Plan.objects.standing()
    for year in plans.values_list("year", flat=True).distinct():
        rows = Profile.objects.filter(plan__in=plans.filter(year=year))
        versions = frames.read(rows, "id", "plan_id", "customer_id", "from_month").sort("plan_id", "id")
        superseded.append(
            versions.join(rule.in_force(versions, Month(year + 1, 3)), on="id", how="anti")["id"]
        )
    return Profile.objects.filter(plan__in=plans).exclude(id__in=frames.listed(pl.concat(superseded)))


def actual_hdd(first: Month, last: Month, as_of: int) -> dict[Month, Decimal]:
    """The degree days of each month that has all of its days on file."""
    days = facts.read(Weather, as_of, ("date", "hdd"), date__gte=first.start, date__lt=last.end)
    months = days.group_by(month=month_key(pl.col("date"))).agg(pl.len(), pl.col("hdd").sum())
    totals = ((Month.from_key(key), days_on_file, hdd) for key, days_on_file, hdd in months.rows())
    return {month: from_units(hdd, 1) for month, days_on_file, hdd in totals if days_on_file == month.days}


def _missing_weather(month: Month, as_of: int) -> Problem:
    on_file = facts.read(Weather, as_of, ("date",), date__gte=month.start, date__lt=month.end)["date"]
    lacking = sorted(set(range(1, month.days + 1)) - {day.day for day in on_file})
    days = "every day" if len(lacking) == month.days else f"day {', '.join(map(str, lacking))}"
    return Problem(
        "missing_weather",
        f"Weather is missing for {days} of {month}, which profiles use as a reference month.",
        "Load a weather file with those days.",
        {"month": str(month)},
    )
