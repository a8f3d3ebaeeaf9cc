"""When a retired Seller's business with the Company is at an end."""

from datetime import date

from balancing import books
from balancing.accounts.money import accounts
from sellers import facts
from sellers.models import Retirement
from sellers.month import Month


def settled_sellers(today: date) -> set[int]:
    """The ids of retired Sellers with no notice or buyout left to close, no balance, and no security held."""
    begun = list(Retirement.objects.filter(from_month__lte=Month.of(today)).select_related("seller"))
    if not begun:
        return set()
    open_from = books.next_close_month()
    closed = [
        each.seller
        for each in begun
        if open_from is None
        or (each.from_month < open_from and not each.seller.notices.standing().filter(month__gte=open_from))
    ]
    balances = books.rollover_balances(facts.latest_change())
    with_gas = {pool.seller_id for pool, balance in balances.items() if balance.dth}
    return {
        pk
        for pk, account in accounts(today, closed).items()
        if not (account.balance or account.security or pk in with_gas)
    }
