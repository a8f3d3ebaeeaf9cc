"""Works every closed month out again, for every customer, and compares that with what is posted."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby, product
from operator import attrgetter

from django.db.models import Sum

from balancing import books
from balancing.closing.draft import CloseDraft
from balancing.closing.tally import tally_close
from balancing.drafts.batch_result import BatchResult
from balancing.drafts.scope import CLOSE, Request, Scope
from balancing.models import Close, Imbalance, LedgerLine, PoolNotice
from balancing.rules import ledger
from balancing.verify.findings import Finding
from sellers.exact import GAS, MONEY, from_units
from sellers.models import Customer
from sellers.month import Month
from sellers.planning.batch import Batch, map_in_threads, ranges
from sellers.terms import CASHOUT, FUNCTIONAL_STORAGE, Pool

MOST_FEES_NAMED = 1000
IMBALANCE_FIGURES = ("customers", "billed", "unbilled", "movement", "wbs_gas", "base_adcq", "dth", "buyout")


def differences(last: Close, closed: list[Month]) -> Iterator[Finding]:
    draft = _recompute(last, closed)
    for check in (_ledger, _imbalances, _fees, _conservation, _storage):
        yield from check(draft)


def _recompute(last: Close, closed: list[Month]) -> CloseDraft:
    scope = Scope(Request(CLOSE, last.month, last.month.end), last.as_of, 0, closed, ranges())
    # A plan year at a time, so that memory does not grow with the age of the books.
    years = [list(months) for _, months in groupby(closed, attrgetter("plan_year"))]
    shares = list(product(scope.batches, years))

    def tally(number: int) -> BatchResult:
        ids, months = shares[number]
        return tally_close(Batch(last.as_of, *ids), months, keep_detail=False)

    return CloseDraft(scope, list(map_in_threads(tally, len(shares))), buy_out=False)


def _ledger(draft: CloseDraft) -> Iterator[Finding]:
    yield from (Finding(problem.message) for problem in draft.problems if problem.code != "close_order")
    for line in draft.lines if draft.complete else ():
        yield Finding(
            f"Ledger {line.flow_month} {line.seller.code} {line.option} {line.kind}: {line.due_dth} Dth and "
            f"${line.due_amount} are due; {line.due_dth - line.dth} Dth and ${line.due_amount - line.amount} "
            "are posted.",
            line.flow_month,
        )


def _imbalances(draft: CloseDraft) -> Iterator[Finding]:
    """The figures that pages explain the ledger by. A buyout's volume has no other witness."""
    stored = {(each.flow_month, each.pool): each for each in Imbalance.objects.current()}
    fresh = {(each.flow_month, each.pool): each for each in draft.imbalances}
    for month, pool in sorted({*stored, *fresh}) if draft.complete else ():
        for name in IMBALANCE_FIGURES:
            was, now = (getattr(side.get((month, pool)), name, 0) for side in (stored, fresh))
            if was != now:
                whose = f"{month} {draft.sellers[pool.seller_id].code} {pool.option}"
                yield Finding(f"Imbalance {whose}: {name} is stored as {was}, and works out as {now}.", month)


def _fees(draft: CloseDraft) -> Iterator[Finding]:
    for fees in draft.fees():
        named = fees.head(MOST_FEES_NAMED).select("flow_month", "customer_id", "kind", "ccf", "amount")
        customers = Customer.objects.in_bulk(named["customer_id"].to_list())
        for month, customer, kind, ccf, amount in named.rows():
            yield Finding(
                f"Fee {Month.from_key(month)} {customers[customer].account} {kind}: what is due differs from "
                f"what is posted by {from_units(ccf, GAS)} Ccf and ${from_units(amount, MONEY)}.",
                Month.from_key(month),
            )
        if fees.height > named.height:
            first = Month.from_key(fees["flow_month"].sort()[0])
            yield Finding(f"{fees.height - named.height:,} more fees differ.", first)


def _conservation(draft: CloseDraft) -> Iterator[Finding]:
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
            yield Finding(
                f"Gas is not conserved for {name}: {taken[pool]} Dth taken, {accounted[pool]} settled.",
                draft.scope.months[0],
            )


def _storage(draft: CloseDraft) -> Iterator[Finding]:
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
                yield Finding(
                    f"Storage of {name}: the account holds {held} Dth, and {expected} are scheduled.", month
                )
                break
