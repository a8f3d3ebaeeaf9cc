"""The bills that a figure stood on, as they were then, with the file and row that each came from."""

from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal

import polars as pl

from balancing import detail
from balancing.models import Imbalance
from sellers import facts
from sellers.exact import GAS, from_units
from sellers.facts.editing import as_frame
from sellers.facts.reading import as_instances
from sellers.models import Bill, Change, Customer, Weather
from sellers.month import Month, summer
from sellers.planning.spreading import spread_of
from sellers.rules import bills as rule


@dataclass(frozen=True)
class Heat:
    """How a bill was spread by weather."""

    summer: int  # the year of the ADSU
    adsu: Decimal
    ccf: Decimal  # above the ADSU
    weight_in_month: Decimal
    weight: Decimal

    @property
    def months(self) -> list[Month]:
        """Those whose use the ADSU can tell of."""
        june, september = summer(self.summer)
        return (june - 1).through(september)


@dataclass(frozen=True)
class BillSeen:
    bill: Bill
    change: Change
    days: int
    days_in_month: int  # in the last month asked for, as is the part
    part: Decimal | None
    heat: Heat | None = None
    by_days_because: str = ""  # where the reading is by weather

    @property
    def months(self) -> list[Month]:
        return Month.of(self.bill.start).through(Month.of(self.bill.end - timedelta(1)))


def bills_posted(pool: Imbalance, customer_id: int) -> list[BillSeen]:
    """A customer's bills in a pool's month, each with the part that the close stored."""
    [row] = detail.customers_of(
        pool.reckoning_id, seller_id=pool.seller_id, option=pool.option, customer_id=customer_id
    ).to_dicts()
    bills = bills_seen(customer_id, pool.flow_month, pool.flow_month, pool.reckoning.close.as_of)
    if row.get("bill_parts"):
        parts = [from_units(part, GAS) for part in row["bill_parts"]]
        # The steps are shown only while they still lead to what was stored.
        return [
            each if each.part == part else replace(each, part=part, heat=None, by_days_because="")
            for each, part in zip(_spread(bills, customer_id, pool), parts, strict=True)
        ]
    # The first release stored only their sum, so parts are shown only while they still add up to it.
    if sum(each.part or 0 for each in bills) == from_units(row["ccf"], GAS):
        return bills
    return [replace(each, part=None) for each in bills]


def unbilled_hdd(pool: Imbalance, customer_id: int, bills: list[BillSeen]) -> Decimal:
    """The degree days, as the close had them, of the customer's days of service that `bills` leave out."""
    month, as_of = pool.flow_month, pool.reckoning.close.as_of
    [customer] = facts.instances(Customer, as_of, id=customer_id)
    first, end = (
        max(customer.opened_on or month.start, month.start),
        min(customer.closed_on or month.end, month.end),
    )
    days = facts.instances(Weather, as_of, date__gte=first, date__lt=end)
    unbilled = (day for day in days if not any(each.bill.start <= day.date < each.bill.end for each in bills))
    return sum((day.hdd for day in unbilled), Decimal(0))


def _spread(bills: list[BillSeen], customer_id: int, pool: Imbalance) -> list[BillSeen]:
    """The bills under the reading, summer and weather that were on file at the pool's close."""
    month, rows = pool.flow_month, as_frame(Bill, [each.bill for each in bills])
    spread = spread_of(customer_id, rows, pool.reckoning.close.as_of)
    if (weather := spread.weather) is None:
        return bills
    within = pl.max_horizontal("start", month.start), pl.min_horizontal("end", month.end)
    steps = spread.bills.select(
        "summer",
        "adsu",
        "heat",
        part=rule.part_as_spread(month, weather).units(),
        within=weather.weight(*within).units(1),
        weight="weight",
    )
    explained = []
    for each, (year, adsu, heat, part, *weights) in zip(bills, steps.rows(), strict=True):
        each = replace(each, part=from_units(part, GAS))
        if heat is not None:
            figures = from_units(adsu, GAS), from_units(heat, GAS), *(from_units(n, 1) for n in weights)
            each = replace(each, heat=Heat(year, *figures))
        elif year:
            lacking = (
                f"no bill of June to September {year} was" if adsu is None else "its weather was not all"
            )
            each = replace(each, by_days_because=f"{lacking} on file")
        explained.append(each)
    return explained


def bills_seen(customer_id: int, first: Month, last: Month, as_of: int) -> list[BillSeen]:
    """The bills on file after a change. Their parts are by days: a posted figure's are in `bills_posted`."""
    rows = facts.read(Bill, as_of, customer_id=customer_id, end__gt=first.start, start__lt=last.end).sort(
        "start"
    )
    spread = rows.select(
        days=rule.days(), within=rule.days_within(last.start, last.end), part=rule.part(last).units()
    )
    changes = Change.objects.select_related("upload").in_bulk(rows["change_id"].unique().to_list())
    return [
        BillSeen(bill, changes[bill.change_id], days, within, from_units(part, GAS))
        for bill, (days, within, part) in zip(as_instances(Bill, rows), spread.rows(), strict=True)
    ]
