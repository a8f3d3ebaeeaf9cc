"""Doubts about bills as they come in. Only the bills given are judged, each with its billing month."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import chain

import polars as pl
from django.db.models import Q

from balancing import books
from balancing.accounts import unassigned
from balancing.closing.rates import MonthRates
from balancing.doubts import service, wording
from balancing.doubts.usage import daily_hdd
from balancing.drafts.doubt import AmountAtStake, Doubt
from balancing.models import Imbalance, Thresholds
from balancing.rules import doubts as rule
from sellers import facts
from sellers.db import frames
from sellers.exact import GAS, from_units
from sellers.facts import Difference
from sellers.figures import whole
from sellers.models import Bill, Customer, Seller
from sellers.month import Month
from sellers.planning.batch import map_in_threads
from sellers.planning.plans import Plans
from sellers.planning.profiles import Profiles
from sellers.refusal import Problem
from sellers.rules import bills as bill
from sellers.tariff import Tariff
from sellers.terms import Pool

COLUMNS = ("customer_id", "start", "end", "ccf")
CHECK_THE_UNIT = "Check the unit and the decimal point."
YEAR = timedelta(365)
USUAL_K = Decimal("0.1")  # Dth per Ccf, to size a difference while no factor is on file


def far_from_profiles(difference: Difference, thresholds: Thresholds) -> Iterator[Problem]:
    """Doubts bills that are far from their profiles, pool by pool, in the months of the books.

    A few rebills are doubted only if they would take their closed month's whole pool past the threshold.
    """
    months = months_on_the_books(difference)
    if not months or difference.given.is_empty():
        return
    tariff = Tariff()
    plans, k = Plans(tariff), estimated_k(months)
    months = [month for month in months if plans.of(month).plan.pk]
    weather = daily_hdd(months[0], months[-1], tariff.as_of) if months else {}
    billed: dict[tuple[int, Pool], Decimal] = defaultdict(Decimal)
    expected: dict[tuple[int, Pool], Fraction] = defaultdict(Fraction)
    for month, groups in _with_profiles(_given(difference, months), months, plans):
        profiles = rule.Expected(month, plans.of(month).plan.normal_hdd[month.number], weather)
        for billing_month, seller, option, days, units, *sums in groups.rows():
            key = billing_month, Pool(seller, option)
            billed[key] += from_units(units, GAS)
            expected[key] += profiles.ccf([(days, *sums)])

    closed = Imbalance.objects.current().filter(flow_month__in=months)
    posted = {(each.flow_month, each.pool): each.ccf for each in closed}
    codes = dict(Seller.objects.values_list("id", "code"))
    doubts: list[Doubt] = []
    for (billing_month, pool), ccf in billed.items():
        month, usual = Month.from_key(billing_month), expected[billing_month, pool]
        name = f"{codes[pool.seller_id]}'s {tariff.option_name(pool.option, month)} pool"
        said = f"The bills of {month.name} for {name}"
        others = max(Fraction(posted.get((month, pool), 0)) - usual, Fraction(0))
        if rule.is_far(Fraction(ccf) + others, usual + others, thresholds.usage_times):
            doubts += _far(said, ccf, usual, "that their profiles expect", k.get(month, USUAL_K), thresholds)
    yield from sorted(doubts, key=lambda doubt: doubt.stake.size, reverse=True)


def far_from_last_year(difference: Difference, thresholds: Thresholds) -> Iterator[Problem]:
    """Doubts the latest bills if they are far from last year's.

    It serves before the books begin, when there are no profiles.
    """
    if difference.given.is_empty() or not Bill.objects.exists():
        return
    given, first = difference.given.select(COLUMNS), books.first_month()
    month = Month.from_key(given.select(bill.billing_month().max()).item())
    if first and month >= first:
        return
    latest = given.filter(bill.billed_in(month, month))
    # The same days a year earlier: a bill is set against those that overlap it, at their daily use.
    earlier = Bill.objects.filter(end__gt=(month - 15).start, start__lt=(month - 11).start)
    earlier_bills = frames.gather_for(latest["customer_id"], earlier, *COLUMNS)
    then = latest.select("customer_id", given="ccf", first=pl.col("start") - YEAR, until=pl.col("end") - YEAR)
    first_day, until = pl.col("first"), pl.col("until")
    pairs = (
        then.join(earlier_bills, on="customer_id")
        .group_by("customer_id", "first", "until", "given")
        .agg(
            used=bill.part_within(first_day, until).units().sum(),
            days=bill.days_within(first_day, until).sum(),
        )
        .filter(pl.col("days") == bill.days_between(first_day, until))
    )
    ccf, used = (from_units(int(pairs[name].cast(pl.Int128).sum()), GAS) for name in ("given", "used"))
    said, k = f"The bills of {month.name}", estimated_k([month])[month]
    yield from _far(said, ccf, Fraction(used), "that those accounts used a year before", k, thresholds)


def outside_service(difference: Difference, thresholds: Thresholds) -> Iterator[Problem]:
    months = months_on_the_books(difference)
    if not months or difference.given.is_empty():
        return
    cut_short = Customer.objects.filter(Q(closed_on__lt=months[-1].end) | Q(opened_on__gt=months[0].start))
    dates = frames.read(cut_short, "id", "opened_on", "closed_on")
    bills = _given(difference, months).join(dates, left_on="customer_id", right_on="id")
    bills = bills.filter((pl.col("end") > pl.col("closed_on")) | (pl.col("start") < pl.col("opened_on")))
    batches = unassigned.batches(bills["customer_id"].unique(), facts.latest_change())
    if batches:
        rows = pl.concat(unassigned.of_batch(batch, months, bills.select(COLUMNS)) for batch in batches)
        findings = service.outside_problem(rows, estimated_k(months), thresholds, "")
        yield from (each for each in findings if isinstance(each, Doubt))


def months_on_the_books(difference: Difference) -> list[Month]:
    """The months with a notice that the difference bears on."""
    first, last = books.first_month(), books.last_notice()
    months = first.through(last.month) if first and last else []
    return [
        month for month in months if any(low <= month.key <= high for low, high in difference.affected_months)
    ]


def estimated_k(months: list[Month]) -> dict[Month, Decimal]:
    tariff = Tariff()
    return {month: MonthRates(month, tariff, estimate=True).k or USUAL_K for month in months}


def _given(difference: Difference, months: list[Month]) -> pl.DataFrame:
    return difference.given.select(COLUMNS).filter(
        pl.any_horizontal(False, *(bill.touches(each) for each in months))
    )


def _with_profiles(
    bills: pl.DataFrame, months: list[Month], plans: Plans
) -> Iterator[tuple[Month, pl.DataFrame]]:
    """Each month's parts of the bills, summed with their profiles by billing month, pool and billed days."""
    batches = unassigned.batches(bills["customer_id"].unique(), plans.tariff.as_of)

    def of_batch(number: int) -> Iterator[tuple[Month, pl.DataFrame]]:
        batch = batches[number]
        profiles = Profiles(batch, plans, ("heat_factor", *(month.column("ccf") for month in months)))
        own = bills.filter(pl.col("customer_id").is_between(batch.low, batch.high, closed="left"))
        for month in months:
            parts, daily = own.filter(bill.touches(month)), month.column("ccf")
            members = batch.members(month).join(parts, on="customer_id", how="semi")
            profiled = profiles.join(members, month).drop_nulls([daily, "heat_factor"])
            yield (
                month,
                parts.join(profiled, on="customer_id")
                .with_columns(
                    billing_month=bill.billing_month(),
                    days=rule.billed_days(month),
                    part=bill.part(month).units(),
                )
                .group_by("billing_month", "seller_id", "option", "days")
                .agg(pl.col("part", daily, "heat_factor").sum()),
            )

    return chain.from_iterable(map_in_threads(lambda number: list(of_batch(number)), len(batches)))


def _far(
    said: str, ccf: Decimal, usual: Fraction, source: str, k: Decimal, thresholds: Thresholds
) -> Iterator[Doubt]:
    dth, usual_dth = Fraction(ccf) * Fraction(k), usual * Fraction(k)
    if rule.is_far_usage(dth, usual_dth, thresholds.usage_times, thresholds.usage_dth):
        expected = f"{whole(usual)} {source}"
        message = f"{said} come to {whole(ccf)} Ccf, {wording.compared(ccf, usual)} the {expected}."
        yield Doubt(
            "usage_far", message, CHECK_THE_UNIT, subject="", stake=AmountAtStake.dth(dth - usual_dth)
        )
