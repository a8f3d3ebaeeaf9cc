"""A Seller's account in money: what is open, when it falls due, and how late it is. All of it is our reading.

A positive amount is money that the Seller owes. A positive payment is one that the Seller made.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal

from sellers.month import Month

NOTHING = Decimal("0.00")
# Each band of the ageing, and the most days late that it holds.
BANDS = {"Not yet due": 0, "1 to 30 days": 30, "31 to 60 days": 60, "61 to 90 days": 90, "Over 90 days": None}


@dataclass(frozen=True)
class Statement:
    """An amount billed to a Seller. It supersedes any earlier one of the same close month."""

    number: str
    month: Month
    issued_on: date
    due_on: date
    amount: Decimal


@dataclass(frozen=True)
class Due:
    """An amount with one due date. An overpayment has no statement, and no date until one asks for it."""

    amount: Decimal
    due_on: date | None
    statement: Statement | None = None
    superseded_by: Statement | None = field(default=None, compare=False)  # the month's current statement

    def days_late(self, today: date) -> int:
        """Days past the due date. Money is on time all through its due date."""
        return max((today - self.due_on).days, 0) if self.due_on else 0


def due_date(issued_on: date, days_to_pay: int) -> date:
    return issued_on + timedelta(days_to_pay)


def amounts_due(statements: Iterable[Statement]) -> list[Due]:
    """The standing statements' amounts, oldest first, from every version in the order of issue.

    What a superseded statement asked for keeps its due date, and only an increase falls due anew. A decrease
    takes back what was asked for last; any more of it is a credit.
    """
    dues: list[Due] = []
    for statement in statements:
        own = [at for at, due in enumerate(dues) if due.statement and due.statement.month == statement.month]
        change = statement.amount - sum(dues[at].amount for at in own)
        for at in reversed(own):
            dues[at] = replace(dues[at], superseded_by=statement)
            if change < 0 < dues[at].amount:
                taken_back = min(-change, dues[at].amount)
                dues[at], change = replace(dues[at], amount=dues[at].amount - taken_back), change + taken_back
        dues.append(Due(change, statement.due_on, statement))
    return [due for due in dues if due.amount]


def open_amounts(statements: Sequence[Statement], payments: Sequence[tuple[date, Decimal]]) -> list[Due]:
    """What is still to be paid, oldest first. It adds up to the balance, and all has the balance's sign.

    Payments and credits settle the oldest amount first, so those left open are the newest.
    """
    dues = amounts_due(statements)
    balance = sum((due.amount for due in dues), NOTHING) - sum(amount for _, amount in payments)
    sign, left = (1 if balance > 0 else -1), abs(balance)
    still_open: list[Due] = []
    for due in reversed(dues):
        if (part := min(sign * due.amount, left)) > 0:
            still_open.insert(0, replace(due, amount=sign * part))
            left -= part
    for paid_on, amount in sorted(payments, reverse=True):
        if (part := min(-sign * amount, left)) > 0:  # an overpayment falls due with the next statement
            due_on = next((each.due_on for each in statements if each.issued_on >= paid_on), None)
            still_open.append(Due(sign * part, due_on))
            left -= part
    return still_open


def past_due(still_open: Iterable[Due], today: date) -> Decimal:
    """The total that is past its due date. Positive if the Seller is late, and negative if the Company is."""
    return sum((due.amount for due in still_open if due.days_late(today)), NOTHING)


def ageing(still_open: Iterable[Due], today: date) -> dict[str, Decimal]:
    bands = dict.fromkeys(BANDS, NOTHING)
    for due in still_open:
        late = due.days_late(today)
        bands[next(band for band, most in BANDS.items() if most is None or late <= most)] += due.amount
    return bands
