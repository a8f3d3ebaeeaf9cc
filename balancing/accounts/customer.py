"""One customer's profiles and billed use, month by month."""

from decimal import Decimal

import polars as pl

from sellers import facts
from sellers.db import frames
from sellers.exact import GAS, from_units
from sellers.models import Bill, Customer, Plan, Profile
from sellers.month import Month
from sellers.planning.spreading import spread_of
from sellers.rules import bills as bill
from sellers.rules import profile


def profiles_of(of: Customer) -> list[Profile]:
    # Naming the plans lets the database use its index.
    return list(
        Profile.objects.filter(
            plan__in=list(Plan.objects.standing().values_list("id", flat=True)), customer=of
        )
        .select_related("plan")
        .order_by("plan__year", "plan", "id")
    )


def profile_in_force(profiles: list[Profile], month: Month) -> Profile | None:
    """The one in force in the month, among a customer's profiles as `profiles_of` gives them."""
    of_year = {each.pk: each for each in profiles if each.plan.year == month.plan_year}
    versions = pl.DataFrame(
        [(each.pk, each.customer_id, each.from_month.key) for each in of_year.values()],
        frames.schema(Profile, ("id", "customer_id", "from_month")),
        orient="row",
    )
    return next((of_year[pk] for pk in profile.in_force(versions, month)["id"]), None)


def monthly_use(of: Customer, months: list[Month]) -> dict[Month, tuple[Decimal, int]]:
    """Ccf billed for each calendar month, and the days that bills cover."""
    bills = frames.read(Bill.objects.filter(customer=of), "customer_id", "start", "end", "ccf")
    spread = spread_of(of.pk, bills, facts.latest_change())
    sums = spread.bills.select(
        pl.struct(
            ccf=bill.part_as_spread(month, spread.weather).units().sum(),
            days=bill.days_within(month.start, month.end).sum(),
        ).alias(str(month))
        for month in months
    )
    totals = zip(months, sums.row(0) if months else (), strict=True)
    return {month: (from_units(each["ccf"], GAS), each["days"]) for month, each in totals if each["days"]}
