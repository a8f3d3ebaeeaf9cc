"""What each Seller would owe if it stopped today. It is our own estimate, and is never posted."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from balancing import books
from balancing.accounts.money import Account
from balancing.closing.prices import last_priced_month
from balancing.closing.rates import MonthRates
from balancing.forecasts.outlook import outlook
from balancing.models import Imbalance, PoolNotice
from balancing.rules import ledger
from balancing.rules.account import NOTHING
from balancing.runs.answers import cached_result
from sellers.month import Month
from sellers.refusal import Refusal
from sellers.tariff import Tariff
from sellers.terms import CASHOUT

WAITING = "The outlook is still being worked out."


@dataclass(frozen=True)
class ExposureItem:
    """Gas that is on no statement yet. `lacking` says why its Dth or its rate is not known."""

    label: str
    dth: Decimal | None
    rate: Decimal | None
    lacking: str = ""

    @property
    def value(self) -> Decimal | None:
        if self.dth is None or (self.dth and self.rate is None):
            return None
        return ledger.amount(self.dth, self.rate or NOTHING)


@dataclass(frozen=True)
class Exposure:
    balance: Decimal
    parts: list[ExposureItem]
    priced_in: Month | None  # the month whose prices make the cash-out rate

    @property
    def amount(self) -> Decimal | None:
        """The balance plus the value of the gas; None while any part cannot be valued."""
        values = [part.value for part in self.parts if part.value is not None]
        return self.balance + sum(values) if len(values) == len(self.parts) else None

    @property
    def lacking(self) -> list[str]:
        return list(dict.fromkeys(part.lacking for part in self.parts if part.value is None))

    @property
    def is_waiting(self) -> bool:
        """Whether a worker is still at the outlook."""
        return WAITING in self.lacking


def exposures(accounts: Iterable[Account], today: date) -> dict[int, Exposure]:
    """Each Seller's exposure, by its id.

    It shares the Outlook page's cached pass over the customers, and never waits for it.
    """
    tariff, open_from, last = Tariff(), books.next_close_month(), books.last_notice()
    rollover, adjustments, wbs = (defaultdict[int, Decimal](Decimal) for _ in range(3))
    for pool, balance in books.rollover_balances(tariff.as_of).items():
        rollover[pool.seller_id] += balance.dth
    unclosed = PoolNotice.objects.standing().filter(month__gte=open_from) if open_from else None
    for seller, month, adjustment, wbs_dth in (
        unclosed.values_list("seller", "month", "adjustment", "wbs_dth") if unclosed is not None else ()
    ):
        adjustments[seller] += adjustment * month.days
        wbs[seller] += wbs_dth
    imbalances, no_outlook = _unposted_imbalances(today)

    priced_in = last_priced_month(today)
    gas_rate, no_gas_rate = _latest_rate(CASHOUT, priced_in or Month.of(today), tariff)
    newest = max(Month.of(today), last.month) if last else Month.of(today)
    wbs_rate, no_wbs_rate = _latest_rate(ledger.WBS_PURCHASE, newest, tariff)

    def of(account: Account) -> Exposure:
        seller = account.seller.pk
        unposted = None if imbalances is None else imbalances.get(seller, NOTHING)
        parts = [
            ExposureItem("Rollover balance", rollover[seller], gas_rate, no_gas_rate),
            ExposureItem(
                "Rollover gas to be repaid in months not yet closed",
                adjustments[seller],
                gas_rate,
                no_gas_rate,
            ),
            ExposureItem("WBS gas, in notices not yet closed", wbs[seller], wbs_rate, no_wbs_rate),
            ExposureItem("Likely imbalances not yet posted", unposted, gas_rate, no_outlook or no_gas_rate),
        ]
        return Exposure(account.balance, parts, priced_in)

    return {account.seller.pk: of(account) for account in accounts}


def _unposted_imbalances(today: date) -> tuple[dict[int, Decimal] | None, str]:
    """The outlook's Dth less what closes have posted for the same months; or else None, and why."""
    try:
        estimates = cached_result(outlook, today=str(today))
    except Refusal as refusal:
        return None, f"The outlook cannot be worked out. {refusal.problems[0]}"
    if estimates is None:
        return None, WAITING
    unposted: dict[int, Decimal] = defaultdict(Decimal)
    for each in estimates:
        unposted[each.pool.seller_id] += each.dth
    posted = Imbalance.objects.current().filter(flow_month__in={each.month for each in estimates})
    for seller, dth in posted.values_list("seller", "dth"):
        unposted[seller] -= dth
    return unposted, ""


def _latest_rate(kind: str, month: Month, tariff: Tariff) -> tuple[Decimal | None, str]:
    """The rate, and what it lacks."""
    rates = MonthRates(month, tariff, estimate=True)
    rate = rates.of(kind)
    names = [problem.about.get("rate", "index price") for problem in rates.missing]
    return rate, f"There is no {' or '.join(names)} on file for {month.name} or earlier." if names else ""
