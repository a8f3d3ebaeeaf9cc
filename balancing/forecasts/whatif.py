"""Replays a Seller's plan year under another method or storage share. It stores nothing.

The real notices and closes are worked out again on overlaid facts, in the order that they happened and each
with the usage that was known at the time. So replaying with nothing changed gives back what happened.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import astuple, dataclass, field
from decimal import Decimal
from typing import Any

import polars as pl
from django.db.models import Q

from balancing import books
from balancing.closing.draft import CloseDraft
from balancing.closing.tally import tally_close
from balancing.drafts.draft import Draft
from balancing.drafts.scope import CLOSE, NOTICE, Request, Scope
from balancing.models import Close, Imbalance, LedgerLine, Notice, PoolNotice
from balancing.notices.draft import NoticeDraft
from balancing.notices.tally import tally_notice
from balancing.posted import Posted, Total
from balancing.rules import ledger
from balancing.rules.rollover import BALANCE_KINDS, Balance
from sellers import facts
from sellers.models import Enrollment
from sellers.month import Month, plan_months
from sellers.planning.batch import Batch, ranges
from sellers.planning.plans import Plans
from sellers.tariff import Overlay, Tariff
from sellers.terms import FUNCTIONAL_STORAGE, METHODS, ROLLOVER, Pool
from storage.planning import share_problems

NOTHING = Decimal(0)
POOL_KINDS = [kind for kind, charge in ledger.CHARGES.items() if charge.volume]
BOUGHT_OUT = Q(kind=ledger.BUYOUT) & ~Q(dth=0)


@dataclass
class Figures:
    adcq: int = 0
    delivered: int = 0
    carried: Decimal = NOTHING  # what it added to the rollover balance
    imbalance: Decimal = NOTHING
    wbs_gas: Decimal = NOTHING
    amount: Decimal = NOTHING

    def add(self, kind: str, dth: Decimal, amount: Decimal) -> None:
        self.imbalance += dth if kind in METHODS else 0
        self.wbs_gas += dth if kind == ledger.WBS_PURCHASE else 0
        self.carried += Balance().after_line(kind, dth).dth
        self.amount += amount

    def deliver(self, pool: PoolNotice) -> None:
        self.adcq += pool.adcq
        self.delivered += pool.adcq * pool.days
        self.carried += Balance().after_notice(pool.adjustment, pool.days).dth

    @classmethod
    def of_year(cls, months: dict[Month, "Figures"]) -> "Figures":
        sums: list[Any] = [sum(column) for column in zip(*map(astuple, months.values()), strict=True)]
        return cls(*sums)


@dataclass
class Comparison:
    actual: dict[Month, Figures] = field(default_factory=dict)
    what_if: dict[Month, Figures] = field(default_factory=dict)
    brought_in: Decimal = NOTHING  # the rollover balance that earlier plan years left
    missing: list[str] = field(default_factory=list)  # what would have blocked a real notice or close


def what_if(seller_id: int, plan_year: int, method: str = "", storage_share: str = "") -> Comparison:
    """Compares a Seller's months with what another method or share would have given.

    A blank method or share is as it was. Both sides leave out what is not worked out from a pool.
    """
    months = [month for month in books.closed_months() if month in plan_months(plan_year)]
    if not months:
        return Comparison()
    overlay = Overlay(
        months=tuple(months),
        methods={seller_id: method} if method else {},
        shares={"storage_share": Decimal(storage_share)} if storage_share else {},
        prices_as_of=facts.latest_change(),  # the other method may need rates that were entered later
    )
    replay = _Replay(seller_id, months, overlay)
    replay.run()
    actual = _by_month(
        months,
        PoolNotice.objects.standing().filter(seller=seller_id, month__in=months),
        LedgerLine.objects.filter(seller=seller_id, flow_month__in=months)
        # What a later year's close bought out is that year's doing, whichever month it went back to.
        .exclude(BOUGHT_OUT, close_month__gt=months[-1]),
    )
    replayed = _by_month(months, replay.pools, replay.lines)
    balances = replay.balances(facts.latest_change())
    left = sum((balance.dth for pool, balance in balances.items() if pool.seller_id == seller_id), NOTHING)
    return Comparison(actual, replayed, left - Figures.of_year(replayed).carried, sorted(replay.missing))


def _by_month(
    months: list[Month], pools: Iterable[PoolNotice], lines: Iterable[LedgerLine]
) -> dict[Month, Figures]:
    figures = {month: Figures() for month in months}
    for pool in pools:
        if pool.month in figures:
            figures[pool.month].deliver(pool)
    for line in lines:
        if line.flow_month in figures and line.kind in POOL_KINDS:
            figures[line.flow_month].add(line.kind, line.dth, line.amount)
    return figures


class _Replay(Posted):
    """One Seller's books in memory: what was posted for earlier months, then what the drafts would post."""

    def __init__(self, seller: int, months: list[Month], overlay: Overlay) -> None:
        self.seller, self.months, self.overlay = seller, months, overlay
        self.pools = list(PoolNotice.objects.standing().filter(seller=seller, month__lt=months[0]))
        self.lines: list[LedgerLine] = []
        self.worked_out: dict[Month, dict[Pool, Imbalance]] = {}
        self.missing: set[str] = set()
        self._ranges = ranges()

    def notices(self, month: Month) -> dict[Pool, PoolNotice]:
        return {each.pool: each for each in self.pools if each.month == month}

    def totals(self, flow_month: Month) -> dict[tuple[Pool, str], Total]:
        totals: dict[tuple[Pool, str], Total] = defaultdict(Total)
        for line in self.lines:
            if line.flow_month == flow_month:
                dth, amount = totals[line.pool, line.kind]
                totals[line.pool, line.kind] = Total(dth + line.dth, amount + line.amount)
        return dict(totals)

    def buyouts(self, close_month: Month) -> list[tuple[Month, Pool, Decimal]]:
        own = (line for line in self.lines if line.close_month == close_month and line.kind == ledger.BUYOUT)
        return [(line.flow_month, line.pool, line.dth) for line in own if line.dth]

    def imbalances(self, flow_month: Month) -> dict[Pool, Imbalance]:
        if flow_month in self.worked_out:
            return self.worked_out[flow_month]
        everyone = super().imbalances(flow_month).items()
        return {pool: each for pool, each in everyone if pool.seller_id == self.seller}

    def last_under_rollover(self, pool: Pool, up_to: Month) -> Month | None:
        lines = (each for each in self.pools if each.pool == pool and each.method == ROLLOVER)
        return max((each.month for each in lines if each.month <= up_to), default=None)

    def balance_lines(self) -> Iterable[tuple[Pool, str, Decimal]]:
        return ((line.pool, line.kind, line.dth) for line in self.lines)

    def adjustments(self) -> Iterable[tuple[Pool, Month, int]]:
        return ((each.pool, each.month, each.adjustment) for each in self.pools)

    def balances(self, as_of: int, *, without: Month | None = None) -> dict[Pool, Balance]:
        everyone = super().balances(as_of, without=without).items()
        return defaultdict(Balance, {pool: each for pool, each in everyone if pool.seller_id == self.seller})

    def run(self) -> None:
        self._check_shares()
        events: list[Notice | Close] = [
            *Notice.objects.standing().filter(month__in=self.months),
            *Close.objects.order_by("id"),
        ]
        for event in sorted(events, key=lambda each: each.at):
            if isinstance(event, Notice):
                self._notice(event)
            else:
                self._close(event)

    def _check_shares(self) -> None:
        """Refuses shares that do not fit.

        Another Seller's Functional Storage customers would have blocked the notice too.
        """
        stored = PoolNotice.objects.standing().filter(month__in=self.months, option=FUNCTIONAL_STORAGE)
        plans = Plans(Tariff(overlay=self.overlay))
        for month in set(stored.values_list("month", flat=True)):
            self.missing |= {each.message for each in share_problems(plans, month)}

    def _notice(self, notice: Notice) -> None:
        scope = self._scope(Request(NOTICE, notice.month, notice.month.start), notice.as_of, [notice.month])
        parts = [tally_notice(batch, notice.month) for batch in self._batches(notice.as_of)]
        for part in parts:
            part.notice_pools = part.notice_pools.filter(seller_id=self.seller)
        draft = NoticeDraft(scope, parts, posted=self)
        self.pools += draft.pools
        self._note_missing(draft)

    def _close(self, close: Close) -> None:
        self.lines += LedgerLine.objects.filter(
            imbalance__reckoning__close=close,
            seller=self.seller,
            flow_month__lt=self.months[0],
            kind__in=BALANCE_KINDS,
        ).exclude(BOUGHT_OUT, close_month__in=self.months)  # the replay makes those itself
        reckoned = close.reckonings.filter(flow_month__in=self.months).order_by("flow_month")
        if not (months := list(reckoned.values_list("flow_month", flat=True))):
            return
        scope = self._scope(Request(CLOSE, close.month, close.month.end), close.as_of, months)
        parts = [
            tally_close(batch, months, keep_detail=False, fees_stand=months)
            for batch in self._batches(close.as_of)
        ]
        for part in parts:
            part.close_pools = part.close_pools.filter(seller_id=self.seller)
        draft = CloseDraft(scope, parts, buy_out=close.month in months, posted=self)
        self.lines += draft.lines
        self.worked_out |= {flow.month: flow.imbalances for flow in draft.flow_months}
        self._note_missing(draft)

    def _scope(self, request: Request, as_of: int, months: list[Month]) -> Scope:
        return Scope(request, as_of, 0, months, self._ranges, overlay=self.overlay)

    def _batches(self, as_of: int) -> Iterable[Batch]:
        """Those with customers that the Seller has ever had, narrowed to them."""
        customers = facts.read(Enrollment, as_of, ("customer_id",), seller_id=self.seller).unique()
        for low, high in self._ranges:
            own = customers.filter(pl.col("customer_id").is_between(low, high, closed="left"))
            if own.height:
                yield Batch(as_of, low, high, own["customer_id"], self.overlay)

    def _note_missing(self, draft: Draft) -> None:
        self.missing |= {problem.message for problem in draft.missing}
