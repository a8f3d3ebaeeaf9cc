"""Recomputes the books and checks what must always hold."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import groupby, product
from operator import attrgetter

from django.db.models import Count, Sum

from balancing import books
from balancing.closing import months as closing_months
from balancing.closing.draft import CloseDraft
from balancing.closing.tally import tally_close
from balancing.drafts.part import Part
from balancing.drafts.scope import CLOSE, Request, Scope
from balancing.models import Close, Imbalance, LedgerLine, Member, PoolNotice
from balancing.rules import adcq, ledger, rollover
from sellers import facts
from sellers.exact import GAS, MONEY, from_units
from sellers.models import Customer
from sellers.month import Month
from sellers.planning.batch import Batch, ranges, side_by_side
from sellers.terms import CASHOUT, FUNCTIONAL_STORAGE, Pool

MOST_FEES_NAMED = 1000
IMBALANCE_FIGURES = ("customers", "billed", "unbilled", "movement", "wbs_gas", "base_adcq", "dth", "buyout")


@dataclass
class Verdict:
    closed: list[Month] = field(default_factory=list)
    differences: list[str] = field(default_factory=list)
    awaiting_true_up: list[Month] = field(default_factory=list)


def verify() -> Verdict:
    """The facts are taken as the last close took them: what came later is no fault, but its next true-up."""
    while True:
        last_act = books.last_act()
        verdict = Verdict(books.closed_months(), list(_notices()))
        if last := books.last_close():
            draft = _recompute(last, verdict.closed)
            for check in (_ledger, _imbalances, _fees, _conservation, _storage):
                verdict.differences += check(draft)
            verdict.awaiting_true_up = closing_months.awaiting_true_up(facts.latest_change())
        if books.last_act() == last_act:  # or else something was posted meanwhile
            return verdict


def _recompute(last: Close, closed: list[Month]) -> CloseDraft:
    scope = Scope(Request(CLOSE, last.month, last.month.end), last.as_of, 0, closed, ranges())
    # A plan year at a time, so that memory does not grow with the age of the books.
    years = [list(months) for _, months in groupby(closed, attrgetter("plan_year"))]
    shares = list(product(scope.batches, years))

    def tally(number: int) -> Part:
        ids, months = shares[number]
        return tally_close(Batch(last.as_of, *ids), months, keep_detail=False)

    return CloseDraft(scope, list(side_by_side(tally, len(shares))), buy_out=False)


def _notices() -> Iterator[str]:
    members = Member.objects.values_list("pool").annotate(
        Count("id"), Sum("dcq"), Sum("wbsv"), Sum("wbs_dth")
    )
    sums = {pool: tuple(figures) for pool, *figures in members}
    for pool in PoolNotice.objects.standing().select_related("seller", "notice").order_by("id"):
        if not 0 <= pool.adcq <= pool.max_adcq:
            yield f"Notice {pool}: the ADCQ of {pool.adcq} is outside 0 to {pool.max_adcq}."
        if sums.get(pool.pk) != (pool.customers, pool.dcq, pool.wbsv, pool.wbs_dth):
            yield f"Notice {pool}: its customers do not add up to it."
        if pool.base_adcq != adcq.adcq(pool.dcq):
            yield f"Notice {pool}: the base ADCQ of {pool.base_adcq} is not the sum of its DCQs, {pool.dcq}."
        if pool.max_adcq != adcq.max_adcq(pool.year_adcqs):
            yield f"Notice {pool}: the MAX ADCQ of {pool.max_adcq} is not the highest of its twelve ADCQs."
        due = pool.base_adcq
        if pool.balance is not None:
            due = rollover.adjusted_adcq(pool.base_adcq, pool.max_adcq, pool.balance, pool.days)
        if pool.adcq != due:
            yield f"Notice {pool}: the ADCQ of {pool.adcq} should be {due}."


def _ledger(draft: CloseDraft) -> Iterator[str]:
    yield from (problem.message for problem in draft.problems if problem.code != "close_order")
    for line in draft.lines if draft.complete else ():
        yield (
            f"Ledger {line.flow_month} {line.seller.code} {line.option} {line.kind}: {line.due_dth} Dth and "
            f"${line.due_amount} are due; {line.due_dth - line.dth} Dth and ${line.due_amount - line.amount} "
            "are posted."
        )


def _imbalances(draft: CloseDraft) -> Iterator[str]:
    """The figures that pages explain the ledger by. A buyout's volume has no other witness."""
    stored = {(each.flow_month, each.pool): each for each in Imbalance.objects.current()}
    found = {(each.flow_month, each.pool): each for each in draft.imbalances}
    for month, pool in sorted({*stored, *found}) if draft.complete else ():
        for name in IMBALANCE_FIGURES:
            kept, now = (getattr(side.get((month, pool)), name, 0) for side in (stored, found))
            if kept != now:
                whose = f"{month} {draft.sellers[pool.seller_id].code} {pool.option}"
                yield f"Imbalance {whose}: {name} is kept as {kept}, and works out as {now}."


def _fees(draft: CloseDraft) -> Iterator[str]:
    for fees in draft.fees():
        named = fees.head(MOST_FEES_NAMED).select("flow_month", "customer_id", "kind", "ccf", "amount")
        customers = Customer.objects.in_bulk(named["customer_id"].to_list())
        for month, customer, kind, ccf, amount in named.rows():
            yield (
                f"Fee {Month.from_key(month)} {customers[customer].account} {kind}: what is due differs from "
                f"what is posted by {from_units(ccf, GAS)} Ccf and ${from_units(amount, MONEY)}."
            )
        if fees.height > named.height:
            yield f"{fees.height - named.height:,} more fees differ."


def _conservation(draft: CloseDraft) -> Iterator[str]:
    taken: dict[Pool, Decimal] = defaultdict(Decimal)
    accounted: dict[Pool, Decimal] = defaultdict(Decimal)
    for each in draft.imbalances:
        taken[each.pool] += each.billed + each.unbilled + each.movement
    for notice in PoolNotice.objects.standing():
        accounted[notice.pool] += (
            notice.adcq if notice.month <= draft.month else notice.adjustment
        ) * notice.days
    settled = LedgerLine.objects.filter(kind__in=[ledger.WBS_PURCHASE, CASHOUT, ledger.BUYOUT])
    for seller, option, dth in settled.values_list("seller", "option").annotate(Sum("dth")):
        accounted[Pool(seller, option)] += dth
    for pool, balance in books.rollover_balances(draft.scope.as_of).items():
        taken[pool] += balance.opening
        accounted[pool] += balance.dth
    for pool in sorted({*taken, *accounted}):
        if taken[pool] != accounted[pool]:
            name = f"{draft.sellers[pool.seller_id].code} {pool.option}"
            yield f"Gas is not conserved for {name}: {taken[pool]} Dth taken, {accounted[pool]} settled."


def _storage(draft: CloseDraft) -> Iterator[str]:
    stored = [each for each in draft.imbalances if each.option == FUNCTIONAL_STORAGE]
    scheduled = {(each.seller_id, each.flow_month): each.closing_inventory for each in stored}
    kinds = [ledger.STORAGE_MOVEMENT, ledger.STORAGE_PURCHASE, ledger.STORAGE_SALE]
    lines = LedgerLine.objects.filter(kind__in=kinds).values_list("seller", "flow_month").annotate(Sum("dth"))
    posted = {(seller, month): dth for seller, month, dth in lines}
    opening = {
        each.seller_id: each.opening_inventory for each in stored if each.flow_month == draft.scope.months[0]
    }
    for seller in sorted({seller for seller, _ in (*scheduled, *posted)}):
        held = opening.get(seller, Decimal(0))
        for month in draft.scope.months:
            held += posted.get((seller, month), 0)
            if held != (expected := scheduled.get((seller, month), 0)):
                name = f"{draft.sellers[seller].code} at the end of {month}"
                yield f"Storage of {name}: the account holds {held} Dth, and {expected} are scheduled."
                break
