"""Checks the stored records against each other. This also finds what was altered before it was sealed."""

from collections.abc import Iterator
from decimal import Decimal

import polars as pl
from django.db.models import Count, Max, Sum

from balancing import books, detail, fee_totals
from balancing.models import CustomerFee, Document, LedgerLine, Member, PoolNotice, Reckoning
from balancing.rules import adcq, ledger, rollover
from balancing.verify.findings import Finding
from sellers.figures import dollars
from sellers.models import Seller


def notices() -> Iterator[Finding]:
    members = Member.objects.values_list("pool").annotate(
        Count("id"), Sum("dcq"), Sum("wbsv"), Sum("wbs_dth")
    )
    sums = {pool: tuple(figures) for pool, *figures in members}
    for pool in PoolNotice.objects.standing().select_related("seller", "notice").order_by("id"):
        if not 0 <= pool.adcq <= pool.max_adcq:
            yield Finding(f"Notice {pool}: the ADCQ of {pool.adcq} is outside 0 to {pool.max_adcq}.")
        if sums.get(pool.pk) != (pool.customers, pool.dcq, pool.wbsv, pool.wbs_dth):
            yield Finding(f"Notice {pool}: its customers do not add up to it.")
        if pool.base_adcq != adcq.adcq(pool.dcq):
            yield Finding(
                f"Notice {pool}: the base ADCQ of {pool.base_adcq} is not the sum of its DCQs, {pool.dcq}."
            )
        if pool.max_adcq != adcq.max_adcq(pool.year_adcqs):
            yield Finding(
                f"Notice {pool}: the MAX ADCQ of {pool.max_adcq} is not the highest of its twelve ADCQs."
            )
        due = pool.base_adcq
        if pool.balance is not None:
            due = rollover.adjusted_adcq(pool.base_adcq, pool.max_adcq, pool.balance, pool.days)
        if pool.adcq != due:
            yield Finding(f"Notice {pool}: the ADCQ of {pool.adcq} should be {due}.")


def ledger_lines() -> Iterator[Finding]:
    """Checks each line's amount against its rate.

    A line states what is due in all, and the rate behind it. Its statement prints that rate.
    """
    for line in LedgerLine.objects.exclude(rate=None).select_related("seller").order_by("id").iterator():
        if line.rate is not None and line.due_amount != ledger.amount(line.due_dth, line.rate):
            yield Finding(
                f"Ledger line {line.pk} ({line.seller.code}, {line}): {line.due_dth} Dth at its rate of "
                f"{line.rate} do not make the {dollars(line.due_amount)} that it says are due."
            )


def statements() -> Iterator[Finding]:
    """Checks the statements against the ledger.

    A Seller's latest statement for a close is for all that the close posted to it.
    """
    lines = LedgerLine.objects.filter(close_month__in=books.closed_months())
    totals = lines.values_list("close_month", "seller").annotate(Sum("amount"))
    posted = {(month, seller): amount for month, seller, amount in totals}
    issued = Document.objects.filter(kind=Document.STATEMENT).defer("content").order_by("id")
    current = {(each.month, each.seller_id): each for each in issued}
    codes = dict(Seller.objects.values_list("id", "code"))
    for month, seller in sorted({*posted, *current}):
        statement, amount = current.get((month, seller)), posted.get((month, seller), Decimal(0))
        if statement is None:
            yield Finding(f"{codes[seller]} has ledger lines in the close of {month}, and no statement.")
        elif statement.amount != amount:
            yield Finding(
                f"Statement {statement.number} ({codes[seller]}, {month}) is for "
                f"{dollars(statement.amount)}, and its ledger lines add up to {dollars(amount)}."
            )


def fee_sums() -> Iterator[Finding]:
    """The journal and the pages use the sums that each close stored with its fees."""
    fees = CustomerFee.objects.values_list("close_month", "batch", "flow_month", "kind")
    added_up = set(fees.annotate(Count("id"), Sum("ccf"), Sum("amount")))
    stored = {tuple(vars(each).values()) for each in fee_totals.stored()}
    for month in sorted({row[0] for row in added_up ^ stored}):
        yield Finding(f"The customer fees of the close of {month} do not add up to its stored totals.")


def customer_detail() -> Iterator[Finding]:
    """Explanations show a month's stored detail, and a true-up for a few rebills builds on it."""
    codes = dict(Seller.objects.values_list("id", "code"))
    latest = Reckoning.objects.values("flow_month").annotate(last=Max("id")).values("last")
    for reckoning in Reckoning.objects.filter(id__in=latest).order_by("flow_month"):
        month = reckoning.flow_month
        try:
            pools = detail.discrepancies(reckoning)
        except pl.exceptions.PolarsError:
            yield Finding(f"The customer detail of {month} cannot be read.", month)
            continue
        for seller, option in pools:
            pool = f"{month} {codes.get(seller, seller)} {option}"
            yield Finding(f"Customer detail {pool}: it does not add up to the pool's imbalance.", month)
