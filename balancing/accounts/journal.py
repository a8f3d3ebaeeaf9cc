"""A close as a balanced journal for the general ledger."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Sum

from balancing.models import AccountCode, CustomerFee, LedgerLine, Utility
from balancing.rules.ledger import CHARGES, Payer
from sellers.month import Month


@dataclass(frozen=True)
class JournalLine:
    entry: str
    close_month: Month
    flow_month: Month
    account: str
    party: str
    kind: str
    debit: Decimal | None
    credit: Decimal | None


def journal(month: Month, batch: int = 1) -> list[JournalLine]:
    """Two lines an entry: what a party owes is a debit to its account, and a credit to the kind's.

    Each revision of the close is a further batch, of differences.
    """
    utility, names = Utility.current(), {kind: charge.label for kind, charge in CHARGES.items()}
    codes = names | dict(AccountCode.objects.values_list("kind", "code"))
    sellers = LedgerLine.objects.filter(close_month=month, batch=batch).values_list(
        "seller__code", "flow_month", "kind"
    )
    fees = CustomerFee.objects.filter(close_month=month, batch=batch).values_list("flow_month", "kind")
    totals = sorted(sellers.annotate(Sum("amount")))
    totals += [("Customers", *row) for row in sorted(fees.annotate(Sum("amount")))]
    payers = {Payer.SELLER: utility.seller_account, Payer.CUSTOMER: utility.customer_account}
    prefix, lines = f"J-{month.key}" + (f"-{batch}" if batch > 1 else ""), []
    for number, (party, flow_month, kind, amount) in enumerate((row for row in totals if row[-1]), 1):
        account = payers[CHARGES[kind].payer or Payer.SELLER]
        debited, credited = (account, codes[kind]) if amount > 0 else (codes[kind], account)
        entry = (f"{prefix}-{number:04}", month, flow_month)
        lines.append(JournalLine(*entry, debited, party, names[kind], abs(amount), None))
        lines.append(JournalLine(*entry, credited, party, names[kind], None, abs(amount)))
    return lines
