"""Gas billed to an enrolled account outside its dates of service."""

from collections.abc import Iterator
from decimal import Decimal

import polars as pl
from django.db.models import Exists, OuterRef, Q

from sellers import facts
from sellers.db import frames
from sellers.exact import GAS, from_units
from sellers.models import Bill, Customer, Replaced, Seller
from sellers.month import Month
from sellers.planning.batch import Batch, ranges
from sellers.planning.spreading import spread
from sellers.rules import bills as bill

SCHEMA = pl.Schema(
    {"customer_id": pl.Int64(), "seller_id": pl.Int64(), "option": pl.String()}
    | {"flow_month": pl.Int64(), "ccf": pl.Int64()}
)


def unassigned(months: list[Month], as_of: int) -> pl.DataFrame:
    """A row for each such account in each of the months, with the pool of its enrollment."""
    suspects = _suspects(min(months), max(months), as_of) if months else pl.Series([], dtype=pl.Int64)
    return pl.concat(
        [pl.DataFrame(schema=SCHEMA), *(of_batch(each, months) for each in batches(suspects, as_of))]
    )


def report_rows(first: Month, last: Month, seller: Seller | None) -> Iterator[tuple[str, Month, Decimal]]:
    """Account, flow month and Ccf. With a `seller`, only the months in which the enrollment is with it."""
    as_of = facts.latest_change()
    suspects = _suspects(first, last, as_of)
    spans = frames.gather_for(suspects, Bill.objects.all(), "start", "end")
    if spans.is_empty():
        return
    start, end = spans.select(pl.col("start").min(), pl.col("end").max()).row(0)
    rows = unassigned(max(first, Month.of(start)).through(min(last, Month.of(end))), as_of)
    accounts = frames.read(Customer.objects.filter(id__in=frames.listed(suspects)), "id", "account")
    rows = rows.filter(seller_id=seller.pk) if seller else rows
    named = rows.join(accounts, left_on="customer_id", right_on="id").sort("account", "flow_month")
    for account, month, ccf in named.select("account", "flow_month", "ccf").iter_rows():
        yield account, Month.from_key(month), from_units(ccf, GAS)


def batches(customers: pl.Series, as_of: int) -> list[Batch]:
    """The batches that hold any of the customers, each narrowed to its own."""
    shares = (
        (low, high, customers.filter(customers.is_between(low, high, closed="left")))
        for low, high in (ranges() if len(customers) else ())
    )
    return [Batch(as_of, low, high, own) for low, high, own in shares if len(own)]


def of_batch(batch: Batch, months: list[Month], bills: pl.DataFrame | None = None) -> pl.DataFrame:
    """The same rows for one batch. `bills` stand in for those on file."""
    to_spread = spread(batch, batch.bills_touching(set(months)) if bills is None else bills)
    bills, weather, rows = to_spread.bills, to_spread.weather, []
    for month in months:
        first, end = pl.max_horizontal("opened_on", month.start), pl.min_horizontal("closed_on", month.end)
        outside = bill.part_as_spread(month, weather) - bill.part_within(
            first, pl.max_horizontal(first, end), weather
        )
        rows.append(
            bills.filter(bill.touches(month))
            .join(batch.enrolled(month), on="customer_id")
            .group_by("customer_id", "seller_id", "option")
            .agg(ccf=outside.units().sum())
            .filter(pl.col("ccf") > 0)
            .with_columns(flow_month=month.key)
            .select(SCHEMA.names())
            .cast(SCHEMA)
        )
    return pl.concat(rows)


def _suspects(first: Month, last: Month, as_of: int) -> pl.Series:
    """The few accounts whose bills are worth reading. The database finds them by index."""
    bills = Bill.objects.filter(customer=OuterRef("pk"), start__lt=last.end, end__gt=first.start)
    too_late = Q(closed_on__lt=last.end) & Exists(bills.filter(end__gt=OuterRef("closed_on")))
    too_early = Q(opened_on__gt=first.start) & Exists(bills.filter(start__lt=OuterRef("opened_on")))
    ids = frames.read(Customer.objects.filter(too_late | too_early), "id")["id"]
    if facts.latest_change() == as_of:
        return ids
    # That was today's facts, so whoever has been changed since is a suspect too.
    changed = Replaced.objects.filter(replaced_by__gt=as_of, customer_id__isnull=False)
    return pl.concat([ids, frames.read(changed, "customer_id")["customer_id"]]).unique()
