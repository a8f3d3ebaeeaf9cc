"""A Seller's Functional Storage account, and its progress through the WBSV."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Sum

from balancing import books
from balancing.models import Imbalance, LedgerLine, PoolNotice
from balancing.rules.ledger import STORAGE_MOVEMENT, STORAGE_PURCHASE, STORAGE_SALE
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
    """By flow month, true-ups included. Only the very first opening is not from the ledger."""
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
    plan_year: int
    wbsv: Decimal  # by the latest notice
    bought: Decimal  # in closed months
    remaining: Decimal  # as noticed, or for later months as today's customers are allocated


def wbs_year(seller: Seller) -> WbsYear | None:
    """The latest notice's plan year. Bought and remaining differ from the WBSV by the customers who moved."""
    last, open_from = books.last_notice(), books.next_close_month()
    if last is None or open_from is None:
        return None
    winter = winter_months(last.month.plan_year)
    pools = PoolNotice.objects.standing().filter(seller=seller, option=WBS)
    noticed = dict(pools.filter(month__in=winter).values_list("month", "wbs_dth"))
    latest = pools.filter(month=last.month).first()
    if latest is None and not noticed:
        return None
    remaining = sum((dth for month, dth in noticed.items() if month >= open_from), NOTHING)
    later = [month for month in winter if month > last.month]
    if latest and later:
        daily = latest.members.aggregate(
            **{str(m.key): Sum(f"profile__wbs_allocation__{m.column('wbs')}") for m in later}
        )
        remaining += sum(daily[str(month.key)] * month.days for month in later)
    bought = sum((dth for month, dth in noticed.items() if month < open_from), NOTHING)
    return WbsYear(last.month.plan_year, latest.wbsv if latest else NOTHING, bought, remaining)
