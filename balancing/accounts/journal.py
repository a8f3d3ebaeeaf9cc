"""A close as a balanced journal for the general ledger."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Sum

from balancing import fee_totals
from balancing.models import AccountCode, Close, JournalCodes, LedgerLine, Utility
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


def codes_now() -> JournalCodes:
    """Today's account codes, as an unsaved record."""
    utility = Utility.current()
    return JournalCodes(
        seller_account=utility.seller_account,
        customer_account=utility.customer_account,
        codes=dict(AccountCode.objects.values_list("kind", "code")),
    )


def fix_codes(close: Close) -> None:
    """Stores the account codes of a close's journal.

    Call it in the transaction that posts the batch, so that a later change of code cannot alter the journal.
    """
    accounts = codes_now()
    accounts.close = close
    accounts.save()


def journal(month: Month, batch: int = 1, *, todays_codes: bool = False) -> list[JournalLine]:
    """Two lines an entry: what a party owes is a debit to its account, and a credit to the kind's.

    Each revision of the close is a further batch, of differences. A batch has the account codes that it was
    posted with, unless `todays_codes` asks for a copy under those now on file.
    """
    fixed = JournalCodes.objects.filter(close__month=month, close__version=batch).first()
    accounts = codes_now() if todays_codes or fixed is None else fixed
    names = {kind: charge.label for kind, charge in CHARGES.items()}
    codes = names | accounts.codes
    sellers = LedgerLine.objects.filter(close_month=month, batch=batch).values_list(
        "seller__code", "flow_month", "kind"
    )
    fees = fee_totals.stored(month=month, version=batch)
    totals = sorted(sellers.annotate(Sum("amount")))
    totals += [("Customers", each.flow_month, each.kind, each.amount) for each in fees]
    payers = {Payer.SELLER: accounts.seller_account, Payer.CUSTOMER: accounts.customer_account}
    prefix, lines = f"J-{month.key}" + (f"-{batch}" if batch > 1 else ""), []
    for number, (party, flow_month, kind, amount) in enumerate((row for row in totals if row[-1]), 1):
        account = payers[CHARGES[kind].payer or Payer.SELLER]
        debited, credited = (account, codes[kind]) if amount > 0 else (codes[kind], account)
        entry = (f"{prefix}-{number:04}", month, flow_month)
        lines.append(JournalLine(*entry, debited, party, names[kind], abs(amount), None))
        lines.append(JournalLine(*entry, credited, party, names[kind], None, abs(amount)))
    return lines
