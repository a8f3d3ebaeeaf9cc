"""What a clerk should look at before posting a close. None of it blocks."""

from collections import Counter
from decimal import Decimal

from django.db.models import Sum

from balancing.drafts.doubt import Doubt
from balancing.models import Imbalance, LedgerLine
from balancing.rules.ledger import BUYOUT
from sellers.exact import r0, r1
from sellers.files.held import open_rows
from sellers.month import Month
from sellers.refusal import Problem
from sellers.terms import METHODS

MONTHS_TO_BILL = 3
LARGE = Decimal("0.10")  # of the pool's usage in the flow month


def share_unbilled(month: Month, imbalances: list[Imbalance], k: Decimal) -> list[Problem]:
    """Warns if much of the month's gas is unbilled.

    It goes by the Ccf, so that it can be told while the month's own factors are still missing.
    """
    own = [each for each in imbalances if each.flow_month == month]
    unbilled, billed = sum(each.unbilled for each in own), sum(each.ccf for each in own) * k
    if not unbilled:
        return []
    message = f"{r1(100 * unbilled / (billed + unbilled))}% of the gas for {month.name} is not billed yet."
    remedy = "It is estimated until its bills come. About half is usual, as meters are read on any day."
    return [Problem("unbilled", message, remedy, {"month": str(month)})]


def old_bills(month: Month, worked_out: list[Month], imbalances: list[Imbalance]) -> list[Problem]:
    days = Counter(long_unbilled(month, leaving_out=worked_out))
    for each in imbalances:
        if each.flow_month <= month - MONTHS_TO_BILL:
            days[each.flow_month] += each.unbilled_days
    return [missing_bills(old, count) for old, count in sorted(days.items()) if count]


def held_rows() -> list[Problem]:
    count = open_rows().count()
    message = f"{count:,} rows of loaded files are held, and are not in these figures."
    return [Problem("held_rows", message, "Load them corrected, or dismiss them.")] if count else []


def long_unbilled(month: Month, leaving_out: list[Month] | None = None) -> dict[Month, int]:
    """Customer-days of old months that had no bill when they were last worked out."""
    old = Imbalance.objects.current().filter(flow_month__lte=month - MONTHS_TO_BILL, unbilled_days__gt=0)
    old = old.exclude(flow_month__in=leaving_out or []).order_by("flow_month")
    return dict(old.values_list("flow_month").annotate(Sum("unbilled_days")))


def missing_bills(month: Month, days: int) -> Problem:
    return Problem(
        "missing_bills",
        f"{days:,} customer-days of {month} are still unbilled after {MONTHS_TO_BILL} months.",
        "Load the missing bills, or close the accounts that have ended.",
        {"month": str(month)},
    )


def doubts_on(line: LedgerLine, doubts: list[Doubt]) -> str:
    """A few words for each doubt that bears on a line."""
    flags = (doubt.flag.text for doubt in doubts if doubt.flag and doubt.flag.is_on(line))
    return "; ".join(dict.fromkeys(flags))


def flag(line: LedgerLine) -> str:
    """Why a line is large or unusual. Only programs written against 0.1 ask: previews use `doubts_on`."""
    figures = line.imbalance
    if figures is None:
        return ""
    if line.is_true_up and not line.dth:
        return "The rate has changed"
    if line.kind == BUYOUT:
        return "The whole balance is bought out"
    used = figures.billed + figures.unbilled
    if line.kind in METHODS and abs(line.dth) > used * LARGE:
        return f"{r0(100 * abs(line.dth) / used)}% of the month's usage" if used else "No usage in the month"
    return ""
