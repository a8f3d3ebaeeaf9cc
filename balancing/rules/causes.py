"""Splits an imbalance by cause. It only explains: nothing here is posted.

The notice plans each customer's whole month, at normal weather and the plan year's K. Those assumptions are
put right one at a time: who was served, the weather, each customer's own use, and the month's K.
"""

from collections.abc import Mapping
from datetime import date, timedelta
from decimal import Decimal
from itertools import accumulate

import polars as pl

from sellers.exact import GAS, Exact, count, gas, r4, to_units
from sellers.month import Month
from sellers.rules import bills as bill
from sellers.rules.degree_days import normal_per_day

WEATHER, MEMBERSHIP, USE, FACTOR, ROUNDING = "weather", "membership", "use", "factor", "rounding"
OF_CUSTOMERS = (WEATHER, MEMBERSHIP, USE, FACTOR)  # rounding is the pool's


def with_weather(
    customers: pl.DataFrame, bills: pl.DataFrame, month: Month, hdd: Mapping[date, Decimal]
) -> pl.DataFrame:
    """Adds `service_days`, and the degree days on file for the billed days and for the unbilled ones.

    Those are `billed_hdd` over `billed_hdd_days`, and `unbilled_hdd` over `unbilled_hdd_days`. `bills` need
    only be those of customers who are billed for some of their days and not for others.
    """
    first, end = pl.max_horizontal("opened_on", month.start), pl.min_horizontal("closed_on", month.end)
    days = [month.start + timedelta(offset) for offset in range(month.days)]
    daily = {
        "hdd": [to_units(hdd[day], GAS) if day in hdd else 0 for day in days],
        "hdd_days": [int(day in hdd) for day in days],
    }

    def between(name: str, start: pl.Expr, stop: pl.Expr) -> pl.Expr:
        running = pl.lit(pl.Series(list(accumulate(daily[name], initial=0))))
        low, high = (
            running.gather(bill.days_between(pl.lit(month.start), day).clip(upper_bound=month.days))
            for day in (start, stop)
        )
        return (high - low).clip(lower_bound=0)

    covered = (
        bills.join(customers.select("customer_id", "opened_on", "closed_on"), on="customer_id")
        .select(
            "customer_id",
            *(
                between(name, pl.max_horizontal("start", first), pl.min_horizontal("end", end)).alias(name)
                for name in daily
            ),
        )
        .group_by("customer_id")
        .sum()
    )
    frame = customers.join(covered, on="customer_id", how="left").with_columns(
        service_days=bill.days_between(first, end)
    )
    for name in daily:
        whole = between(name, first, end)
        billed = pl.when(pl.col("unbilled_days") == 0).then(whole).otherwise(pl.col(name).fill_null(0))
        frame = frame.with_columns(billed.alias(f"billed_{name}"), (whole - billed).alias(f"unbilled_{name}"))
    return frame.drop(*daily)


def split(
    customers: pl.DataFrame, members: pl.DataFrame, month: Month, normal: Decimal, plan_k: Decimal, k: Decimal
) -> pl.DataFrame:
    """Each customer's `expected` and `actual` Dth, their `difference`, and its part under each cause.

    `customers` are those of the close, from `with_weather`, with their profiles' `normal_ccf`, `requirement`
    and `heat_factor`. `members` are those of the notice. A day with no weather on file counts as normal.
    """
    unbilled_days = count("unbilled_days")
    billed_days = count("service_days") - unbilled_days
    per_day = normal_per_day(month, Exact.of(normal))

    def at_actual_weather(days: Exact, which: str) -> Exact:
        colder = gas(f"{which}_hdd") - per_day * count(f"{which}_hdd_days")
        return r4((gas("normal_ccf") * days + gas("heat_factor") * colder).at_least_zero())

    # Unbilled days that stand at plan carry neither the month's weather nor its K.
    is_estimated = count(pl.col("unbilled") != pl.col("requirement") * pl.col("unbilled_days"))
    likely = at_actual_weather(billed_days, "billed")
    estimated = at_actual_weather(unbilled_days, "unbilled") * is_estimated
    at_normal = gas("normal_ccf") * (billed_days + unbilled_days * is_estimated)
    served = customers.select(
        "customer_id",
        "profile_id",
        "service_days",
        is_estimated=is_estimated.units(0),
        actual=(r4(gas("ccf") * k) + gas("unbilled") + gas("movement")).units(),
        at_plan=(gas("requirement") * count("service_days") + gas("movement")).units(),
        days_away=(gas("requirement") * (count("service_days") - month.days)).units(),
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
        .with_columns(
            pl.col("expected", "actual", "at_plan", "is_estimated", WEATHER, USE, FACTOR).fill_null(0)
        )
        .select(
            "customer_id",
            "expected",
            "actual",
            "is_estimated",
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
