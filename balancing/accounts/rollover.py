"""A Seller's rollover account: every entry in the order of its making, with each pool's running balance."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from balancing.models import LedgerLine, OpeningBalance, PoolNotice
from balancing.rules.ledger import BUYOUT
from balancing.rules.rollover import BALANCE_KINDS, Balance
from sellers.models import Seller


@dataclass
class Entry:
    at: datetime
    option: str
    option_name: str
    what: str
    dth: Decimal
    line: int | None = None
    notice: int | None = None
    balance: Decimal = Decimal(0)


def rollover_account(seller: Seller) -> list[Entry]:
    entries = []
    for line in (
        LedgerLine.objects.filter(seller=seller, kind__in=BALANCE_KINDS).exclude(dth=0).order_by("id")
    ):
        what = "Bought out" if line.kind == BUYOUT else "True-up" if line.is_correction else "Imbalance"
        dth = Balance().after_line(line.kind, line.dth).dth
        entries.append(
            Entry(line.at, line.option, line.option_name, f"{what}, {line.flow_month.name}", dth, line.pk)
        )
    for pool in (
        PoolNotice.objects.standing().filter(seller=seller).exclude(adjustment=0).select_related("notice")
    ):
        what = f"ADCQ for {pool.month.name} adjusted by {pool.adjustment:+,} for {pool.days} days"
        dth = Balance().after_notice(pool.adjustment, pool.days).dth
        entries.append(Entry(pool.notice.at, pool.option, pool.option_name, what, dth, notice=pool.pk))
    entries.sort(key=lambda entry: entry.at)
    first_names = {entry.option: entry.option_name for entry in reversed(entries)}
    entries[:0] = [
        Entry(
            each.change.at,
            each.option,
            first_names.get(each.option, each.get_option_display()),
            "Opening balance",
            each.dth,
        )
        for each in OpeningBalance.objects.filter(seller=seller).select_related("change")
    ]
    balances: dict[str, Decimal] = defaultdict(Decimal)
    for entry in entries:
        entry.balance = balances[entry.option] = balances[entry.option] + entry.dth
    return entries
