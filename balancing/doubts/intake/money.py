"""Payments and security that are allowed, but unlikely."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from django.utils import timezone

from balancing.accounts.money import accounts
from balancing.accounts.payments import described, records, withdrawn_payments
from balancing.models import Payment, Thresholds, Utility
from balancing.rules import references
from sellers.facts import Difference
from sellers.figures import owed
from sellers.refusal import Problem


def replacements(difference: Difference, thresholds: Thresholds) -> Iterator[Problem]:
    """Doubts a row that would replace a record on file.

    A file's row corrects the one with its reference, but the reference may be the slip.
    """
    before = {each.pk: each for each in records(difference.model, difference.replaced)}
    for new in records(difference.model, difference.replacing):
        if new.row:
            message = f"Row {new.row}: {described(new)} takes the place of {described(before[new.pk])}."
            yield Problem("replaces_payment", message, "If they are two, give each its own reference.")


def payments(difference: Difference, thresholds: Thresholds) -> Iterator[Problem]:
    new, today = records(Payment, difference.new), timezone.localdate()
    withdrawn = {(each.seller_id, references.essence(each.reference)) for each, _ in withdrawn_payments()}
    for payment in new:
        if (payment.seller_id, references.essence(payment.reference)) in withdrawn:
            said = "has a reference that was withdrawn or corrected earlier."
            yield _doubt("payment_withdrawn", payment, said, "Check that it is to count again.")

    gone = {*difference.replaced["id"], *difference.cancelled["id"]}
    balances, by_amount = {}, defaultdict[Decimal, list[Payment]](list)
    for seller, account in accounts(today).items():
        account.payments = [each for each in account.payments if each.pk not in gone]
        balances[seller] = account.balance
        for each in account.payments:
            by_amount[each.amount].append(each)
    begin = Utility.current().accounts_from
    settled = f" Statements before {begin.name} count as settled already." if begin else ""
    for payment in sorted([*new, *records(Payment, difference.replacing)], key=lambda each: each.date):
        if payment.date > today:
            yield _doubt("payment_ahead", payment, "is dated after today.", "It would count at once.")
        if twin := next((each for each in by_amount[payment.amount] if _may_be(payment, each)), None):
            said = f"may be the same as {described(twin)}."
            yield _doubt("payment_alike", payment, said, "Check both against the bank's record.")
        by_amount[payment.amount].append(payment)
        balances[payment.seller_id] -= payment.amount
        if balances[payment.seller_id] * payment.amount < 0:
            said = (
                f"is more than is owed. After it: {owed(balances[payment.seller_id], payment.seller.code)}."
            )
            yield _doubt("overpayment", payment, said, f"Check the Seller, and who paid whom.{settled}")


def _doubt(code: str, payment: Payment, said: str, remedy: str) -> Problem:
    place = f"Row {payment.row}: " if payment.row else ""
    return Problem(code, f"{place}{described(payment)} {said}", remedy)


def _may_be(one: Payment, other: Payment) -> bool:
    """Whether two of one amount may be the same: close in time, or one reference under two Sellers."""
    if one.seller_id == other.seller_id:
        return references.look_alike(one.paid, other.paid)
    return references.is_same_reference(one.reference, other.reference)
