"""Doubts about what a notice's profiles stand on: the normals, last year's use, and the age of the bills."""

from collections.abc import Iterator, Mapping
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

from django.db.models import Max

from balancing import books
from balancing.doubts import wording
from balancing.drafts.batch_result import added_up
from balancing.drafts.doubt import AmountAtStake, Doubt
from balancing.models import Thresholds
from balancing.notices.draft import NoticeDraft
from balancing.rules import doubts as rule
from sellers.exact import GAS, from_units
from sellers.figures import whole
from sellers.models import Bill
from sellers.month import Month
from sellers.parsing.dates import FIRST_YEAR, LAST_YEAR
from sellers.planning.profiles import actual_hdd
from sellers.refusal import Problem
from sellers.terms import Pool


def normals_problem(
    normals: Mapping[int, Decimal], as_of: int, thresholds: Thresholds
) -> tuple[Problem, Fraction] | None:
    """What looks wrong with twelve normals, and by how many degree days a year."""
    years = rule.full_years(actual_hdd(Month(FIRST_YEAR, 1), Month(LAST_YEAR, 12), as_of))
    if len(normals) < 12 or not years:
        return None
    total, mean = sum(normals.values()), Fraction(sum(years)) / len(years)
    if not rule.has_moved(total, mean, thresholds.normals_percent):
        return None
    actual = f"the mean of {len(years)} full years" if years[1:] else "the one full year"
    message = (
        f"The normals add up to {whole(total)} degree days a year, {wording.compared(total, mean)} "
        f"the {whole(mean)} that is {actual} of weather on file."
    )
    remedy = "Check that both are heating degree days in °F, and that each normal is a month's total."
    return Problem("normals_far", message, remedy), Fraction(total) - mean


def normals_far_from_weather(draft: NoticeDraft, thresholds: Thresholds) -> Iterator[Doubt]:
    plan = draft.plans.of(draft.month).plan
    if judged := normals_problem(plan.normal_hdd, draft.scope.as_of, thresholds):
        problem, hdd = judged
        heat = sum(row["heat_factor"] for row in added_up(draft.parts, "last_year", "seller_id", "option"))
        frozen = f" They are frozen for plan year {plan.year}: recalculate it after correcting them."
        yield Doubt(
            problem.code,
            problem.message,
            problem.remedy + (frozen if plan.pk else ""),
            {"frozen": "yes"} if plan.pk else {},
            subject=f"plan year {plan.year}",
            stake=AmountAtStake.dth(hdd * Fraction(from_units(heat, GAS)) * Fraction(plan.k)),
        )


def far_from_last_year(draft: NoticeDraft, thresholds: Thresholds) -> Iterator[Doubt]:
    month, plan = draft.month, draft.plans.of(draft.month).plan
    for row in added_up(draft.parts, "last_year", "seller_id", "option"):
        pool = Pool(row["seller_id"], row["option"])
        planned = Fraction(from_units(row["requirement"], GAS)) * month.days
        used = Fraction(from_units(row["ccf"], GAS)) * Fraction(plan.k)
        if rule.is_far_usage(planned, used, thresholds.last_year_times, thresholds.usage_dth):
            yield Doubt(
                "profiles_far",
                f"In {wording.pool_name(draft, pool, month)}, the customers billed throughout "
                f"{(month - 12).name} are planned at {whole(planned)} Dth for {month.name}, "
                f"{wording.compared(planned, used)} the {whole(used)} that they used then.",
                "Check those bills, the weather and the default use."
                + (" Then recalculate the profiles, which are frozen." if plan.pk else ""),
                {**wording.about_pool(pool, month), "billed": str(month - 12)}
                | ({"frozen": "yes"} if plan.pk else {}),
                subject=wording.pool_subject(draft, pool, month),
                stake=AmountAtStake.dth(planned - used),
            )


def old_bills(draft: NoticeDraft, thresholds: Thresholds) -> Iterator[Doubt]:
    month, bills = draft.month, Bill.objects.filter(change__lte=draft.scope.as_of)
    if books.first_month() not in (None, month):
        return
    if bills.filter(end__gt=(month - thresholds.bill_age_months).start).exists():
        return
    if end := bills.aggregate(newest=Max("end"))["newest"]:
        newest = Month.of(end - timedelta(1))
        yield Doubt(
            "old_bills",
            f"The newest bill on file is of {newest.name}, {month.since(newest):,} months before this "
            "first notice.",
            "The books start with the first notice's month. "
            f"Load the later bills, or start with {(newest + 1).name}.",
            {"month": str(newest + 1)},
            subject=str(month),
            stake=AmountAtStake.dth(sum(pool.adcq for pool in draft.pools) * month.days),
        )
