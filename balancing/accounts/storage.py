"""A Seller's Functional Storage account, and its progress through the WBSV."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

import polars as pl
from django.db.models import Sum

from balancing import books
from balancing.models import Imbalance, LedgerLine, Member, PoolNotice
from balancing.rules.ledger import STORAGE_MOVEMENT, STORAGE_PURCHASE, STORAGE_SALE
from sellers.db import frames
from sellers.exact import GAS, from_units
from sellers.models import Seller
from sellers.month import Month, winter_months
from sellers.terms import FUNCTIONAL_STORAGE, WBS

NOTHING = Decimal(0)


@dataclass(frozen=True)
class StorageMonth:
    month: Month
    opening: Decimal
    bought: Decimal
    sold: Decimal
    injected: Decimal
    withdrawn: Decimal

    @property
    def closing(self) -> Decimal:
        return self.opening + self.bought - self.sold + self.injected - self.withdrawn


def storage_account(seller: Seller) -> list[StorageMonth]:
    """A Seller's stored gas by flow month, true-ups included.

    Only the very first opening is not from the ledger.
    """
    kinds = [STORAGE_PURCHASE, STORAGE_SALE, STORAGE_MOVEMENT]
    lines = LedgerLine.objects.filter(seller=seller, kind__in=kinds).values_list("flow_month", "kind")
    posted = {(month, kind): dth for month, kind, dth in lines.annotate(Sum("dth"))}
    pool = Imbalance.objects.current().filter(seller=seller, option=FUNCTIONAL_STORAGE)
    openings = dict(pool.values_list("flow_month", "opening_inventory"))
    first = books.first_month()
    held, account = openings.get(first, NOTHING) if first else NOTHING, []
    for month in sorted({*openings, *(month for month, _ in posted)}):
        bought, sold, moved = (posted.get((month, kind), NOTHING) for kind in kinds)
        account.append(
            StorageMonth(month, held, bought, abs(sold), max(moved, NOTHING), max(-moved, NOTHING))
        )
        held = account[-1].closing
    return account


@dataclass(frozen=True)
class WbsYear:
    """A Seller's WBS gas through one plan year.

    WBSV − before_books − joined + left + redetermined = bought + remaining, exactly.
    """

    plan_year: int
    wbsv: Decimal  # by the latest notice: the whole winter's gas of its customers
    bought: Decimal  # in closed months
    remaining: Decimal  # as noticed, or for later months as today's customers are allocated
    before_books: Decimal = NOTHING  # in the WBSV, for winter months before the first notice
    joined: Decimal = NOTHING  # in the WBSV, for months in which the customer was not in the pool
    left: Decimal = NOTHING  # noticed for customers who are no longer in it
    redetermined: Decimal = NOTHING  # noticed on earlier profiles, less what today's give those months

    @property
    def winter(self) -> Decimal:
        return self.bought + self.remaining

    @property
    def differences(self) -> list[tuple[str, Decimal]]:
        """What leads from the WBSV to the winter's gas, with its sign."""
        terms = {
            "Months before the first notice": -self.before_books,
            "Gas for months before a customer joined": -self.joined,
            "Gas of customers who have since left": self.left,
            "Recalculated profiles: notices issued on the old ones": self.redetermined,
        }
        return [(label, dth) for label, dth in terms.items() if dth]


def wbs_year(seller: Seller) -> WbsYear | None:
    """The latest notice's plan year."""
    last, first, open_from = books.last_notice(), books.first_month(), books.next_close_month()
    if last is None or first is None or open_from is None:
        return None
    winter = winter_months(last.month.plan_year)
    pools = PoolNotice.objects.standing().filter(seller=seller, option=WBS)
    noticed = {pool.month: pool for pool in pools.filter(month__in=winter)}
    latest = pools.filter(month=last.month).first()
    if latest is None and not noticed:
        return None
    daily = {month: f"profile__wbs_allocation__{month.column('wbs')}" for month in winter}
    today = _members(latest, *daily.values())
    units: Counter[str] = Counter()
    for month in winter:
        allocated = today.select("customer_id", allocated=pl.col(daily[month]) * month.days)
        if month < first or month > last.month:
            units["before_books" if month < first else "later"] += int(allocated["allocated"].sum())
        elif month < last.month:
            units.update(_moved(allocated, _members(noticed.get(month), "wbs_dth")))
    dth = {name: from_units(each, GAS) for name, each in units.items()}
    bought = sum((pool.wbs_dth for month, pool in noticed.items() if month < open_from), NOTHING)
    unclosed = sum((pool.wbs_dth for month, pool in noticed.items() if month >= open_from), NOTHING)
    remaining = unclosed + dth.pop("later", NOTHING)
    return WbsYear(last.month.plan_year, latest.wbsv if latest else NOTHING, bought, remaining, **dth)


def _members(pool: PoolNotice | None, *columns: str) -> pl.DataFrame:
    return frames.gather(pool.members.all() if pool else Member.objects.none(), "customer_id", *columns)


def _moved(today: pl.DataFrame, noticed: pl.DataFrame) -> dict[str, int]:
    """How a month's noticed gas differs from what today's customers are allocated for it."""
    now, then = pl.col("allocated"), pl.col("wbs_dth")
    return (
        today.join(noticed, on="customer_id", how="full")
        .select(
            joined=now.filter(then.is_null()).sum(),
            left=then.filter(now.is_null()).sum(),
            redetermined=(then - now).sum(),
        )
        .row(0, named=True)
    )
