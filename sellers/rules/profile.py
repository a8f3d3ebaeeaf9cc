"""A customer's profile: average daily use for the same month last year, weather-normalized [leaf 131].

The ADSU is leaf 155 rev. 5's. The method of normalizing is our reading.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

import polars as pl

from sellers.exact import Exact, count, gas, r4, to_units, total
from sellers.month import Month, plan_months, summer, winter_months
from sellers.rules import bills as bill
from sellers.rules.degree_days import DailyWeather, normal_per_day

HISTORY, DEFAULT = "history", "default"
FEWEST_WINTER_MONTHS = 3
YEARS_BACK = (1, 2)


@dataclass(frozen=True)
class Climate:
    actual: Mapping[Month, Decimal]  # only months with every day on file
    normal: Mapping[int, Decimal]
    daily: DailyWeather | None = None  # given if the plan year spreads bills by weather


def summer_use(bills: pl.DataFrame, year: int) -> pl.DataFrame:
    """The ADSU of each customer with a bill whose billing month is June to September of `year`."""
    billed = bills.filter(bill.billed_in(*summer(year))).group_by("customer_id")
    return with_adsu(billed.agg(summer_ccf=pl.col("ccf").sum(), summer_days=bill.days().sum()))


def with_adsu(summers: pl.DataFrame) -> pl.DataFrame:
    return summers.with_columns(adsu=r4(gas("summer_ccf") / count("summer_days")).units())


def heat_factor(heat_ccf: Exact, hdd: Exact) -> Exact:
    """h: Ccf burned above the summer's base for each degree day."""
    return r4(heat_ccf.at_least_zero() / hdd).unless_zero(hdd)


def use_from_reference(ccf: Exact, days: Exact, hdd: Exact, h: Exact, normal: Exact) -> Exact:
    """N: the reference month's daily use, moved from its actual weather to normal weather."""
    return r4((ccf / days + h * (normal - hdd / days)).at_least_zero())


def use_without_reference(adsu: Exact, h: Exact, normal: Exact) -> Exact:
    return r4(adsu + h * normal)


def requirement(use: Exact, k: Exact) -> Exact:
    """R: Dth a day at the citygate."""
    return r4(use * k)


def determine(
    customers: pl.DataFrame, bills: pl.DataFrame, plan_year: int, climate: Climate, k: Decimal | None
) -> pl.DataFrame:
    """Each customer's profile, with its steps. `customers` brings `default_adsu` and `default_heat_factor`.

    A figure that needs something missing is left missing; `reference_months` says what weather was needed.
    """
    months = plan_months(plan_year)
    summers = summer_use(bills, plan_year - 1)
    frame = customers.join(summers, on="customer_id", how="left")
    if climate.daily:  # every bill, whenever it began, goes by the profile's own ADSU
        bills = bills.join(summers.select("customer_id", "adsu"), on="customer_id", how="left")
        bills = bill.by_weather(bills, climate.daily).bills
    for month in months:
        frame = frame.join(_reference(bills, month, climate.daily), on="customer_id", how="left")
    frame = _with_basis(frame, plan_year)

    references = [_Reference(month, climate) for month in months]
    history = pl.col("basis") == HISTORY
    frame = frame.with_columns(
        adsu=pl.when(history).then("adsu").otherwise("default_adsu"),
        heat_ccf=total([each.ccf - gas("adsu") * each.days for each in references]).units(),
        heat_hdd=total([each.hdd for each in references]).units(),
    )
    from_history = heat_factor(gas("heat_ccf"), gas("heat_hdd")).units()
    frame = frame.with_columns(
        heat_factor=pl.when(history).then(from_history).otherwise("default_heat_factor")
    )

    frame = frame.with_columns(each.normal_use().alias(each.month.column("ccf")) for each in references)
    return frame.with_columns(
        *(requirement(gas(m.column("ccf")), Exact.of(k)).units().alias(m.column("dth")) for m in months),
        years_back=pl.concat_str(month.column("back") for month in months),
    )


def in_force(versions: pl.DataFrame, month: Month) -> pl.DataFrame:
    """Each customer's profile in a month: the last version that had begun. They come oldest first."""
    begun = versions.filter(pl.col("from_month") <= month.key)
    return begun.filter(pl.col("customer_id").is_last_distinct())


def reference_months(years_back: str, plan_year: int) -> dict[Month, Month]:
    """The reference month of each month that has one, from a profile's twelve digits."""
    pairs = zip(plan_months(plan_year), map(int, years_back), strict=True)
    return {month: month - 12 * back for month, back in pairs if back}


def billed_throughout(bills: pl.DataFrame, month: Month, weather: DailyWeather | None = None) -> pl.LazyFrame:
    """The month's `ccf` of each customer whose bills cover every day of it."""
    return (
        bills.lazy()
        .filter(bill.touches(month))
        .with_columns(
            ccf=bill.part_as_spread(month, weather).units(), days=bill.days_within(month.start, month.end)
        )
        .group_by("customer_id")
        .agg(pl.col("ccf", "days").sum())
        .filter(pl.col("days") == month.days)
        .drop("days")
    )


def _reference(bills: pl.DataFrame, month: Month, weather: DailyWeather | None) -> pl.DataFrame:
    """The same month a year earlier if bills cover every day of it, else two years earlier."""
    covered = [
        billed_throughout(bills, month - 12 * back, weather).select(
            "customer_id", pl.col("ccf").alias(month.column("used")), pl.lit(back).alias(month.column("back"))
        )
        for back in YEARS_BACK
    ]
    return (
        pl.concat(covered)
        .unique("customer_id", keep="first", maintain_order=True)
        .collect(engine="in-memory")
    )


def _with_basis(frame: pl.DataFrame, plan_year: int) -> pl.DataFrame:
    """Marks each profile as from history or from defaults.

    History that is too short is set aside whole, so a default profile has no reference months.
    """
    winter = pl.sum_horizontal(pl.col(m.column("back")).is_not_null() for m in winter_months(plan_year))
    enough = pl.col("adsu").is_not_null() & (winter >= FEWEST_WINTER_MONTHS)
    months = plan_months(plan_year)
    return frame.with_columns(
        *(pl.when(enough).then(m.column("used")) for m in months),
        *(pl.when(enough).then(m.column("back")).fill_null(0) for m in months),
        basis=pl.when(enough).then(pl.lit(HISTORY)).otherwise(pl.lit(DEFAULT)),
    )


class _Reference:
    """Each customer's reference month for one month. Where there is none, it adds nothing to the sums."""

    def __init__(self, month: Month, climate: Climate) -> None:
        self.month = month
        self.back = pl.col(month.column("back"))
        earlier = {back: month - 12 * back for back in YEARS_BACK}
        hdd = {back: to_units(climate.actual[m], 4) for back, m in earlier.items() if m in climate.actual}
        self.ccf = gas(pl.col(month.column("used")).fill_null(0))
        self.days = count(self._by_year({back: m.days for back, m in earlier.items()}))
        self.hdd = gas(self._by_year(hdd))
        self.normal = normal_per_day(month, Exact.of(climate.normal.get(month.number)))

    def normal_use(self) -> pl.Expr:
        h = gas("heat_factor")
        return (
            pl.when(self.back > 0)
            .then(use_from_reference(self.ccf, self.days, self.hdd, h, self.normal).units())
            .otherwise(use_without_reference(gas("adsu"), h, self.normal).units())
        )

    def _by_year(self, values: dict[int, int]) -> pl.Expr:
        return self.back.replace_strict({0: 0, **values}, default=None, return_dtype=pl.Int64)
