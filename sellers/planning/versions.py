"""Moving a redetermination to an earlier month. What is frozen stays, so a copy takes its place."""

import polars as pl

from sellers.db import frames
from sellers.models import Plan, Profile
from sellers.month import Month
from sellers.planning.batch import Batch, ranges
from sellers.planning.plans import Plans, PlanValues
from sellers.planning.profiles import freeze
from sellers.rules import profile as rule
from sellers.tariff import Tariff


def bring_forward(month: Month, *, by: str) -> None:
    """Has whatever was redetermined from the month after hold from this one. Call it under the lock."""
    after, tariff = month + 1, Tariff()
    if after.plan_year != month.plan_year:
        return
    values = Plans(tariff).of(after)
    redetermined = Profile.objects.filter(plan=values.plan, from_month=after)
    if values.plan.from_month == after:
        values = _copy(values, month, by)
    for low, high in ranges():
        rows = redetermined.filter(**Batch(tariff.as_of, low, high).where())
        profiles = rule.in_force(frames.gather(rows, *frames.schema(Profile)).sort("id"), after)
        freeze(
            profiles.with_columns(id=-pl.int_range(pl.len()) - 1, plan_id=values.key, from_month=month.key),
            values.key,
        )


def _copy(values: PlanValues, month: Month, by: str) -> PlanValues:
    plan = Plan.objects.get(pk=values.key)
    plan.pk, plan._state.adding = None, True
    plan.version, plan.from_month = plan.version + 1, month
    copy = PlanValues(plan, dict(values.shares))
    copy.freeze(by=by)
    return copy
