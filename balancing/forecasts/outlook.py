"""Each pool's likely final imbalance, from the bills, profiles, weather and prices so far."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import polars as pl

from balancing import books
from balancing.closing.rates import MonthRates
from balancing.models import Imbalance
from balancing.posted import Posted
from balancing.rules import imbalance, ledger
from balancing.rules.outlook import likely_ccf, window
from sellers import facts
from sellers.exact import GAS, from_units
from sellers.models import Weather
from sellers.month import Month
from sellers.planning.batch import Batch, ranges
from sellers.planning.plans import Plans
from sellers.planning.profiles import Profiles
from sellers.planning.spreading import spread
from sellers.rules.readings import SPREAD, UNBILLED, WEATHER
from sellers.tariff import Tariff
from sellers.terms import CASHOUT, Pool
from storage.planning import OptionPlans
from storage.rules.functional_storage import movement

CLOSED_MONTHS_SHOWN = 3
SUMS = ("ccf", "likely_ccf", "movement", "unbilled_days")


@dataclass(frozen=True)
class Estimate:
    month: Month
    pool: Pool
    option_name: str
    method: str
    billed: Decimal
    unbilled: Decimal
    dth: Decimal
    rate: Decimal | None
    days_of_weather: int

    @property
    def value(self) -> Decimal | None:
        return None if self.rate is None else ledger.amount(self.dth, self.rate)


def outlook(today: str) -> list[Estimate]:
    """Estimates the imbalances that are still to come.

    The months that have begun and are not closed, and the last closed ones if they had unbilled days.
    """
    day, open_from, last = date.fromisoformat(today), books.next_close_month(), books.last_notice()
    if open_from is None or last is None:
        return []
    recent = Imbalance.objects.current().filter(
        flow_month__gte=open_from - CLOSED_MONTHS_SHOWN, unbilled_days__gt=0
    )
    months = {
        *recent.values_list("flow_month", flat=True),
        *open_from.through(min(Month.of(day), last.month)),
    }
    as_of = facts.latest_change()
    return [
        each for month in sorted(months, reverse=True) for each in estimate(month, as_of, weather(month, day))
    ]


def weather(month: Month, before: date) -> dict[date, Decimal]:
    first, end = window(month)
    days = Weather.objects.filter(date__gte=first, date__lt=min(before, end))
    return dict(days.values_list("date", "hdd"))


def estimate(month: Month, as_of: int, hdd: dict[date, Decimal]) -> list[Estimate]:
    """Estimates each pool's imbalance in a month with a notice.

    The latest rates on file stand in for any that the month lacks.
    """
    tariff = Tariff(as_of)
    plan = Plans(tariff).of(month).plan
    sums: dict[Pool, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for low, high in ranges():
        for row in _tally(Batch(as_of, low, high), tariff, month, hdd, plan.normal_hdd).to_dicts():
            for name in SUMS:
                sums[Pool(row["seller_id"], row["option"])][name] += from_units(row[name], GAS)

    rates = MonthRates(month, tariff, estimate=True)
    k, rate, notices = rates.k or plan.k, rates.of(CASHOUT), Posted().notices(month)
    estimates, known = [], sum(Month.of(day) == month for day in hdd)
    for pool in sorted({*sums, *notices}):
        notice, (billed, unbilled) = (
            notices.get(pool),
            (imbalance.billed(sums[pool][name], k) for name in SUMS[:2]),
        )
        dth = imbalance.imbalance(
            billed=billed,
            unbilled=unbilled,
            movement=sums[pool]["movement"],
            wbs_gas=notice.wbs_dth if notice else Decimal(0),
            base_adcq=notice.base_adcq if notice else 0,
            days=month.days,
        )
        names = tariff.option_name(pool.option, month), tariff.method(pool.seller_id, month) or CASHOUT
        estimates.append(Estimate(month, pool, *names, billed, unbilled, dth, rate, known))
    return estimates


def likely_rate(month: Month, tariff: Tariff) -> Decimal | None:
    """The likely cash-out rate, from the month's prices so far; None if it has none."""
    return MonthRates(month, tariff, estimate=True).of(CASHOUT)


def _tally(
    batch: Batch, tariff: Tariff, month: Month, hdd: dict[date, Decimal], normals: dict[int, Decimal]
) -> pl.DataFrame:
    columns = ("adsu", "heat_factor", month.column("ccf"), month.column("dth"))
    plans = OptionPlans(Profiles(batch, Plans(tariff), columns))
    bills = batch.bills(window(month)[0], month.end)
    members, billed = plans.profiles.join(batch.members(month), month), spread(batch, bills, [month])
    customers = imbalance.usage(members, billed.bills, month, billed.weather)
    begun = Month.of(window(month)[0]).through(month)
    by_weather = [each for each in begun if tariff.reading(SPREAD, each) == WEATHER]
    stored = (
        plans.inventory(month)
        .with_columns(movement=movement(month).units())
        .select("customer_id", "movement")
    )
    from_normal = tariff.reading(UNBILLED, month) == WEATHER
    customers = likely_ccf(customers, bills, month, hdd, normals, by_weather, from_normal=from_normal)
    customers = customers.join(stored, on="customer_id", how="left")
    return customers.group_by("seller_id", "option").agg(pl.col(SUMS).sum())
