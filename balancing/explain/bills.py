"""The bills that a figure stood on, as they were then, with the file and row that each came from."""

from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal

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
    part: Decimal

    @property
    def months(self) -> list[Month]:
        return Month.of(self.bill.start).through(Month.of(self.bill.end - timedelta(1)))


def bills_seen(customer_id: int, first: Month, last: Month, as_of: int) -> list[BillSeen]:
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
