"""How one bill was spread over its days and months, by the same rule as the close."""

from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal

import polars as pl

from sellers import facts
from sellers.exact import GAS, from_units
from sellers.facts.reading import as_instances
from sellers.figures import counted, gas
from sellers.models import Bill, Weather
from sellers.month import Month
from sellers.planning.spreading import spread_of
from sellers.rules import bills as rule
from sellers.rules.readings import SPREAD, WEATHER, summer_before
from sellers.tariff import Tariff


@dataclass(frozen=True)
class Span:
    """A day of a bill, or its days in one month."""

    label: str
    days: int
    hdd: Decimal | None  # None if a day has no weather
    ccf: Decimal
    by_days: Decimal  # what it would have if the bill were spread evenly


@dataclass(frozen=True)
class BillSpread:
    bill: Bill
    by_weather: bool
    how: str
    days: list[Span]
    months: list[Span]

    @property
    def length(self) -> int:
        return (self.bill.end - self.bill.start).days

    def without_summer(self) -> "BillSpread":
        """A copy without the days, which would give away a summer's use that the Seller may not see."""
        return replace(
            self, how="By weather, above a summer's use that is outside your months of service.", days=[]
        )


def bill_spread(customer_id: int, bill_id: int, as_of: int) -> BillSpread | None:
    """How a bill is spread over its days, on the facts as they stood after a change.

    None if the customer then had no such bill.
    """
    rows = facts.read(Bill, as_of, customer_id=customer_id, id=bill_id)
    if rows.is_empty():
        return None
    [bill] = as_instances(Bill, rows)
    spread = spread_of(customer_id, rows.select("customer_id", "start", "end", "ccf"), as_of)
    weather = facts.read(Weather, as_of, ("date", "hdd"), date__gte=bill.start, date__lt=bill.end)
    dates = pl.date_range(bill.start, bill.end, closed="left", eager=True).to_frame("date")
    day = pl.col("date"), pl.col("date") + timedelta(1)
    daily = (
        spread.bills.join(dates, how="cross")
        .join(weather, on="date", how="left")
        .with_columns(
            part=rule.part_within(*day, spread.weather).units(), even=rule.part_within(*day).units()
        )
    )
    terms = spread.bills.row(0, named=True)
    how = _how(bill, terms.get("adsu"), terms.get("heat"), dates.height - weather.height, as_of)
    return BillSpread(bill, terms.get("heat") is not None, how, _spans(daily, "%F"), _spans(daily, "%Y-%m"))


def _spans(daily: pl.DataFrame, label: str) -> list[Span]:
    sums = daily.group_by(pl.col("date").dt.to_string(label)).agg(
        pl.len(), pl.when(pl.col("hdd").null_count() == 0).then(pl.sum("hdd")), pl.sum("part", "even")
    )
    return [
        Span(
            when,
            days,
            None if hdd is None else from_units(hdd, 1),
            from_units(part, GAS),
            from_units(even, GAS),
        )
        for when, days, hdd, part, even in sums.sort("date").rows()
    ]


def _how(bill: Bill, adsu: int | None, heat: int | None, days_without_weather: int, as_of: int) -> str:
    summer = f"June to September {summer_before(Month.of(bill.end - timedelta(1)))}"
    if Tariff(as_of).reading(SPREAD, Month.of(bill.start)) != WEATHER:
        return "By days: each of its days takes the same share."
    if adsu is None:
        return f"By days, until there are bills for {summer}: spreading by weather needs their ADSU."
    if heat is None:
        return f"By days, until weather is on file for {counted(days_without_weather, 'more day')} of it."
    base = f"the ADSU of {summer}, {gas(from_units(adsu, GAS))} Ccf a day"
    if not heat:
        return f"By weather, which comes to the same share each day: it is not above {base}."
    return (
        f"By weather: each day takes {base}. The other {gas(from_units(heat, GAS))} Ccf are for heating, "
        "and are shared by each day's HDD + 1."
    )
