"""The bills that a figure stood on, as they were then, with the file and row that each came from."""

from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal

from balancing import detail
from balancing.models import Imbalance
from sellers import facts
from sellers.exact import GAS, from_units
from sellers.facts.reading import as_instances
from sellers.models import Bill, Change
from sellers.month import Month
from sellers.rules import bills as rule


@dataclass(frozen=True)
class BillSeen:
    bill: Bill
    change: Change
    days: int
    days_in_month: int  # in the last month asked for, as is the part
    part: Decimal | None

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
        return [replace(each, part=part) for each, part in zip(bills, parts, strict=True)]
    # The first release stored only their sum, so parts are shown only while they still add up to it.
    if sum(each.part or 0 for each in bills) == from_units(row["ccf"], GAS):
        return bills
    return [replace(each, part=None) for each in bills]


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
