"""Splits an imbalance by cause. It only explains: nothing here is posted.

The notice plans each customer's whole month, at normal weather and the plan year's K. Those assumptions are
put right one at a time: who was served, the weather, each customer's own use, and the month's K.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import polars as pl

from balancing.rules.imbalance import ccf_at_weather
from sellers.exact import GAS, Exact, count, gas, r4, to_units
from sellers.month import Month
from sellers.rules import bills as bill
from sellers.rules.degree_days import COMMON_YEAR, DailyWeather, normal_per_day

WEATHER, MEMBERSHIP, USE, FACTOR, ROUNDING = "weather", "membership", "use", "factor", "rounding"
OF_CUSTOMERS = (WEATHER, MEMBERSHIP, USE, FACTOR)  # rounding is the pool's


@dataclass(frozen=True)
class Terms:
    month: Month
    normals: Mapping[int, Decimal]  # the plan year's, by month number
    plan_k: Decimal
    k: Decimal  # the month's own
    unbilled_at_weather: bool


def with_weather(
    customers: pl.DataFrame, bills: pl.DataFrame, days: pl.DataFrame, terms: Terms
) -> pl.DataFrame:
    """Adds `service_days`, `unbilled_hdd` in tenths, and the HDD above normal that are `billed_colder`.

    A bill that is spread `by_days` gives the month its share of the whole bill's weather; any other, the
    weather of its days in the month. `days` has the `hdd` on file, and a day without counts as normal.
    """
    month, actual = terms.month, DailyWeather(days)
    first, end = pl.max_horizontal("opened_on", month.start), pl.min_horizontal("closed_on", month.end)
    start = pl.max_horizontal("start", first)
    stop = pl.max_horizontal(start, pl.min_horizontal("end", end))
    departures = _Departures(days, terms.normals)
    of_whole = departures.between(pl.col("start"), pl.col("end")) * count(bill.days_between(start, stop))
    covered = (
        bills.join(customers.select("customer_id", "opened_on", "closed_on"), on="customer_id")
        .select(
            "customer_id",
            billed_hdd=actual.hdd(start, stop).units(1),
            billed_colder=pl.when("by_days")
            .then(r4(of_whole / count(bill.days())).units())
            .otherwise(departures.between(start, stop).units()),
        )
        .group_by("customer_id")
        .sum()
    )
    return customers.join(covered, on="customer_id", how="left").with_columns(
        service_days=bill.days_between(first, end),
        billed_colder=pl.col("billed_colder").fill_null(0),
        unbilled_hdd=actual.hdd(first, pl.max_horizontal(first, end)).units(1)
        - pl.col("billed_hdd").fill_null(0),
    )


class _Departures:
    """Degree days above normal, to four decimals."""

    FINER = 10 ** (GAS - 1)  # than the tenths that `DailyWeather` takes its figures for

    def __init__(self, days: pl.DataFrame, normals: Mapping[int, Decimal]) -> None:
        daily = {
            number: to_units(r4(Fraction(whole) / Month(COMMON_YEAR, number).days), GAS)
            for number, whole in normals.items()
        }
        normal = pl.col("date").dt.month().replace_strict(daily, return_dtype=pl.Int64)
        self._totals = DailyWeather(days.with_columns(hdd=pl.col("hdd") * self.FINER - normal))

    def between(self, start: pl.Expr, end: pl.Expr) -> Exact:
        return self._totals.hdd(start, end) / self.FINER


def split(customers: pl.DataFrame, members: pl.DataFrame, terms: Terms) -> pl.DataFrame:
    """Each customer's `expected` and `actual` Dth, their `difference`, and its part under each cause.

    `customers` are those of the close, from `with_weather`, with their profiles' N, R and
    `heat_factor`. `members` are those of the notice.
    """
    month, plan_k, k = terms.month, terms.plan_k, terms.k
    requirement, unbilled_days = gas(month.column("dth")), count("unbilled_days")
    billed_days = count("service_days") - unbilled_days
    normal = normal_per_day(month, Exact.of(terms.normals[month.number]))
    likely = ccf_at_weather(month, billed_days, gas("billed_colder"))
    # Unbilled days that stand at plan carry neither the month's weather nor its K.
    is_estimated = int(terms.unbilled_at_weather)
    colder = Exact.column("unbilled_hdd", 1) - normal * unbilled_days
    estimated = ccf_at_weather(month, unbilled_days, colder) * is_estimated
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
