"""The likely use on days that are not billed yet. It is our own estimate, and is never posted.

A bill that is spread evenly over its days brings into a month the weather of all of them, days in the months
on either side included. One that is spread by weather leaves the month its own. The coming bills are
therefore foreseen from the customer's last one.
"""

from collections.abc import Collection, Mapping
from datetime import date, timedelta
from decimal import Decimal
from itertools import accumulate, pairwise

import polars as pl

from balancing.rules.imbalance import ccf_at_weather
from sellers.exact import GAS, Exact, count, gas, r4, to_units, total
from sellers.month import Month
from sellers.rules import bills as bill
from sellers.rules.degree_days import COMMON_YEAR

MONTHS_BACK = 2  # how long ago the last bill may have ended
BILLS_AHEAD = 4


def likely_ccf(
    customers: pl.DataFrame,
    bills: pl.DataFrame,
    month: Month,
    hdd: Mapping[date, Decimal],
    normals: Mapping[int, Decimal],
    by_weather: Collection[Month] = (),
    *,
    from_normal: bool = False,
) -> pl.DataFrame:
    """Adds `likely_ccf`: the ADSU plus the heat factor × degree days, on each unbilled day.

    A day whose weather is not in `hdd` is taken as normal. `customers` come from `imbalance.usage`.
    `by_weather` has the months in which a bill that begins is spread by weather.
    `from_normal` takes the line on which a close counts unbilled days at their weather: the month's normal
    use, plus the heat factor × degree days above normal.
    """
    weather = _DegreeDays(month, hdd, normals, from_normal)
    last = (
        bills.sort("end").group_by("customer_id").last().select("customer_id", read="end", cycle=bill.days())
    )
    starts = [pl.col("read") + pl.duration(days=pl.col("cycle") * step) for step in range(BILLS_AHEAD + 1)]
    inside = [
        bill.days_between(pl.max_horizontal(a, month.start), pl.min_horizontal(b, month.end))
        for a, b in pairwise(starts)
    ]

    def of_bill(start: pl.Expr, end: pl.Expr, days: pl.Expr) -> Exact:
        """The degree days that a bill brings into the month, × its length."""
        evenly = weather.between(start, end) * count(days)
        own = weather.between(*(edge.clip(month.start, month.end) for edge in (start, end))) * count("cycle")
        is_by_weather = bill.month_key(start).is_in([each.key for each in by_weather])
        return gas(pl.when(is_by_weather).then(own.units()).otherwise(evenly.units()))

    weighted = total([of_bill(*span, days) for span, days in zip(pairwise(starts), inside, strict=True)])
    by_cycle = r4(weighted / count("cycle") / count(pl.sum_horizontal(inside))).units()
    # With no recent bill, or only a hole between two, the month's own weather serves.
    by_month = r4(weather.between(pl.lit(month.start), pl.lit(month.end)) / month.days).units()
    heating = r4(gas("adsu") + gas("heat_factor") * gas("hdd")).units()
    # Use that does not follow the weather is better told by the same month last year.
    daily = gas(pl.when(pl.col("heat_factor") > 0).then(heating).otherwise(month.column("ccf")))
    if from_normal:
        daily = ccf_at_weather(month, Exact.of(1), gas("hdd"))
    return (
        customers.join(last, on="customer_id", how="left")
        .with_columns(hdd=pl.coalesce(by_cycle, by_month))
        .with_columns(likely_ccf=r4(daily * count("unbilled_days")).units())
    )


def window(month: Month) -> tuple[date, date]:
    """The days whose bills and weather the estimate uses."""
    return (month - MONTHS_BACK).start, (month + 1).end


class _DegreeDays:
    """Actual where known and otherwise normal, as running totals; or only what is above normal."""

    def __init__(
        self, month: Month, hdd: Mapping[date, Decimal], normals: Mapping[int, Decimal], from_normal: bool
    ) -> None:
        self.first, self.last = window(month)
        days = [self.first + timedelta(offset) for offset in range((self.last - self.first).days + 1)]
        normal = {number: r4(whole / Month(COMMON_YEAR, number).days) for number, whole in normals.items()}
        base = normal if from_normal else dict.fromkeys(normal, Decimal(0))
        daily = [to_units(hdd.get(day, normal[day.month]) - base[day.month], GAS) for day in days[:-1]]
        self.before = dict(zip(days, accumulate(daily, initial=0), strict=True))

    def between(self, start: pl.Expr, end: pl.Expr) -> Exact:
        def before(day: pl.Expr) -> pl.Expr:
            return day.clip(self.first, self.last).replace_strict(self.before, return_dtype=pl.Int64)

        return gas(before(end) - before(start))
