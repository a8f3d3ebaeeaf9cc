"""A Seller's account in money: its statements less its payments. Nothing here is stored."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.utils import timezone

from balancing.models import Document, Payment, Security, Utility
from balancing.rules import account as rule
from balancing.rules.account import NOTHING, Due, Statement
from sellers.models import Seller
from sellers.month import Month


class Balance(NamedTuple):
    seller: str
    charged: Decimal
    paid: Decimal
    balance: Decimal
    overdue: Decimal


@dataclass
class Entry:
    """One line of the running account. `amount` is what it adds to the balance."""

    day: date
    what: str
    amount: Decimal
    statement: Statement | None = None
    payment: Payment | None = None
    due_on: date | None = None
    balance: Decimal = NOTHING

    @property
    def charged(self) -> Decimal | None:
        return None if self.payment else self.amount

    @property
    def paid(self) -> Decimal | None:
        return self.payment.amount if self.payment else None


@dataclass
class Account:
    seller: Seller
    today: date
    statements: list[Statement] = field(default_factory=list)  # superseded ones too, in the order of issue
    payments: list[Payment] = field(default_factory=list)
    security_on_file: list[Security] = field(default_factory=list)

    @property
    def charged(self) -> Decimal:
        """The standing statements."""
        return sum({each.month: each.amount for each in self.statements}.values(), NOTHING)

    @property
    def paid(self) -> Decimal:
        return sum((each.amount for each in self.payments), NOTHING)

    @property
    def balance(self) -> Decimal:
        return self.charged - self.paid

    @cached_property
    def open_amounts(self) -> list[Due]:
        return rule.open_amounts(self.statements, [(each.date, each.amount) for each in self.payments])

    @property
    def overdue(self) -> Decimal:
        """What the Seller is late with. Never negative."""
        return max(rule.past_due(self.open_amounts, self.today), NOTHING)

    @property
    def company_overdue(self) -> Decimal:
        """What the Company is late with. Never negative."""
        return max(NOTHING, -rule.past_due(self.open_amounts, self.today))

    @property
    def days_late(self) -> int:
        """How many days late the oldest open amount is."""
        return max((due.days_late(self.today) for due in self.open_amounts), default=0)

    @property
    def ageing(self) -> dict[str, Decimal]:
        return rule.ageing(self.open_amounts, self.today)

    @property
    def security(self) -> Decimal:
        return self.security_on(self.today)

    def security_on(self, day: date) -> Decimal:
        return sum((each.amount for each in self.security_on_file if each.is_in_force(day)), NOTHING)

    def on(self, day: date) -> "Account":
        """The account as it stood at the end of an earlier day, by the payments now on file."""
        statements = [each for each in self.statements if each.issued_on <= day]
        payments = [each for each in self.payments if each.date <= day]
        return Account(self.seller, day, statements, payments, self.security_on_file)

    def entries(self) -> list[Entry]:
        """The running account, oldest first.

        A superseded statement is taken off on the day of the one that replaces it.
        """
        entries, standing = [], dict[object, Statement]()
        for each in self.statements:
            what = f"{'Revised statement' if each.month in standing else 'Statement'} {each.number}"
            if old := standing.get(each.month):
                entries.append(Entry(each.issued_on, f"Statement {old.number} superseded", -old.amount, old))
            asks_anew = each.amount > old.amount if old else bool(each.amount)
            due_on = each.due_on if asks_anew else None
            entries.append(
                Entry(each.issued_on, f"{what} for {each.month.name}", each.amount, each, due_on=due_on)
            )
            standing[each.month] = each
        entries += [
            Entry(each.date, payment_label(each), -each.amount, payment=each) for each in self.payments
        ]
        entries.sort(key=lambda entry: entry.day)
        balance = NOTHING
        for entry in entries:
            entry.balance = balance = balance + entry.amount
        return entries


def accounts(today: date, sellers: Iterable[Seller] | None = None) -> dict[int, Account]:
    """Each Seller's account, by its id; by default, for all.

    It takes five queries, however many there are.
    """
    chosen = list(Seller.objects.all() if sellers is None else sellers)
    utility, statements = Utility.current(), defaultdict[int, list[Statement]](list)
    issued = Document.objects.filter(kind=Document.STATEMENT, seller__in=chosen).defer("content")
    for document in issued.order_by("id"):
        if utility.is_on_account(document.month):
            statements[document.seller_id].append(as_statement(document, utility))
    by_id = {seller.pk: Account(seller, today, statements[seller.pk]) for seller in chosen}
    for payment in Payment.objects.filter(seller__in=chosen).order_by("date", "id"):
        by_id[payment.seller_id].payments.append(payment)
    for security in Security.objects.filter(seller__in=chosen).order_by("from_date", "id"):
        by_id[security.seller_id].security_on_file.append(security)
    return by_id


def account(seller: Seller, today: date) -> Account:
    return accounts(today, [seller])[seller.pk]


def keeps_security() -> bool:
    """Whether any security is on file.

    A utility that keeps none here is not told that every Seller lacks it.
    """
    return Security.objects.exists()


def balances(
    today: date, first: Month, last: Month, sellers: Iterable[Seller] | None = None
) -> Iterator[Balance]:
    """What was charged and paid from the start of `first`, and where each account stood when `last` ended."""
    for each in accounts(today, sellers).values():
        end = each.on(last.end - timedelta(1)) if last.end <= today else each
        start = each.on(first.start - timedelta(1))
        charged, paid = end.charged - start.charged, end.paid - start.paid
        yield Balance(each.seller.code, charged, paid, end.balance, end.overdue)


def as_statement(document: Document, utility: Utility) -> Statement:
    """A document as the account's rules see it. A statement that printed no due date takes today's terms."""
    issued_on = timezone.localdate(document.at)
    due_on = document.due_on or rule.due_date(issued_on, utility.days_to_pay)
    return Statement(document.number, document.month, issued_on, due_on, document.amount or NOTHING)


def payment_label(payment: Payment) -> str:
    return f"Payment by the {'Seller' if payment.amount > 0 else 'Company'} ({payment.reference})"


def revisions_off_account(seller: Seller) -> list[Document]:
    """Revised statements that were issued for a month before accounts begin. No balance has their change."""
    begin = Utility.current().accounts_from
    revised = seller.documents.filter(kind=Document.STATEMENT, close__version__gt=1, due_on=None)
    return list(revised.filter(month__lt=begin).defer("content").order_by("id")) if begin else []
