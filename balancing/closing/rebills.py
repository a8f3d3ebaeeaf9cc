"""A true-up for new bills and rebills works out only what they can alter, and carries the rest over.

That is sound while nothing but bills, prices and other months' weather has changed: a month's pools then have
the same customers on the same profiles, and no customer's figures depend on another's bills, or on a price.
The stored detail must also have been made by today's rules, and add up to its imbalances.
`verify` never takes this road, and so checks it.
"""

from collections.abc import Mapping
from datetime import date

import polars as pl

from balancing import detail
from balancing.closing import months as closing_months
from balancing.closing.fees import KEY
from balancing.closing.tally import billed_groups, pool_sums, tally_close
from balancing.drafts.batch_result import BatchResult
from balancing.models import Close, CriticalDay, Delivery, Price, Reckoning
from balancing.rules.version import rules_version
from sellers import facts
from sellers.models import Bill, Reading, Weather
from sellers.month import Month
from sellers.planning.batch import FEW, Batch, map_in_threads
from sellers.rules import readings
from sellers.tariff import Tariff

BILLS, PRICES, READINGS, WEATHER = (model._meta.label_lower for model in (Bill, Price, Reading, Weather))
DELIVERIES = (Delivery._meta.label_lower, CriticalDay._meta.label_lower)  # bear on no customer
NOBODY = pl.Series("customer_id", [], pl.Int64)
Spans = list[tuple[Month, Month]]  # of the changed bills: the first month, and the billing month


def reusable_months(months: list[Month]) -> list[Month]:
    """Those closed months whose latest calculation a true-up may build on."""
    latest = Reckoning.objects.filter(flow_month__in=months).defer("daily_highs").order_by("id")
    by_month = {each.flow_month: each for each in latest}
    version = rules_version() if by_month else ""
    current = [each for each in by_month.values() if each.rules_version == version]
    wrong = map_in_threads(lambda number: detail.discrepancies(current[number]), len(current))
    return sorted(each.flow_month for each, pools in zip(current, wrong, strict=True) if not pools)


def tally_with_rebills(batch: Batch, months: list[Month], reusable: list[Month] | None = None) -> BatchResult:
    """The same figures as `tally_close`, for a close's own month and the closed ones before it.

    `reusable` saves each batch from asking `reusable_months`.
    """
    reusable = reusable_months(months[:-1]) if reusable is None else reusable
    last = Close.objects.filter(month__lte=months[-1]).order_by("month", "version").last()
    if last is None:
        return tally_close(batch, months)
    affected = closing_months.affected_months_by_fact(last.as_of, batch.as_of)
    confined = {
        BILLS,
        PRICES,
        WEATHER,
        *DELIVERIES,
        *([READINGS] if _only_prices_reread(last, batch.as_of) else []),
    }
    others = [span for fact, spans in affected.items() if fact not in confined for span in spans]
    only_billed = sorted(set(reusable) - set(closing_months.closed_months_affected(others)))
    spans = [(Month.from_key(first), Month.from_key(end)) for first, end in affected.get(BILLS, ())]

    # Nearly everyone has a new bill that begins in the last closed month, so it is not worth looking there.
    older = [month for month in only_billed if month < last.month]
    by_bills = _rebilled(batch, older, spans, last)
    # Weather that came while a reading was changed, and then changed back, reached no month by itself.
    by_weather = _reweathered(batch, older, [*affected.get(WEATHER, ()), *affected.get(READINGS, ())], last)
    amended, rebilled = _few(by_bills, by_weather)
    whole = [month for month in months if month not in amended]
    part = tally_close(batch, whole, fees_stand=set(only_billed) - _fees_reached(spans, batch.tariff))
    if amended:
        _amend(part, batch.narrowed(rebilled), amended, last)
    return part


def _only_prices_reread(last: Close, as_of: int) -> bool:
    """Whether no reading has changed that bears on a customer's figures."""
    names = facts.changed_between(Reading, last.as_of, as_of, ("name",))["name"]
    return set(names) <= {readings.FUEL, readings.LATE_BUYOUT}


def _fees_reached(spans: Spans, tariff: Tariff) -> set[Month]:
    """Fees go by a bill's billing month, not by the months that it straddles."""
    billing_months = {last for _, last in spans}
    return billing_months | closing_months.fee_months(billing_months, tariff)


def _rebilled(batch: Batch, months: list[Month], spans: Spans, last: Close) -> dict[Month, pl.Series]:
    """The customers with a bill that has changed since the last close, and can bear on each month."""
    if not months or not spans:
        return dict.fromkeys(months, NOBODY)
    earliest = min(first for first, _ in spans)
    where = {"end__gt": earliest.start, "start__lt": months[-1].end, **batch.where()}
    bills = facts.changed_between(Bill, last.as_of, batch.as_of, ("customer_id", "start"), **where)
    # A bill bears on no month that ended before it began: fees and the summer's ADSU only look back.
    return {month: bills.filter(pl.col("start") < month.end)["customer_id"] for month in months}


def _reweathered(
    batch: Batch, months: list[Month], affected: closing_months.Reach, last: Close
) -> dict[Month, pl.Series | None]:
    """The customers with a bill that runs from each month to a day whose weather has changed.

    None stands for everyone, in a month that has such a day itself.
    """
    reached = set(months).intersection(closing_months.closed_months_affected(affected)) if affected else set()
    if not reached:
        return {}
    days = facts.changed_between(Weather, last.as_of, batch.as_of, ("date",))["date"].to_list()
    customers: dict[Month, pl.Series | None] = dict.fromkeys(reached)
    for month in reached - set(map(Month.of, days)):
        bills = [NOBODY]
        if later := [day for day in days if day >= month.end]:
            bills.append(_billed(batch, start__lt=month.end, end__gt=min(later)))
        if earlier := [day for day in days if day < month.start]:
            bills.append(_billed(batch, start__lte=max(earlier), end__gt=month.start))
        customers[month] = pl.concat(bills)
    return customers


def _billed(batch: Batch, **period: date) -> pl.Series:
    return facts.read(Bill, batch.as_of, ("customer_id",), **period, **batch.where())["customer_id"]


def _few(
    by_bills: Mapping[Month, pl.Series], by_weather: Mapping[Month, pl.Series | None]
) -> tuple[list[Month], pl.Series]:
    """The months in which only a few customers can differ from the last close, and those customers."""
    months: list[Month] = []
    few = NOBODY
    for month, rebilled in by_bills.items():
        reweathered = by_weather.get(month, NOBODY)
        if reweathered is not None and len(more := pl.concat([few, rebilled, reweathered]).unique()) <= FEW:
            months, few = [*months, month], more
    return months, few


def _amend(part: BatchResult, rebilled: Batch, months: list[Month], last: Close) -> None:
    """Adds the months to `part` as they were last kept, with the rebilled customers worked out afresh."""
    fresh = tally_close(rebilled, months)
    reckonings = Reckoning.objects.filter(flow_month__in=months, close__lte=last).order_by("id")
    latest = dict(reckonings.values_list("flow_month", "id"))
    pools, groups = [part.close_pools], [part.billed_groups]
    for month in months:
        stored = detail.customers_between(latest[month], rebilled.low, rebilled.high)
        amended = fresh.detail(month)
        is_amended = stored["customer_id"].is_in(amended["customer_id"].implode())
        customers = pl.concat([stored.filter(~is_amended), amended], rechunk=True)
        part.set_detail(month, customers)
        part.set_rebilled(month, stored.filter(is_amended), amended)
        pools.append(pool_sums(customers, month))
        groups.append(billed_groups(customers, month))
    part.billed_groups = pl.concat(groups, how="diagonal_relaxed")
    part.close_pools = pl.concat(pools, how="diagonal_relaxed")
    part.fees = pl.concat([part.fees, fresh.fees]).sort(KEY)
