"""Splits an imbalance by cause. It only explains: nothing here is posted.

The notice plans each customer's whole month, at normal weather and the plan year's K. Those assumptions are
put right one at a time: who was served, the weather, each customer's own use, and the month's K.
"""

from dataclasses import dataclass
from decimal import Decimal

import polars as pl

from balancing.rules.imbalance import ccf_at_weather
from sellers.exact import Exact, count, gas, r4
from sellers.month import Month
from sellers.rules import bills as bill
from sellers.rules.degree_days import DailyWeather, normal_per_day

WEATHER, MEMBERSHIP, USE, FACTOR, ROUNDING = "weather", "membership", "use", "factor", "rounding"
OF_CUSTOMERS = (WEATHER, MEMBERSHIP, USE, FACTOR)  # rounding is the pool's


def with_weather(
    customers: pl.DataFrame, bills: pl.DataFrame, month: Month, weather: DailyWeather
) -> pl.DataFrame:
    """Adds `service_days`, and the degree days on file for the billed days and for the unbilled ones.

    Those are `billed_hdd` over `billed_hdd_days`, and `unbilled_hdd` over `unbilled_hdd_days`, in tenths.
    `bills` need only be those of customers who are billed for some of their days and not for others.
    """
    first, end = pl.max_horizontal("opened_on", month.start), pl.min_horizontal("closed_on", month.end)
    names = ("hdd", "hdd_days")

    def between(name: str, start: pl.Expr, stop: pl.Expr) -> pl.Expr:
        total = weather.hdd(start, stop).units(1) if name == "hdd" else weather.days_on_file(start, stop)
        return total.clip(lower_bound=0)

    covered = (
        bills.join(customers.select("customer_id", "opened_on", "closed_on"), on="customer_id")
        .select(
            "customer_id",
            *(
                between(name, pl.max_horizontal("start", first), pl.min_horizontal("end", end)).alias(name)
                for name in names
            ),
        )
        .group_by("customer_id")
        .sum()
    )
    frame = customers.join(covered, on="customer_id", how="left").with_columns(
        service_days=bill.days_between(first, end)
    )
    for name in names:
        whole = between(name, first, end)
        billed = pl.when(pl.col("unbilled_days") == 0).then(whole).otherwise(pl.col(name).fill_null(0))
        frame = frame.with_columns(billed.alias(f"billed_{name}"), (whole - billed).alias(f"unbilled_{name}"))
    return frame.drop(*names)


@dataclass(frozen=True)
class Terms:
    month: Month
    normal_hdd: Decimal  # the plan year's, for the whole month
    plan_k: Decimal
    k: Decimal  # the month's own
    unbilled_at_weather: bool


def split(customers: pl.DataFrame, members: pl.DataFrame, terms: Terms) -> pl.DataFrame:
    """Each customer's `expected` and `actual` Dth, their `difference`, and its part under each cause.

    `customers` are those of the close, from `with_weather`, with their profiles' N, R and
    `heat_factor`. `members` are those of the notice. A day with no weather on file counts as normal.
    """
    month, plan_k, k = terms.month, terms.plan_k, terms.k
    requirement, unbilled_days = gas(month.column("dth")), count("unbilled_days")
    billed_days = count("service_days") - unbilled_days
    per_day = normal_per_day(month, Exact.of(terms.normal_hdd))

    def at_actual_weather(days: Exact, which: str) -> Exact:
        colder = Exact.column(f"{which}_hdd", 1) - per_day * count(f"{which}_hdd_days")
        return ccf_at_weather(month, days, colder)

    # Unbilled days that stand at plan carry neither the month's weather nor its K.
    is_estimated = int(terms.unbilled_at_weather)
    likely = at_actual_weather(billed_days, "billed")
    estimated = at_actual_weather(unbilled_days, "unbilled") * is_estimated
    at_normal = gas(month.column("ccf")) * (billed_days + unbilled_days * is_estimated)
    served = customers.select(
        "customer_id",
        "profile_id",
        "service_days",
        actual=(r4(gas("ccf") * k) + gas("unbilled") + gas("movement")).units(),
        at_plan=(requirement * count("service_days") + gas("movement")).units(),
        days_away=(requirement * (count("service_days") - month.days)).units(),
        weather=r4((likely + estimated - at_normal) * plan_k).units(),
        use=r4((gas("ccf") - likely) * plan_k).units(),
        factor=r4((gas("ccf") + estimated) * (k - plan_k)).units(),
    )
    noticed = members.select(
        "customer_id", noticed_on="profile_id", expected=(gas("dcq") * month.days + gas("wbs_dth")).units()
    )
    return (
        served.join(noticed, on="customer_id", how="full", coalesce=True)
        # One who is only in the notice used nothing, and one who is only in the close was not planned for.
        .with_columns(pl.col("expected", "actual", "at_plan", WEATHER, USE, FACTOR).fill_null(0))
        .select(
            "customer_id",
            "expected",
            "actual",
            WEATHER,
            USE,
            FACTOR,
            membership=pl.when(pl.col("noticed_on") == pl.col("profile_id"))
            .then("days_away")
            .otherwise(pl.col("at_plan") - pl.col("expected")),
            difference=pl.col("actual") - pl.col("expected"),
            joined=pl.col("noticed_on").is_null(),
            left=pl.col("profile_id").is_null(),
            part_month=(pl.col("service_days") < month.days).fill_null(False),
        )
    )
