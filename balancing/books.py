"""Where the books stand. Balances are derived, never stored."""

from collections import defaultdict
from dataclasses import asdict
from decimal import Decimal

from django.db.models import F, Max, Min, Sum

from balancing.models import Close, LedgerLine, Notice, OpeningBalance, PoolNotice
from balancing.rules.ledger import BUYOUT
from balancing.rules.rollover import Balance
from sellers import facts
from sellers.models import Act
from sellers.month import Month
from sellers.terms import ROLLOVER, Pool


def last_act() -> int:
    return Act.objects.filter(on_books=True).aggregate(last=Max("id", default=0))["last"]


def first_month() -> Month | None:
    return Notice.objects.aggregate(first=Min("month"))["first"]


def last_notice() -> Notice | None:
    return Notice.objects.order_by("month", "version").last()


def last_close() -> Close | None:
    return Close.objects.order_by("month").last()


def next_notice_month() -> Month | None:
    """None until the first notice, which may be for any month."""
    last = last_notice()
    return last.month + 1 if last else None


def next_close_month() -> Month | None:
    last = last_close()
    return last.month + 1 if last else first_month()


def closed_months() -> list[Month]:
    return list(Close.objects.order_by("month").values_list("month", flat=True))


def rollover_balances(as_of: int, *, without: Month | None = None) -> dict[Pool, Balance]:
    """Every pool's balance. `without` leaves out a notice that is being issued again."""
    parts: dict[Pool, dict[str, Decimal]] = defaultdict(dict)
    for opening in facts.instances(OpeningBalance, as_of):
        parts[Pool(opening.seller_id, opening.option)]["opening"] = opening.dth
    posted = LedgerLine.objects.filter(kind__in=[ROLLOVER, BUYOUT]).values_list("seller", "option", "kind")
    for seller, option, kind, dth in posted.annotate(Sum("dth")):
        parts[Pool(seller, option)]["rolled_over" if kind == ROLLOVER else "bought_out"] = dth
    adjusted = PoolNotice.objects.standing().exclude(adjustment=0)
    if without:
        adjusted = adjusted.exclude(month=without)
    for seller, option, dth in adjusted.values_list("seller", "option").annotate(
        dth=Sum(F("adjustment") * F("days"))
    ):
        parts[Pool(seller, option)]["repaid"] = Decimal(dth)
    return defaultdict(Balance, {pool: Balance(**found) for pool, found in parts.items()})


def balance_parts(balance: Balance) -> dict[str, str]:
    """For keeping beside the figure that stood on it."""
    return {name: str(dth) for name, dth in asdict(balance).items()}
