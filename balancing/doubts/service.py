"""Doubts about accounts' dates of service: gas left in no pool, and customers put back into one."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction

import polars as pl

from balancing import books
from balancing.accounts.unassigned import unassigned
from balancing.closing.draft import CloseDraft
from balancing.doubts import wording
from balancing.drafts.batch_result import BatchResult
from balancing.drafts.doubt import AmountAtStake, Doubt, Flag
from balancing.models import Thresholds
from sellers.exact import GAS
from sellers.facts.reading import earlier_values
from sellers.figures import whole
from sellers.models import Customer, Replaced
from sellers.month import Month
from sellers.refusal import Problem
from sellers.rules.elections import still_open
from sellers.terms import Pool

NAMED = 3  # accounts in a sentence
Factors = Mapping[Month, Decimal]  # K by month


def billed_outside_service(draft: CloseDraft, thresholds: Thresholds) -> Iterator[Problem]:
    rows = unassigned(draft.scope.months, draft.scope.as_of)
    yield from outside_problem(rows, _factors(draft), thresholds, subject=f"close of {draft.month}")


def put_back_in_pools(draft: CloseDraft, thresholds: Thresholds) -> Iterator[Problem]:
    if last := books.last_close():
        before = earlier_closing_dates(last.as_of, draft.scope.as_of)
        rows = put_back(draft.parts, [month for month in draft.scope.months if month <= last.month], before)
        yield from put_back_problem(rows, _factors(draft), thresholds, subject=f"close of {draft.month}")


def earlier_closing_dates(since: int, as_of: int) -> pl.DataFrame:
    """The `closed_on` that stood after change `since`, of the closed accounts that were edited later."""
    edits = Replaced.objects.filter(
        fact=Customer._meta.label_lower, made_by__lte=since, replaced_by__gt=since, replaced_by__lte=as_of
    )
    return earlier_values(Customer, edits).select("closed_on", customer_id="id").drop_nulls()


def put_back(parts: list[BatchResult], months: list[Month], before: pl.DataFrame) -> pl.DataFrame:
    """The months' pool members whose `closed_on` in `before` had kept them out, with their gas."""
    rows = []
    for month in months if before.height else ():
        were_out = before.filter(~still_open(month))
        for part in parts if were_out.height else ():
            members = part.detail(month).filter(pl.col("profile_id").is_not_null())
            rows.append(
                members.join(were_out, on="customer_id", how="semi").select(
                    "customer_id", "seller_id", "option", "ccf", "unbilled", flow_month=month.key
                )
            )
    return pl.concat(rows) if rows else pl.DataFrame()


def outside_problem(
    rows: pl.DataFrame, k: Factors, thresholds: Thresholds, subject: str
) -> Iterator[Problem]:
    return _judge(
        "outside_service",
        "{dth} Dth billed in {months} lies outside the dates of service of {accounts}.",
        "After the month in which an account closes, its gas is in no pool. Correct the dates, or the bills.",
        "Gas billed outside an account's dates",
        rows,
        k,
        thresholds,
        subject,
    )


def put_back_problem(
    rows: pl.DataFrame, k: Factors, thresholds: Thresholds, subject: str
) -> Iterator[Problem]:
    return _judge(
        "put_back",
        "A changed closing date puts {accounts} back into a pool for {months}, with {dth} Dth.",
        "Those months are closed, and the old Seller would be charged. "
        "For a new occupant, put the date back and use a new account, "
        "or return the account to sales service from when the old occupant left.",
        "An account is back in the pool",
        rows,
        k,
        thresholds,
        subject,
    )


def _judge(
    code: str,
    message: str,
    remedy: str,
    flag: str,
    rows: pl.DataFrame,
    k: Factors,
    thresholds: Thresholds,
    subject: str,
) -> Iterator[Problem]:
    """A doubt about the rows' gas, or only a warning if there is little of it."""
    if rows.is_empty():
        return
    sums = rows.group_by("flow_month").agg(pl.col("^(ccf|unbilled)$").sum()).sort("flow_month").to_dicts()
    months = tuple(Month.from_key(each["flow_month"]) for each in sums)
    units = (
        each["ccf"] * Fraction(k[month]) + each.get("unbilled", 0)
        for month, each in zip(months, sums, strict=True)
    )
    dth = sum(units, Fraction(0)) / 10**GAS
    by_size = (
        rows.group_by("customer_id").agg(pl.col("ccf").sum()).sort("ccf", "customer_id", descending=True)
    )
    largest = by_size["customer_id"].head(NAMED).to_list()
    names = dict(Customer.objects.filter(pk__in=largest).values_list("id", "account"))
    accounts = f"account{'s' * (by_size.height > 1)} " + ", ".join(names.get(pk, "?") for pk in largest)
    if more := by_size.height - len(largest):
        accounts += f" and {more:,} more"
    span = months[0].name + (f" to {months[-1].name}" if months[1:] else "")
    message = message.format(dth=whole(dth) if dth >= 1 else "Under 1", months=span, accounts=accounts)
    about = {"month": str(months[0]), "last": str(months[-1]), "customer": str(largest[0])}
    if dth <= thresholds.service_dth:
        yield Problem(code, message, remedy, about)
        return
    pools = tuple(Pool(*pool) for pool in sorted(rows.select("seller_id", "option").unique().rows()))
    on_lines = Flag(flag, months, wording.IMBALANCE_KINDS, pools)
    yield Doubt(code, message, remedy, about, subject=subject, stake=AmountAtStake.dth(dth), flag=on_lines)


def _factors(draft: CloseDraft) -> Factors:
    """The factor K to use for each month. A month with nobody in a pool may have no factors of its own."""
    return {flow.month: flow.reckoning.k or draft.plans.of(flow.month).plan.k for flow in draft.flow_months}
