"""A true-up for new bills and rebills works out only what they can alter, and carries the rest over.

That is sound while nothing but bills and prices has changed in a month: its pools then have the same
customers on the same profiles, and no customer's figures depend on another's bills, or on a price.
The stored detail must also have been made by today's rules, and add up to its imbalances.
`verify` never takes this road, and so checks it.
"""

import polars as pl

from balancing import detail
from balancing.closing import months as closing_months
from balancing.closing.fees import KEY
from balancing.closing.tally import billed_groups, pool_sums, tally_close
from balancing.drafts.part import Part
from balancing.models import Close, Price, Reckoning
from balancing.rules.version import rules_version
from sellers import facts
from sellers.models import Bill
from sellers.month import Month
from sellers.planning.batch import FEW, Batch
from sellers.tariff import Tariff

BILLS, PRICES = Bill._meta.label_lower, Price._meta.label_lower
NOBODY = pl.Series("customer_id", [], pl.Int64)
Spans = list[tuple[Month, Month]]  # of the changed bills: the first month, and the billing month


def reusable_months(months: list[Month]) -> list[Month]:
    """Those closed months whose latest calculation a true-up may build on."""
    latest = Reckoning.objects.filter(flow_month__in=months).defer("daily_highs").order_by("id")
    by_month = {each.flow_month: each for each in latest}
    version = rules_version() if by_month else ""
    return sorted(
        month
        for month, reckoning in by_month.items()
        if reckoning.rules_version == version and not detail.discrepancies(reckoning)
    )


def tally_with_rebills(batch: Batch, months: list[Month], reusable: list[Month] | None = None) -> Part:
    """The same figures as `tally_close`, for a close's own month and the closed ones before it.

    `reusable` saves each batch from asking `reusable_months`.
    """
    reusable = reusable_months(months[:-1]) if reusable is None else reusable
    last = Close.objects.filter(month__lte=months[-1]).order_by("month", "version").last()
    if last is None:
        return tally_close(batch, months)
    reach = closing_months.reach_by_fact(last.as_of, batch.as_of)
    others = [span for fact, spans in reach.items() if fact not in (BILLS, PRICES) for span in spans]
    only_billed = sorted(set(reusable) - set(closing_months.closed_months_reached(others)))
    spans = [(Month.from_key(first), Month.from_key(end)) for first, end in reach.get(BILLS, ())]

    amended, rebilled = _few_rebilled(batch, only_billed, spans, last)
    whole = [month for month in months if month not in amended]
    part = tally_close(batch, whole, fees_stand=set(only_billed) - _fees_reached(spans, batch.tariff))
    if amended:
        _amend(part, batch.narrowed(rebilled), amended, last)
    return part


def _fees_reached(spans: Spans, tariff: Tariff) -> set[Month]:
    """Fees go by a bill's billing month, not by the months that it straddles."""
    billing_months = {last for _, last in spans}
    return billing_months | closing_months.fee_months(billing_months, tariff)


def _few_rebilled(
    batch: Batch, months: list[Month], spans: Spans, last: Close
) -> tuple[list[Month], pl.Series]:
    """The months in which only a few customers can differ from the last close, and those customers."""
    # Nearly everyone has a new bill that begins in the last closed month, so it is not worth looking there.
    older = [month for month in months if month < last.month]
    if not older or not spans:
        return older, NOBODY
    earliest = min(first for first, _ in spans)
    where = {"end__gt": earliest.start, "start__lt": older[-1].end, **batch.where()}
    bills = facts.changed_between(Bill, last.as_of, batch.as_of, ("customer_id", "start"), **where)
    for month in reversed(older):
        # A bill bears on no month that ended before it began: fees, too, only look back.
        rebilled = bills.filter(pl.col("start") < month.end)["customer_id"].unique()
        if len(rebilled) <= FEW:
            return [each for each in older if each <= month], rebilled
    return [], NOBODY


def _amend(part: Part, rebilled: Batch, months: list[Month], last: Close) -> None:
    """Adds the months to `part` as they were last kept, with the rebilled customers worked out afresh."""
    fresh = tally_close(rebilled, months)
    reckonings = Reckoning.objects.filter(flow_month__in=months, close__lte=last).order_by("id")
    latest = dict(reckonings.values_list("flow_month", "id"))
    pools, groups = [part.close_pools], [part.billed_groups]
    for month in months:
        stored, amended = (
            detail.customers_between(latest[month], rebilled.low, rebilled.high),
            fresh.detail(month),
        )
        others = stored.filter(~pl.col("customer_id").is_in(amended["customer_id"].implode()))
        customers = pl.concat([others, amended], rechunk=True)
        part.set_detail(month, customers)
        pools.append(pool_sums(customers, month))
        groups.append(billed_groups(customers, month))
    part.billed_groups = pl.concat(groups, how="diagonal_relaxed")
    part.close_pools = pl.concat(pools, how="diagonal_relaxed")
    part.fees = pl.concat([part.fees, fresh.fees]).sort(KEY)
