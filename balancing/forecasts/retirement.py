"""What a Seller's retirement would bring: the sale of its gas in storage, and the buyout of its balances.

Both follow the close's own rules. They are estimates, at the latest rates, and are never posted.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

import polars as pl

from balancing import books
from balancing.closing.prices import last_priced_month
from balancing.closing.rates import MonthRates
from balancing.forecasts.outlook import outlook
from balancing.models import Imbalance, PoolNotice
from balancing.rules import imbalance, ledger
from balancing.runs.answers import cached_result
from sellers.enrolling import KEY
from sellers.exact import GAS, from_units
from sellers.models import Seller
from sellers.month import Month
from sellers.planning.batch import FEW, Batch
from sellers.planning.plans import Plans
from sellers.planning.profiles import Profiles
from sellers.refusal import Problem, Refusal
from sellers.retiring import Proposal
from sellers.tariff import Tariff
from sellers.terms import CASHOUT, FUNCTIONAL_STORAGE, ROLLOVER
from storage.planning import OptionPlans

NOTHING = Decimal(0)
STORAGE_CHARGES = (ledger.STORAGE_SALE, ledger.DTRS, ledger.STORAGE_PURCHASE, ledger.DTRP)


@dataclass(frozen=True)
class Line:
    seller: Seller
    month: Month
    option_name: str
    kind: str
    dth: Decimal
    rate: Decimal | None
    parts: dict[str, Decimal] = field(default_factory=dict)  # what a buyout's Dth are made of

    @property
    def label(self) -> str:
        return ledger.KINDS[self.kind]

    @property
    def amount(self) -> Decimal | None:
        return None if self.rate is None else ledger.amount(self.dth, self.rate)


class Settlement:
    """What a Seller's retirement would leave to settle.

    `lacking` says why something is left out, and `is_waiting` that a worker is still at the outlook.
    """

    def __init__(self, proposal: Proposal, today: date) -> None:
        self.proposal, self.today, self.tariff = proposal, today, Tariff()
        self.lacking: list[Problem] = []
        self.is_waiting = False
        self.lines: list[Line] = []
        first, open_from = books.first_month(), books.next_close_month()
        self.close_month = max(proposal.month, open_from or proposal.month)
        if first and proposal.month >= first:
            self.lines += self._storage()
        self.lines += self._imbalances()
        self.lines.sort(key=lambda line: line.seller == proposal.seller)  # its own stand above their total
        self.lacking = list(dict.fromkeys(self.lacking))

    @property
    def amount(self) -> Decimal | None:
        """What the retiring Seller would owe on these lines; None while any part is not known."""
        amounts = [line.amount for line in self.lines if line.seller == self.proposal.seller]
        if self.lacking or self.is_waiting or None in amounts:
            return None
        return sum(filter(None, amounts), NOTHING)

    def _line(self, seller: Seller, month: Month, option: str, kind: str, dth: Decimal) -> Line:
        priced_in = month
        if kind in ledger.AT_CASHOUT_RATE:
            priced_in = min(month, last_priced_month(self.today) or month)
        rates = MonthRates(priced_in, self.tariff, estimate=True)
        rate = rates.of(kind)
        self.lacking += rates.missing
        return Line(seller, month, self.tariff.option_name(option, month), kind, dth, rate)

    def _storage(self) -> Iterator[Line]:
        proposal, month = self.proposal, self.proposal.month
        transfers = self._transfers()
        if transfers is None:
            return
        moved = proposal.moves.filter(from_month=month.key)
        sides = [(proposal.seller, transfers)]
        if proposal.to:  # not for customers who were going to it anyway
            sides.append((proposal.to, transfers.join(moved, on="customer_id", how="semi")))
        for seller, rows in sides:
            for kind in STORAGE_CHARGES:
                units = rows.filter(seller_id=seller.pk)[ledger.CHARGES[kind].customer_figure].sum()
                if units:
                    yield self._line(seller, month, FUNCTIONAL_STORAGE, kind, from_units(int(units), GAS))

    def _transfers(self) -> pl.DataFrame | None:
        """The transfers of the Seller's Functional Storage customers, as the close would find them."""
        proposal, plans, parts = self.proposal, Plans(self.tariff), []
        stored = proposal.enrollments.filter(seller_id=proposal.seller.pk, option=FUNCTIONAL_STORAGE)
        customers = stored.select("customer_id").unique().sort("customer_id")
        if customers.is_empty():
            return None
        if problems := plans.of(proposal.month).problems:
            self.lacking += problems
            return None
        after = proposal.enrollments.update(proposal.moves, on=KEY, how="full", include_nulls=True)
        for some in customers.iter_slices(FEW):
            batch = _Moved(self.tariff.as_of, some.to_series(), after.join(some, on="customer_id"))
            options = OptionPlans(Profiles(batch, plans, ()))
            parts.append(options.transfers(proposal.month))
            if options.profiles.problems:
                self.lacking += options.profiles.problems
                return None
        return pl.concat(parts)

    def _imbalances(self) -> Iterator[Line]:
        """The buyouts, and the cash-out of gas that is noticed for a month with no customers."""
        seller, month = self.proposal.seller, self.proposal.month
        parts: dict[str, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
        for pool, balance in books.rollover_balances(self.tariff.as_of).items():
            if pool.seller_id == seller.pk:
                parts[pool.option]["Rollover balance now"] = balance.dth
        stored = Imbalance.objects.current().filter(seller=seller).values_list("flow_month", "option", "dth")
        posted = {(flow_month, option): dth for flow_month, option, dth in stored}
        notices = PoolNotice.objects.standing().filter(seller=seller).order_by("month", "option")
        if notices.filter(method=ROLLOVER).exists():
            for flow_month, option, dth in self._likely_rollovers():
                unposted = dth - posted.get((flow_month, option), NOTHING)
                parts[option]["Likely imbalances not yet posted"] += unposted
        for notice in notices.filter(month__gte=month):
            unused = imbalance.imbalance(
                billed=NOTHING,
                unbilled=NOTHING,
                movement=NOTHING,
                wbs_gas=notice.wbs_dth,
                base_adcq=notice.base_adcq,
                days=notice.days,
            ) - posted.get((notice.month, notice.option), NOTHING)
            if notice.method == ROLLOVER:
                parts[notice.option]["Gas in notices for months with no customers"] += unused
            elif unused:
                yield self._line(seller, notice.month, notice.option, CASHOUT, unused)
        for option, of_pool in sorted(parts.items()):
            if dth := sum(of_pool.values(), NOTHING):
                named = {label: part for label, part in of_pool.items() if part}
                yield replace(self._line(seller, self.close_month, option, ledger.BUYOUT, dth), parts=named)

    def _likely_rollovers(self) -> Iterator[tuple[Month, str, Decimal]]:
        try:
            estimates = cached_result(outlook, today=str(self.today))
        except Refusal as refusal:
            self.lacking += refusal.problems
            return
        self.is_waiting = estimates is None
        for each in estimates or ():
            is_own = each.pool.seller_id == self.proposal.seller.pk
            if is_own and each.method == ROLLOVER and each.month < self.proposal.month:
                yield each.month, each.pool.option, each.dth


class _Moved(Batch):
    """A few customers, with the enrollments that the retirement would leave them."""

    def __init__(self, as_of: int, customers: pl.Series, enrollments: pl.DataFrame) -> None:
        super().__init__(as_of, customers[0], customers[-1] + 1, customers)
        self._enrollments = enrollments
