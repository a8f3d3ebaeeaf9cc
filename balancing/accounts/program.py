"""The whole program in sums: by Seller, month and kind. It reads pools and statements, never customers."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import Sum

from balancing import books
from balancing.accounts.money import accounts
from balancing.models import Document, Imbalance, LedgerLine, PoolNotice
from sellers import facts
from sellers.exact import r1
from sellers.models import Normal, Seller
from sellers.month import Month
from sellers.planning.profiles import actual_hdd
from sellers.rules.degree_days import COMMON_YEAR


def percent(imbalance: Decimal | None, used: Decimal | None) -> Decimal | None:
    return r1(100 * Fraction(imbalance) / Fraction(used)) if imbalance is not None and used else None


@dataclass(frozen=True)
class SellerSums:
    seller: Seller
    customers: int | None  # in the latest notice
    adcq: int | None
    used: Decimal | None  # Dth, over the months
    imbalance: Decimal | None
    billed: Decimal | None  # the current statements of those months' closes
    balance: Decimal  # today
    overdue: Decimal

    @property
    def share(self) -> Decimal | None:
        return percent(self.imbalance, self.used)


@dataclass(frozen=True)
class MonthSums:
    month: Month
    used: Decimal
    imbalance: Decimal
    hdd: Decimal | None  # None unless every day has weather
    normal_hdd: Decimal | None

    @property
    def share(self) -> Decimal | None:
        return percent(self.imbalance, self.used)

    @property
    def above_normal(self) -> Decimal | None:
        return None if self.hdd is None or self.normal_hdd is None else self.hdd - self.normal_hdd


def by_seller(first: Month, last: Month, today: date) -> list[SellerSums]:
    """The Sellers with anything to show, the one with the most customers first."""
    pools = PoolNotice.objects.filter(notice=books.last_notice()).values_list("seller")
    noticed = {seller: sums for seller, *sums in pools.annotate(Sum("customers"), Sum("adcq"))}
    gas = _gas("seller", first, last)
    statements = Document.objects.statements().filter(month__range=(first, last))
    billed = dict(statements.values_list("seller").annotate(Sum("amount")))
    rows = []
    for pk, account in accounts(today).items():
        if pk in noticed or pk in gas or pk in billed or account.balance:
            (customers, adcq), (used, imbalance) = noticed.get(pk, (None, None)), gas.get(pk, (None, None))
            money = billed.get(pk), account.balance, account.overdue
            rows.append(SellerSums(account.seller, customers, adcq, used, imbalance, *money))
    return sorted(rows, key=lambda row: (-(row.customers or 0), row.seller.code))


def by_month(first: Month, last: Month) -> list[MonthSums]:
    """Each closed month as it was last trued up, oldest first."""
    gas = _gas("flow_month", first, last)
    if not gas:
        return []
    hdd = actual_hdd(min(gas), max(gas), facts.latest_change())
    normals = dict(Normal.objects.values_list("month", "hdd"))

    def normal(month: Month) -> Decimal | None:
        """The month's normal degree days, with one day more in a leap February."""
        if month.number not in normals:
            return None
        return r1(Fraction(normals[month.number]) * month.days / Month(COMMON_YEAR, month.number).days)

    return [MonthSums(month, *gas[month], hdd.get(month), normal(month)) for month in sorted(gas)]


def by_kind(first: Month, last: Month, seller: Seller | None) -> Iterable[tuple[Any, ...]]:
    """The `totals` report: the ledger's lines of those closes, added up for each Seller and kind."""
    lines = LedgerLine.objects.filter(close_month__range=(first, last))
    if seller:
        lines = lines.filter(seller=seller)
    return sorted(lines.values_list("seller__code", "kind").annotate(Sum("dth"), Sum("amount")))


def _gas(by: str, first: Month, last: Month) -> dict[Any, tuple[Decimal, Decimal]]:
    """The Dth used, whether billed yet or not, and the imbalance."""
    pools = Imbalance.objects.current().filter(flow_month__range=(first, last)).values_list(by)
    sums = pools.annotate(Sum("billed"), Sum("unbilled"), Sum("dth"))
    return {key: (billed + unbilled, imbalance) for key, billed, unbilled, imbalance in sums}
