"""The demo's made-up payments and security."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from balancing.accounts.money import accounts
from balancing.forecasts.exposure import exposures
from balancing.models import Document
from config.demo.world import Row

SLOW_PAYER, UNCOVERED, EXPIRING = "CINDER", "CINDER", "ESKER"
FORMS = ("Letter of credit", "Deposit", "Parent guarantee")
CONTACT = "Gas Transportation Services\ntransportation@valley-gas.example, 555-0100"
INSTRUCTIONS = (
    "By wire or ACH to Made-up Bank, routing 000000000, account 0000000000.\n"
    "Name the statement that you are paying."
)


def payments(day: date, *, is_slow: bool) -> Iterator[Row]:
    """Every balance is settled on that day, whoever owes it. Where `is_slow`, one Seller pays only half."""
    number = Document.objects.count() * 100
    for serial, account in enumerate(accounts(day).values(), 1):
        amount, code = account.balance, account.seller.code
        if is_slow and code == SLOW_PAYER:
            amount = round(amount / 2, 2) if amount > 0 else Decimal(0)
        if amount:
            yield code, f"{'Wire' if amount > 0 else 'Check'} {number + serial}", day, amount


def security(since: date, today: date) -> Iterator[Row]:
    """Enough for each Seller's exposure, but that one has too little and one's is about to expire."""
    every = accounts(today)
    exposed = exposures(every.values(), today)
    for serial, (seller, account) in enumerate(every.items()):
        code, needed = account.seller.code, max(exposed[seller].amount or 0, 0)
        amount = needed // 2000 * 1000 + 1000 if code == UNCOVERED else (needed * 2 // 50_000 + 2) * 50_000
        form = FORMS[0] if code == EXPIRING else FORMS[serial % len(FORMS)]
        expires_on = today + timedelta(18 if code == EXPIRING else 200) if form == FORMS[0] else None
        yield code, f"SEC-{2001 + serial}", amount, since, expires_on, form
