"""Doubts about a close's bills: too few of them, or too far from the profiles."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from balancing import detail
from balancing.closing.draft import CloseDraft
from balancing.doubts import wording
from balancing.drafts.batch_result import added_up
from balancing.drafts.doubt import AmountAtStake, Doubt, Flag
from balancing.models import Thresholds
from balancing.rules import doubts as rule
from sellers import facts
from sellers.exact import from_units
from sellers.figures import whole
from sellers.models import Weather
from sellers.month import Month
from sellers.terms import Pool

CHECK_THE_FILE = "Check the usage file's unit and decimal point. If it is wrong, reverse it or load rebills."


def mostly_unbilled(draft: CloseDraft, thresholds: Thresholds) -> Iterator[Doubt]:
    month, pools = draft.month, draft.flow_months[-1].imbalances.values()
    unbilled = sum(pool.unbilled for pool in pools)
    gas = unbilled + sum(pool.billed for pool in pools)
    if rule.is_over_share(unbilled, gas, thresholds.unbilled_percent):
        yield Doubt(
            "unbilled",
            f"{wording.percent(unbilled, gas)} of the gas for {month.name} is not billed yet.",
            "About half is usual. Load the month's usage, or it settles on an estimate until the bills come.",
            {"month": str(month)},
            subject=str(month),
            stake=AmountAtStake.dth(unbilled),
            flag=Flag("Mostly unbilled", (month,), wording.IMBALANCE_KINDS),
        )


def far_from_profiles(draft: CloseDraft, thresholds: Thresholds) -> Iterator[Doubt]:
    groups: dict[tuple[int, Pool], list[list[int]]] = defaultdict(list)
    for row in added_up(draft.parts, "billed_groups", "month", "seller_id", "option", "billed_days"):
        groups[row["month"], Pool(row["seller_id"], row["option"])].append(
            [row[name] for name in detail.EXPECTED]
        )
    weather = daily_hdd(draft.scope.months[0], draft.month, draft.scope.as_of) if groups else {}
    for flow in draft.flow_months:
        month, k = flow.month, Fraction(flow.reckoning.k or 0)
        profiles = rule.Expected(month, draft.plans.of(month).plan.normal_hdd[month.number], weather)
        for pool, figures in sorted(flow.imbalances.items()):
            expected = profiles.ccf(groups[month.key, pool])
            billed = Fraction(figures.ccf)
            if rule.is_far_usage(billed * k, expected * k, thresholds.usage_times, thresholds.usage_dth):
                yield Doubt(
                    "usage_far",
                    f"{wording.pool_name(draft, pool, month)} is billed {whole(billed)} Ccf in "
                    f"{month.name}, {wording.compared(billed, expected)} the {whole(expected)} "
                    "that its profiles expect for those days.",
                    CHECK_THE_FILE,
                    wording.about_pool(pool, month),
                    subject=wording.pool_subject(draft, pool, month),
                    stake=AmountAtStake.dth((billed - expected) * k),
                    flag=Flag("Usage is far from the profiles", (month,), wording.IMBALANCE_KINDS, (pool,)),
                )


def daily_hdd(first: Month, last: Month, as_of: int) -> dict[date, Decimal]:
    days = facts.read(Weather, as_of, ("date", "hdd"), date__gte=first.start, date__lt=last.end)
    return {day: from_units(hdd, 1) for day, hdd in days.rows()}
