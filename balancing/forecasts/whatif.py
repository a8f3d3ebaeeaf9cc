"""Replays a Seller's plan year under another method or storage share. It stores nothing.

Notices and closes are taken in the order that they happened, each with the usage that was known at the time,
so replaying with nothing changed gives back what happened.
"""

from collections import defaultdict
from dataclasses import astuple, dataclass, field
from decimal import Decimal
from functools import cache, partial
from typing import Any

from balancing.closing.due import imbalance_of, volumes
from balancing.closing.prices import daily_highs
from balancing.forecasts.reshare import Reshare
from balancing.models import Close, Imbalance, LedgerLine, OpeningBalance, PoolNotice
from balancing.rules import cashout, ledger, rollover
from sellers.month import Month, plan_months
from sellers.tariff import Tariff, missing_rate
from sellers.terms import METHODS, ROLLOVER

NOTHING = Decimal(0)
Volumes = dict[tuple[Month, str, str], Decimal]  # Dth by flow month, option and kind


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
        self.carried += dth if kind == ROLLOVER else -dth if kind == ledger.BUYOUT else 0
        self.amount += amount

    def deliver(self, pool: PoolNotice) -> None:
        self.adcq += pool.adcq
        self.delivered += pool.adcq * pool.days
        self.carried -= (pool.adcq - pool.base_adcq) * pool.days

    @classmethod
    def of_year(cls, months: dict[Month, "Figures"]) -> "Figures":
        sums: list[Any] = [sum(column) for column in zip(*map(astuple, months.values()), strict=True)]
        return cls(*sums)


@dataclass
class Comparison:
    actual: dict[Month, Figures] = field(default_factory=dict)
    what_if: dict[Month, Figures] = field(default_factory=dict)
    brought_in: Decimal = NOTHING  # the rollover balance that earlier plan years left
    missing: list[str] = field(default_factory=list)  # rates without which the what-if cannot be priced


def what_if(seller_id: int, plan_year: int, method: str = "", storage_share: str = "") -> Comparison:
    """A blank method or share is as it was."""
    months = list(
        Close.objects.filter(month__in=plan_months(plan_year))
        .order_by("month")
        .values_list("month", flat=True)
    )
    found = Comparison({month: Figures() for month in months}, {month: Figures() for month in months})
    if not months:
        return found
    replay = _Replay(
        seller_id, months, method, Reshare(plan_year, Decimal(storage_share)) if storage_share else None
    )
    for pool in replay.notices:
        found.actual[pool.month].deliver(pool)
    for line in LedgerLine.objects.filter(seller=seller_id, flow_month__in=months).exclude(
        kind=ledger.ADJUSTMENT
    ):
        found.actual[line.flow_month].add(line.kind, line.dth, line.amount)

    replay.run()
    for pool in replay.notices:
        found.what_if[pool.month].deliver(pool)
    rate = cache(partial(_rate, tariff=Tariff(), missing=found.missing))
    for (month, _, kind), dth in replay.due.items():
        price = rate(kind, month) if dth and kind not in ledger.GAS_ONLY else None
        found.what_if[month].add(kind, dth, NOTHING if price is None else ledger.amount(dth, price))
    carried = sum(each.carried for each in found.what_if.values())
    found.brought_in = sum(replay.balances.values(), NOTHING) - carried
    found.missing = sorted(set(found.missing))
    return found


class _Replay:
    """Changes its own copies of the notices and imbalances, and never saves them."""

    def __init__(self, seller: int, months: list[Month], method: str, reshare: Reshare | None) -> None:
        self.seller, self.months, self.method, self.reshare = seller, months, method, reshare
        pools = PoolNotice.objects.standing().filter(seller=seller).select_related("notice")
        self.notices = list(pools.filter(month__in=months))
        self.due: Volumes = {}
        self.balances: dict[str, Decimal] = defaultdict(Decimal)
        for opening in OpeningBalance.objects.filter(seller=seller):
            self.balances[opening.option] += opening.dth
        for pool in pools.filter(month__lt=months[0]):
            self.balances[pool.option] -= pool.adjustment * pool.days

    def run(self) -> None:
        closes = Close.objects.order_by("month")
        events = [(pool.notice.at, pool) for pool in self.notices] + [(close.at, close) for close in closes]
        for _, event in sorted(events, key=lambda each: each[0]):
            if isinstance(event, PoolNotice):
                self._notice(event)
            else:
                self._close(event)

    def _notice(self, pool: PoolNotice) -> None:
        if self.reshare:
            self.reshare.notice(pool)
        pool.adcq = pool.base_adcq
        if (self.method or pool.method) == ROLLOVER:
            pool.adcq = rollover.adjusted_adcq(
                pool.base_adcq, pool.max_adcq, self.balances[pool.option], pool.days
            )
            self.balances[pool.option] -= (pool.adcq - pool.base_adcq) * pool.days

    def _close(self, close: Close) -> None:
        earlier_years = LedgerLine.objects.filter(
            seller=self.seller, close_month=close.month, flow_month__lt=self.months[0]
        )
        for line in earlier_years.filter(kind__in=[ROLLOVER, ledger.BUYOUT]):
            self.balances[line.option] += line.dth if line.kind == ROLLOVER else -line.dth
        worked = Imbalance.objects.filter(
            reckoning__close=close, seller=self.seller, flow_month__in=self.months
        )
        pools = list(worked.order_by("id"))
        for figures in pools:
            self._post(figures)
        if close.month in self.months:
            own = {figures.option: figures for figures in pools if figures.flow_month == close.month}
            for option, balance in self.balances.items():
                if option not in own or rollover.is_bought_out(own[option].method, own[option].customers):
                    self.due[close.month, option, ledger.BUYOUT], self.balances[option] = balance, NOTHING

    def _post(self, figures: Imbalance) -> None:
        month, option = figures.flow_month, figures.option
        figures.method = self.method or figures.method
        if self.reshare:
            self.reshare.storage(figures)
        for pool in self.notices:
            if pool.pk == figures.notice_id:
                figures.base_adcq, figures.wbs_gas = pool.base_adcq, pool.wbs_dth
        figures.dth = imbalance_of(figures)
        due = dict.fromkeys(METHODS, NOTHING) | volumes(figures)
        self.balances[option] += due[ROLLOVER] - self.due.get((month, option, ROLLOVER), NOTHING)
        self.due |= {(month, option, kind): dth for kind, dth in due.items() if kind != ledger.BUYOUT}


def _rate(kind: str, month: Month, tariff: Tariff, missing: list[str]) -> Decimal | None:
    def entered(name: str) -> Decimal | None:
        value = tariff.rate(name, month)
        if value is None:
            missing.append(missing_rate(name, month).message)
        return value

    if kind not in ledger.AT_CASHOUT_RATE:
        return entered(ledger.AT_ENTERED_RATE[kind])
    wacot, fuel_loss, highs = entered("wacot"), entered("fuel_loss"), daily_highs(month, tariff.as_of)
    if not highs:
        missing.append(f"There is no price for {month}.")
    found = cashout.rate_from(highs, wacot, fuel_loss)
    return found.rate if found else None
